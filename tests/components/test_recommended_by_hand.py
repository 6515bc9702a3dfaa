"""The recommended method, worked by hand for three counties.

Unless a test says otherwise, nobody is born or dies after the base year, and every
weight is the method's default. Rates are per five years.
"""

import pandas as pd
import pytest

from projection.helpers import FIRST, asfr_rows, at, column
from vintages import ALDER, BASE_YEAR, BIRCH, CEDAR, COUNTIES, REGION, cell_rows

RECOMMENDED = {"method": "recommended", "mortality": {"survival": "given"}}

# A period's rates are per person at its start. Natural increase is the change that
# net migration leaves unexplained. The counts of 2015 are 100,000, 25,000 and 6,250.
PAST = pd.DataFrame(
    [
        # Rates in the margin: net migration, its nonrecurring part, natural increase.
        (ALDER, 2000, 50_000, 29_000, 9_000),  # too long ago to count
        (ALDER, 2005, 80_000, -1_600, 0),  # -0.02, 0, 0.02
        (ALDER, 2010, 80_000, 16_800, 4_000),  # 0.21, 0.05, 0.04
        (BIRCH, 2000, 30_000, 2_000, 0),  # too long ago to count
        (BIRCH, 2005, 31_250, -6_250, 0),  # -0.20, 0, 0
        (BIRCH, 2010, 25_000, 500, 0),  # 0.02, 0, -0.02
        (CEDAR, 2000, 7_000, -1_500, -700),  # too long ago to count
        (CEDAR, 2005, 5_000, 150, 0),  # 0.03, 0, -0.03
        (CEDAR, 2010, 5_000, 1_300, 1_000),  # 0.26, 0.20 (a new prison), -0.01
    ],
    columns=["area", "year", "population", "net_migrants", "nonrecurring"],
)


