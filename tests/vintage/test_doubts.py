"""Figures that contradict one another, and the corrections that deal with them."""

import pandas as pd
import pytest

import cohortbook
from cohortbook.vintage.loading import examine, load
from cohortbook.vintage.reading.files import table_hash
from vintage.hand_kept import doubts, errors, line_of, only, retype
from vintages import (
    ALDER,
    BIRCH,
    CEDAR,
    REGION,
    copy_ohio,
    edit_settings,
    put,
    small_tables,
    small_vintage,
)

LATE = {"period": "2010-2015"}


def test_a_consistent_vintage_has_none(tmp_path):
    assert cohortbook.check(small_vintage(tmp_path)) == []


def test_ohios_misprints_are_found_and_are_open_without_its_corrections(tmp_path):
    folder = copy_ohio(tmp_path)
    corrected = doubts(folder)
    edit_settings(folder, corrections=None)
    geauga, state, coshocton = found = doubts(folder)
    only(
        [geauga],
        "Geauga County for 1990-1995",
        row=line_of(folder / "fertility.csv", "Geauga"),
    )
    only([state], "Ohio for 1990-2000 is -53,410", file="net_migration.csv")
    only(
        [coshocton],
        "is 10,731, but its populations, births and deaths give 524, "
        "or 565 in households",
    )
    assert [doubt.resolution for doubt in found] == [None] * 3
    assert [doubt.message for doubt in corrected] == [doubt.message for doubt in found]
    assert [
        doubt.resolution for doubt in corrected if "Coshocton" in doubt.message
    ] == ["The county’s household populations, births and deaths give 565."]


@pytest.mark.parametrize("rate", [0.02, 0.2])
def test_rates_against_registered_births(tmp_path, rate):
    folder = small_vintage(
        tmp_path, {"fertility": put("asfr", rate, area=BIRCH, **LATE)}
    )
    only(
        doubts(folder),
        "Birch County for 2010-2015",
        row=line_of(folder / "fertility.csv", f"{BIRCH},2010-2015"),
    )


@pytest.mark.parametrize(("error", "doubted"), [(0, False), (60, False), (900, True)])
def test_a_residual_against_its_components(tmp_path, error, doubted):
    own = {name: rows[rows["area"] == ALDER] for name, rows in small_tables().items()}
    change = own["population"]["population"].sum() - own["totals"]["population"].sum()
    residual = change - own["births"]["births"].sum() + own["deaths"]["deaths"].sum()
    rows = pd.DataFrame(
        [{"area": ALDER, "period": "2005-2015", "net_migrants": residual + error}]
    )
    found = doubts(small_vintage(tmp_path, {"net_migration": rows}))
    assert [f"deaths give {residual:,}" in doubt.message for doubt in found] == [
        True
    ] * doubted


@pytest.mark.parametrize(
    ("table", "column", "key"),
    [("deaths", "deaths", LATE), ("totals", "population", {})],
)
def test_the_region_against_its_areas(tmp_path, table, column, key):
    folder = small_vintage(tmp_path, {table: put(column, 150_000, area=REGION, **key)})
    only(
        doubts(folder),
        "Westmark has 150,000",
        file=f"{table}.csv",
        row=line_of(folder / f"{table}.csv", "150000"),
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"deaths": put("period", "2015-2020", **LATE)}, "4 row(s) dated after 2015"),
        (
            {"migration_rates": put("period", "2015-2020", area=CEDAR, **LATE)},
            'Set "path: given"',
        ),
        (
            {
                "students": pd.DataFrame(
                    [[CEDAR, 2010, "M", "20-24", 5]],
                    columns=["area", "year", "sex", "age", "students"],
                )
            },
            "only in the base year",
        ),
        ({"deaths": lambda rows: rows[:0]}, "has no rows"),
    ],
)
def test_what_is_not_used(tmp_path, tables, words):
    only(
        doubts(small_vintage(tmp_path, tables)), words, file=f"{next(iter(tables))}.csv"
    )


def test_a_code_unlike_the_others(tmp_path):
    folder = copy_ohio(tmp_path)
    retype(folder / "areas.csv", "39003", "#REF!")
    only(
        [doubt for doubt in doubts(folder) if not doubt.resolution],
        "is not a number",
        file="areas.csv",
        row=3,
    )


def test_an_edit_after_a_table_was_built(tmp_path):
    path = small_vintage(tmp_path) / "areas.csv"
    sources = [{"file": "gazetteer.txt", "sha256": "0" * 64}]
    edit_settings(
        tmp_path,
        tables={
            "areas": {"sha256": table_hash(path.read_bytes()), "made_from": sources}
        },
    )
    path.write_bytes(b"\r\n".join([*path.read_bytes().splitlines(), b""]))
    assert doubts(tmp_path) == []
    retype(path, "Alder", "Elder")
    only(doubts(tmp_path), "edited after it was built", file="areas.csv")


def correction(**fields):
    return {
        "table": "births",
        "where": {"area": "Cedar", **LATE},
        "reason": "Misprint.",
        **fields,
    }


def test_a_correction_changes_the_rows_and_not_the_file(tmp_path):
    made = [correction(set={"births": "1,234"}), correction(table="deaths", drop=True)]
    vintage = load(
        small_vintage(
            tmp_path, {"births": put("births", 7, area=CEDAR, **LATE)}, corrections=made
        )
    )
    assert vintage.latest("births").set_index("area")["births"][CEDAR] == 1234
    assert vintage.latest("deaths").set_index("area")["period"][CEDAR] == "2005-2010"
    assert (
        vintage.corrected[0].before["births"].tolist(),
        vintage.corrected[0].after,
    ) == ([7], {"births": 1234})


def test_a_correction_can_mend_a_fault(tmp_path):
    made = [
        correction(table="totals", where={"area": CEDAR}, set={"group_quarters": 70})
    ]
    examined = examine(
        small_vintage(
            tmp_path,
            {"totals": put("group_quarters", 10**6, area=CEDAR)},
            corrections=made,
        )
    )
    assert (examined.errors, examined.doubts()) == ([], [])


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"table": "birth", "drop": True}, 'Did you mean "births"?'),
        ({"table": "students", "drop": True}, 'no table "students"'),
        ({"table": "areas", "drop": True}, "Edit its file"),
        ({"where": {"period": "1900-1905"}, "drop": True}, "no row"),
        ({"where": {"area": "Ceder"}, "drop": True}, 'Did you mean "Cedar"?'),
        ({"where": {"perod": "2010-2015"}, "drop": True}, 'Did you mean "period"?'),
        ({"set": {"births": "-4"}}, "below 0"),
        ({"set": {"area": ALDER}}, "cannot be used there"),
        ({"set": {"births": 4}, "drop": True}, "not both"),
        ({}, "either"),
    ],
)
def test_a_bad_correction(tmp_path, fields, words):
    folder = small_vintage(tmp_path, corrections=[correction(**fields)])
    only(
        errors(folder),
        words,
        file="vintage.yml",
        row=line_of(folder / "vintage.yml", "- table:"),
    )
