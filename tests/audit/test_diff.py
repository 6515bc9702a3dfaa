"""Saying what changed between two releases."""

import shutil

import pandas as pd
import pytest

import cohortbook
from cohortbook import CorrectionNotice
from cohortbook.audit.attribution import PARTS
from cohortbook.audit.difference import Difference
from cohortbook.vintage.schema.tables import TABLES
from releases import change_a_digit, html_text, invoke, pdf_text, squeezed
from vintages import ALDER, BIRCH, CEDAR, REGION, drop, put, small_vintage

FERTILITY = {"fertility": put("asfr", 0.2, area=BIRCH, period="2010-2015", age="25-29")}
MILL = {
    "areas": [BIRCH],
    "reason": "A mill opens.",
    "migration": {"overrides": {"2015-2020": 0.2}},
}
MIGRATION = {"exceptions": [MILL]}


def totals(folder, year=2030):
    people = cohortbook.project(folder).population()
    return people[people["year"] == year].groupby("area")["population"].sum()


def test_identical_releases_show_that_nothing_changed(small_release, own_release):
    done = invoke("diff", small_release, own_release)
    assert done.stdout.startswith("Nothing changed")


def test_one_birth_count_changes_the_release_and_diff_names_its_cell_and_county(
    small_release, own_release, tmp_path
):
    vintage = shutil.copytree(small_release / "inputs", tmp_path / "vintage")
    was = pd.read_csv(vintage / "births.csv")["births"][2]
    change_a_digit(vintage / "births.csv", b"\n90003,2005-2010")
    now = pd.read_csv(vintage / "births.csv")["births"][2]
    cohortbook.render(vintage, own_release)
    for name in ("monograph.pdf", "index.html"):
        assert (own_release / name).read_bytes() != (small_release / name).read_bytes()
    lines = invoke("diff", small_release, own_release).stdout.splitlines()
    cell = "births.csv, row 4: Birch County (90003), 2005-2010, births"
    assert lines[1:3] == [f"  {cell}: {was:,} -> {now:,}", ""]


def test_added_and_removed_rows_and_settings_are_listed(tmp_path):
    old = small_vintage(
        tmp_path / "old", {"deaths": drop(area=CEDAR, period="2005-2010")}
    )
    new = small_vintage(
        tmp_path / "new",
        {"births": drop(area=ALDER, period="2005-2010")},
        migration={"floor": False},
    )
    text = invoke("diff", old, new).stdout
    assert "Cedar County (90005), 2005-2010, deaths: nothing -> " in text
    assert "births.csv: Alder County (90001), 2005-2010, births: " in text
    assert "vintage.yml: migration.floor: true -> false" in text


def test_several_changes_are_attributed_to_their_components(tmp_path):
    women = put("population", 9000, area=ALDER, sex="female", age="20-24")
    changes = {
        "fertility": (FERTILITY, {}),
        "mortality": ({"survival": put("survival", 0.5, age="60-64")}, {}),
        "migration": ({}, MIGRATION),
        "group_quarters": ({}, {"group_quarters": {"growth": 0.1}}),
        "base": ({"population": women}, {}),
    }
    all_tables = {}
    all_settings = {}
    for tables, settings in changes.values():
        all_tables |= tables
        all_settings |= settings
    old = small_vintage(tmp_path / "old")
    new = small_vintage(tmp_path / "new", all_tables, **all_settings)
    causes = Difference(old, new).causes
    assert list(causes) == [*changes, "interaction"]
    for part, (tables, settings) in changes.items():
        changed = small_vintage(tmp_path / part, tables, **settings)
        alone = totals(changed) - totals(old)
        assert causes[part].to_dict() == alone.to_dict()
        assert alone.any()
    assert causes.sum(axis=1).to_dict() == (totals(new) - totals(old)).to_dict()


def test_every_table_is_attributed_or_has_no_bearing_on_the_population():
    apart = {
        "areas",
        "comparison",
        "series_comparison",
        "history",
        "household_shares",
        "headship",
        "household_types",
        "past_population",
        "past_projection",
    }
    assert TABLES.keys() - {name for names in PARTS.values() for name in names} == apart


