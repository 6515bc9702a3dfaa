"""`recommended` with settings and tables that are odd, but allowed."""

import pytest
from pandas.testing import assert_frame_equal

from counted import rows
from projection.helpers import assert_adds_up, column, exception
from recent import TIED
from vintages import AGES, ALDER, BIRCH, CEDAR, MOTHER_AGES, REGION, SEXES, put

CELLS = {"sex": SEXES, "age": AGES}
BY_AREA = ["areas", "population", "births", "deaths", "estimates", "components"]


def totals(projection, area):
    return column(projection.components(), "population", area)


@pytest.fixture(scope="module")
def usual(recent):
    return recent()


@pytest.mark.parametrize(
    "settings",
    [
        {"step": 5},
        {"control": "region"},
        {"step": 5, "control": "region"},
        {"order": "births_first"},
        {"open_age": 85},
        {"migration": {"pattern": "own", "apply": "counts"}},
    ],
    ids=str,
)
def test_another_mechanism_gives_much_the_same_totals(recent, usual, settings):
    projection = recent(**settings)
    assert_adds_up(projection)
    for area in (REGION, ALDER, BIRCH, CEDAR):
        assert totals(projection, area) == pytest.approx(totals(usual, area), rel=0.015)


def test_a_vintage_of_one_area_is_its_region(recent):
    alone = dict.fromkeys(BY_AREA, lambda table: table[table["area"] == BIRCH])
    projection = recent(alone, estimation=TIED)
    assert_adds_up(projection)
    people = column(projection.yearly(), "population", REGION)
    assert people[:3].tolist() == [18_000, 17_893, 17_771]
    assert people[-1] == pytest.approx(17_771, rel=0.05)


@pytest.mark.parametrize("per_cell", [0, 1])
def test_a_county_of_few_or_none_stays_so(recent, per_cell):
    tables = {
        "population": put("population", per_cell, area=CEDAR),
        "estimates": put("population", 36 * per_cell, area=CEDAR),
        "births": put("births", 0, area=CEDAR),
        "deaths": put("deaths", 0, area=CEDAR),
        "components": lambda table: put("domestic", 0, area=CEDAR)(
            put("international", 0, area=CEDAR)(table)
        ),
    }
    # An empty county has no past rate of migration.
    still = [] if per_cell else [exception(CEDAR, migration={"path": "none"})]
    projection = recent(tables, estimation=TIED, exceptions=still)
    assert_adds_up(projection)
    assert totals(projection, CEDAR) == pytest.approx([36 * per_cell] * 2, rel=0.1)


def test_an_exception_leaves_the_other_counties_alone(recent, usual):
    changes = {
        "fertility": {"trend": "constant", "scale": 1.2},
        "mortality": {"scale": 0.7},
        "migration": {"path": "cycle", "overrides": {"2020-2025": 0.1}},
    }
    projection = recent(exceptions=[exception(BIRCH, **changes)])
    assert_adds_up(projection)
    first, second = totals(projection, BIRCH)
    assert second > 1.1 * first
    others = f"area in {[ALDER, CEDAR]}"
    assert_frame_equal(
        projection.population().query(others), usual.population().query(others)
    )


def test_a_countys_own_rates_are_those_that_it_starts_from(recent):
    """In 2015 Birch has 3,000 women of 15-44, and 18,000 people."""
    own = {
        "fertility": rows(area=BIRCH, period="2010-2015", age=MOTHER_AGES, asfr=0.1),
        "death_rates": rows(area=BIRCH, year=2015, **CELLS, death_rate=0.02),
        "migration_by_age": rows(area=BIRCH, period="2010-2015", **CELLS, rate=0.01),
        "net_migration": rows(area=BIRCH, period="2005-2015", net_migrants=1800),
    }
    projection = recent(own)
    assert_adds_up(projection)
    first_year = projection.yearly().set_index(["area", "year"]).loc[BIRCH, 2016]
    assert first_year["births"] == pytest.approx(300, rel=0.02)
    assert first_year["deaths"] == pytest.approx(360, rel=0.02)
    assert first_year["net_migration"] > 0
