"""The settings that rest on a vintage's counts, each worked by hand."""

import numpy as np
import pandas as pd
import pytest

import cohortbook
from cohortbook.evaluation.results import derived_tables
from counted import PERIODS, by_county, counted_vintage, rows
from vintages import AGES, ALDER, BIRCH, CEDAR, REGION, SEXES, put

MIDDLE_TOTALS = rows(*by_county("population", 36), year=2010)


@pytest.fixture
def project(tmp_path_factory):
    def project(changes=None, **settings):
        folder = tmp_path_factory.mktemp("counted")
        return cohortbook.project(counted_vintage(folder, changes, **settings))

    return project


def logged(projection, rule):
    return set(projection.adjustments().query("rule == @rule")["area"])


def of(frame, area):
    return frame[frame["area"] == area]


def total_fertility(projection, area):
    by_period = of(projection.fertility(), area).groupby("period")["asfr"].sum()
    return (5 * by_period).tolist()


def assumed(projection, area, scenario="main"):
    rates = of(projection.migration_rates(), area)
    return rates[rates["scenario"] == scenario]["assumed"].tolist()


def grown_from(share, area=BIRCH):
    """Make a county's population of 2005 this share of its population of 2015."""

    def change(table):
        earlier = (table["area"] == area) & (table["year"] == 2005)
        return table.assign(
            population=table["population"].mask(earlier, round(500 * share))
        )

    return change


def test_a_trend_needs_enough_births_in_both_periods(project):
    """Birch's births fall from 990 to 900, and Cedar's from 198 to 180."""
    earlier = rows(*by_county("births", 1.98), period=PERIODS[0])
    births = {
        "births": lambda table: pd.concat(
            [earlier, table[table["period"] == PERIODS[1]]]
        )
    }
    guarded = project(births, method="ohio", control="none")
    assert logged(guarded, "trend_unsteady") == {CEDAR}
    assert total_fertility(guarded, CEDAR) == pytest.approx(
        [total_fertility(guarded, CEDAR)[0]] * 3
    )
    first, second, _ = total_fertility(guarded, BIRCH)
    assert second < first
    for fewest, held in ((180, set()), (181, {CEDAR}), (901, {BIRCH, CEDAR})):
        fertility = {"fewest_births": fewest}
        projection = project(births, method="ohio", fertility=fertility)
        assert logged(projection, "trend_unsteady") == held


@pytest.mark.parametrize(("largest", "held"), [(0.15, {BIRCH}), (0.25, set())])
def test_an_abrupt_change_is_not_repeated(project, largest, held):
    """Birch's last rates are a fifth below its earlier ones."""
    ages = ["20-24", "25-29", "30-34", "35-39"]
    own = rows(
        {"period": PERIODS[0], "asfr": 0.1},
        {"period": PERIODS[1], "asfr": 0.08},
        area=BIRCH,
        age=ages,
    )
    fertility = {"fewest_births": 0, "largest_change": largest}
    projection = project(
        {"fertility": own}, method="ohio", control="none", fertility=fertility
    )
    assert logged(projection, "trend_unsteady") == held
    expected = 0.08 if held else 0.08 - 0.5 * 0.02
    assert total_fertility(projection, BIRCH)[0] == pytest.approx(20 * expected)


def test_a_boom_fades_to_the_lasting_gain(project):
    """Birch went from 9,000 to 18,000 people, and was at 13,500 halfway."""
    projection = project(
        {"population": grown_from(0.5)}, method="ohio", control="none", end_year=2045
    )
    recent = 9000 / (9000 + 13_500)
    limits = np.maximum(recent * 0.75 ** np.arange(1, 7), 0.1)
    assert assumed(projection, BIRCH) == pytest.approx(limits)
    assert logged(projection, "rate_limited") == {BIRCH}
    unlimited = project(
        {"population": grown_from(0.5)}, method="ohio", migration={"lasting_gain": None}
    )
    assert assumed(unlimited, BIRCH) == pytest.approx([2**0.5 - 1] * 3)


def test_a_bust_fades_to_the_lasting_loss(project):
    """Birch went from 27,000 to 18,000 people, and was at 22,500 halfway."""
    projection = project(
        {"population": grown_from(1.5)}, method="ohio", control="none", end_year=2040
    )
    recent = -9000 / (27_000 + 22_500)
    limits = np.minimum(recent * 0.75 ** np.arange(1, 6), -0.06)
    assert assumed(projection, BIRCH) == pytest.approx(limits)


def test_a_booming_sum_takes_its_limited_trend(project):
    """Birch's 9,000 migrants joined 9,000 survivors, and then 13,500."""
    projection = project(
        {"population": grown_from(0.5)},
        method="lancaster",
        step=5,
        migration={"college_ages": None},
    )
    assert assumed(projection, BIRCH) == pytest.approx(0.4 * 0.75 ** np.arange(1, 4))
    assert logged(projection, "rate_limited") == {BIRCH}


