"""Each line of `explain` is what its file holds, or what its formula gives."""

import itertools
import random
import re

import pandas as pd
import pytest

import cohortbook
from audit.recomputing import checked, number
from cohortbook.audit.explanation.lines import Section
from cohortbook.projection.run import run
from cohortbook.projection.tabulation import Tabulation
from cohortbook.vintage.loading import load
from releases import invoke
from sources import samples
from vintages import (
    AGES,
    ALDER,
    BIRCH,
    CEDAR,
    SEXES,
    edit_settings,
    method_vintage,
    picked,
    read_table,
    small_vintage,
)

KENT, NEW_CASTLE, _ = samples.COUNTIES
METHODS = ("ohio", "scripps", "lancaster", "recommended")


def check_many_cells(folder, areas=None):
    """Check the newborn, students and the oldest, early and late, in every series."""
    projection = cohortbook.project(folder)
    main = projection._run
    vintage = main.vintage
    tables = Tabulation.as_published(main)
    years = tables.years
    people = projection.population().set_index(
        ["scenario", "area", "year", "sex", "age"]
    )
    people = people["population"].sort_index()
    pick = random.Random(0).choice
    students = next(age for age in tables.ages if age.startswith("20"))
    ages = [tables.ages[0], students, tables.ages[-1]]
    for n, area in enumerate(areas or vintage.areas.codes[:4]):
        for m, age in enumerate(ages):
            year = pick(years[2:]) if (n + m) % 2 else years[1]
            series = pick(vintage.settings.series)
            sex = pick(SEXES)
            lines = checked(main, area, year, sex, age, series)
            published = people[series, area, year, sex, age]
            assert number(lines["Published"].value) == published
            # Rounding must not be hiding a term.
            parts = len(vintage.areas) if area == vintage.areas.codes[0] else 1
            assert abs(number(lines["Rounding"].value)) < 3 * parts**0.5
            checked(main, area, years[0], age=age)
    for area in vintage.areas.codes[:2]:
        checked(main, area, years[-1])
        checked(main, area, years[1], "female", "65+")


@pytest.mark.parametrize("name", ["ohio-2000", "lancaster-2000"])
def test_the_bundled_vintages_can_be_recomputed(name):
    check_many_cells(name)


def only(area, **components):
    return {"areas": [area], "reason": "A test.", **components}


STATED_RATES = {
    "summed": {"group_quarters": {"growth": 0.1}},
    "controlled, births last": {"control": "region", "order": "births_last"},
    "other sources": {
        "group_quarters": {"growth": "past"},
        "fertility": {"scale": 1.1, "hold_from": 2025, "hold_ages": ["15-19"]},
        "mortality": {"survival": "census", "scale": 0.9},
        "migration": {"path": "linear", "ceiling": True},
    },
    "exceptions": {
        "migration": {"align_years": 5, "age_factors": {"20-24": 0.5}},
        "exceptions": [
            only(ALDER, migration={"path": "decade", "decade_rate": 0.05}),
            only(BIRCH, migration={"overrides": {"2015-2020": -0.9}}),
            only(CEDAR, migration={"pattern": "region"}, fertility={"rates": "region"}),
        ],
    },
    "blended series": {
        "scenarios": {
            "main": {"main": True},
            "high": {
                "fertility": {"scale": 1.2},
                "mortality": {"scale": 0.8},
                "migration": {"shift": 0.02},
                "blend": {"2015-2030": 0.5},
            },
        }
    },
    "yearly and controlled": {"step": 1, "control": "region", "method": "recommended"},
    **{method: {"method": method} for method in METHODS[1:]},
}


@pytest.mark.parametrize("settings", STATED_RATES.values(), ids=STATED_RATES)
def test_a_vintage_of_rates_can_be_recomputed(tmp_path, settings):
    check_many_cells(method_vintage(tmp_path, **settings))


@pytest.mark.parametrize("method", METHODS[:-1])
def test_a_vintage_of_counts_can_be_recomputed(made_up, method):
    check_many_cells(made_up(samples.enough_for_2010(), method=method))


def test_a_real_state_can_be_recomputed(real):
    folder = real("NM", 2020, method="lancaster")
    check_many_cells(folder, areas=load(folder).areas.codes[1:2])


def test_some_areas_projected_alone_can_be_recomputed(made_up):
    folder = made_up(samples.enough_for_2010(), method="recommended")
    edit_settings(folder, project_only=[NEW_CASTLE])
    check_many_cells(folder, areas=[NEW_CASTLE])


def add_table(folder, name, rows):
    pd.DataFrame(rows).to_csv(folder / f"{name}.csv", index=False)
    edit_settings(folder, tables={name: {"source": "Made up."}})


def test_an_area_with_its_own_rates_cites_them_and_the_others_their_counts(made_up):
    folder = made_up(samples.enough_for_2010(), method="recommended")
    keys = {"area": KENT, "period": "2005-2010"}
    add_table(
        folder, "fertility", [{**keys, "age": a, "asfr": 0.06} for a in AGES[3:9]]
    )
    add_table(folder, "net_migration", [{**keys, "net_migrants": 321}])
    main = run(load(folder))
    own = checked(main, KENT, 2015, "male", "0")
    assert own["Birth rate, 2005-2010, 15-19"].working == "fertility.csv, row 2"
    assert own["Net migrants, 2005-2010"].working == "net_migration.csv, row 2"
    derived = checked(main, NEW_CASTLE, 2015, "male", "0")
    assert derived["Births, 2007-2010"].working.startswith("sum of births.csv, rows")


