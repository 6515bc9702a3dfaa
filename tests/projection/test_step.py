"""Whole steps worked by hand, on counties with 100 in every cell, and edge cases."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cohortbook
from projection.helpers import (
    FIRST,
    assert_adds_up,
    at,
    cells,
    column,
    exception,
    rate_rows,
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
    cell_rows,
    put,
    small_vintage,
)

BOTH_CONTROLS = pytest.mark.parametrize("control", ["none", "region"])


def test_cohorts_only_grow_older_when_nothing_happens(still):
    people = cells(still().population(), ALDER, year=2030)
    assert_array_equal(
        people, [at({"0-4": 0, "5-9": 0, "10-14": 0, "85+": 400}, 100)] * 2
    )


@BOTH_CONTROLS
def test_one_step_with_every_component(still, control):
    """Households have 80 of each sex at 20-24, so 580 women bear 290 children.

    Of those, 174 are boys. A tenth of the girls and half of those aged 80 and over die:
    11.6 + 200. That leaves 3,638.4, and 5% of that is 181.92 net migrants. The pattern
    adds up to 160 and its sizes to 240, so k = 21.92/240 and the cells are 109.13 and
    −18.17. Group quarters grow from 20 to 22 and stay at 20-24.
    """
    pattern = at({"25-29": 100, "60-64": -20})
    projection = still(
        {
            "group_quarters": cell_rows(
                "group_quarters",
                dict.fromkeys(COUNTIES, at({"20-24": 20})),
                year=BASE_YEAR,
            ),
            "fertility": lambda rows: rows.assign(asfr=0.1),
            "survival": lambda rows: put("survival", 0.9, sex="female", age="0-4")(
                put("survival", 0.5, age="85+")(rows)
            ),
            "migration_rates": lambda rows: rows.assign(rate=0.05),
            "migrants_by_age": cell_rows(
                "net_migrants", dict.fromkeys(COUNTIES, pattern), period="2010-2015"
            ),
        },
        fertility={"male_share": 0.6},
        group_quarters={"growth": 0.1},
        control=control,
    )
    adults = {"20-24": 100 + 22, "25-29": 80 + 109.13, "60-64": 100 - 18.17, "85+": 100}
    expected = [at({"0-4": children, **adults}, 100) for children in (174, 104.4)]
    assert np.abs(cells(projection.population(), BIRCH, year=2020) - expected).max() < 1
    first = (
        projection.components()
        .set_index(["area", "period"])
        .loc[(BIRCH, FIRST), "births":]
    )
    assert first.tolist() == [290, 212, 182, 4, 3864]


def test_births_come_from_the_women_at_the_start_of_the_period(still):
    changes = {
        "population": put("population", 5000, age="10-14"),
        "fertility": lambda rows: rows.assign(asfr=0.1),
    }
    assert column(still(changes).components(), "births", ALDER)[:2].tolist() == [
        300,
        2750,
    ]


def test_a_borrowed_pattern_is_scaled_to_each_cohort(still):
    """Of the region's 600 who reach 25-29 Alder has 400, and a third at 60-64."""
    changes = {
        "population": put("population", 400, area=ALDER, age="20-24"),
        "migrants_by_age": cell_rows(
            "net_migrants",
            {REGION: at({"25-29": 30, "60-64": -60})},
            period="2010-2015",
        ),
    }
    assert_array_equal(
        cells(still(changes).migrants(), ALDER, period=FIRST),
        [at({"25-29": 20, "60-64": -20})] * 2,
    )


@pytest.mark.parametrize(("rescale", "migrants"), [(True, 20), (False, 40)])
def test_a_decades_pattern_is_halved_unless_told_otherwise(still, rescale, migrants):
    pattern = cell_rows(
        "net_migrants", {ALDER: at({"25-29": 40, "60-64": -40})}, period="2005-2015"
    )
    projection = still(
        {"migrants_by_age": pattern}, migration={"rescale_pattern": rescale}
    )
    assert (
        column(
            projection.migrants(), "net_migrants", ALDER, period=FIRST, age="25-29"
        ).tolist()
        == [migrants] * 2
    )


def test_rounding_in_a_county_without_deaths_does_not_move_the_controls_components(
    still,
):
    """Nobody dies in Cedar, so rounding often leaves it negative deaths."""
    survival = cell_rows("survival", {REGION: 0.93, ALDER: 0.9, BIRCH: 0.9, CEDAR: 1})
    changes = {"survival": survival, "fertility": lambda rows: rows.assign(asfr=0.0731)}
    frames = [
        still(
            changes | {"migration_rates": put("rate", rate, area=CEDAR)},
            control="region",
            end_year=2065,
        ).components()
        for rate in (0.0137, -0.0291)
    ]
    assert (
        frames[0]
        .query(f"area == '{REGION}'")
        .equals(frames[1].query(f"area == '{REGION}'"))
    )
    assert not column(frames[0], "net_migration", REGION).any()


def population_of(folder, tables, **settings):
    return cohortbook.project(small_vintage(folder, tables, **settings)).population()


