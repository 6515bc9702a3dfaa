"""Each choice brings its own passage, and no text describes one that was not run."""

import re

import pandas as pd
import pytest

from projection.helpers import exception, migration_rows
from releases import invoke, markdown, page, pdf_pages, prose
from vintages import ALDER, BIRCH, CEDAR, REGION, drop, method_vintage, put

PASSAGES = {
    "births first": "women present at the start",
    "births last": "women who are left after deaths and migration",
    "births midway": "before and after deaths and migration",
    "graduation": "single years are estimated",
    "open group": "the ages within that group are estimated",
    "linear fertility": "extrapolated age by age",
    "constant fertility": "rates of the last observed period are kept",
    "national fertility": "follow the nation's at a fixed ratio",
    "own sex ratio": "stays as it was among the local births",
    "constant survival": "No gain in length of life is assumed",
    "survival ratios": "tied to the nation's by a ratio",
    "national trend": "life expectancy of males at birth, in years, rises",
    "fitted lead": "lead is **estimated**",
    "regression": "ordinary least squares",
    "decade": "a fixed share $R$",
    "sum": "total is assumed",
    "plus-minus": "plus-minus",
    "counts": "carried forward as *counts*",
    "rates": "carried forward as *rates*",
    "review": "projected twice",
    "smoothing": "centered moving average",
    "college": "Students arrive and leave",
    "international": "international migrants $I$",
    "blend": "is blended with the main one",
    "size": "an assumed average size",
    "headship": "Each householder makes one household",
}
OHIO = {
    "births first",
    "linear fertility",
    "constant survival",
    "regression",
    "plus-minus",
    "counts",
    "headship",
}
SCRIPPS = {
    "births last",
    "open group",
    "constant fertility",
    "own sex ratio",
    "survival ratios",
    "national trend",
}
SCRIPPS |= {"sum", "rates", "review", "headship"}
LANCASTER = {
    "births first",
    "graduation",
    "national fertility",
    "national trend",
    "fitted lead",
    "sum",
    "rates",
}
LANCASTER |= {"review", "smoothing", "college", "international", "size"}
SERIES = {
    "base": {"main": True},
    "low": {
        "fertility": {"trend": "national", "scale": 0.9},
        "blend": {"2020-2030": 0.5},
    },
}
MIXES = {
    "ohio": ({}, OHIO),
    "scripps": ({"method": "scripps"}, SCRIPPS),
    "lancaster": ({"method": "lancaster"}, LANCASTER),
    "ohio with the nation's mortality": (
        {"mortality": {"trend": "national"}, "order": "births_midway"},
        OHIO - {"constant survival", "births first"}
        | {"survival ratios", "national trend", "births midway"},
    ),
    "ohio by single years": (
        {"step": 1, "control": "region"},
        OHIO | {"graduation", "survival ratios", "smoothing"},
    ),
    "scripps with a total": (
        {
            "method": "scripps",
            "migration": {"path": "decade", "decade_rate": 0.03, "apply": "counts"},
        },
        SCRIPPS - {"sum", "rates", "review"} | {"decade", "plus-minus", "counts"},
    ),
    "an exception": (
        {
            "method": "scripps",
            "exceptions": [exception(BIRCH, migration={"path": "linear"})],
        },
        SCRIPPS | {"regression", "plus-minus"},
    ),
    "a series with a method of its own": (
        {"scenarios": SERIES},
        OHIO | {"national fertility", "blend"},
    ),
}


def readable(folder):
    text = prose(folder).replace("’", "'")
    assert re.findall(r"\b(?:nan|None|inf)\b|\{\{|\{%|@\w+-|one years", text) == []
    return text


@pytest.mark.parametrize(("settings", "run"), MIXES.values(), ids=MIXES)
def test_the_text_describes_what_was_run_and_nothing_else(tmp_path, settings, run):
    text = readable(method_vintage(tmp_path, **settings))
    assert {choice for choice, words in PASSAGES.items() if words in text} == run


def test_a_choice_that_is_not_everyones_names_those_who_make_it(tmp_path):
    exceptions = [
        exception(
            CEDAR,
            mortality={"scale": 1.1},
            migration={"age_factors": {"20-24": 0.5, "5-9": 2}},
        )
    ]
    text = readable(method_vintage(tmp_path, scenarios=SERIES, exceptions=exceptions))
    assert "For the low series, the rates follow the nation's" in text
    assert (
        "For Cedar County, every probability of dying is then multiplied by 1.1."
        in text
    )
    assert "Migration is multiplied by 2 at ages 5–9 and 0.5 at ages 20–24." in text
    assert "The rates are extrapolated age by age" in text


