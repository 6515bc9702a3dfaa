"""Faults and doubts in the counts, settings and provenance of a format-2 vintage."""

import pandas as pd
import pytest

import cohortbook
from cohortbook.vintage.loading import load
from vintage.counts import counted
from vintage.hand_kept import doubts, errors, line_of, only, retype
from vintages import (
    ALDER,
    BIRCH,
    REGION,
    drop,
    edit_settings,
    picked,
    put,
    small_vintage,
)

LATE = {"area": BIRCH, "period": "2010-2015"}
TEENS = {"age": "15-19"}


def times(factor, column, **where):
    def edit(rows):
        scaled = (rows[column] * factor).round().astype(int)
        return rows.assign(**{column: rows[column].mask(picked(rows, **where), scaled)})

    return edit


def typed(column, text, **where):
    def edit(rows):
        cells = rows.get(column, pd.Series("", rows.index)).astype(object)
        return rows.assign(**{column: cells.mask(picked(rows, **where), text)})

    return edit


def with_region(column, *keys, more=0):
    def edit(rows):
        sums = rows.groupby(list(keys), as_index=False)[[column]].sum()
        sums.loc[0, column] += more
        return pd.concat([rows, sums.assign(area=REGION)])

    return edit


def added(**cells):
    return lambda rows: pd.concat([rows, rows.tail(1).assign(**cells)])


def test_sound_counts_have_no_problem(tmp_path):
    tables = {"births": with_region("births", "period")}
    assert cohortbook.check(counted(tmp_path, tables)) == []


@pytest.mark.parametrize(
    ("table", "edit", "words"),
    [
        ("births", times(10, "births", **LATE), "per 1,000 of its"),
        ("deaths", times(0.01, "deaths", **LATE), "per 1,000 of its"),
        ("births", times(3, "births", **LATE), "in 2005-2010. Check it"),
        ("deaths", times(0.3, "deaths", area=BIRCH, period="2005-2010"), "against"),
        ("censuses", times(10, "population", area=BIRCH, year=1990), "in 1990, but"),
        ("censuses", times(0.5, "population", area=BIRCH, year=2010), "in 2010, but"),
        ("estimates", times(1.4, "population", area=BIRCH, year=2003), "in 2003, but"),
        ("population", times(0.1, "population", area=BIRCH, year=2015), "in 2015, but"),
        ("population", times(1.23, "population", area=BIRCH, year=2005), "the ages of"),
        ("components", put("domestic", 10**6, area=BIRCH, year=2012), "whole popul"),
        ("births_by_age", put("person_years", 15, **TEENS), "than the person-years"),
        ("deaths_by_age", typed("at_most", 9, **TEENS), "outside the row's bounds"),
        ("births_by_age", typed("suppressed", "yes", **TEENS), "would be published"),
        ("births_by_age", put("area", "77", **TEENS), 'the state of "77"'),
        ("births_by_age", put("last_year", 2017, **TEENS), "rates_through: 2017"),
        ("births", with_region("births", "period", more=900), "areas add up"),
        ("censuses", with_region("population", "year", more=900), "areas add up"),
        (
            "estimates",
            with_region("population", "series", "year", "month", more=900),
            "for April 2000, but its areas add up",
        ),
        (
            "population",
            with_region("population", "year", "sex", "age", more=900),
            "for 2005, but its areas add up",
        ),
        ("standard_fertility", lambda rows: rows[rows["age"] > "25"], "no rates at 20"),
    ],
)
def test_a_slip_raises_one_doubt_at_its_row(tmp_path, table, edit, words):
    found = doubts(counted(tmp_path, {table: edit}))
    only(found, words, file=f"{table}.csv", severity="doubt")
    assert found[0].row or table == "standard_fertility"


