"""`explain` under `recommended`: yearly steps, tied at first to later estimates."""

from dataclasses import replace

import pytest

import cohortbook
from audit.recomputing import checked, number
from audit.uneven import in_quarters, population, uneven_vintage
from cohortbook.audit.explanation import explain
from cohortbook.audit.explanation.lines import Kind
from cohortbook.audit.explanation.selection import select
from cohortbook.projection.run import run
from cohortbook.vintage.loading import load
from recent import LATER
from vintages import ALDER, BIRCH, CEDAR, REGION, picked, put

SERIES = {
    "main": {"main": True},
    "high": {
        "fertility": {"scale": 1.2},
        "migration": {"immigration": 3_000_000, "shift": 0.02},
        "blend": {"2020-2025": 0.5},
    },
    "zero": {"migration": {"path": "none"}},
}


@pytest.fixture(scope="module")
def projection(tmp_path_factory):
    folder = uneven_vintage(tmp_path_factory.mktemp("uneven"), scenarios=SERIES)
    return cohortbook.project(folder)


@pytest.fixture(scope="module")
def main(projection):
    return projection._run


def value(lines, name):
    return number(lines[name].value)


@pytest.mark.parametrize(
    ("area", "year", "sex", "age", "series"),
    [
        (BIRCH, 2015, "male", "20-24", "main"),
        (BIRCH, 2020, "female", "20-24", "main"),
        (ALDER, 2020, "male", "0-4", "main"),
        (CEDAR, 2025, "male", "35-39", "high"),
        (ALDER, 2025, "female", "85+", "zero"),
        (REGION, 2025, "female", "0-4", "high"),
    ],
)
def test_a_figure_of_the_data_files_can_be_recomputed(
    projection, area, year, sex, age, series
):
    lines = checked(projection._run, area, year, sex, age, series)
    people = projection.population()
    cell = picked(people, scenario=series, area=area, year=year, sex=sex, age=age)
    assert value(lines, "Published") == people["population"][cell].item()
    if year > 2015:
        assert abs(value(lines, "Rounding")) < 5


def test_an_age_group_starts_from_the_tables_last_year(projection, main):
    lines = checked(main, BIRCH, 2025, "female", "20-24")
    earlier = checked(main, BIRCH, 2020, "female", "15-19")
    opening = value(lines, "In households in 2020, female 15-19")
    assert opening == pytest.approx(value(earlier, "Before rounding"), abs=0.001)

    migrants = projection.migrants()
    where = {"area": BIRCH, "period": "2020-2025", "sex": "female", "age": "20-24"}
    published = migrants["net_migrants"][picked(migrants, scenario="main", **where)]
    assert value(lines, "Net migration") == pytest.approx(published.item(), abs=5)


def test_the_single_ages_that_a_sum_names_give_its_terms(main):
    group = checked(main, BIRCH, 2020, "male", "20-24")
    ages = {age: checked(main, BIRCH, 2019, "male", str(age)) for age in range(19, 24)}
    terms = {"Turnover of the special population": "Turnover"}
    terms |= {term: term for term in ("Deaths", "Immigrants", "Net migrants")}
    for total, term in terms.items():
        parts = [value(lines, f"{term}, male {age}") for age, lines in ages.items()]
        stated = value(group, f"{total}, 2018-2019, male 19-23")
        assert stated == pytest.approx(sum(parts), abs=0.001)


def test_a_year_with_estimates_cites_them_in_every_series(main):
    later = LATER.set_index(["area", "year"]).loc[ALDER, 2017]
    lines = checked(main, ALDER, 2017, scenario="zero")
    assert value(lines, "Published") == later["population"]
    assert value(lines, "Estimate for 2017") == later["population"]
    assert value(lines, "Births on record, 2016-2017") == later["births"]
    assert value(lines, "Deaths on record, 2016-2017") == later["deaths"]

    baby = checked(main, ALDER, 2017, "male", "0", "high")
    assert value(baby, "Immigrants, 2016-2017") == later["international"]
    assert "fertility.scale" not in baby
    usual = checked(main, ALDER, 2017, "male", "0")
    assert value(baby, "Before rounding") == value(usual, "Before rounding")


