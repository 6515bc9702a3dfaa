"""The terms that `explain` shows add up to the published cell."""

import random
import re

import pytest

import cohortbook
from cohortbook.audit.explanation import explain
from cohortbook.audit.selection import select
from releases import invoke
from vintages import ALDER, BIRCH, picked, read_table, small_vintage


def small(**settings):
    return lambda folder, shared: small_vintage(folder, **settings)


def built(method):
    def build(folder, shared):
        arguments = [
            "--state",
            "NM",
            "--base-year",
            "2010",
            "--method",
            method,
            "--from",
            shared() / "public-data",
        ]
        assert invoke("new", folder, *arguments).exit_code == 0
        return folder

    return build


VINTAGES = {
    "ohio": lambda *_: "ohio-2000",
    "lancaster": lambda *_: "lancaster-2000",
    "summed": small(group_quarters={"growth": 0.1}),
    "controlled, births last": small(control="region", order="births_last"),
    "scripps": built("scripps"),
    "recommended": built("recommended"),
}


@pytest.mark.parametrize("make", VINTAGES.values(), ids=VINTAGES)
def test_the_terms_of_random_cells_add_up_to_the_published_figure(
    tmp_path, request, make
):
    projection = cohortbook.project(
        make(tmp_path / "vintage", lambda: request.getfixturevalue("shared"))
    )
    for row in (
        projection.population()
        .sample(40, random_state=random.Random(make.__name__).getrandbits(32))
        .itertuples()
    ):
        found = explain(
            select(projection._run, row.area, row.year, row.sex, row.age, row.scenario)
        )
        assert found.published == row.population
        assert sum(term.persons for term in found.terms) == pytest.approx(
            row.population, abs=1e-6
        )
        # Rounding is worked out apart from the other terms, and must not be hiding one.
        areas = (
            1
            if row.area != projection._run.vintage.settings.region.code
            else len(projection._run.vintage.areas)
        )
        assert all(
            abs(term.persons) < 3 * areas**0.5
            for term in found.terms
            if term.label == "Rounding"
        )
        assert all(term.working for term in found.terms[:1])


@pytest.mark.parametrize(
    ("options", "query"),
    [
        ([], "area == area"),
        (["--sex", "F"], "sex == 'female'"),
        (["--age", "75+"], "age in ('75-79', '80-84', '85+')"),
        (["--age", "3", "--sex", "male"], "age == '0-4' and sex == 'male'"),
    ],
)
def test_the_printed_column_adds_up_as_it_stands(ohio, options, query):
    lines = invoke(
        "explain", "ohio-2000", "--area", "Cuyahoga", "--year", "2030", *options
    ).stdout
    *terms, published = (
        float(found.replace(",", ""))
        for found in re.findall(r"^\w[a-z ]+  +([-+\d,.]+)$", lines, re.M)
    )
    expected = (
        ohio.population()
        .query(f"name == 'Cuyahoga County' and year == 2030 and {query}")["population"]
        .sum()
    )
    assert round(sum(terms), 2) == published == expected


def test_each_term_names_the_rows_and_settings_behind_it(tmp_path):
    exceptions = [
        {"areas": [BIRCH], "reason": "A prison.", "group_quarters": {"growth": 0.25}}
    ]
    folder = small_vintage(tmp_path, exceptions=exceptions)
    text = invoke(
        "explain",
        folder,
        "--area",
        "birch",
        "--year",
        "2020",
        "--sex",
        "female",
        "--age",
        "25-29",
    ).stdout

    def row(table, **where):
        rows = read_table(folder, table)
        return 2 + int(picked(rows, sex="female", **where).argmax())

    line = 1 + (folder / "vintage.yml").read_text().splitlines().index(
        "    growth: 0.25"
    )
    assert f"population.csv, row {row('population', area=BIRCH, age='20-24')}\n" in text
    assert (
        f"survival.csv, row {row('survival', age='25-29')}, those of Westmark" in text
    )
    assert (
        f"migrants_by_age.csv, row {row('migrants_by_age', area=BIRCH, age='25-29')}\n"
        in text
    )
    assert f"group_quarters.growth: 0.25 (vintage.yml, line {line})" in text
    assert (
        "growth: 0 (the method's default)"
        in invoke("explain", folder, "--area", ALDER, "--year", "2020").stdout
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--area", "Aldr"], 'Did you mean "Alder'),
        (["--year", "2021"], "Use 2015, 2020 and so on to 2030"),
        (["--age", "18-24"], "not made of the age groups"),
        (["--sex", "x"], "is not a sex"),
        (["--scenario", "high"], "Use main"),
    ],
)
def test_a_cell_that_does_not_exist_gets_a_message(tmp_path, options, message):
    done = invoke(
        "explain", small_vintage(tmp_path), "--area", ALDER, "--year", "2020", *options
    )
    assert (done.exit_code, message in done.output) == (1, True)