def test_a_disaster_that_lasts_is_not_doubted(tmp_path):
    def after_2005(rows):
        struck = (rows["area"] == BIRCH) & (rows["year"] > 2005)
        halved = rows["population"].mask(struck, rows["population"] // 2)
        return rows.assign(population=halved)

    tables = dict.fromkeys(("population", "censuses", "estimates"), after_2005)
    for events in ("births", "deaths"):
        periods = ["2005-2010", "2010-2015"]
        tables[events] = times(0.5, events, area=BIRCH, period=periods)
    assert doubts(counted(tmp_path, tables)) == []


def test_a_correction_resolves_the_doubt_about_a_count(tmp_path):
    made = {"table": "births", "where": LATE, "drop": True, "reason": "Misprint."}
    tables = {"births": times(10, "births", **LATE)}
    found = doubts(counted(tmp_path, tables, corrections=[made]))
    only(found, "per 1,000", resolution="Misprint.")


@pytest.mark.parametrize(
    ("table", "edit", "words"),
    [
        ("censuses", put("year", 1995, area=BIRCH, year=1990), "a US census"),
        ("estimates", put("series", 2001, area=BIRCH, year=2003), "is named for"),
        ("estimates", put("month", 4, area=BIRCH, year=2003), "only the first year"),
        ("estimates", put("month", 6, area=BIRCH, year=2003), "Write 4 for April"),
        ("components", put("year", 2009, area=BIRCH, year=2010), "not in the ten"),
        ("geography", typed("state", "OH", area=ALDER), "not a state's FIPS code"),
        ("geography", added(area="#REF!"), "not the code or name"),
        ("geography", added(area=""), "the cell is empty"),
        ("population", lambda rows: rows[:0], "no rows for 2015"),
        ("geography", put("redrawn", 81, area=ALDER), "not a year"),
        ("births_by_age", put("last_year", 2001, **TEENS), "before the first"),
        ("births_by_age", added(first_year=2015), "Keep one"),
        ("births_by_age", typed("births", "<10", **TEENS), 'put 1 under "suppressed"'),
        ("births_by_age", typed("suppressed", 2, **TEENS), "not 1 for a suppressed"),
        ("births_by_age", put("area", "90002", **TEENS), "not the code or name"),
        ("population", added(age="18-19"), "overlap (15-19, 18-19)"),
        ("population", added(age="19-20"), "Regroup"),
        ("standard_fertility", drop(age="25-29"), "no year has a row for 25-29"),
        ("fertility_outlook", drop(age="40-44"), "no rows for 40-44"),
        ("deaths", put("deaths", 0, period="2010-2015"), "no area has a death"),
    ],
)
def test_a_fault_names_its_file_and_its_remedy(tmp_path, table, edit, words):
    only(errors(counted(tmp_path, {table: edit})), words, file=f"{table}.csv")


@pytest.mark.parametrize(
    ("table", "column", "where"),
    [
        ("standard_fertility", "asfr", {}),
        ("standard_mortality", "death_rate", {"age": "100+"}),
        ("mortality_outlook", "death_rate", {"age": "5-9"}),
    ],
)
def test_national_rates_of_zero(tmp_path, table, column, where):
    found = errors(counted(tmp_path, {table: put(column, 0, **where)}))
    assert {(each.file, each.column) for each in found} == {(f"{table}.csv", column)}


def test_a_standard_table_that_is_lacking_is_named(tmp_path):
    found = cohortbook.check(counted(tmp_path, {"standard_mortality": None}))
    only(found, 'in "standard_mortality". Add', file="provenance.yml", row=1)


def test_a_gap_in_nested_ages_names_only_the_years_that_are_lacking(tmp_path):
    edit = put("age", "15-17", area=BIRCH, year=2015, sex="male", **TEENS)
    found = errors(counted(tmp_path, {"population": edit}))
    only(found, "Birch County, 2015 has no row for male 18, male 19. Add")


def test_other_spellings_of_months_and_wider_areas(tmp_path):
    spelled = {
        "estimates": lambda rows: rows.replace({"month": {4: "April", 7: "7.0"}}),
        "births_by_age": put("area", "United States", **TEENS),
        "deaths_by_age": put("area", "90,999", **TEENS),
    }
    tables = load(counted(tmp_path, spelled)).tables
    assert set(tables["estimates"]["month"]) == {4, 7}
    assert set(tables["births_by_age"]["area"]) == {ALDER, "US"}
    assert set(tables["deaths_by_age"]["area"]) == {ALDER, "90999"}


def test_a_line_of_units_with_dashes_under_the_keys(tmp_path):
    retype(counted(tmp_path) / "censuses.csv", "year\n", "year\n-,persons,-\n")
    assert doubts(tmp_path) == []


def correction(table, where, **values):
    return {"table": table, "where": dict(where), "set": values, "reason": "Revised."}


def test_the_word_suppressed_is_the_mark_in_a_cell_and_in_a_correction(tmp_path):
    tables = {"births_by_age": typed("births", "Suppressed", **TEENS)}
    made = [correction("deaths_by_age", TEENS, deaths="suppressed")]
    vintage = load(counted(tmp_path, tables, corrections=made))
    for events in ("births", "deaths"):
        rows = vintage.tables[f"{events}_by_age"]
        assert rows[events].isna().tolist() == [True] + [False] * 5
        assert (rows["suppressed"] == 1).tolist() == [True] + [False] * 5


def test_each_table_of_format_2_can_be_corrected(tmp_path):
    made = [
        correction("geography", {"area": "Alder"}, redrawn=1991),
        correction("censuses", {"area": "Birch", "year": 1990}, population=30_001),
        correction("estimates", {"month": "April"}, group_quarters=7),
        correction("components", {"series": 2010}, domestic=-3),
        correction("births_by_age", {"first_year": 2011, **TEENS}, births=800),
        correction("deaths_by_age", {"sex": "F"}, deaths=14),
        correction("standard_fertility", TEENS, asfr=0.02),
        correction("standard_mortality", TEENS, death_rate=0.001),
        correction("fertility_outlook", {"made": 2014, **TEENS}, asfr=0.01),
        correction("mortality_outlook", TEENS, death_rate=0.002),
        correction("migration_outlook", {"made": 2014}, rate=0.004),
    ]
    vintage = load(counted(tmp_path, corrections=made))
    for each, applied in zip(made, vintage.corrected, strict=True):
        [(column, value)] = each["set"].items()
        picked_rows = vintage.tables[each["table"]].loc[applied.before.index]
        assert set(picked_rows[column]) == {value}


def test_a_derived_table_cannot_be_corrected(tmp_path):
    made = [correction("fertility", TEENS, asfr=0.1)]
    only(errors(counted(tmp_path, corrections=made)), "is derived from the counts")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"project_only": ["Brich"]}, 'Did you mean "Birch"?'),
        ({"project_only": ["Birch", BIRCH]}, "Birch County a second time"),
        ({"project_only": ["Westmark"]}, "is the region"),
        (
            {"project_only": ["Birch"], "publication": {"worksheet_area": "Alder"}},
            'is not in "project_only"',
        ),
    ],
)
def test_the_areas_to_project(tmp_path, settings, words):
    only(errors(counted(tmp_path, **settings)), words, file="vintage.yml")