def test_a_published_figure_that_its_inputs_no_longer_give_is_put_down_to_software(
    small_release, own_release
):
    people = pd.read_csv(own_release / "data/population.csv")
    row = people.query("area == 90001 and year == 2030").index[0]
    people.loc[row, "population"] += 7
    people.to_csv(own_release / "data/population.csv", index=False)
    software = Difference(small_release, own_release).causes["software"]
    assert software.to_dict() == {REGION: 0, ALDER: 7, BIRCH: 0, CEDAR: 0}
    assert "Warning" in invoke("diff", small_release, own_release).stdout


def test_different_vintages_are_compared_on_their_common_years(tmp_path):
    later = dict.fromkeys(["population", "group_quarters"], put("year", 2020))
    old = small_vintage(tmp_path / "old")
    new = small_vintage(tmp_path / "new", later, base_year=2020, end_year=2040)
    difference = Difference(old, new)
    assert difference.years == [2020, 2025, 2030]
    change = totals(new) - totals(old)
    assert difference.by_area["change"].to_dict() == change.to_dict()
    assert "Population before and after" in invoke("diff", old, new).stdout
    assert "Comparison of two vintages" in repr(CorrectionNotice(old, new))


def test_vintages_with_nothing_in_common_say_so(tmp_path):
    small = small_vintage(tmp_path)
    message = "no area and year in common"
    assert message in invoke("diff", "ohio-2000", small).stdout
    assert message in str(CorrectionNotice(small, "ohio-2000").chapters())


@pytest.fixture(scope="module")
def corrected(small_release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("corrected")
    revisions = [{"date": "2017-03-09", "note": "A rate for <Birch> was mistyped"}]
    new = small_vintage(folder / "vintage", FERTILITY, revisions=revisions, **MIGRATION)
    release = cohortbook.render(new, folder / "new")
    done = invoke("diff", small_release, release, "--out", folder / "notice")
    assert done.exit_code == 0
    return release, folder / "notice"


@pytest.mark.parametrize(
    ("read", "name"), [(pdf_text, "correction.pdf"), (html_text, "correction.html")]
)
def test_the_notice_says_what_changed_why_where_and_in_which_sentences(
    small_release, corrected, read, name
):
    release, notice = corrected
    before = totals(small_release / "inputs")[REGION]
    after = totals(release / "inputs")[REGION]
    start = totals(release / "inputs", 2015)[REGION]
    sentence = (
        f"The population of Westmark rises from {start:,} in 2015 "
        "to {:,} in 2030 (Figure 2)."
    )
    expected = [
        "A rate for <Birch> was mistyped.",
        "A mill opens.",
        "Birch County (90003), 2010-2015, 25-29, asfr",
        "the one that moves most is Birch County",
        "Table 2. Projected births by age of mother",
        "Figure 1. Past and projected net migration rates",
        f"Before: {sentence.format(before)} After: {sentence.format(after)}",
        "Fertility Migration Interaction Total",
    ]
    assert [text for text in expected if squeezed(text) not in read(notice, name)] == []
    assert squeezed("Abridged life tables") not in read(notice, name)


@pytest.mark.parametrize("read", [pdf_text, html_text])
def test_revisions_appear_in_the_monograph(corrected, read):
    text = read(corrected[0])
    assert squeezed("Revised March 9, 2017") in text
    assert squeezed("March 9, 2017. A rate for <Birch> was mistyped.") in text


def test_a_notice_replaces_an_earlier_notice_and_no_other_file(
    small_release, corrected, tmp_path
):
    out = shutil.copytree(corrected[1], tmp_path / "notice")
    (out / "correction.html").write_text("mine")
    done = invoke("diff", small_release, corrected[0], "--out", out)
    assert "correction.html was not written by cohortbook" in done.output
    assert (out / "correction.html").read_text() == "mine"


def test_an_edited_release_is_not_called_the_same(small_release, own_release):
    change_a_digit(own_release / "data/components.csv")
    assert "Nothing changed" not in invoke("diff", small_release, own_release).stdout