def test_low_and_high_lie_half_the_range_of_the_decades_from_the_trend(project):
    """The state gained 9,600 migrants in 1995-2005, and none in the next decade."""
    changes = {
        "totals": rows(*by_county("population", 30), year=1995),
        "births": rows(
            *by_county("births", 1.8), period=["1995-2000", "2000-2005", *PERIODS]
        ),
        "deaths": rows(
            *by_county("deaths", 1.8), period=["1995-2000", "2000-2005", *PERIODS]
        ),
    }
    scenarios = {"trend": {"main": True}} | {
        name: {"migration": {"shift": name}} for name in ("low", "high")
    }
    projection = project(changes, scenarios=scenarios)
    spread = round(9600 / (48_000 + 52_800) / 2, 3)
    trend, low, high = (assumed(projection, ALDER, name)[0] for name in scenarios)
    assert (trend - low, high - trend) == pytest.approx((spread, spread))


def test_households_bear_the_deaths_in_group_quarters(project):
    """Half of the men aged 80-84 live in group quarters, so their rate is doubled."""
    residents = rows(*by_county("group_quarters", 0), year=2015, sex=SEXES, age=AGES)
    for record in by_county("group_quarters", 0.5):
        cell = {"area": record["area"], "sex": "male", "age": "80-84"}
        residents = put("group_quarters", record["group_quarters"], **cell)(residents)
    given = rows(area=REGION, year=2015, sex=SEXES, age=AGES, death_rate=0.01)
    doubled = put("death_rate", 0.02, sex="male", age="80-84")(given)

    def survival(death_rates, load):
        mortality = {"load_households": load, "scale_to_deaths": False}
        changes = {"group_quarters": residents, "death_rates": death_rates}
        return project(changes, mortality=mortality).survival()["survival"].tolist()

    assert survival(given, True) == pytest.approx(survival(doubled, False))
    assert survival(given, True) != pytest.approx(survival(given, False))


def test_what_is_nonrecurring_is_the_gain_in_group_quarters_and_the_unexplained(
    project,
):
    """Alder's residual is nil, though the Bureau saw 100 come each year.

    In 2010-2015 its group quarters gained 700, which will not recur. Nor will the -500
    of the residual that the estimates do not explain.
    """
    julys = rows(
        area=ALDER, series=2010, year=range(2010, 2016), month=7, population=None
    )
    estimates = julys.assign(group_quarters=[1000, 1000, 1000, 1000, 1000, 1700])
    components = rows(
        area=ALDER, series=2010, year=range(2011, 2016), international=30, domestic=70
    )
    changes = {
        "estimates": estimates,
        "components": components,
        "totals": MIDDLE_TOTALS,
    }
    projection = project(changes)
    last = of(derived_tables(projection)["net_migration"], ALDER).iloc[-1]
    assert (last["period"], last["net_migrants"]) == ("2010-2015", 0)
    assert last["nonrecurring"] == 700 + (0 - 500)
    assert (
        assumed(projection, ALDER)[0]
        < assumed(project({"totals": MIDDLE_TOTALS}), ALDER)[0]
    )


@pytest.mark.parametrize(
    ("flows", "sources"),
    [("timing", {"residual"}), ("observations", {"residual", "flows"})],
)
def test_flows_are_observations_only_if_asked(project, flows, sources):
    table = rows(*by_county("in_migrants", 2), period="2013-2014", out_migrants=100)
    projection = project({"migration_flows": table}, estimation={"flows": flows})
    for area in (REGION, BIRCH):
        assert set(of(projection.migration_history(), area)["source"]) == sources


def test_an_area_projected_alone_has_the_rates_that_it_has_in_its_state(project):
    changes = {"births": put("births", 1500, area=BIRCH, period=PERIODS[1])}
    alone = project(changes, project_only=["Birch"])
    assert set(alone.population()["area"]) == {REGION, BIRCH}
    assert total_fertility(alone, BIRCH) == pytest.approx(
        total_fertility(project(changes), BIRCH)
    )


def test_a_methods_own_setting_falls_back_and_is_logged(project):
    projection = project(method="scripps")
    relaxed = projection.adjustments().query("rule == 'setting_relaxed'")
    assert set(relaxed["description"]) == {"No births by sex, so the usual male share"}


def test_a_setting_that_the_user_chose_does_not_fall_back(project):
    with pytest.raises(cohortbook.InputError, match='needs the table "births_by_sex"'):
        project(fertility={"male_share": "own"})


def test_an_area_projected_alone_has_its_states_household_loading(project):
    residents = rows(*by_county("group_quarters", 0), year=2015, sex=SEXES, age=AGES)
    changes = {"group_quarters": put("group_quarters", 400, area=ALDER)(residents)}
    mortality = {"load_households": True, "scale_to_deaths": False}

    def survival(**settings):
        projection = project(changes, mortality=mortality, **settings)
        return of(projection.survival(), BIRCH)["survival"].tolist()

    # Birch has no group quarters, so on its own figures nothing would be loaded.
    assert survival(project_only=["Birch"]) == pytest.approx(survival(), rel=1e-3)


def test_totals_that_are_all_counts_are_not_called_estimates(project):
    descriptions = project().adjustments()["description"]
    assert descriptions.str.contains("Net migration is a residual").any()
    assert not descriptions.str.contains("between censuses").any()
