"""The earlier launch is the same method on the same counts, ten years before."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cohortbook
from cohortbook.evaluation.results import derived_tables
from counted import PERIODS, by_county, counted_vintage, rows
from projection.helpers import exception
from vintages import AGES, ALDER, BIRCH, CEDAR, SEXES, put

EARLIER = ["1995-2000", "2000-2005"]


def with_1995(table):
    earlier = rows(*by_county("population", 0.9), year=1995, sex=SEXES, age=AGES)
    return pd.concat([earlier, table])


BACK_TO_1995 = {
    "population": with_1995,
    "births": rows(*by_county("births", 1.8), period=[*EARLIER, *PERIODS]),
    "deaths": rows(*by_county("deaths", 1.7), period=[*EARLIER, *PERIODS]),
}


@pytest.fixture
def project(tmp_path_factory):
    def project(changes=None, **settings):
        folder = tmp_path_factory.mktemp("counted")
        tables = BACK_TO_1995 | (changes or {})
        return cohortbook.project(counted_vintage(folder, tables, **settings))

    return project


def launch(projection):
    return derived_tables(projection).get("past_projection")


@pytest.mark.parametrize("method", ["recommended", "ohio", "scripps", "lancaster"])
def test_it_gives_what_a_vintage_of_that_year_gives(project, method):
    then = project(method=method, base_year=2005, end_year=2025).population()
    then = (
        then.query("year == 2015 and area != '90'").groupby("area")["population"].sum()
    )
    launched = launch(project(method=method, end_year=2035))
    assert launched.groupby("area")["population"].sum().to_dict() == then.to_dict()


def test_it_sees_no_later_count_and_no_exception(project):
    later = {
        "births": put("births", 5000, area=BIRCH, period=PERIODS[0])(
            BACK_TO_1995["births"]
        ),
        "population": lambda table: put("population", 900, area=BIRCH, year=2015)(
            with_1995(table)
        ),
    }
    hindsight = [exception(ALDER, migration={"shift": 0.1})]
    assert_frame_equal(launch(project(later, exceptions=hindsight)), launch(project()))


def test_it_follows_an_earlier_count_and_the_vintages_settings(project):
    usual = launch(project())["population"].sum()
    births = put("births", 1800, area=BIRCH, period=EARLIER[1])(BACK_TO_1995["births"])
    assert launch(project({"births": births}))["population"].sum() != usual
    assert launch(project(fertility={"scale": 1.2}))["population"].sum() > usual


@pytest.mark.parametrize(
    ("year", "scored"), [(2005, {ALDER, BIRCH, CEDAR}), (2006, {ALDER, CEDAR})]
)
def test_an_area_that_was_redrawn_since_is_not_scored(project, year, scored):
    geography = rows(area=BIRCH, redrawn=year)
    assert set(launch(project({"geography": geography}))["area"]) == scored


def test_a_stored_launch_takes_precedence_for_its_areas(project):
    stored = rows(area=BIRCH, period="2005-2015", age=AGES, population=10)
    projection = project({"past_projection": stored})
    assert set(launch(projection)["area"]) == {ALDER, CEDAR}
    assert not projection.intervals().equals(project().intervals())


def test_there_is_none_without_a_past_of_its_own(tmp_path):
    assert launch(cohortbook.project(counted_vintage(tmp_path))) is None