def test_a_controlled_region_does_not_depend_on_its_counties(tmp_path):
    wild = {
        "migration_rates": put("rate", 0.4, area=ALDER),
        "fertility": put("asfr", 0.01, area=BIRCH),
    }
    usual = population_of(tmp_path / "usual", {}, control="region")
    changed = population_of(tmp_path / "changed", wild, control="region")
    assert_array_equal(
        column(usual, "population", REGION), column(changed, "population", REGION)
    )
    assert (
        column(usual, "population", CEDAR) != column(changed, "population", CEDAR)
    ).any()


def test_an_uncontrolled_county_with_its_own_pattern_is_independent(tmp_path):
    wild = {
        "migration_rates": put("rate", 0.4, area=[REGION, ALDER]),
        "fertility": put("asfr", 0.01, area=CEDAR),
    }
    usual = population_of(tmp_path / "usual", {})
    changed = population_of(tmp_path / "changed", wild)
    assert_array_equal(
        column(usual, "population", BIRCH), column(changed, "population", BIRCH)
    )
    assert (
        column(usual, "population", REGION) != column(changed, "population", REGION)
    ).any()


@BOTH_CONTROLS
def test_twenty_five_cannot_leave_a_cohort_of_ten(still, control):
    pattern = at({"25-29": -25, "60-64": 25})
    changes = {
        "population": put("population", 10, area=CEDAR, age="20-24"),
        "migrants_by_age": swap(
            cell_rows("net_migrants", {CEDAR: pattern}, period="2010-2015")
        ),
    }
    projection = still(changes, control=control)
    assert column(
        projection.population(), "population", CEDAR, year=2020, age="25-29"
    ).tolist() == [0, 0]
    assert column(
        projection.migrants(), "net_migrants", CEDAR, period=FIRST, age="25-29"
    ).tolist() == [-10, -10]
    assert column(projection.components(), "net_migration", REGION).tolist() == [
        0,
        0,
        0,
    ]
    assert_adds_up(projection)


@BOTH_CONTROLS
@pytest.mark.parametrize(
    ("change", "age", "survival"),
    [
        # q = 0.6/0.62625, so L is 2.5 × (2 − q) against 5 before it.
        pytest.param(
            {"80-84": 0.6, "85+": 0.7}, "80-84", 1 - 0.3 / 0.62625, id="0.6 at 80-84"
        ),
        pytest.param(
            dict.fromkeys(AGES, 0.01) | {"10-14": 0, "15-19": 0},
            "15-19",
            1,
            id="no deaths at 10-19",
        ),
        # The open group takes 0.095, so it lives (61/99)/0.095 years against 2.5 ×
        # (160/99) at 80-84.
        pytest.param(
            {"80-84": 0.095}, "85+", 61 / (61 + 38), id="no deaths in the open group"
        ),
    ],
)
def test_extreme_death_rates(still, control, change, age, survival):
    rates = cell_rows("death_rate", {REGION: at(change)}, year=BASE_YEAR)
    projection = still(
        {"death_rates": rates}, mortality={"survival": "life_table"}, control=control
    )
    assert_allclose(
        column(projection.survival(), "survival", ALDER, period=FIRST, age=age),
        survival,
    )
    assert np.isfinite(projection.life_tables().loc[:, "mx":].to_numpy()).all()
    assert_adds_up(projection)


@BOTH_CONTROLS
def test_an_empty_county_stays_empty(tmp_path, control):
    tables = {
        name: put(name, 0, area=CEDAR)
        for name in ("population", "group_quarters", "births", "deaths")
    }
    projection = cohortbook.project(small_vintage(tmp_path, tables, control=control))
    assert (
        not projection.components()
        .query(f"area == '{CEDAR}'")
        .loc[:, "births":]
        .to_numpy()
        .any()
    )
    assert_adds_up(projection)


@BOTH_CONTROLS
def test_a_county_that_everyone_leaves(still, control):
    projection = still(
        exceptions=[exception(CEDAR, migration={"overrides": {FIRST: -1}})],
        control=control,
    )
    assert column(projection.components(), "population", CEDAR).tolist() == [0, 0, 0]
    assert_adds_up(projection)


def test_runaway_growth_is_refused(still):
    with pytest.raises(cohortbook.InputError, match=r"end_year.*the population passes"):
        still(
            {"migration_rates": swap(rate_rows({ALDER: (5, 5)}))},
            end_year=BASE_YEAR + 100,
        )


@pytest.mark.parametrize("open_age", [65, 95])
def test_the_open_age_group_comes_from_the_tables(still, open_age):
    ages = [*(f"{age}-{age + 4}" for age in range(0, open_age, 5)), f"{open_age}+"]
    keys = pd.MultiIndex.from_product(
        [list(COUNTIES), ["male", "female"], ages], names=["area", "sex", "age"]
    )
    rows = keys.to_frame(index=False)
    changes = {
        "population": rows.assign(year=BASE_YEAR, population=100),
        "survival": rows.assign(survival=1),
    }
    people = column(
        still(changes | {"migrants_by_age": None}).population(),
        "population",
        ALDER,
        year=2020,
        sex="male",
    )
    assert people.tolist() == [0, *[100] * (len(ages) - 2), 200]
