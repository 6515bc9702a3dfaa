"""`cohortbook backtest`, and the earlier launch that a vintage's counts give."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import cohortbook
from built import derived, projected
from cohortbook.evaluation.baselines import HAMILTON_PERRY, LINEAR_TREND, NO_CHANGE
from cohortbook.evaluation.outcomes import Outcomes
from cohortbook.evaluation.trials import later_trials
from cohortbook.exhibits import catalogue
from cohortbook.exhibits.view import View
from cohortbook.sources.new_vintage import build
from cohortbook.sources.readers.recognise import Collection, collect
from cohortbook.sources.request import Request
from cohortbook.sources.states import find_state
from releases import invoke, prose
from vintages import COUNTIES, read_table, small_vintage


@pytest.fixture(scope="module")
def files(shared):
    """The census files, cut to the states that these tests build."""
    every = collect(
        [
            shared / "public-data" / folder
            for folder in ("census-to-2010", "census-after-2010")
        ]
    )
    return changed(
        every, lambda rows: rows[rows["area"].str.startswith(("35", "39", "46"))]
    )


@pytest.fixture(scope="module")
def built(files, tmp_path_factory):
    @cache
    def built(state, year=2010, method="recommended", altered_after=None):
        folder = tmp_path_factory.mktemp(state)
        given = altered(files, altered_after) if altered_after else files
        build(folder, Request(find_state(state), year, year + 30, method), given)
        return folder

    return built


def altered(files, year):
    """Every count dated after a year is raised, unevenly."""

    def change(rows):
        counts = rows.columns.intersection(
            ["population", "group_quarters", "births", "deaths", "domestic"]
        )
        if "year" not in rows:
            return rows
        factor = np.where(rows["year"] > year, 2 + rows["area"].str.endswith("1"), 1)
        return rows.assign(**{name: rows[name] * factor for name in counts})

    return changed(files, change)


def changed(files, change):
    def edited(reading):
        return replace(
            reading,
            frames={kind: change(rows) for kind, rows in reading.frames.items()},
        )

    return Collection(
        [replace(source, reading=edited(source.reading)) for source in files.sources]
    )


def scored(folder, files, year=2020):
    run = projected(folder)._run
    (trial,) = later_trials(
        {"method": run}, Outcomes(run.vintage, files.sources).observed, [year]
    )
    return trial


def with_later_totals(folder, factor, **settings):
    """Westmark, with totals for 2025 that are its projection's over a factor."""
    people = (
        cohortbook.project(small_vintage(folder / "plain"))
        .components()
        .query("period == '2020-2025'")
    )
    later = people[["area"]].assign(
        year=2025, population=(people["population"] / factor).round().astype(int)
    )
    return small_vintage(
        folder / "later", {"totals": lambda rows: pd.concat([rows, later])}, **settings
    )


def by_area_and_age(rows):
    return rows.groupby(["area", "age"])["population"].sum().to_dict()


def row(output, label):
    return [
        float(cell)
        for cell in re.search(rf"^  {label} +(.*)", output, re.MULTILINE)[1].split()
    ]


def test_a_launch_sees_nothing_dated_after_it(built, files):
    true = built("NM")
    false = built("NM", altered_after=2010)
    assert {f.name: f.read_bytes() for f in true.iterdir()} == {
        f.name: f.read_bytes() for f in false.iterdir()
    }
    assert (
        scored(true, altered(files, 2010)).totals()["method"].median
        > 0.4
        > scored(true, files).totals()["method"].mean
    )


@pytest.mark.parametrize("method", ["recommended", "ohio"])
def test_nor_does_the_earlier_launch_within_a_vintage(built, method):
    true = built("NM", method=method)
    false = built("NM", method=method, altered_after=2000)
    assert derived(true, "past_projection").equals(derived(false, "past_projection"))
    assert not read_table(true, "population").equals(read_table(false, "population"))


@pytest.mark.parametrize("method", ["recommended", "ohio"])
def test_the_earlier_launch_is_the_vintage_that_new_builds_for_that_year(built, method):
    people = projected(built("NM", 2000, method)).population()
    people = people.query("year == 2010 and area != '35'")
    launched = derived(built("NM", method=method), "past_projection")
    assert by_area_and_age(launched) == by_area_and_age(people)


