"""Each line of `explain` is what its file holds, or what its formula gives."""

import csv
import itertools
import math
import random
import re
from functools import cache

import pandas as pd
import pytest

import cohortbook
from cohortbook.audit.explanation import explain
from cohortbook.audit.explanation.lines import Kind, Section
from cohortbook.audit.explanation.selection import select
from cohortbook.projection.run import run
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
CALCULATOR = {"ln": math.log, "exp": math.exp}


def number(text):
    return float(text.replace(",", ""))


def calculated(formula, printed):
    """Work a printed formula from the values printed above it."""
    formula = re.sub(r"\[(\d+)\]", lambda line: f"({printed[int(line[1])]})", formula)
    return eval(formula.replace(" x ", " * ").replace("^", "**"), dict(CALCULATOR))


def assert_formula_gives_value(entry, printed):
    formula = entry.working.removeprefix("= ").partition(";")[0]
    result = calculated(formula, printed)
    digits = math.floor(math.log10(abs(result))) if result else 0
    last_digit = 10.0 ** -min(max(7 - digits, 3), 12)
    assert abs(result - number(entry.value)) <= 0.501 * last_digit, entry


@cache
def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return dict(enumerate(csv.DictReader(file), start=2))


def assert_file_holds_value(entry, folder):
    citation = entry.line.citation
    file, listed = re.match(r"(?:sum of )?(\S+), ([^;]*)", entry.working).groups()
    if listed.startswith("row"):
        spans = re.findall(r"(\d+)(?:-(\d+))?", listed)
        named = [
            n for low, high in spans for n in range(int(low), int(high or low) + 1)
        ]
        assert named == list(citation.rows)
    assert entry.working.startswith("sum of") == (len(citation.rows) > 1)
    held = {n: rows_of(folder / file)[n][citation.column] for n in citation.rows}
    corrections = r"row (\d+) holds (\S+), corrected to (\S+) by"
    for row, before, after in re.findall(corrections, entry.working):
        assert number(held[int(row)]) == number(before)
        held[int(row)] = after
    total = sum(map(number, held.values()))
    assert number(entry.value) == pytest.approx(total, rel=1e-11), entry


def assert_settings_hold_value(entry, folder):
    place = re.fullmatch(r"vintage.yml, line (\d+)", entry.working)
    if not place or "," in entry.line.name or entry.value.startswith("["):
        return
    lines = (folder / "vintage.yml").read_text(encoding="utf-8").splitlines()
    name = entry.line.name.rpartition(".")[2]
    value = re.search(rf"\b{name}: ([^\s,}}]+)", lines[int(place[1]) - 1])[1]
    if entry.line.word:
        assert value.strip("'\"") == entry.value
    else:
        assert float(value) == number(entry.value)


def checked(main, area, year, sex=None, age=None, scenario=None):
    """Explain a figure, check every line, and return the lines by name."""
    chosen = select(main, area, year, sex, age, scenario)
    entries = explain(chosen).entries
    printed = {}
    for entry in entries:
        line = entry.line
        # Each formula was compared with the engine. This marks one that differed.
        assert line.kind is not Kind.UNTRACED, (chosen.label, entry)
        assert not re.search(r"\brows? 0\b", entry.working)
        assert all(
            int(n) < entry.number for n in re.findall(r"\[(\d+)\]", entry.working)
        )
        if line.kind is Kind.FORMULA:
            assert_formula_gives_value(entry, printed)
        elif line.kind is Kind.ROWS:
            assert_file_holds_value(entry, main.vintage.folder)
        elif line.kind is Kind.SETTING:
            assert_settings_hold_value(entry, main.vintage.folder)
        elif line.kind is Kind.SUM:
            assert re.match(r"sum over .*(`explain --|\.csv, |see \[)", entry.working)
        if not line.word:
            printed[entry.number] = number(entry.value)
            assert printed[entry.number] == pytest.approx(
                line.exact, rel=1e-5, abs=0.01
            )
    return {entry.line.name: entry for entry in entries}


def check_many_cells(folder, areas=None):
    """Check the newborn, students and the oldest, early and late, in every series."""
    projection = cohortbook.project(folder)
    main = projection._run
    vintage = main.vintage
    years = vintage.settings.years
    people = projection.population().set_index(
        ["scenario", "area", "year", "sex", "age"]
    )
    people = people["population"].sort_index()
    pick = random.Random(0).choice
    ages = [
        vintage.ages[0],
        vintage.ages[20 // vintage.settings.step],
        vintage.ages[-1],
    ]
    for area, age in itertools.product(areas or vintage.areas.codes[:4], ages):
        for year in (years[1], pick(years[2:])):
            series = pick(vintage.settings.series)
            sex = pick(SEXES)
            lines = checked(main, area, year, sex, age, series)
            assert (
                number(lines["Published"].value) == people[series, area, year, sex, age]
            )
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


@pytest.mark.parametrize("method", METHODS)
def test_a_vintage_of_counts_can_be_recomputed(made_up, method):
    check_many_cells(made_up(samples.enough_for_2010(), method=method))


@pytest.mark.parametrize(
    ("state", "year", "method"),
    [("NM", 2020, "lancaster"), ("OH", 2024, "recommended")],
)
def test_a_real_state_can_be_recomputed(real, state, year, method):
    folder = real(state, year, method=method)
    check_many_cells(folder, areas=load(folder).areas.codes[1:2])


def test_some_areas_projected_alone_can_be_recomputed(made_up):
    folder = made_up(samples.enough_for_2010(), method="recommended")
    edit_settings(folder, project_only=[NEW_CASTLE])
    check_many_cells(folder)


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
    check_many_cells(folder)
    main = run(load(folder))
    own = checked(main, KENT, 2015, "male", "0")
    assert own["Birth rate, 2005-2010, 15-19"].working == "fertility.csv, row 2"
    assert own["Net migrants, 2005-2010"].working == "net_migration.csv, row 2"
    derived = checked(main, NEW_CASTLE, 2015, "male", "0")
    assert derived["Births, 2005-2010"].working.startswith("births.csv, row")


def test_a_corrected_row_shows_both_values_and_the_correction(made_up):
    folder = made_up(samples.enough_for_2010(), method="recommended")
    where = {"area": KENT, "period": "2005-2010"}
    births = read_table(folder, "births")
    place = int(picked(births, **where).argmax())
    was = births["births"][place]
    fix = {"table": "births", "where": where, "set": {"births": int(was) + 99}}
    edit_settings(folder, corrections=[{**fix, "reason": "Late returns."}])
    lines = (folder / "vintage.yml").read_text(encoding="utf-8").splitlines()
    entry = checked(run(load(folder)), KENT, 2015, "male", "0")["Births, 2005-2010"]
    assert number(entry.value) == was + 99
    assert entry.working == (
        f"births.csv, row {place + 2}; row {place + 2} holds {was:,}, corrected to "
        f"{was + 99:,} by vintage.yml, line {lines.index('corrections:') + 2}"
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
