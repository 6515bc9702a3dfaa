"""Mistakes in vintage.yml."""

import pytest

import cohortbook
from cohortbook.vintage.finding import find_folder
from cohortbook.vintage.loading import load
from cohortbook.vintage.reading.settings_file import read_settings
from vintage.hand_kept import line_of, only, retype
from vintages import small_vintage

EXCEPTION = "exceptions:\n- reason: Students.\n  "


def with_lines(folder, lines):
    with (small_vintage(folder) / "vintage.yml").open("a", encoding="utf-8") as file:
        file.write(lines + "\n")
    return folder


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("contorl: region", 'Did you mean "control"?'),
        ("fertility:\n  trend_shar: 1", 'Did you mean "trend_share"?'),
        ("fertility:\n  zzz: 1", "The settings here are note, rates"),
        ("trend: constant", 'belongs under "fertility"'),
        ("fertility:\n  control: none", "belongs at the top level"),
        ("fertility:\n  trend: linaer", 'Did you mean "linear"?'),
        ("fertility:\n  trend:", "value is missing"),
        ("fertility:\n  trend: [linear]", "one value"),
        ("fertility:\n  male_share: 51.2", "less than or equal to 0.6"),
        ("fertility:\n  male_share: nan", "will not do"),
        ("group_quarters:\n  growth: 7%", "like 0.07 for 7%. Or it should be 'past'."),
        ("fertility: constant", "needs settings under it"),
        ("publication:\n  authors: Ann", "needs a list"),
        ("publication:\n  worksheet_area: Brich", 'Did you mean "Birch"?'),
        ("fertility:\n  hold_ages: [5-Sep]", "turned into a date"),
        ("fertility:\n  hold_ages: [60-64]", "has no age 60-64"),
        ("fertility:\n  hold_from: 2021", "a year of the projection"),
        ("migration:\n  overrides: {2015-2020: 0.1}", "need a reason"),
        (
            EXCEPTION + "areas: [Alder]\n  migration: {overrides: {2040-2045: 0.1}}",
            "not a period of the projection",
        ),
        (
            EXCEPTION + "fertility: {trend: constant}\n  areas: [Alder, Ceder]",
            'Did you mean "Cedar"?',
        ),
        (EXCEPTION + "fertility: {trend: constant}\n  areas: []", "at least one"),
        ("exceptions:\n- {areas: [Alder], reason: None.}", "changes nothing"),
        ("base_year: 2010", "also on line 2"),
        ("  brths: {source: Health.}", 'Did you mean "births"?'),
        ("fertility:\n\ttrend: linear", "indented with a tab"),
        ("control:\xa0none", "no-break space"),
        (
            "publication:\n  title: Westmark: a projection",
            "quote text that holds a colon",
        ),
        ("control: &a none\nmethod: *a", "aliases"),
        ("control: " + "[" * 13 + "]" * 13, "nest more than"),
        ("control: " + "[" * 5000, "nest more than"),
    ],
    ids=lambda text: text[:40],
)
def test_a_mistake_on_the_last_line(tmp_path, lines, words):
    folder = with_lines(tmp_path, lines)
    last = (folder / "vintage.yml").read_text(encoding="utf-8").count("\n")
    only(cohortbook.check(folder), words, file="vintage.yml", row=last)


@pytest.mark.parametrize(
    ("old", "new", "words", "column"),
    [
        ("end_year: 2030", "end_year: 2031", "multiple of 5", "end_year"),
        ("end_year: 2030", "end_year: 2010", "must follow 2015", "end_year"),
        (
            "base_year: 2015",
            "base_year: 15",
            "greater than or equal to 1000",
            "base_year",
        ),
        ("base_year: 2015", "", "is needed", "base_year"),
        ("  name: Westmark", "", "is needed", "region.name"),
        (
            "format_version: 1",
            "format_version: 3",
            "Upgrade cohortbook",
            "format_version",
        ),
        (
            "source: Made-up births.",
            "file: births.csv",
            "is needed",
            "tables.births.source",
        ),
        (
            "source: Made-up births.",
            "{source: A, sha256: abc}",
            "64 hexadecimal",
            "tables.births.sha256",
        ),
        (
            "  fertility:\n    source: Made-up fertility.",
            "",
            '"fertility" is needed',
            "tables",
        ),
        (
            "  population:",
            "  populaton:",
            'Did you mean "population"?',
            "tables.populaton",
        ),
    ],
)
def test_a_bad_setting_is_reported_once(tmp_path, old, new, words, column):
    retype(small_vintage(tmp_path) / "vintage.yml", old, new)
    only(cohortbook.check(tmp_path), words, column=column)


@pytest.mark.parametrize("text", ["", "# nothing", "- a list", "words"])
def test_a_file_without_settings(tmp_path, text):
    (tmp_path / "vintage.yml").write_text(text)
    only(cohortbook.check(tmp_path), "holds no settings")


def test_unquoted_codes_stay_codes(tmp_path):
    (tmp_path / "vintage.yml").write_text(
        "format_version: 1\nbase_year: 2010\nend_year: 2020\n"
        "region: {code: 01, name: No}\ntables: {}\n"
        + EXCEPTION
        + "areas: [01001, 06037]\n  fertility: {trend: constant}"
    )
    file = read_settings(tmp_path)
    assert file.problems == ()
    assert (file.settings.region.code, file.settings.region.name) == ("01", "No")
    assert file.settings.exceptions[0].areas == ("01001", "06037")


def test_a_block_that_is_commented_out_counts_as_absent(tmp_path):
    settings = load(
        with_lines(
            tmp_path, "exceptions:\n# - areas: [Alder]\nfertility:\n#  trend: constant"
        )
    ).settings
    assert (settings.exceptions, settings.fertility.trend) == ((), "linear")


def test_a_later_exception_keeps_its_line_after_a_broken_one(tmp_path):
    folder = with_lines(
        tmp_path,
        "exceptions:\n- nonsense\n- {areas: [Ceder], reason: A, fertility: {trend: x}}",
    )
    first = line_of(folder / "vintage.yml", "nonsense")
    assert [problem.row for problem in cohortbook.check(folder)] == [
        first,
        first + 1,
        first + 1,
    ]


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("../births.csv", "outside"),
        ("C:\\births.csv", "outside"),
        ("brths.csv", 'Did you mean "births.csv"?'),
        ("births.xlsx", 'add "file: births.csv"'),
        ("b" * 5000, "name"),
    ],
    ids=lambda text: text[:20],
)
def test_a_file_that_cannot_be_opened(tmp_path, file, words):
    retype(
        small_vintage(tmp_path) / "vintage.yml",
        "  births:\n",
        f"  births:\n    file: {file}\n",
    )
    only(cohortbook.check(tmp_path), words, file=file)


def test_finding_a_vintage(tmp_path):
    only(cohortbook.check("ohio2000"), 'Did you mean "ohio-2000"?')
    only(cohortbook.check(tmp_path), "has no vintage.yml")
    assert find_folder(small_vintage(tmp_path) / "vintage.yml") == tmp_path
