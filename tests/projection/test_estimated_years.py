"""The years after the base that are tied to estimates: `recent.LATER`, exactly."""

import pytest
from pandas.testing import assert_frame_equal

import cohortbook
from counted import by_county, rows
from projection.helpers import assert_adds_up, column, exception, logged
from recent import LATER, TIED, period
from vintages import AGES, ALDER, BIRCH, CEDAR, REGION, SEXES, put

QUARTERS = rows(*by_county("group_quarters", 0.11), year=2015, sex=SEXES, age=AGES)
SERIES = {
    "main": {"main": True},
    "high": {
        "fertility": {"scale": 1.3},
        "mortality": {"scale": 0.8},
        "migration": {"immigration": 4_000_000, "shift": 0.03},
    },
    "zero": {"migration": {"path": "none"}},
}
OVERRIDE = exception(BIRCH, migration={"overrides": {"2015-2020": 0.2}})
EVERY_YEAR = {"estimation": TIED, "end_year": 2020, "tabulate": "steps"}
# Growing group quarters are fractions of persons, which rounding must not let show.
GROWING = {"group_quarters": {"growth": 0.07}}


@pytest.fixture(scope="module")
def series(recent):
    return recent(scenarios=SERIES, **EVERY_YEAR)


def assert_tied(projection):
    """Each series has the counties' estimates, and their sums for the region."""
    estimates = LATER.set_index(["area", "year"]).drop(columns="domestic")
    for year, sums in estimates.groupby("year").sum().iterrows():
        estimates.loc[(REGION, year), :] = sums

    yearly = projection.yearly().assign(period=lambda rows: rows["year"].map(period))
    yearly = yearly.merge(projection.migration_origins())
    for _, of_series in yearly.groupby("scenario"):
        found = of_series.set_index(["area", "year"]).loc[estimates.index]
        assert_frame_equal(found[estimates.columns].astype(float), estimates * 1.0)
    assert_adds_up(projection)


def test_every_series_has_the_estimates_totals_and_components(series):
    assert_tied(series)


@pytest.mark.parametrize(
    "settings",
    [GROWING, GROWING | {"control": "region"}, {"exceptions": [OVERRIDE]}],
    ids=["group quarters", "a control", "an override"],
)
def test_no_assumption_moves_an_estimated_year(recent, settings):
    assert_tied(recent({"group_quarters": QUARTERS}, **settings, **EVERY_YEAR))


def test_the_series_have_the_same_ages_until_the_estimates_end(series):
    people = series.single_ages().set_index(["year", "area", "sex", "age", "scenario"])
    by_series = people["population"].unstack()
    differ = by_series.nunique(axis=1).groupby("year").max()
    assert differ.tolist() == [1, 1, 1, 3, 3, 3]


def test_net_migration_is_what_the_estimates_leave_over(series):
    """Alder grew by 211 in 2016, with 371 births and 349 deaths."""
    alder = column(series.yearly(), "net_migration", ALDER, scenario="main", year=2016)
    assert alder.tolist() == [211 - (371 - 349)]


def test_each_estimated_year_is_logged(series):
    log = logged(series, "year_estimated").query("scenario == 'main'")
    assert log["persons"].tolist() == LATER["population"].tolist()
    assert log["period"].tolist() == LATER["year"].map(period).tolist()


def test_later_rows_are_not_seen_unless_asked_for(recent):
    wild = {
        "births": put("births", 900, period=["2015-2016", "2016-2017"]),
        "deaths": put("deaths", 900, period=["2015-2016", "2016-2017"]),
        "estimates": put("population", 9000, year=[2016, 2017]),
        "components": put("international", 900, year=[2016, 2017]),
        "national_immigration": put("net_migrants", 9, year=[2016, 2017]),
    }
    assert_frame_equal(recent(wild).single_ages(), recent().single_ages())


def test_a_revision_of_the_base_year_is_not_migration(recent):
    """The later estimates put Birch at 17,820 in 2015, or 1% below its ages' sum."""
    revised = {"estimates": put("population", 17_820, area=BIRCH, year=2015)}
    projection = recent(revised, estimation=TIED)
    base = column(projection.population(), "population", BIRCH, year=2015)
    assert base.tolist() == [495] * 36
    migrants = column(projection.yearly(), "net_migration", BIRCH, year=2016)
    assert migrants.tolist() == [17_893 - 17_820 - (173 - 191)]
    log = logged(projection, "base_revised")
    assert log[["area", "persons"]].to_numpy().tolist() == [[BIRCH, -180]]


def test_the_counties_that_are_left_out_are_not_a_revision_of_the_region(recent):
    revised = {"estimates": put("population", 17_820, area=BIRCH, year=2015)}
    settings = {"estimation": TIED, "project_only": [BIRCH], "control": "region"}
    log = logged(recent(revised, **settings), "base_revised")
    assert log["persons"].tolist() == [-180, -180]


def test_an_empty_county_that_is_settled_takes_the_regions_ages(recent):
    tables = {
        "population": put("population", 0, area=CEDAR),
        "estimates": put("population", 0, area=CEDAR, year=list(range(2005, 2016))),
        "births": put("births", 0, area=CEDAR),
        "deaths": put("deaths", 0, area=CEDAR),
    }
    still = exception(CEDAR, migration={"path": "none"})
    projection = recent(tables, estimation=TIED, exceptions=[still])
    totals = column(projection.yearly(), "population", CEDAR)
    assert totals[:3].tolist() == [0, 3607, 3589]
    at_40 = column(projection.single_ages(), "population", CEDAR, year=2016, age="40")
    assert at_40 == pytest.approx([3607 / 180] * 2, abs=1.5)


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        (
            {},
            {"fertility": {"scale": 0}},
            "births.csv: Alder County has 371 births in 2015-2016, but its fertility",
        ),
        (
            {"group_quarters": put("group_quarters", 100, area=CEDAR)(QUARTERS)},
            {},
            "deaths.csv: Cedar County has 43 deaths in 2016-2017, but fewer people",
        ),
    ],
    ids=["births", "deaths"],
)
def test_events_that_cannot_be_given_ages_are_refused(
    recent, tables, settings, message
):
    with pytest.raises(cohortbook.InputError, match=message):
        recent(tables, estimation=TIED, **settings)