def test_series_that_differ_in_a_setting_have_each_value_quoted(tmp_path):
    shifts = {
        "high": {"migration": {"shift": 0.01}},
        "mid": {"main": True},
        "low": {"migration": {"shift": -0.02}},
    }
    text = readable(method_vintage(tmp_path, method="scripps", scenarios=shifts))
    assert "For the high and low series, the total is shifted by −2% or 1% of" in text
    assert "In the main series, no total is assumed" in text


def test_the_flow_chart_takes_the_steps_in_the_order_run(tmp_path):
    def steps(**settings):
        return re.search(
            r"Flow chart\. ([^\"]*)Repeat",
            markdown(method_vintage(tmp_path, **settings)),
        )[1]

    ohio, scripps = steps(), steps(method="scripps")
    assert (
        ohio.index("Find births")
        < ohio.index("remove deaths")
        < ohio.index("plus-minus")
    )
    assert (
        scripps.index("remove deaths")
        < scripps.index("net migrants")
        < scripps.index("Find births")
    )
    assert "plus-minus" not in scripps


def test_the_limits_of_the_national_and_local_tables_are_disclosed(tmp_path):
    tables = {
        "births_by_sex": lambda rows: drop(area=BIRCH)(
            put("births", 5, area=CEDAR, sex="female")(rows)
        ),
        "national_mortality": lambda rows: rows[rows["year"] <= 2020],
        "national_fertility": lambda rows: rows[rows["year"] == 2010],
        "national_migration": lambda rows: rows[rows["year"] == 2010],
        "deaths": put("deaths", 0, period="2010-2015"),
        "household_types": put("other_nonfamily", 0.9, area=REGION),
    }
    text = readable(
        method_vintage(
            tmp_path, tables, method="lancaster", fertility={"male_share": "own"}
        )
    )
    assert text.count("the nearest rates are held level") == 2
    disclosures = [
        "a limit that applies in Cedar County",
        "lack births by sex for Birch County",
        "No lead in that range reaches the registered deaths",
        "and held level beyond them",
        "such a limit applies in every county",
        "rates stand in for some or all of those of every county",
    ]
    assert [words for words in disclosures if words not in text] == []


def only_alder(frame):
    return frame[frame["area"].isin([ALDER, REGION])]


ALONE = {
    **dict.fromkeys(
        ["areas", "population", "group_quarters", "fertility", "migration_rates"],
        only_alder,
    ),
    **dict.fromkeys(
        ["births", "deaths", "totals", "migrants_by_age"],
        drop(area=[REGION, BIRCH, CEDAR]),
    ),
    "births_by_sex": only_alder,
}
EMPTY = {name: put(name, 0, area=CEDAR) for name in ("population", "group_quarters")}
FROM_RATES = {
    "migrants_by_age": None,
    "migration_by_age": migration_rows({REGION: 0.02}),
}
SHAPES = {
    "one county": (ALONE, {}, "The county's net migration"),
    "an empty county": (EMPTY, {}, "Cedar County"),
    "one period": ({}, {"end_year": 2020}, "in 2015–2020"),
    "rates by age": (FROM_RATES, {}, "The inputs give it as rates"),
}


@pytest.mark.parametrize("method", ["scripps", "lancaster"])
@pytest.mark.parametrize(("tables", "settings", "words"), SHAPES.values(), ids=SHAPES)
def test_any_shape_of_vintage_has_a_monograph_under_any_method(
    tmp_path, method, tables, settings, words
):
    scenarios = {"base": {"main": True}, "high": {"migration": {"shift": 0.01}}}
    assert words in readable(
        method_vintage(tmp_path, tables, method=method, scenarios=scenarios, **settings)
    )


def test_one_county_reads_as_one_place():
    text = readable("lancaster-2000")
    assert (
        re.findall(
            r"(?i)\b(?:region|(?:its|their|the) counties|"
            r"(?:each|by|every|one) county)\b",
            text,
        )
        == []
    )
    assert "Lancaster County, Nebraska rises from 250,291 in 2000" in text


def test_every_new_formula_is_typeset(tmp_path):
    exceptions = [
        exception(
            BIRCH,
            mortality={"survival": "life_table"},
            migration={"path": "decade", "decade_rate": 0.02},
        )
    ]
    settings = {
        "order": "births_last",
        "open_age": 95,
        "fertility": {"male_share": "own"},
        "scenarios": SERIES,
    }
    past = pd.DataFrame(
        {
            "area": REGION,
            "measure": "population",
            "year": [1995, 2005],
            "age": "all",
            "value": 1e5,
        }
    )
    folder = method_vintage(
        tmp_path / "v",
        {"history": past},
        method="lancaster",
        exceptions=exceptions,
        **settings,
    )
    assert invoke("render", folder, "--out", tmp_path / "out").exit_code == 0
    formulas = page(tmp_path / "out").select(".equation")
    assert len(formulas) > 25
    assert all(formula.find("math") for formula in formulas)
    assert f"({len(formulas)})" in "".join(pdf_pages(tmp_path / "out"))
