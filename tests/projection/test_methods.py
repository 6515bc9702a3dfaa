"""The choices of the Scripps and Lancaster methods, by hand and against theory."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

import cohortbook
from projection.helpers import (
    FIRST,
    asfr_rows,
    assert_adds_up,
    at,
    cells,
    column,
    exception,
    migration_rows,
    swap,
)
from vintages import (
    AGES,
    ALDER,
    BASE_YEAR,
    BIRCH,
    CEDAR,
    COUNTIES,
    REGION,
    SEXES,
    cell_rows,
    method_vintage,
    national_births,
    national_deaths,
    put,
)

ONE_PERIOD = {"end_year": BASE_YEAR + 5}
SUM_OF_RATES = {"path": "sum", "apply": "rates"}
STEADY = {"national_mortality": national_deaths({BASE_YEAR: 0.02})}
# With the same death rate at every age, each year is survived by this share.
YEARLY = 1 - 0.02 / (1 + 0.02 * (0.5 + (0.02 - 0.095) / 12))
IMMORTAL = {"national_mortality": national_deaths({BASE_YEAR: 1e-12})}


def everywhere(value):
    return dict.fromkeys((REGION, *COUNTIES), value)


def single_years(by_area):
    ages = [*map(str, range(85)), "85+"]
    rows = [
        (area, BASE_YEAR, sex, age, persons)
        for area, people in by_area.items()
        for sex in SEXES
        for age, persons in zip(ages, np.broadcast_to(people, len(ages)), strict=True)
    ]
    return pd.DataFrame(rows, columns=["area", "year", "sex", "age", "population"])


def males(projection, area, year):
    return column(projection.population(), "population", area, year=year, sex="male")


@pytest.mark.parametrize(
    ("order", "women"),
    [("births_first", 600), ("births_midway", 690), ("births_last", 780)],
)
def test_the_order_picks_the_women_who_bear_children(still, order, women):
    # Each cohort of 100 reaches the mothers' ages as 100 × 0.8 × 1.625 = 130.
    tables = {
        "fertility": asfr_rows(everywhere(0.1)),
        "survival": cell_rows("survival", everywhere(0.8)),
        "migration_by_age": migration_rows({ALDER: 0.625}),
    }
    projection = still(
        tables,
        order=order,
        migration=SUM_OF_RATES,
        fertility={"male_share": 0.5},
        **ONE_PERIOD,
    )
    births = 5 * 0.1 * women
    assert column(projection.components(), "births", ALDER) == births
    assert males(projection, ALDER, 2020)[0] == pytest.approx(
        births / 2 * 1.3, abs=0.75
    )


def test_each_county_has_its_own_sex_ratio_at_birth(still):
    by_sex = pd.DataFrame(
        {
            "area": [ALDER] * 2 + [BIRCH] * 2,
            "period": "2006-2010",
            "sex": SEXES * 2,
            "births": [55, 45, 144, 156],
        }
    )
    tables = {"fertility": asfr_rows(everywhere(0.4)), "births_by_sex": by_sex}
    projection = still(tables, fertility={"male_share": "own"}, **ONE_PERIOD)
    assert [males(projection, area, 2020)[0] for area in COUNTIES] == [
        660,
        576,
        1200 * 199 / 400,
    ]


def test_the_open_group_is_split_as_the_life_table_is(still):
    projection = still(
        STEADY | {"population": put("population", 10_000, age="85+")},
        open_age=95,
        **ONE_PERIOD,
    )
    shares = [1 - YEARLY**5, YEARLY**5 - YEARLY**10, YEARLY**10]
    assert projection.population()["age"].unique()[-3:].tolist() == [
        "85-89",
        "90-94",
        "95+",
    ]
    assert_allclose(
        males(projection, ALDER, BASE_YEAR)[-3:], 10_000 * np.array(shares), atol=1
    )


def test_survival_keeps_its_ratio_to_the_nation(still):
    nation = national_deaths({2014: 0.02, 2015: 0.01})
    tables = {
        "national_mortality": nation,
        "survival": cell_rows("survival", everywhere(0.8)),
    }
    survival = still(tables, mortality={"trend": "national"}, open_age=95).survival()
    gain = np.exp(5 * (0.02 - 0.01))
    assert_allclose(
        column(survival, "survival", ALDER, age=["40-44", "90-94"]),
        0.8 * gain,
        rtol=1e-3,
    )


def test_without_a_trend_national_rates_only_carry_survival_to_other_ages(still):
    tables = {
        "national_mortality": national_deaths({2014: 0.02, 2015: 0.01}),
        "survival": cell_rows("survival", everywhere(0.8)),
    }
    assert_allclose(
        column(still(tables, open_age=95).survival(), "survival", ALDER, age="40-44"),
        0.8,
    )
    assert_allclose(
        column(still(tables, step=1).survival(), "survival", ALDER, age="42"),
        0.8 ** (1 / 5),
    )


def test_a_lead_takes_the_rates_of_later_years(still):
    nation = national_deaths({2015: 0.04, 2030: 0.02, 2035: 0.01}, width=1)
    settings = {"survival": "national", "trend": "national", "lead": 15}
    survival = still(
        {"national_mortality": nation}, step=1, mortality=settings
    ).survival()
    found = column(survival, "survival", ALDER, sex="male", age="40")[:7]
    assert found[0] == pytest.approx(YEARLY)
    assert_allclose(
        found,
        np.exp(-np.array([0.02, 0.018, 0.016, 0.014, 0.012, 0.01, 0.01])),
        atol=2e-5,
    )


@pytest.mark.parametrize("shift", [-7, 0, 12])
def test_the_fitted_time_shift_is_the_one_that_made_the_deaths(still, shift):
    # The rate falls by 0.0002 a year, and is 0.02 in 2012, the middle of the registered
    # years.
    registered = round(5 * 3600 * (0.02 - 0.0002 * shift))
    tables = {
        "national_mortality": national_deaths({1962: 0.03, 2062: 0.01}),
        "deaths": pd.DataFrame(
            {"area": list(COUNTIES), "period": "2010-2015", "deaths": registered}
        ),
    }
    mortality = still(
        tables, mortality={"survival": "national", "lead": "fit"}
    )._run.assumptions.mortality
    assert mortality.time_shift.tolist() == [shift] * 4
    assert mortality.calibration.registered == 3 * registered


def test_fertility_keeps_its_ratio_to_the_nation(still):
    tables = IMMORTAL | {
        "fertility": asfr_rows(everywhere(0.05)),
        "national_fertility": national_births({2014: 0.1, 2024: 0.2}),
    }
    yearly = still(
        tables, step=1, fertility={"trend": "national", "hold_from": 2018}
    ).fertility()
    assert_allclose(
        column(yearly, "asfr", ALDER, age="27")[:5], [0.055, 0.06, 0.065, 0.065, 0.065]
    )
    by_five = still(tables, fertility={"trend": "national"}).fertility()
    assert_allclose(column(by_five, "asfr", ALDER, age="25-29"), [0.065, 0.09, 0.1])


def test_a_linear_trend_is_the_same_line_in_yearly_steps(still):
    rates = pd.concat(
        [asfr_rows(everywhere(0.1), "2005-2010"), asfr_rows(everywhere(0.08))]
    )
    yearly = column(
        still(IMMORTAL | {"fertility": rates}, step=1).fertility(),
        "asfr",
        ALDER,
        age="27",
    )
    assert_allclose(yearly.reshape(3, 5).mean(1), [0.07, 0.06, 0.05])


def test_rates_compound_and_counts_do_not(still):
    # The 125 who are 20-24 include 25 migrants, so the rate is 25 / 100. A cohort of
    # 200 comes second.
    people = cell_rows(
        "population", {ALDER: at({"10-14": 200, "20-24": 125}, 100)}, year=BASE_YEAR
    )
    migrants = cell_rows("net_migrants", {ALDER: at({"20-24": 25})}, period="2010-2015")
    tables = {"population": swap(people), "migrants_by_age": swap(migrants)}
    for way, expected in (("rates", [25, 50, 25]), ("counts", [25, 25, 25])):
        found = still(tables, migration={"path": "sum", "apply": way}).migrants()
        assert (
            column(found, "net_migrants", ALDER, sex="male", age="20-24").tolist()
            == expected
        )


def test_counts_are_worked_out_from_rates(still):
    projection = still(
        {"migrants_by_age": None, "migration_by_age": migration_rows(everywhere(0.25))},
        migration={"path": "sum"},
    )
    assert_array_equal(cells(projection.migrants(), ALDER, period=FIRST), 20)


def test_chosen_periods_are_averaged(still):
    rates = pd.concat(
        [
            migration_rows({REGION: rate}, f"{year}-{year + 5}")
            for year, rate in ((2000, 0.1), (2005, 0.3), (2010, 0.9))
        ]
    )
    projection = still(
        {"migration_by_age": rates},
        migration=SUM_OF_RATES | {"observed": ["2000-2005", "2005-2010"]},
    )
    assert column(
        projection.migrants(), "net_migrants", ALDER, period=FIRST, age="40-44"
    ).tolist() == [20, 20]


def test_a_pattern_is_adjusted_at_the_ages_named(still):
    change = exception(ALDER, migration={"age_factors": {"20-24": 0.5}, "stop_age": 80})
    projection = still(
        {"migration_by_age": migration_rows(everywhere(0.2))},
        migration=SUM_OF_RATES,
        exceptions=[change],
    )
    assert_array_equal(
        cells(projection.migrants(), ALDER, period=FIRST)[0],
        at({"0-4": 0, "20-24": 10, "80-84": 0, "85+": 0}, 20),
    )
    assert cells(projection.migrants(), BIRCH, period=FIRST)[0, 4] == 20


def test_counts_replace_implausible_rates_only_where_they_help(still):
    tables = {
        "migrants_by_age": None,
        "migration_by_age": migration_rows({ALDER: 0.25, BIRCH: -0.2, CEDAR: 0.01}),
    }
    settings = {"path": "sum", "apply": "plausible"}
    run = still(tables, migration=settings)._run
    rates = run.review.rates
    counts = run.review.counts
    assert_allclose(rates.population[:, 1], 3600 * 1.25 ** np.arange(4))
    assert_allclose(counts.population[:, 1], 3600 + 36 * 20 * np.arange(4))
    assert_allclose(rates.change[1:], [1.25**2 - 1, 0.8**2 - 1, 1.01**2 - 1])
    assert rates.implausible[1:].tolist() == [True, True, False]
    assert run.assumptions.patterns.as_rates[1:].tolist() == [False, True, True]
    assert run.integerized.population[-1, 1].sum() == 3600 + 3 * 720
    lenient = still(
        tables, migration=settings | {"plausible_growth": 0.6, "plausible_decline": 0.4}
    )._run
    assert not lenient.review.rates.implausible.any()
    assert lenient.assumptions.patterns.as_rates.all()


@pytest.mark.parametrize("step", [5, 1])
def test_a_decade_rate_is_a_share_of_the_decades_opening_population(still, step):
    tables = IMMORTAL | {"population": put("population", 1000, area=ALDER)}
    projection = still(
        tables,
        step=step,
        end_year=2035,
        migration={"path": "decade", "decade_rate": 0.1},
    )
    assert column(projection.components(), "net_migration", ALDER).reshape(2, -1).sum(
        1
    ).tolist() == [3600, 3960]


def test_a_five_year_path_and_growth_compound_over_yearly_steps(still):
    quarters = cell_rows("group_quarters", dict.fromkeys(COUNTIES, 50), year=BASE_YEAR)
    override = exception(ALDER, migration={"overrides": {FIRST: 0.1}})
    tables = IMMORTAL | {"group_quarters": quarters}
    persons = still(
        tables, step=1, group_quarters={"growth": 0.2}, exceptions=[override]
    )._run.integerized
    assert (persons.household[5, 1].sum(), persons.group_quarters[5, 1].sum()) == (
        1800 * 11 // 10,
        1800 * 12 // 10,
    )


def test_single_years_are_kept_where_counted_and_graduated_elsewhere(still):
    counted = np.arange(86) % 7 + 10
    projection = still(
        IMMORTAL | {"population": swap(single_years({ALDER: counted}))},
        step=1,
        **ONE_PERIOD,
    )
    assert projection.population()["age"].unique().tolist() == [
        *map(str, range(85)),
        "85+",
    ]
    assert projection.components()["period"].iloc[:2].tolist() == [
        "2015-2016",
        "2016-2017",
    ]
    assert_array_equal(males(projection, ALDER, BASE_YEAR), counted)
    assert_array_equal(
        males(projection, ALDER, BASE_YEAR + 1), [0, *counted[:-2], counted[-2:].sum()]
    )
    assert_array_equal(males(projection, BIRCH, BASE_YEAR), [20] * 85 + [100])
    assert projection.adjustments().query("rule == 'ages_graduated'")[
        "area"
    ].tolist() == [BIRCH, CEDAR]


def test_single_years_are_added_up_for_five_year_steps(still):
    assert_frame_equal(
        still(
            {"population": single_years(dict.fromkeys(COUNTIES, [20] * 85 + [100]))}
        ).population(),
        still().population(),
    )


def test_college_ages_keep_the_jump_that_the_census_shows(still):
    # Students double a cohort at 18 and leave at 22. The five-year rates are those that
    # this pattern gives.
    people = np.where((np.arange(86) >= 18) & (np.arange(86) < 22), 200_000, 100_000)
    rates = migration_rows(
        {ALDER: at({"15-19": 2 ** (2 / 5) - 1, "25-29": 2 ** (-2 / 5) - 1})}
    )
    tables = IMMORTAL | {
        "population": swap(single_years({ALDER: people})),
        "migration_by_age": rates,
    }
    kept = still(
        tables, step=1, migration=SUM_OF_RATES | {"college_ages": "18-24"}, **ONE_PERIOD
    )
    assert_allclose(males(kept, ALDER, 2020)[10:40], people[10:40], rtol=1e-3)
    smoothed = still(tables, step=1, migration=SUM_OF_RATES, **ONE_PERIOD)
    assert males(smoothed, ALDER, 2020)[18] < 140_000


def test_international_migration_is_a_rate_times_a_factor_and_domestic_is_the_rest(
    still,
):
    nation = pd.DataFrame({"year": [2015, 2030], "rate": 0.005})
    projection = still(
        {"national_migration": nation}, migration={"international": 0.8}, **ONE_PERIOD
    )
    origins = projection.migration_origins()
    assert origins["international"].tolist() == [216, 72, 72, 72]
    assert origins["domestic"].tolist() == [-216, -72, -72, -72]
    assert_frame_equal(projection.population(), still(**ONE_PERIOD).population())


def leslie_growth(survival, asfr, step, late):
    """The dominant eigenvalue for women, from survival by the age reached."""
    ageing = np.diag(survival[1:], -1)
    ageing[-1, -1] = survival[-1]
    matrix = ageing.copy()
    matrix[0] = (
        survival[0]
        * (1 - 0.512)
        * step
        * asfr
        @ ((1 - late) * np.eye(len(asfr)) + late * ageing)
    )
    return np.linalg.eigvals(matrix).real.max()


@pytest.mark.parametrize(
    ("method", "step", "open_age", "order", "late"),
    [
        ("ohio", 5, 85, "births_first", 0),
        ("ohio", 5, 85, "births_midway", 0.5),
        ("scripps", 5, 95, "births_last", 1),
        ("lancaster", 1, 85, "births_first", 0),
    ],
)
def test_growth_converges_on_the_leslie_matrixs_dominant_eigenvalue(
    still, method, step, open_age, order, late
):
    tables = {
        "population": cell_rows(
            "population", dict.fromkeys(COUNTIES, 10**6), year=BASE_YEAR
        ),
        "fertility": asfr_rows(everywhere(0.15)),
        "national_fertility": national_births({BASE_YEAR: 0.1}),
        "national_mortality": national_deaths({BASE_YEAR: 0.02}),
    }
    settings = {
        "fertility": {"male_share": 0.512},
        "mortality": {"survival": "national", "lead": 0},
        "migration": {
            "path": "sum",
            "apply": "counts",
            "college_ages": None,
            "international": None,
        },
    }
    persons = still(
        tables, method=method, order=order, end_year=BASE_YEAR + 200, **settings
    )._run.integerized
    ages = np.arange(0, open_age + 1, step)
    Lx = np.array(
        [
            (YEARLY ** np.arange(age, age + step)).sum() * (1 + YEARLY) / 2
            for age in ages
        ]
    )
    Lx[-1] = YEARLY**open_age / (1 - YEARLY) * (1 + YEARLY) / 2
    survival = np.array([Lx[0] / step, *(Lx[1:-1] / Lx[:-2]), Lx[-1] / Lx[-2:].sum()])
    expected = leslie_growth(
        survival, 0.15 * ((ages >= 15) & (ages < 45)), step, late
    ) ** (1 / step)
    # Mothers' ages, since the open group still holds a trace of the base year.
    mothers = persons.population[:, 0, 1, : 45 // step].sum(-1)
    assert (mothers[-1] / mothers[-2]) ** (1 / step) == pytest.approx(
        expected, abs=2e-5
    )
    assert (
        abs((mothers[1] / mothers[0]) ** (1 / step) - expected) > 10 * 2e-5
    )  # it did not start there


SERIES = {
    "middle": {"main": True},
    "low": {
        "fertility": {"scale": 0.8},
        "migration": {"shift": -0.3},
        "blend": {"2020-2030": 0.4},
    },
    "high": {"mortality": {"scale": 0.7}, "migration": {"shift": 0.05}},
}
MIXES = {
    "ohio": {},
    "scripps": {"method": "scripps"},
    "lancaster": {"method": "lancaster"},
    "ohio with national mortality": {"mortality": {"trend": "national"}},
    "ohio by single years": {"step": 1, "open_age": 100},
    "scripps with ohio's migration": {
        "method": "scripps",
        "migration": {"path": "cycle", "apply": "counts"},
    },
    "lancaster by five years": {
        "method": "lancaster",
        "step": 5,
        "hold_group_quarters_apart": True,
    },
    "a method for each county": {
        "order": "births_midway",
        "exceptions": [
            exception(
                ALDER,
                migration=SUM_OF_RATES,
                mortality={"survival": "national", "lead": "fit"},
            ),
            exception(
                CEDAR,
                migration={"path": "decade", "decade_rate": -0.2},
                fertility={"trend": "national"},
            ),
        ],
    },
}


@pytest.mark.parametrize("control", ["none", "region"])
@pytest.mark.parametrize("mix", MIXES)
def test_the_balance_holds_in_every_method_and_scenario(tmp_path, mix, control):
    projection = cohortbook.project(
        method_vintage(tmp_path, scenarios=SERIES, control=control, **MIXES[mix])
    )
    assert_adds_up(projection)
    for run in projection._run.series:
        opening = run.assumptions.base.household
        for step, deaths in zip(run.steps, run.integerized.deaths, strict=True):
            assert_allclose(
                step.cohorts.sum((1, 2)), opening.sum((1, 2)) + step.births.sum(-1)
            )
            assert_allclose(
                step.cohorts - step.deaths + step.migrants, step.household, atol=1e-6
            )
            if run.vintage.settings.control != "region":
                assert_allclose(step.deaths[1:], step.own_deaths[1:])
            assert np.abs(deaths.sum(-1) - step.deaths.sum((1, 2)))[1:].max() <= 4
            opening = step.household
        assert_array_equal(
            run.assumptions.base.population.sum(-1),
            run.assumptions.grouped.population.sum(-1),
        )
    assert projection.life_tables()["age"].unique().tolist() == list(AGES)


def test_a_setting_overrules_its_methods_default(tmp_path):
    folder = method_vintage(
        tmp_path, method="scripps", open_age=90, mortality={"survival": "given"}
    )
    settings = cohortbook.project(folder)._run.vintage.settings
    assert (settings.open_age, settings.order) == (90, "births_last")
    assert (settings.mortality.survival, settings.mortality.trend) == (
        "given",
        "national",
    )
