"""`cohortbook check` reports everything at once."""

import pytest
from typer.testing import CliRunner

import cohortbook
from cohortbook.cli import app
from vintage.hand_kept import retype
from vintages import BIRCH, CEDAR, REGION, drop, put, small_tables, small_vintage

FAULTY = {
    "survival": drop(sex="male", age="5-9"),
    "totals": put("group_quarters", 10**6, area=CEDAR),
    "births": put("births", -1, area=BIRCH, period="2010-2015"),
    "deaths": put("deaths", 150_000, area=REGION, period="2010-2015"),
}


def places(folder):
    return {
        (problem.file, problem.column, problem.severity)
        for problem in cohortbook.check(folder)
    }


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return result.exit_code, result.output


def test_no_fault_hides_another(tmp_path):
    exception = {
        "areas": ["Ceder"],
        "reason": "Small.",
        "fertility": {"trend": "constant"},
    }
    folder = small_vintage(
        tmp_path, FAULTY, end_year=2031, contorl="none", exceptions=[exception]
    )
    (folder / "death_rates.csv").unlink()
    retype(folder / "fertility.csv", "asfr", "rate")
    retype(folder / "fertility.csv", "15-19", "Oct-14")
    assert places(folder) == {
        ("vintage.yml", "contorl", "error"),
        ("vintage.yml", "end_year", "error"),
        ("vintage.yml", "exceptions.areas", "error"),
        ("death_rates.csv", None, "error"),
        ("fertility.csv", "asfr", "error"),
        ("fertility.csv", "age", "error"),
        ("survival.csv", "age", "error"),
        ("totals.csv", "group_quarters", "error"),
        ("births.csv", "births", "error"),
        ("deaths.csv", "deaths", "doubt"),
    }


def test_tables_are_checked_by_themselves_without_the_areas(tmp_path):
    (small_vintage(tmp_path, FAULTY) / "areas.csv").unlink()
    assert {file for file, _, _ in places(tmp_path)} == {
        "areas.csv",
        "survival.csv",
        "totals.csv",
        "births.csv",
    }


@pytest.mark.parametrize("name", small_tables())
def test_a_broken_table_raises_no_false_alarm_elsewhere(tmp_path, name):
    path = small_vintage(tmp_path) / f"{name}.csv"
    header, first, rest = path.read_text().split("\n", 2)
    for broken in (first + "\x01", "," + first.partition(",")[2]):
        path.write_text("\n".join([header, broken, rest]))
        assert [
            (problem.file, problem.row) for problem in cohortbook.check(tmp_path)
        ] == [(path.name, 2)]


def test_a_table_that_the_method_needs(tmp_path):
    (problem,) = cohortbook.check(small_vintage(tmp_path, {"survival": None}))
    assert (problem.severity, "survival" in str(problem)) == ("error", True)


def test_the_command_passes_ohio_and_shows_its_corrections():
    code, output = run("check", "ohio-2000")
    assert (code, output.splitlines()[-1]) == (
        0,
        "Errors: 0. Open doubts: 0. Corrected: 3.",
    )
    assert output.count("The vintage corrects it:") == 3


def test_a_doubt_does_not_fail_the_command(tmp_path):
    code, output = run("check", small_vintage(tmp_path, {"deaths": FAULTY["deaths"]}))
    assert code == 0
    assert output.startswith(
        'doubt: deaths.csv, row 6, column "deaths": Westmark has 150,000'
    )


def test_errors_fail_the_command(tmp_path):
    code, output = run("check", small_vintage(tmp_path, FAULTY))
    assert (code, output.splitlines()[-1]) == (
        1,
        "Errors: 3. Open doubts: 1. Corrected: 0.",
    )
    assert (
        'error: births.csv, row 8, column "births": -1 is below 0 '
        "(90003, 2010-2015). Correct it.\n" in output
    )


def test_a_missing_vintage_fails_the_command(tmp_path):
    code, output = run("check", tmp_path / "nowhere")
    assert (code, "no such folder" in output) == (1, True)


def test_projecting_raises_the_same_errors(tmp_path):
    with pytest.raises(cohortbook.InputError) as raised:
        cohortbook.project(small_vintage(tmp_path, FAULTY))
    assert list(raised.value.problems) == [
        found for found in cohortbook.check(tmp_path) if found.severity == "error"
    ]
