"""Students and prisoners stay at their ages, in a base year that is not a census.

Cedar has 100 people in each cell, and Alder is made so large that it alone is the
standard. The base year is 2015, and the earlier ages are those of 2000 and 2010.
"""

import pandas as pd
import pytest

from counted import by_county, rows
from vintages import AGES, ALDER, CEDAR, SEXES, picked, put

CELLS = {"sex": SEXES, "age": AGES}
DATES = [2000, 2010, 2015]
COLLEGE = {"age": "20-24"}
PRISON = {"sex": "male", "age": ["30-34", "35-39"]}
# Cedar's total is steady, so that a change at one age is not its growth.
STEADY = {"path": "decade", "decade_rate": 0}


def with_extra(persons, where, years=DATES):
    """The population, with more persons in some of Cedar's cells."""
    people = rows(*by_county("population", 1), year=DATES, **CELLS)
    people = put("population", 1_000_000, area=ALDER)(people)
    return put("population", 100 + persons, area=CEDAR, year=years, **where)(people)


def in_quarters(persons, where, years):
    nobody = rows(*by_county("group_quarters", 0), year=years, **CELLS)
    return put("group_quarters", persons, area=CEDAR, **where)(nobody)


@pytest.fixture(scope="module")
def project(recent):
    def project(population, quarters=None, **settings):
        tables = {"population": population, "group_quarters": quarters}
        tables |= dict.fromkeys(["births", "deaths", "estimates", "components"])
        return recent(tables, migration=STEADY, **settings)

    return project


def cedars(projection, year, **where):
    people = projection.population()
    return people["population"][picked(people, area=CEDAR, year=year, **where)].sum()


def held(projection):
    log = projection.adjustments().query("rule == 'special_estimated'")
    return dict(zip(log["area"], log["persons"], strict=True))


@pytest.mark.parametrize(
    ("counted", "years", "estimated"),
    [
        pytest.param(None, None, 600, id="no table"),
        pytest.param(300, [2015], 0, id="all in dormitories"),
        pytest.param(100, [2015], 400, id="a third in dormitories"),
        pytest.param(300, [2010], 600, id="a table of the census year alone"),
    ],
)
def test_students_stay_of_college_age(project, counted, years, estimated):
    """Cedar has 300 students of each sex, beside its own 100 of that age."""
    quarters = in_quarters(counted, COLLEGE, years) if counted else None
    projection = project(with_extra(300, COLLEGE), quarters)
    assert held(projection).get(CEDAR, 0) == pytest.approx(estimated, abs=1)
    assert cedars(projection, 2025, age="20-24") == pytest.approx(800, rel=0.05)
    assert cedars(projection, 2025, age="30-34") == pytest.approx(200, rel=0.15)


def test_without_the_setting_the_college_does_not_keep_its_size(project):
    ageing = {"special_populations": False}
    projection = project(with_extra(300, COLLEGE), group_quarters=ageing)
    assert held(projection) == {}
    assert cedars(projection, 2025, age="20-24") < 0.8 * 800


@pytest.mark.parametrize("counted", [False, True], ids=["no table", "a table"])
def test_prisoners_stay_at_their_ages(project, counted):
    """Cedar has 400 more men than women in each of two age groups."""
    quarters = in_quarters(400, PRISON, [2015]) if counted else None
    projection = project(with_extra(400, PRISON), quarters)
    assert held(projection).get(CEDAR, 0) == pytest.approx(800 * (not counted), abs=1)
    assert cedars(projection, 2025, **PRISON) == pytest.approx(1000, rel=0.05)
    ten_years_older = cedars(projection, 2025, sex="male", age=["40-44", "45-49"])
    assert ten_years_older == pytest.approx(200, rel=0.15)


@pytest.mark.parametrize(("extra", "persons"), [(24, 0), (26, 52)])
def test_a_college_is_an_excess_of_over_a_quarter(project, extra, persons):
    projection = project(with_extra(extra, COLLEGE))
    assert held(projection).get(CEDAR, 0) == pytest.approx(persons, abs=0.1)


@pytest.mark.parametrize(("before", "at_base", "left_out"), [(30, 20, 0), (20, 30, 20)])
def test_past_migration_leaves_out_just_those_who_are_held(
    project, before, at_base, left_out
):
    """Cedar's excess is above the threshold of 25 at some dates, and below at others.

    Students who are not held must arrive and leave by the rates of migration.
    """
    censuses = with_extra(before, COLLEGE).query("year < 2015")
    base = with_extra(at_base, COLLEGE).query("year == 2015")
    derivation = project(pd.concat([censuses, base]))._run.vintage.derivation
    cedar, college = 2, AGES.index("20-24")
    in_2010 = derivation.cohorts.special.persons[-1, cedar, :, college]
    assert in_2010 == pytest.approx([left_out] * 2, abs=0.1)
    assert derivation.special.persons[0, cedar].any() == bool(left_out)
