"""Where flags are shown: by the commands, and in the monograph."""

import pytest

import cohortbook
from releases import invoke, prose
from sources import samples
from vintages import (
    COUNTIES,
    REGION,
    read_table,
    small_tables,
    small_vintage,
    write_vintage,
)

INFERTILE = {"fertility": {"scale": 0.3}}
FERTILITY = (
    "flag: Total fertility is out of range, in the state and 3 counties: outside 1 to "
    "3.5 children per woman."
)


@pytest.fixture(scope="module")
def flagged(tmp_path_factory):
    return small_vintage(tmp_path_factory.mktemp("flagged"), **INFERTILE)


def after(heading, output):
    """The indented lines under a heading."""
    lines = output.partition(f"{heading}\n")[2].splitlines()
    end = next((n for n, line in enumerate(lines) if line[0] != " "), len(lines))
    return [line.strip() for line in lines[:end]]


def test_flags_change_neither_the_problems_nor_the_exit_status(flagged):
    assert cohortbook.check(flagged) == []
    done = invoke("check", flagged)
    assert FERTILITY in done.stdout
    assert done.exit_code == 0
    assert done.stdout.splitlines()[-1] == "Errors: 0. Open doubts: 0. Corrected: 0."


def test_check_shows_the_worst_of_a_kind_or_all(flagged):
    *brief, more, advice = after(FERTILITY, invoke("check", flagged).stdout)
    *every, _ = after(FERTILITY, invoke("check", flagged, "--all").stdout)
    assert (len(every), every[:3]) == (4, brief)
    assert every[0].startswith("Westmark: 0.5")
    assert "; the lower limit is 0.9" in every[0]
    assert more == "... and 1 more, which `check --all` lists."
    assert "`lowest_fertility` and `highest_fertility` under `flags`" in advice


def test_project_prints_them_on_standard_error(flagged, tmp_path):
    done = invoke("project", flagged, "--out", tmp_path)
    assert done.exit_code == 0
    assert "flag: " not in done.stdout
    assert FERTILITY in done.stderr


def test_the_flags_of_another_series_are_counted_or_listed(tmp_path):
    scenarios = {"middle": {"main": True}, "low": INFERTILE}
    folder = small_vintage(tmp_path, scenarios=scenarios)
    found = cohortbook.project(folder).flags()
    assert set(found["scenario"]) == {"low"}
    first, _ = invoke("check", folder).stdout.splitlines()
    assert first.startswith(f'flag: The series "low" has {len(found)} flag(s)')
    in_full = invoke("check", folder, "--all").stdout
    assert 'flag of the series "low": Total fertility' in in_full


def test_check_holds_the_intervals_to_the_estimates_in_a_file(tmp_path):
    """Westmark takes the samples' codes, but they have far other populations."""
    codes = {REGION: "10", **dict(zip(COUNTIES, samples.COUNTIES, strict=True))}
    tables = {
        name: rows.replace({"area": codes}) for name, rows in small_tables().items()
    }
    folder = write_vintage(tmp_path / "vintage", tables, region={"code": "10"})
    for year in (2015, 2019):
        (tmp_path / f"{year}.csv").write_text(samples.components(2010, year), "utf-8")

    later = invoke("check", folder, "--from", tmp_path / "2019.csv")
    estimate = samples.everyone("10005", 2019)
    assert later.exit_code == 0
    assert f"Cedar County: {estimate:,} in 2019, against a projected" in later.stdout

    too_early = invoke("check", folder, "--from", tmp_path / "2015.csv")
    assert too_early.exit_code == 1
    assert "no population for the vintage's counties from 2016" in too_early.stderr


def test_the_monograph_states_the_tests_and_what_they_flag(flagged, tmp_path):
    text = prose(flagged)
    assert "total fertility lies outside 1 to 3.5 children per woman" in text
    assert "**The state as a whole is flagged.** Results are flagged in every" in text
    table = cohortbook.Monograph(flagged).exhibit("tbl-believability").for_jupyter()
    assert "Births break from the record" in table

    text = prose(small_vintage(tmp_path, flags={"lowest_fertility": 1.25}))
    assert "outside 1.25 to 3.5" in text
    assert "No result is flagged." in text


def test_the_reviewer_s_pack_has_the_flags_and_their_ranges(tmp_path):
    folder = small_vintage(tmp_path, **INFERTILE, flags={"lowest_fertility": 1.25})
    text = str(cohortbook.Review(folder).chapters()).replace("\\", "")
    assert "Births break from the record" in text
    assert "total fertility, 1.25 to 3.50" in text


@pytest.fixture
def build(tmp_path):
    """Build Delaware's samples from 2010, with estimates up to 2019 among the files."""
    later = {"later.csv": samples.components(2010, 2019)}
    files = samples.write(tmp_path / "files", samples.enough_for_2010() | later)
    options = (
        "--state",
        "DE",
        "--base-year",
        2010,
        "--method",
        "ohio",
        "--from",
        files,
    )
    return lambda name, *more: invoke("new", tmp_path / name, *more, *options)


def test_new_keeps_a_later_estimate_that_changes_no_result(build, tmp_path):
    build("plain")
    build("compared", "--compare-with", 2019)
    rows = read_table(tmp_path / "compared", "estimates").query("year > 2010")
    expected = [[code, 2019, samples.everyone(code, 2019)] for code in samples.COUNTIES]
    assert rows[["area", "year", "population"]].to_numpy().tolist() == expected
    plain = cohortbook.project(tmp_path / "plain")
    compared = cohortbook.project(tmp_path / "compared")
    assert compared.population().equals(plain.population())
    assert compared.intervals().equals(plain.intervals())


@pytest.mark.parametrize(
    ("year", "words"),
    [(2010, "a projected year, from 2011"), (2020, "No file gives the totals of July")],
)
def test_new_refuses_a_year_that_cannot_be_compared(build, tmp_path, year, words):
    done = build("refused", "--compare-with", year)
    assert (done.exit_code, words in done.stderr) == (1, True)
    assert not (tmp_path / "refused").exists()
