import hashlib

import pytest
from pypdf import PdfReader
from typer.testing import CliRunner

import cohortbook
from built import provenance, settings, tables
from cohortbook.cli import app
from sources import samples

pytestmark = pytest.mark.usefixtures("no_downloads")

DELAWARE = ["--state", "DE", "--base-year", "2010"]


def new(*arguments):
    return CliRunner().invoke(app, ["new", *map(str, arguments)])


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.fixture
def files(tmp_path):
    return samples.write(
        tmp_path / "files",
        samples.enough_for_2010() | {"notes.txt": "Remember the milk."},
    )


def test_it_says_what_it_used_and_what_it_passed_over(files, tmp_path):
    samples.write(files, {"later.csv": samples.download_table(2020)})
    output = new(tmp_path / "de", *DELAWARE, "--from", files).output
    assert "base.csv: areas, population" in output
    assert "not a kind of file that cohortbook reads:\n  notes.txt" in output
    assert "dated after 2010:\n  later.csv" in output


def test_paths_may_follow_one_flag_or_several_in_any_order(files, tmp_path):
    a, b, c = (files / name for name in samples.enough_for_2010())
    new(tmp_path / "one", "--from", a, b, c, *DELAWARE)
    new(tmp_path / "two", *DELAWARE, "--from", c, "--from", b, "--from", a)
    assert "births.csv" in tables(tmp_path / "one")
    assert tables(tmp_path / "one") == tables(tmp_path / "two")
    assert settings(tmp_path / "one") == settings(tmp_path / "two")
    assert provenance(tmp_path / "one") == provenance(tmp_path / "two")


def test_each_table_carries_its_hashes(files, tmp_path):
    new(tmp_path / "de", *DELAWARE, "--end-year", 2020, "--from", files)
    entry = provenance(tmp_path / "de")["population"]
    assert entry["made_from"] == [
        {"file": name, "sha256": sha256(files / name)}
        for name in ("base.csv", "earlier.csv")
    ]
    assert entry["sha256"] == sha256(tmp_path / "de/population.csv")
    assert cohortbook.check(tmp_path / "de") == []


@pytest.mark.parametrize(
    "county",
    [["--county", "01001"], ["--county", "1001"], ["--state", "al", "--county", "001"]],
)
def test_a_code_with_a_leading_zero_stays_that_code(tmp_path, county):
    alabama = {"01001": "Alder County", "01003": "Birch County"}
    files = {
        f"{year}.csv": samples.factfinder_table(year, alabama) for year in (2000, 2010)
    }
    result = new(
        tmp_path / "al",
        *county,
        "--base-year",
        2010,
        "--from",
        samples.write(tmp_path / "files", files),
    )
    assert result.exit_code == 0, result.output
    assert set(cohortbook.project(tmp_path / "al").population()["area"]) == {
        "01001",
        "total",
    }


def test_a_name_in_latin_1_or_utf_8_reaches_the_pdf_the_html_and_the_data(tmp_path):
    for encoding in ("latin-1", "utf-8"):
        files = samples.write(
            tmp_path / f"{encoding}-files", samples.enough_for_2010(), encoding
        )
        new(tmp_path / encoding, *DELAWARE, "--end-year", 2020, "--from", files)
    assert tables(tmp_path / "latin-1") == tables(tmp_path / "utf-8")
    release = cohortbook.render(tmp_path / "latin-1", tmp_path / "release")
    texts = [
        (release / name).read_text("utf-8")
        for name in ("index.html", "data/population.csv")
    ]
    texts.append(
        " ".join(
            page.extract_text() for page in PdfReader(release / "monograph.pdf").pages
        )
    )
    assert ["Doña Inés" in " ".join(text.split()) for text in texts] == [True] * 3


def test_codes_are_quoted_for_any_reader_of_yaml(tmp_path):
    new(tmp_path / "al", "--blank", "--state", "AL")
    assert settings(tmp_path / "al")["region"]["code"] == "01"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--state", "Delawear", "--base-year", 2010], 'Did you mean "Delaware"'),
        (["--base-year", 2010], "Give a state"),
        (["--state", "OH"], "counties of Ohio by age and sex in any one year"),
        ([*DELAWARE, "--end-year", 2033, "--method", "ohio"], "multiple of 5"),
        ([*DELAWARE, "--end-year", 2010], "by one year or more, up to 200. Try 2040"),
        ([*DELAWARE, "--estimates-through", 2009], "must come after the base year"),
        ([*DELAWARE, "--estimates-through", 2021], "--estimates-through 2020 at most"),
        ([*DELAWARE, "--estimates-through", 2012], "by age and sex on July 1, 2010"),
        (
            [*DELAWARE, "--estimates-through", 2012, "--method", "scripps"],
            "steps by 5 years, so it cannot follow yearly estimates",
        ),
        (
            [*DELAWARE, "--outlook-through", 2014, "--method", "lancaster"],
            "follows no national outlook",
        ),
        (
            [*DELAWARE, "--county", "Alderr"],
            'no county "Alderr" in 2010. Did you mean "Alder"?',
        ),
        (
            ["--state", "DE", "--base-year", 2015],
            "These files would serve for 2010, 2000",
        ),
        (["--state", "DE", "--base-year", 2000], "No file gives the 1990 population"),
        (["--state", "OH", "--base-year", 2010], "No file gives the counties of Ohio"),
        ([*DELAWARE, "--from", "nowhere"], "nowhere: there is no such file"),
        ([*DELAWARE, "--crosswalk", "nowhere"], "nowhere: there is no such file"),
        ([*DELAWARE, "--rates-through", 2005], "cannot come before"),
        (["--blank"], "reads no files"),
    ],
)
def test_a_bad_request_gets_a_message_and_leaves_nothing(
    files, tmp_path, arguments, message
):
    result = new(tmp_path / "deep/de", *arguments, "--from", files)
    assert result.exit_code == 1
    assert message in result.output
    assert [path.name for path in tmp_path.iterdir()] == ["files"]


@pytest.mark.parametrize("blank", [False, True])
def test_nothing_is_overwritten(files, blank):
    before = {file: file.read_bytes() for file in files.iterdir()}
    result = new(files, *DELAWARE, *(["--blank"] if blank else ["--from", files]))
    assert "overwrites nothing" in result.output
    assert {file: file.read_bytes() for file in files.iterdir()} == before


def test_a_failure_while_writing_leaves_the_folder_empty(files, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("cohortbook.sources.new_vintage.write_lines", full)
    (tmp_path / "de").mkdir()
    assert "No space left" in new(tmp_path / "de", *DELAWARE, "--from", files).output
    assert list((tmp_path / "de").iterdir()) == []