def test_a_corrected_row_shows_both_values_and_the_correction(made_up):
    folder = made_up(samples.enough_for_2010(), method="recommended")
    where = {"area": KENT, "period": "2009-2010"}
    births = read_table(folder, "births")
    place = int(picked(births, **where).argmax())
    was = births["births"][place]
    fix = {"table": "births", "where": where, "set": {"births": int(was) + 99}}
    edit_settings(folder, corrections=[{**fix, "reason": "Late returns."}])
    lines = (folder / "vintage.yml").read_text(encoding="utf-8").splitlines()
    entry = checked(run(load(folder)), KENT, 2015, "male", "0")["Births, 2007-2010"]
    assert number(entry.value) == births["births"][place - 2 : place + 1].sum() + 99
    line = lines.index("corrections:") + 2
    assert entry.working == (
        f"sum of births.csv, rows {place}-{place + 2}; row {place + 2} holds {was:,}, "
        f"corrected to {was + 99:,} by vintage.yml, line {line}"
    )


def test_a_suppressed_count_is_known_only_by_its_bounds(made_up):
    folder = made_up(samples.enough_for_2010(), method="recommended")
    rows = []
    for area, sex, age in itertools.product(samples.COUNTIES, SEXES, AGES):
        hidden = area == KENT and age == "20-24"
        cell = {"area": area, "first_year": 2006, "last_year": 2010, "sex": sex}
        count = {"suppressed": 1} if hidden else {"deaths": 12 + 3 * AGES.index(age)}
        rows.append({**cell, "age": age, "person_years": 9000, **count})
    add_table(folder, "deaths_by_age", rows)
    lines = checked(run(load(folder)), KENT, 2015, "female", "20")
    cell = "2006-2010, female 20-24"
    assert f"Deaths, {cell}" not in lines
    assert lines[f"Hidden deaths at least, {cell}"].value == "1"
    assert lines[f"Hidden deaths at most, {cell}"].value == "9"

    # Nor is it shown where a user has marked it, and left it in the file.
    add_table(folder, "deaths_by_age", [{"deaths": 7, **row} for row in rows])
    lines = checked(run(load(folder)), KENT, 2015, "female", "20")
    cited = [entry.line.citation for entry in lines.values() if entry.line.citation]
    assert "deaths_by_age" not in {citation.table for citation in cited}


def test_the_commands_that_a_line_names_give_its_terms(made_up):
    main = run(load(made_up(samples.enough_for_2010(), method="ohio")))
    cells = {
        (sex, age): checked(main, KENT, 2015, sex, age)
        for sex, age in itertools.product(SEXES, AGES)
    }

    def value(lines, name):
        return number(lines[name].value)

    def added(name):
        terms = [value(lines, name.format(*cell)) for cell, lines in cells.items()]
        return pytest.approx(sum(terms), abs=0.05)

    one = cells["male", "20-24"]
    assert value(one, "Survivors, all ages") == added("Survivors, {} {}")
    assert value(one, "Pattern, all ages") == added("Pattern, {} {}")
    total = checked(main, KENT, 2015)
    for term in ("Deaths", "Net migration", "Control", "Published"):
        assert value(total, term) == added(term)
    later = checked(main, KENT, 2020, "male", "25-29")
    carried = value(later, "In households in 2015, male 20-24")
    assert carried == pytest.approx(value(one, "Before rounding"), abs=0.01)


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
    done = invoke(
        "explain", "ohio-2000", "--area", "Cuyahoga", "--year", 2030, *options
    )
    column = done.stdout.partition(Section.BALANCE.value)[2]
    values = re.findall(r"^ *\[\d+\] \w[a-z ]+  +([-\d,.]+)  ", column, re.M)
    *terms, unrounded, rounding, published = map(number, values)
    people = ohio.population().query("name == 'Cuyahoga County' and year == 2030")
    assert round(sum(terms), 2) == pytest.approx(unrounded, abs=0.006)
    assert round(unrounded + rounding, 6) == published
    assert published == people.query(query)["population"].sum()


def test_each_term_names_the_rows_and_settings_behind_it(tmp_path):
    exceptions = [only(BIRCH, group_quarters={"growth": 0.25})]
    folder = small_vintage(tmp_path, exceptions=exceptions)
    cell = ["--year", "2020", "--sex", "female", "--age", "25-29"]
    text = invoke("explain", folder, "--area", "birch", *cell).stdout

    def row(table, **where):
        rows = read_table(folder, table)
        return f"{table}.csv, row {2 + picked(rows, sex='female', **where).argmax()}\n"

    lines = (folder / "vintage.yml").read_text().splitlines()
    line = 1 + lines.index("    growth: 0.25")
    assert row("population", area=BIRCH, age="20-24") in text
    assert re.search(f"Westmark: Base survival.*{row('survival', age='25-29')}", text)
    assert row("migrants_by_age", area=BIRCH, age="25-29") in text
    assert re.search(rf"group_quarters.growth +0.25  vintage.yml, line {line}\n", text)
    total = invoke("explain", folder, "--area", ALDER, "--year", "2020").stdout
    assert re.search(r"growth +0  the method's default", total)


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