def test_the_recommended_method_beats_every_baseline_in_ohio(built, files):
    trial = scored(built("OH"), files)
    assert trial.actual.totals.sum() == 11_799_453
    for scores in (trial.totals(), trial.ages()):
        assert scores["method"].median < min(
            scores[name].median for name in (NO_CHANGE, LINEAR_TREND, HAMILTON_PERRY)
        )


def test_a_county_that_was_recoded_is_left_out(built, files):
    trial = scored(built("SD"), files)
    codes = read_table(built("SD"), "areas")["area"]
    assert codes[~trial.scored].tolist() == ["46113"]


def test_an_estimate_is_taken_for_the_month_of_the_base(built, files):
    rows = next(
        s.reading.frames["totals"]
        for s in files.sources
        if s.name == "co-est2020-alldata.csv"
    )
    july = rows.query("area == '39001' and basis == 'july'").set_index("year")[
        "population"
    ]
    assert (
        scored(built("OH"), files, 2015).actual.totals[0]
        == 0.25 * july[2014] + 0.75 * july[2015]
    )


def test_the_command_sets_methods_beside_the_baselines_in_every_table(built, shared):
    later = shared / "public-data" / "census-after-2010"
    files = (later / "co-est2024-alldata.csv", later / "cc-est2024-syasex-35.csv")
    output = invoke(
        "backtest", built("NM"), "--with", built("NM", method="ohio"), "--from", *files
    ).output
    assert "scored on the estimates base of 2020" in output
    assert (
        len(
            re.findall(
                "recommended +ohio +No change +Linear trend +Hamilton-Perry", output
            )
        )
        == 4
    )
    assert row(output, "recommended") != row(output, "ohio")
    assert "fitted to data up to 2025" in output


def test_a_vintage_is_scored_on_its_own_later_rows(tmp_path):
    output = invoke("backtest", with_later_totals(tmp_path, 1.25)).output
    assert row(output, "ohio") == pytest.approx([25] * 4, abs=0.02)
    assert "Hamilton-Perry needs the population by age and sex" in output
    assert f"same {len(COUNTIES)} of the {len(COUNTIES)} areas" in output


def test_with_nothing_to_score_on_it_says_which_file_to_get(built, tmp_path):
    for vintage, advice in (
        ("ohio-2000", "co-est00int-tot.csv"),
        (built("OH"), "cc-estYEAR-agesex-39.csv"),
        (small_vintage(tmp_path), "add rows dated after 2015"),
    ):
        result = invoke("backtest", vintage)
        assert result.exit_code == 1 and advice in result.output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--year", "2020"], "one of 2025"),
        (["--with", "ohio-2000"], "one base year"),
        (["later.csv"], "Put --from"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(tmp_path, arguments, message):
    result = invoke("backtest", with_later_totals(tmp_path, 1), *arguments)
    assert result.exit_code == 1 and message in result.output


def test_the_monograph_reports_the_earlier_launch_and_explains_the_method(built):
    folder = built("NM")
    launched = derived(folder, "past_projection").groupby("area")["population"].sum()
    counted = read_table(folder, "population").query("year == 2010")
    errors = launched / counted.groupby("area")["population"].sum() - 1
    text = prose(folder)
    for words in (
        f"half of the 33 counties were within {errors.abs().median():.1%}",
        "only a part of it is carried forward",
        "the widths are multiplied by",
    ):
        assert words in text
    view = View(projected(folder)._run)
    assert "not a wholly independent test" in " ".join(
        catalogue.makers(view)["tbl-backtest"](view).notes
    )
    assert "plus-minus" not in text.lower()


def test_without_an_earlier_launch_there_is_no_evaluation_and_widths_are_usual(ohio):
    facts = catalogue.facts(View(ohio._run))
    assert facts["evaluation"] == {}
    widths = facts["uncertainty"]
    assert (widths["own"], widths["scale"], widths["postdates"]) == (0, 1, True)
