"""The chapter on recent trends, and each county's migration chart."""

import re

import numpy as np
import pytest

from cohortbook import CountyProfile
from cohortbook.exhibits.chapters import regressions, trends
from cohortbook.publish.subject import subject_of
from counted import counted_vintage
from releases import markdown, prose
from vintages import ALDER, BIRCH, CEDAR, small_vintage
from yearly_record import yearly_vintage


def view_of(folder):
    return subject_of(folder, None).view


def chapter(folder):
    text = prose(folder).replace("’", "'")
    return re.search(r"# 2\. Recent trends(.*?)# 3\. Overview", text)[1]


def test_the_text_rounds_the_record_and_follows_its_signs(tmp_path):
    def outward(rows):
        return rows.assign(domestic=rows["domestic"].mask(rows["year"] == 2015, -1234))

    text = chapter(yearly_vintage(tmp_path, {"components": outward}))
    expected = [
        "from July 1, 2000 to July 1, 2015",
        "From 2000 to 2015, the population grew by 5,600, or 10.8%",
        "Births numbered about 576 in both 2000–2001 and 2014–2015",
        "was a loss of 64 in 2000–2001",
        "Deaths outnumbered births in every year on record.",
        "an inflow of 320 in 2000–2001, and an outflow of 3,700 in 2014–2015",
        "3 of the 3 counties grew",
        "with net domestic inflow was 0 in 2014–2015, down from 3 in 2000–2001",
        "was 800 above the older series' estimate",
        "shows all of it in 2009–2010",
        "A series opens with a part-year",
        "is at most 4,020 either way",
    ]
    assert [words for words in expected if words not in text] == []
    assert "moved to the month" not in text


def test_births_and_deaths_alone_make_a_shorter_chapter(tmp_path):
    folder = yearly_vintage(tmp_path, {"estimates": None, "components": None})
    text = chapter(folder)
    assert "with natural decrease was 3" in text
    assert re.findall("Migration|closure|estimate|residual", text) == []
    table = trends.components_table(view_of(folder))
    labels = [column.label for column in table.columns]
    assert labels == ["Population at end", "Births", "Deaths", "Net"]
    assert list(map(str, table.rows[0].cells)) == ["–", "576", "640", "−64"]


def test_there_is_no_chapter_without_yearly_figures(tmp_path):
    assert "Recent trends" not in prose(counted_vintage(tmp_path, method="ohio"))


def test_one_county_of_several_has_its_own_record_with_corrections(tmp_path):
    correction = {
        "table": "births",
        "where": {"area": BIRCH, "period": "2014-2015"},
        "set": {"births": 250},
        "reason": "Late registrations.",
    }
    folder = yearly_vintage(tmp_path, project_only=[BIRCH], corrections=[correction])
    text = chapter(folder)
    assert "Births rose from 180 in 2000–2001 to 250 in 2014–2015" in text
    assert "fared" not in text
    view = view_of(folder)
    for exhibit in (trends.components_table(view), trends.events_figure(view)):
        assert exhibit.notes[-1].startswith("Includes the corrections")
    assert "corrections" not in " ".join(trends.population_figure(view).notes)


def test_a_base_population_that_differs_from_the_estimate_is_disclosed(tmp_path):
    def revised(rows):
        return rows.assign(population=rows["population"] - 10 * (rows["year"] == 2015))

    text = chapter(yearly_vintage(tmp_path, {"estimates": revised}))
    assert "which is 30 below the base population" in text


def column(figure, label):
    n = [each.label for each in figure.data.columns].index(label)
    cells = np.array([row.cells[n] for row in figure.data.rows])
    return cells[np.isfinite(cells)]


def test_a_chart_has_the_yearly_history_and_what_was_targeted_in_one_unit(tmp_path):
    folder = yearly_vintage(tmp_path, migration={"path": "sum"}, control="none")
    view = view_of(folder)
    panels = regressions.panels(view).panels
    assert [panel.code for panel in panels] == [ALDER, BIRCH, CEDAR]
    figure = panels[0].lines[0][0]
    assert len(column(figure, "Yearly")) == 15
    assert column(figure, "Yearly")[0] == pytest.approx((1 + 24 / 3250) ** 5 - 1)
    moved = [step.migrants[1].sum() / step.expected[1].sum() for step in view.run.steps]
    assert column(figure, "Assumed") == pytest.approx(moved)
    assert ">Yearly<" in figure.svg
    assert ">Regression<" in figure.svg
    profile = str(CountyProfile(folder, "Alder").chapters())
    assert "added up, drives the result; the regression is for reference" in profile


EVERY_PERIOD = {"2015-2020": 0.01, "2020-2025": 0.01, "2025-2030": 0.01}
UNBOUNDED = {"floor": False, "ceiling": False}
DRIVERS = [
    ({"path": "cycle", **UNBOUNDED}, "The regression drives the result: the path runs"),
    ({"path": "linear", **UNBOUNDED}, "The regression drives the result: the path fol"),
    ({"align_to": 0.01, **UNBOUNDED}, "The alignment to a rate of 1.00% drives"),
    ({"path": "damped", **UNBOUNDED}, "damped, drives the result; the regression is"),
    ({"path": "decade", "decade_rate": 0.1}, "A stated share of the population drives"),
    ({"overrides": EVERY_PERIOD}, "set by hand drive the result; the regression is"),
    (
        {"overrides": {"2020-2025": 0.01}, **UNBOUNDED},
        "In its place, an override decides one period.",
    ),
    (
        {"path": "linear", "align_to": -0.2, "floor": True},
        "neither it nor the regression gives the result, since the floor decides three",
    ),
]


@pytest.mark.parametrize(("migration", "words"), DRIVERS)
def test_each_panel_says_what_drives_the_result(tmp_path, migration, words):
    exception = {"areas": [ALDER], "reason": "A new mill.", "migration": migration}
    view = view_of(small_vintage(tmp_path, exceptions=[exception]))
    assert words in regressions.panels(view, 1).panels[0].notes[0]


def test_the_control_is_named_with_how_far_it_moves_the_rate(tmp_path):
    view = view_of(small_vintage(tmp_path, control="region"))
    region, alder, *_ = regressions.panels(view).panels
    figure = alder.lines[0][0]
    moved = abs(column(figure, "Projected") - column(figure, "Assumed")).max()
    assert moved > 0.0001
    assert f"moves the rate by as much as {100 * moved:.2f} points" in alder.notes[0]
    assert "control" not in region.notes[0]


def test_a_county_with_no_past_migration_still_has_its_chart(tmp_path):
    migration = {"path": "decade", "decade_rate": 0.1}
    folder = small_vintage(tmp_path, {"migration_rates": None}, migration=migration)
    text = markdown(folder)
    assert "Migration charts {#" in text
    assert text.count("A stated share of the population drives the result.") >= 3
    assert "regression is for reference" not in text
