"""Slips that leave every table well formed."""

import pandas as pd
import pytest

import cohortbook
from cohortbook.vintage.reading.files import table_hash
from cohortbook.vintage.schema.settings import Region
from vintages import ALDER, CEDAR, drop, edit_settings, edit_table, put, small_vintage


def residual(net):
    return {
        "net_migration": pd.DataFrame(
            {"area": [CEDAR], "period": ["2006-2011"], "net_migrants": [net]}
        )
    }


def override(rate):
    return {
        "exceptions": [
            {
                "areas": [ALDER],
                "reason": "Growth.",
                "migration": {"overrides": {"2015-2020": rate}},
            }
        ]
    }


@pytest.mark.parametrize(
    ("tables", "settings", "severity", "message"),
    [
        ({"fertility": drop(age="25-29")}, {}, "error", "no area has a row for 25-29"),
        ({"fertility": drop(age=["35-39", "40-44"])}, {}, "doubt", "no rates at 35-39"),
        (
            {
                "fertility": lambda rows: rows.assign(asfr=rows["asfr"] * 5),
                "births": None,
            },
            {},
            "doubt",
            "not in 5",
        ),
        (
            residual(45_000),
            {},
            "doubt",
            "more than the whole population of Cedar County",
        ),
        (
            residual(-45_000),
            {},
            "doubt",
            "more than the whole population of Cedar County",
        ),
        ({}, override(2), "doubt", "For 2%, write 0.02"),
        (
            {},
            {"revisions": [{"date": "9/15/2003", "note": "A slip."}]},
            "error",
            "9/15/2003",
        ),
        ({}, {"revisions": [{"note": "A slip."}]}, "error", "is needed"),
    ],
)
def test_a_slip_is_noticed(tmp_path, tables, settings, severity, message):
    problems = cohortbook.check(small_vintage(tmp_path, tables, **settings))
    assert {problem.severity for problem in problems if message in problem.message} == {
        severity
    }


def test_large_but_possible_figures_raise_no_doubt(tmp_path):
    assert (
        cohortbook.check(small_vintage(tmp_path, residual(2_000), **override(0.3)))
        == []
    )


@pytest.mark.parametrize(
    ("cells", "doubts"), [("1,500", 1), ("1500,500", 0), ("500,", 0)]
)
def test_a_thousands_comma_that_spills_into_an_optional_column(tmp_path, cells, doubts):
    folder = small_vintage(tmp_path, residual(0))
    (folder / "net_migration.csv").write_text(
        f"area,period,net_migrants,nonrecurring\n{CEDAR},2006-2011,{cells}\n"
    )
    assert (
        sum('like "1,500"' in problem.message for problem in cohortbook.check(folder))
        == doubts
    )


def test_a_filled_table_that_is_not_listed_is_doubted_and_an_empty_template_is_not(
    tmp_path,
):
    folder = small_vintage(tmp_path)
    edit_settings(folder, tables={"births": None})
    (folder / "students.csv").write_text("area,year,sex,age,students\n")
    assert [
        (problem.file, problem.severity) for problem in cohortbook.check(folder)
    ] == [("births.csv", "doubt")]


def test_editing_a_built_table_names_those_derived_from_it(tmp_path):
    folder = small_vintage(tmp_path)
    hashes = {
        name: table_hash((folder / f"{name}.csv").read_bytes())
        for name in ("births", "fertility")
    }
    edit_settings(
        folder,
        tables={
            name: {"sha256": digest, "estimated": "Modeled."}
            for name, digest in hashes.items()
        },
    )
    edit_table(folder, "births", put("births", 430, area=CEDAR, period="2005-2010"))
    assert (
        "derived from it (fertility.csv) do not follow"
        in cohortbook.check(folder)[0].message
    )


@pytest.mark.parametrize(
    ("note", "refused"),
    [("Prison #2 closes", True), ('"Prison #2"', False), ("Kept # why", False)],
)
def test_text_that_yaml_would_cut_at_a_hash_is_refused(tmp_path, note, refused):
    with (small_vintage(tmp_path) / "vintage.yml").open("a") as file:
        file.write(f"fertility:\n  note: {note}\n")
    assert [problem.column for problem in cohortbook.check(tmp_path)] == [
        "note"
    ] * refused


@pytest.mark.parametrize(
    ("noun", "plural"),
    [("district", "districts"), ("parish", "parishes"), ("city", "cities")],
)
def test_the_plural_follows_the_noun(noun, plural):
    assert Region(code="1", name="A", area_noun=noun).area_plural == plural
    assert (
        Region(code="1", name="A", area_noun=noun, area_plural="other").area_plural
        == "other"
    )
