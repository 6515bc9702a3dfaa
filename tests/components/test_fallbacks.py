"""What `recommended` falls back on for each table that a vintage may lack."""

import pytest
from pandas.testing import assert_frame_equal

import cohortbook
from counted import by_county, rows
from projection.helpers import column, logged
from recent import outlook
from vintages import AGES, ALDER, CEDAR, MOTHER_AGES, REGION, SEXES, drop

NO_IMMIGRATION = "No record of immigration, so it is not projected apart"


def relaxed(projection):
    return set(logged(projection, "setting_relaxed")["description"])


@pytest.fixture(scope="module")
def not_apart(recent):
    return recent(migration={"immigration": None})


def test_nothing_falls_back_with_every_table(recent):
    assert relaxed(recent()) == set()


@pytest.mark.parametrize("table", ["immigrant_ages", "national_immigration"])
def test_without_a_national_table_immigration_is_not_apart(recent, not_apart, table):
    projection = recent({table: None})
    assert relaxed(projection) == {NO_IMMIGRATION}
    assert projection.migration_origins().empty
    assert_frame_equal(projection.population(), not_apart.population())


def test_one_county_without_a_share_is_enough_for_that(recent):
    assert relaxed(recent({"components": drop(area=CEDAR)})) == {NO_IMMIGRATION}


def test_a_stated_level_of_immigration_does_not_fall_back(recent):
    with pytest.raises(cohortbook.InputError, match='needs the table "immigrant_ages"'):
        recent({"immigrant_ages": None}, migration={"immigration": 500_000})


@pytest.mark.parametrize(
    "tables",
    [
        {"national_outlook": None},
        {"national_outlook": outlook(tfr=None)},
        {
            "national_outlook": outlook(tfr=[2, 1]),
            "standard_fertility": None,
            "fertility": rows(
                area=REGION, period="2010-2015", age=MOTHER_AGES, asfr=0.06
            ),
        },
    ],
    ids=["no outlook", "none of fertility", "no national ages"],
)
def test_without_a_national_path_fertility_is_constant(recent, tables):
    projection = recent(tables)
    assert relaxed(projection) == {"No national outlook, so fertility held constant"}
    asfr = column(projection.fertility(), "asfr", ALDER)
    assert asfr == pytest.approx([0.06] * 12, rel=0.01)


def test_without_national_death_rates_the_regions_own_are_constant(recent):
    own = rows(area=REGION, year=2015, sex=SEXES, age=AGES, death_rate=0.01)
    tables = {
        "national_outlook": outlook(male_expectancy=[76, 86]),
        "standard_mortality": None,
        "death_rates": own,
    }
    projection = recent(tables, step=5, open_age=85)
    assert relaxed(projection) == {"No national outlook, so mortality held constant"}
    first, second = column(projection.survival(), "survival", ALDER).reshape(2, -1)
    assert second == pytest.approx(first)


def test_if_every_year_is_skipped_the_log_says_that_they_were_used(recent):
    projection = recent(estimation={"skip_death_years": list(range(2005, 2016))})
    assert relaxed(projection) == {
        "No deaths outside the years to skip, so the last five years' mean"
    }
    deaths = column(projection.yearly(), "deaths", ALDER, year=2016)
    assert deaths == pytest.approx([360], rel=0.01)


def test_a_stated_number_of_normal_years_does_not_fall_back(recent):
    estimation = {"skip_death_years": list(range(2005, 2016)), "mortality_years": 10}
    with pytest.raises(cohortbook.InputError, match='is in "skip_death_years"'):
        recent(estimation=estimation)


def test_without_earlier_ages_migration_keeps_the_shares_by_age_steady(recent):
    tables = {
        "population": drop(year=2005),
        "totals": rows(*by_county("population", 36), year=2005),
    }
    assert relaxed(recent(tables)) == {
        "No earlier ages, so migration keeps shares by age steady"
    }