@pytest.fixture
def damped(still):
    """Project the counties of PAST to 2045, with these settings of migration."""
    ages = ("20-24", "25-29", "30-34", "35-39", "40-44")
    people = {
        area: at(dict.fromkeys(ages, total // 10), 0)
        for area, total in {ALDER: 100_000, BIRCH: 25_000, CEDAR: 6_250}.items()
    }
    periods = [f"{year}-{year + 5}" for year in PAST["year"]]
    residuals = PAST[["area", "net_migrants", "nonrecurring"]].assign(period=periods)
    tables = {
        "population": cell_rows("population", people, year=BASE_YEAR),
        "totals": PAST[["area", "year", "population"]],
        "net_migration": residuals,
        "migration_rates": None,
    }

    def project(**migration):
        return still(tables, **RECOMMENDED, end_year=2045, migration=migration)

    return project


def first_rates(projection):
    """The net migration rates of Alder, Birch and Cedar in 2015-2020."""
    rates = projection.migration_rates()
    return [column(rates, "assumed", area, period=FIRST).item() for area in COUNTIES]


def men_in_2020(projection, area, age):
    people = projection.population()
    return column(people, "population", area, year=2020, sex="male", age=age).item()


def test_the_recent_rate_is_ten_years_of_migration_less_the_nonrecurring(damped):
    undamped = damped(persistence=1, half_weight_size=0, natural_offset=0)
    assert first_rates(undamped) == pytest.approx(
        [
            (-0.02 + 0.21) / 2 - (0 + 0.05) / 2,  # 0.07
            (-0.20 + 0.02) / 2,  # -0.09
            (0.03 + 0.26) / 2 - (0 + 0.20) / 2,  # 0.045
        ]
    )


def test_natural_increase_is_set_against_a_mean_weighted_by_population(damped):
    alder = (0.02 + 0.04) / 2
    birch = (0 - 0.02) / 2
    cedar = (-0.03 - 0.01) / 2
    state = (100_000 * alder + 25_000 * birch + 6_250 * cedar) / 131_250
    assert state == pytest.approx(0.02)  # the unweighted mean is 0

    offset_alone = damped(persistence=0, small_area_rate=0)
    assert first_rates(offset_alone) == pytest.approx(
        [-0.35 * (alder - state), -0.35 * (birch - state), -0.35 * (cedar - state)]
    )


def test_the_three_terms_together(damped):
    """Rate = 0.82 v recent + (1 - v) (-0.025) - 0.35 gap, where v = P / (P + 25,000).

    The recent rates and the gaps in natural increase are those of the tests above.
    v is 0.8 for 100,000 people, 0.5 for 25,000 and 0.2 for 6,250.
    """
    projection = damped()
    assert first_rates(projection) == pytest.approx(
        [
            0.82 * 0.8 * 0.07 + 0.2 * -0.025 - 0.35 * 0.01,  # 0.03742
            0.82 * 0.5 * -0.09 + 0.5 * -0.025 - 0.35 * -0.03,  # -0.0389
            0.82 * 0.2 * 0.045 + 0.8 * -0.025 - 0.35 * -0.04,  # 0.00138
        ]
    )
    migrants = projection.components().query("period == @FIRST")["net_migration"]
    by_county = [0.03742 * 100_000, -0.0389 * 25_000, 0.00138 * 6_250]
    assert migrants.tolist() == pytest.approx([sum(by_county), *by_county], abs=1)


def test_each_decade_keeps_three_quarters_of_the_rate_before(damped):
    projection = damped()
    first = 0.03742
    second = 0.75 * first
    third = 0.75 * second
    rates = column(projection.migration_rates(), "assumed", ALDER)
    assert rates == pytest.approx([first, first, second, second, third, third])

    in_2045 = 100_000 * (1 + first) ** 2 * (1 + second) ** 2 * (1 + third) ** 2
    totals = column(projection.components(), "population", ALDER)
    assert totals[-1] == pytest.approx(in_2045, abs=1)


def test_rates_by_age_move_from_the_states_toward_the_countys_own(still):
    """Cedar's small young cohorts doubled in 2010-2015, and its large old ones held.

    Each sex has nine young groups, 0-44, and nine old ones. Per group:

                 Survivors    Migrants    Count in 2015    Ratio
    Cedar young        200         200              400      2
          old        1,800           0            1,800      1
    State young     10,000       1,000           11,000      1.1
          old       10,000      -1,000            9,000      0.9
    """

    def by_age(young, old):
        return [young] * 9 + [old] * 9

    people = {ALDER: by_age(9_600, 6_200), BIRCH: 1_000, CEDAR: by_age(400, 1_800)}
    migrants = {ALDER: by_age(800, -1_000), BIRCH: 0, CEDAR: by_age(200, 0)}
    tables = {
        "population": cell_rows("population", people, year=BASE_YEAR),
        "migrants_by_age": cell_rows("net_migrants", migrants, period="2010-2015"),
    }
    migration = {"steady_share": 0, "small_area_rate": 0}
    projection = still(tables, **RECOMMENDED, migration=migration)

    # Cedar grew more than the state's ratios would have made it. That is its level of
    # migration and not its pattern by age, so it is taken out of each departure.
    level = (400 + 1_800) / (200 * 1.1 + 1_800 * 0.9)  # 1.196
    young_departure = 2 / (level * 1.1)
    old_departure = 1 / (level * 0.9)
    # A cohort of n survivors keeps 0.7 n / (n + 200) of its departure, in logarithms.
    young_ratio = 1.1 * young_departure ** (0.7 * 200 / 400)  # 1.274
    old_ratio = 0.9 * old_departure ** (0.7 * 1_800 / 2_000)  # 0.859
    # By 2020 one of the nine young cohorts is old. One factor takes all cohorts to the
    # county's total, which here has no net migration.
    uncontrolled = 8 * 400 * young_ratio + (400 + 9 * 1_800) * old_ratio
    factor = (9 * 400 + 9 * 1_800) / uncontrolled

    young = men_in_2020(projection, CEDAR, "20-24")
    old = men_in_2020(projection, CEDAR, "60-64")
    assert young == pytest.approx(400 * young_ratio * factor, abs=1)  # 550
    assert old == pytest.approx(1_800 * old_ratio * factor, abs=1)  # 1,670


def test_rates_by_age_move_a_fifth_of_the_way_to_holding_a_college_at_its_ages(still):
    """Alder has 3,199 of each sex at 20-24, and 99 at other ages. The state is even."""
    people = {
        ALDER: at({"20-24": 3_199}, 99),
        BIRCH: at({"20-24": 6_900}, 10_000),
        CEDAR: 100,
    }
    tables = {"population": cell_rows("population", people, year=BASE_YEAR)}
    projection = still(tables, **RECOMMENDED, migration={"small_area_rate": 0})

    # The ratios that would keep Alder's shares, with a person added to each cell, are
    # 32 on reaching 20-24 and 1/32 on leaving it. Their weight is 0.2, in logarithms.
    arriving = (3_200 / 100) ** 0.2  # 2
    leaving = (100 / 3_200) ** 0.2  # 0.5
    uncontrolled = 99 * arriving + 3_199 * leaving + 16 * 99
    factor = (3_199 + 17 * 99) / uncontrolled

    found = [men_in_2020(projection, ALDER, age) for age in ("20-24", "25-29", "30-34")]
    assert found == pytest.approx(
        [99 * arriving * factor, 3_199 * leaving * factor, 99 * factor], abs=1
    )


def test_births_come_from_the_mean_of_the_women_at_the_start_and_the_end(still):
    """Each group has 100 women. A tenth die, and each bears 0.1 children a year."""
    tables = {
        "fertility": asfr_rows({REGION: 0.1}),
        "survival": cell_rows("survival", {REGION: 0.9}),
    }
    projection = still(tables, **RECOMMENDED, migration={"small_area_rate": 0})
    women = (100 + 90) / 2
    births = 6 * women * 0.1 * 5  # six groups of mothers, for five years: 285
    assert column(projection.components(), "births", ALDER, period=FIRST) == births
    boys = men_in_2020(projection, ALDER, "0-4")
    assert boys == pytest.approx(births * 0.512 * 0.9, abs=1)
