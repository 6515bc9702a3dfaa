"""`diff`, `verify` and the reviewer's pack, on vintages of counts."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import cohortbook
from cohortbook import CorrectionNotice
from cohortbook.audit import balances, indicators, sensitivity
from cohortbook.audit.difference import Difference
from cohortbook.audit.review import Review
from cohortbook.audit.verification import verify
from cohortbook.exhibits.view import View
from cohortbook.projection.run import run
from cohortbook.vintage.loading import load
from releases import change_a_digit, invoke
from sources import samples
from vintages import edit_settings, edit_table, put, read_table, small_vintage

KENT, NEW_CASTLE, _ = samples.COUNTIES
WHERE = {"area": KENT, "period": "2009-2010"}


@pytest.fixture(scope="module")
def counts(made_up):
    return made_up(samples.enough_for_2010(), method="recommended")


@pytest.fixture
def copy(counts, tmp_path):
    """Copy the vintage under a name, with some settings changed."""

    def copy(name, **settings):
        folder = shutil.copytree(counts, tmp_path / name)
        edit_settings(folder, **settings)
        return folder

    return copy


def more_births(folder):
    rows = read_table(folder, "births").set_index(list(WHERE))
    return int(rows["births"][tuple(WHERE.values())]) + 60


def edited(folder):
    edit_table(folder, "births", put("births", more_births(folder), **WHERE))
    return folder


def corrected(folder):
    fix = {"table": "births", "where": WHERE, "set": {"births": more_births(folder)}}
    edit_settings(folder, corrections=[{**fix, "reason": "Late returns."}])
    return folder


@pytest.mark.parametrize("only", [[], [KENT]], ids=["all areas", "one area"])
def test_an_edit_and_a_correction_have_the_same_effect_and_cause(copy, only):
    old = copy("old", project_only=only)
    by_edit = Difference(old, edited(copy("edited", project_only=only)))
    by_correction = Difference(old, corrected(copy("corrected", project_only=only)))
    for difference in (by_edit, by_correction):
        assert list(difference.rows) == ["births"]
        assert difference.moved[0] == KENT
        assert list(difference.causes) == ["fertility"]
        assert difference.causes["fertility"][KENT] > 0
    assert by_edit.causes.equals(by_correction.causes)


def test_counts_of_two_components_are_attributed_apart(copy):
    new = edited(copy("new"))
    edit_table(new, "deaths", lambda rows: rows.assign(deaths=rows["deaths"] + 50))
    difference = Difference(copy("old"), new)
    causes = difference.causes
    assert {"fertility", "mortality"} <= set(causes)
    assert causes.sum(axis=1).equals(difference.by_area["change"])


def test_a_change_in_the_areas_projected_is_not_attributed(copy):
    difference = Difference(copy("old"), copy("new", project_only=[KENT, NEW_CASTLE]))
    assert difference.results_differ
    assert difference.causes.empty


def test_a_changed_source_is_listed_under_provenance(copy):
    new = copy("new")
    path = new / "provenance.yml"
    text = path.read_text(encoding="utf-8")
    path.write_text(text.replace("names and FIPS", "titles and FIPS"), encoding="utf-8")
    lines = invoke("diff", copy("old"), new).stdout.splitlines()
    assert lines[1].startswith("  provenance.yml: tables.areas.source: ")
    assert lines[2] == "  No input cell or setting."


def test_rates_against_counts_lists_whole_tables_and_no_causes(tmp_path):
    old = small_vintage(tmp_path / "old")
    new = small_vintage(tmp_path / "new", format_version=2, fertility={"scale": 1.1})
    (new / "migrants_by_age.csv").unlink()
    edit_settings(new, tables={"migrants_by_age": None})
    text = invoke("diff", old, new).stdout
    assert " rows -> derived where needed" in text
    assert "the change is not divided among causes" in text
    assert "Causes of the change" not in text


def test_the_notice_gives_the_count_its_reason_and_its_reach(copy):
    new = corrected(copy("new"))
    text = CorrectionNotice(copy("old"), new).chapters().for_jupyter()
    assert "Late returns" in text
    assert "a count of births or deaths changes it too" in text
    assert "Residual net migration" in text


def test_verify_recomputes_the_derived_tables(counts, tmp_path):
    release = tmp_path / "release"
    cohortbook.render(counts, release, to=["html"])
    assert verify(release) == []
    change_a_digit(release / "inputs" / "births.csv", f"\n{KENT},2009-2010".encode())
    findings = verify(release)
    assert [each.text for each in findings if each.fails] == [
        "inputs/births.csv is not the file that was published."
    ]
    recomputed = {each.text.split()[0] for each in findings if each.not_reproduced}
    assert {"data/derived_fertility.csv", "data/population.csv"} <= recomputed


@pytest.mark.parametrize("only", [[], [KENT]], ids=["all areas", "one area"])
def test_the_checks_hold_and_the_region_has_its_areas_events(copy, only):
    view = View(run(load(corrected(copy("new", project_only=only)))))
    assert not any(gap.any() for gap in balances.gaps(view.run).values())
    for events in ("births", "deaths"):
        found = indicators.modelled_against_registered(view, events)
        assert found.registered[0] == pytest.approx(found.registered[1:].sum())
        assert 0.8 < found.ratio.values[0] < 1.25


def test_a_trial_on_derived_rates_is_the_projection_with_that_setting(counts):
    vintage = load(counts)
    tried = sensitivity.outcomes(run(vintage).vintage)
    for name, people in tried.items():
        settings = sensitivity.TRIALS[name].apply(vintage.settings)
        afresh = run(replace(vintage, settings=settings)).integerized.population
        assert np.array_equal(people, afresh.sum((-2, -1)))


def test_the_pack_lists_estimation_and_the_settings_that_fell_back(made_up):
    folder = made_up(samples.enough_for_2010(), method="scripps")
    text = Review(folder).chapters().for_jupyter()
    assert "cohort_rates" in text
    assert "for lack of counts" in text


def test_the_pack_says_that_a_table_was_edited(counts, tmp_path):
    folder = edited(shutil.copytree(counts, tmp_path / "edited"))
    text = Review(folder).chapters().for_jupyter()
    assert "the file was edited after it was built" in text
