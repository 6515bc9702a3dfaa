"""A count that is corrected in a format-1 vintage, whose rates `new` froze."""

import re

import pandas as pd
import pytest
from typer.testing import CliRunner

from cohortbook.cli import app
from cohortbook.vintage.loading import load
from cohortbook.vintage.reading.files import table_hash
from cohortbook.vintage.validation.doubts import find_doubts
from vintage.hand_kept import doubts, only
from vintages import (
    CEDAR,
    edit_settings,
    edit_table,
    put,
    small_tables,
    small_vintage,
)

DERIVED = "Derived from data of the US Census Bureau (made up)."
SOURCES = {
    "fertility": DERIVED,
    "death_rates": DERIVED,
    "survival": DERIVED,
    "net_migration": DERIVED,
    "migrants_by_age": DERIVED,
    "migration_rates": "Computed from this vintage's history of net migration.",
    "past_projection": "Computed by the same method with a base year of 2005.",
}
UNSTEADY = {
    "areas": [CEDAR],
    "fertility": {"trend": "constant"},
    "reason": "With fewer than 500 births in a period, the change between periods is "
    "largely chance.",
}
MORTALITY = {"death_rates", "survival", "migrants_by_age"}
MIGRATION = {"net_migration", "migration_rates"}
FERTILITY = {"fertility", "the exceptions for fertility"}
LATE = {"area": CEDAR, "period": "2010-2015"}


@pytest.fixture
def built(tmp_path):
    """Westmark, with the entries and an exception as the format-1 `new` wrote them."""
    people = small_tables()["population"].query("sex == 'male'")
    tables = {
        "net_migration": pd.DataFrame([LATE | {"net_migrants": 5}]),
        "past_projection": people.drop(columns=["year", "sex"]).assign(
            period="2005-2015"
        ),
    }
    small_vintage(tmp_path, tables, exceptions=[UNSTEADY])
    entries = {}
    for path in tmp_path.glob("*.csv"):
        source = SOURCES.get(path.stem, "US Census Bureau.")
        entries[path.stem] = {"source": source, "sha256": table_hash(path.read_bytes())}
    edit_settings(tmp_path, tables=entries)
    assert doubts(tmp_path) == []
    return tmp_path


def correct(folder, table, where, **values):
    made = {"table": table, "where": where, "set": values, "reason": "Revised."}
    edit_settings(folder, corrections=[made])


def stale(doubt):
    assert doubt.resolution is None
    assert 'again with "cohortbook new"' in doubt.message
    names = re.search(r"derived from it \((.*)\) do not follow", doubt.message)[1]
    return {name.removesuffix(".csv") for name in re.split(", | and ", names)}


@pytest.mark.parametrize(
    ("table", "column", "expected"),
    [
        ("births", "births", FERTILITY | MORTALITY | MIGRATION | {"past_projection"}),
        ("deaths", "deaths", MORTALITY | MIGRATION | {"past_projection"}),
        ("population", "population", FERTILITY | MORTALITY | MIGRATION),
        ("group_quarters", "group_quarters", FERTILITY | MORTALITY - {"death_rates"}),
        ("net_migration", "net_migrants", {"migration_rates"}),
        ("death_rates", "death_rate", {"survival", "migrants_by_age"}),
    ],
)
def test_an_edited_file_names_all_that_rests_on_it(built, table, column, expected):
    with (built / f"{table}.csv").open("a", encoding="utf-8") as file:
        file.write(f"Note: some {column} were revised.\n")
    [doubt] = doubts(built)
    assert doubt.file == f"{table}.csv"
    assert stale(doubt) == expected


@pytest.mark.parametrize(
    ("table", "where", "values", "expected"),
    [
        ("births", LATE, {"births": 450}, FERTILITY | MORTALITY | MIGRATION),
        ("deaths", LATE, {"deaths": 450}, MORTALITY | MIGRATION),
        (
            "totals",
            {"area": CEDAR, "year": 2005},
            {"group_quarters": 9},
            FERTILITY | MORTALITY | MIGRATION | {"past_projection"},
        ),
    ],
)
def test_a_declared_correction_is_an_open_doubt_of_the_monograph(
    built, table, where, values, expected
):
    correct(built, table, where, **values)
    [doubt] = doubts(built)
    assert (doubt.file, doubt.column) == ("vintage.yml", "corrections")
    assert stale(doubt) == expected
    assert find_doubts(load(built)) == [doubt]


def test_a_correction_to_an_old_period_spares_the_recent_rates(built):
    edit_table(built, "births", put("period", "2000-2005", period="2005-2010"))
    digest = table_hash((built / "births.csv").read_bytes())
    edit_settings(built, tables={"births": {"sha256": digest}})
    correct(built, "births", {"area": CEDAR, "period": "2000-2005"}, births=450)
    [doubt] = doubts(built)
    assert stale(doubt) == MIGRATION | {"past_projection"}


def test_the_doubt_outlasts_a_mended_residual_and_every_hash(built):
    edit_table(built, "births", put("births", 450, **LATE))
    edit_table(built, "net_migration", put("net_migrants", -20))
    unhashed = {"sha256": None}
    edit_settings(built, tables={"births": unhashed, "net_migration": unhashed})
    found = {doubt.file: stale(doubt) for doubt in doubts(built)}
    assert found.keys() == {"births.csv", "net_migration.csv"}
    assert "fertility" in found["births.csv"]
    edit_settings(built, tables={path.stem: unhashed for path in built.glob("*.csv")})
    assert "births.csv" in {doubt.file for doubt in doubts(built)}


def test_the_doubt_ends_once_the_rates_are_the_users_own(built):
    edit_table(built, "births", put("births", 450, **LATE))
    own = {"source": "Worked out again by the office.", "sha256": None}
    edit_settings(built, tables=dict.fromkeys(["births", *SOURCES], own))
    assert doubts(built) == []


def test_an_edit_that_nothing_rests_on_is_only_noted(built):
    edit_table(built, "areas", put("name", "Elder County", area=CEDAR))
    only(doubts(built), 'then remove its "sha256"', file="areas.csv")


def test_a_vintage_made_by_hand_has_no_such_doubt(tmp_path):
    correct(small_vintage(tmp_path), "births", LATE, births=450)
    assert doubts(tmp_path) == []


def test_project_prints_the_doubt(built):
    correct(built, "births", LATE, births=450)
    result = CliRunner().invoke(app, ["project", str(built), "--out", f"{built}/out"])
    assert result.exit_code == 0
    assert "births.csv is corrected here" in result.output