def test_nobody_moves_without_a_path(main):
    lines = checked(main, BIRCH, 2019, "male", "20", "zero")
    assert value(lines, "Net migration") == 0
    assert lines["migration.path"].value == "none"


def test_the_outlook_and_the_years_cited_are_those_that_the_settings_allow(main):
    lines = checked(main, ALDER, 2018, "female", "0")
    assert value(lines, "Total fertility in 2035 (Census Bureau, 2014)") == 1.7
    assert value(lines, "Total fertility of the nation in 2017") == 1.97
    # 880,000 in the outlook of 2017 and 870,000 in 2018, then half of the last gap.
    assert value(lines, "The nation's net immigrants, 2017-2018") == 1_235_000
    deaths = 360 + 360 + 420 + 360 + 367
    assert value(lines, "Deaths, 2010-2014 and 2016-2017") == deaths


CENSUS_AGES = {"population": population([2000, 2010, 2015])}
# Each has its tables, its settings, and a line that only it leads to.
VARIANTS = {
    "group quarters that grow, under a control": (
        {"group_quarters": in_quarters([2015])},
        {"control": "region", "group_quarters": {"growth": 0.1}},
        "Group quarters in 2016, female 20, scaled",
    ),
    "the ages of two censuses": (
        CENSUS_AGES | {"group_quarters": in_quarters([2010, 2015])},
        {},
        "Group quarters in 2010, female 20-24",
    ),
    "group quarters of the base year alone": (
        CENSUS_AGES | {"group_quarters": in_quarters([2015])},
        {},
        "Cohort rate, 2000-2010, female 20-24",
    ),
    "a closed nation": (
        {},
        {"region": {"code": "US", "name": "The nation"}},
        "Net migrants in a closed nation, male 30",
    ),
    "no outlook, and emigration": (
        {
            "national_outlook": None,
            "components": put("international", -5_000, area=BIRCH, year=2016),
        },
        {},
        "Standard life expectancy, 2000, female",
    ),
    "five-year steps": (
        {},
        {"step": 5, "estimation": {"estimates_through": None}},
        "Turnover, female 20-24",
    ),
    "counts, summed": (
        {},
        {"migration": {"path": "sum", "apply": "counts", "pool_sexes": False}},
        "Pattern as a count, male 30",
    ),
    "a path that includes the immigrants": (
        {},
        {
            "mortality": {"relative_risks": False, "scale_to_deaths": True},
            "migration": {"path": "linear", "pattern": "own", "college_ages": "18-22"},
        },
        "Log age ratio, female 20",
    ),
}


@pytest.mark.parametrize(
    ("tables", "settings", "line"), VARIANTS.values(), ids=VARIANTS
)
def test_other_tables_and_settings_can_be_recomputed(tmp_path, tables, settings, line):
    main = run(load(uneven_vintage(tmp_path, tables, **settings)))
    lines = checked(main, BIRCH, main.vintage.settings.years[1], "female", "20")
    lines |= checked(main, CEDAR, 2020, "male", "30-34")
    lines |= checked(main, main.vintage.areas.codes[0], 2025, "male", "0")
    lines |= checked(main, BIRCH, 2020)
    assert line in lines


def disagreeing(main, *cell):
    entries = explain(select(main, *cell, None)).entries
    return [entry.line.name for entry in entries if entry.line.kind is Kind.UNTRACED]


@pytest.mark.parametrize(
    ("part", "field", "line"),
    [
        ("immigration", "nation", "The nation's net immigrants, 2017-2018"),
        ("mortality", "relative_risk", "Relative risk, male 20-24"),
        ("patterns", "special", "Special population, male 21"),
        ("patterns", "group_rates", "Blended migration rate, male 20-24"),
    ],
)
def test_a_fault_in_the_engine_shows_on_its_line(main, part, field, line):
    working = getattr(main.assumptions, part)
    faulty = replace(working, **{field: 1.001 * getattr(working, field)})
    assumptions = replace(main.assumptions, **{part: faulty})
    assert line in disagreeing(
        replace(main, assumptions=assumptions), BIRCH, 2018, "male", "21"
    )


def test_a_college_county_of_a_real_state_can_be_recomputed(current):
    main = run(load(current("NM")))
    lines = checked(main, "Socorro", 2030, "male", "20-24")
    assert value(lines, "Special population in 2024, male 20-24") > 100