def test_a_region_that_is_only_partly_projected_has_no_rows_of_its_own(tmp_path):
    tables = {"births": with_region("births", "period")}
    folder = counted(tmp_path, tables, project_only=["Birch"])
    row = line_of(folder / "births.csv", f"{REGION},")
    only(errors(folder), "Remove the region's rows", file="births.csv", row=row)


@pytest.mark.parametrize(
    ("text", "words", "row"),
    [
        (None, "the file is missing, and vintage.yml lists none", None),
        ("# Nothing\n", "the file lists no tables", None),
        ("tables:\n", "the file lists no tables", None),
        ("tables: [areas]\n", 'must hold "tables:"', 1),
        ("tables:\n\nareas: {source: A.}\n", "indented under it", 3),
        ("tables:\n  areas: [\n", "not valid YAML", 3),
    ],
)
def test_provenance_that_lists_nothing(tmp_path, text, words, row):
    path = counted(tmp_path) / "provenance.yml"
    path.unlink()
    if text:
        path.write_text(text, encoding="utf-8")
    only(cohortbook.check(tmp_path), words, file="provenance.yml", row=row)


@pytest.mark.parametrize(
    ("old", "new", "words", "row"),
    [
        ("geography:", "geograpy:", 'Did you mean "geography"?', 4),
        ("up.\n", "up.\n    sha256: abc\n", "not a SHA-256 hash", 4),
        ("source:", "estimated:", "is needed", 2),
        ("  areas:\n    source: Made up.\n", "", 'the table "areas" is needed', 1),
    ],
)
def test_a_bad_entry_in_provenance(tmp_path, old, new, words, row):
    retype(counted(tmp_path) / "provenance.yml", old, new)
    only(errors(tmp_path), words, file="provenance.yml", row=row)


def test_an_edited_file_points_at_the_file_that_has_its_entry(tmp_path):
    stale = "a" * 64
    path = counted(tmp_path) / "provenance.yml"
    retype(path, "  births:\n", f"  births:\n    sha256: {stale}\n")
    only(doubts(tmp_path), '"source" in provenance.yml still holds', file="births.csv")
    edit_settings(tmp_path, tables={"births": {"source": "Ours."}})
    assert doubts(tmp_path) == []
    assert load(tmp_path).settings.tables["births"].source == "Ours."
    edit_settings(tmp_path, tables={"births": {"sha256": stale}})
    only(doubts(tmp_path), '"source" in vintage.yml still holds')


def test_format_1_does_not_read_provenance(tmp_path):
    found = cohortbook.check(counted(tmp_path, format_version=1))
    only(found, 'Set "format_version: 2"', column="format_version")


@pytest.mark.parametrize(
    "settings",
    [
        {"estimation": {"base_month": 4}},
        {"project_only": ["Birch"]},
        {"migration": {"shift": "high"}},
        {"migration": {"lasting_gain": 0.1}},
    ],
)
def test_a_setting_of_format_2_in_format_1(tmp_path, settings):
    only(errors(small_vintage(tmp_path, **settings)), 'Set "format_version: 2"')


def test_a_table_of_format_2_in_format_1(tmp_path):
    censuses = pd.DataFrame({"area": [BIRCH], "year": 2000, "population": 5})
    found = errors(small_vintage(tmp_path, {"censuses": censuses}))
    only(found, 'needs "format_version: 2"', column="tables.censuses")
