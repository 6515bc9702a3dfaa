"""Faults and doubts in later estimates, national tables and their settings."""

import pandas as pd
import pytest

import cohortbook
from cohortbook.components.derived_vintage import derive
from cohortbook.vintage.loading import load
from recent import TIED, outlook, recent_vintage
from vintage.hand_kept import doubts, errors, line_of, only
from vintages import ALDER, BIRCH, drop, method_vintage, overlaid, put, small_vintage


def tied(folder, tables=None, **settings):
    return recent_vintage(folder, tables, **overlaid({"estimation": TIED}, settings))


def migration(**settings):
    return {"migration": settings}


def in_birch(**settings):
    return {"exceptions": [{"areas": [BIRCH], "reason": "A test.", **settings}]}


def scaled(column, factor):
    return lambda rows: rows.assign(**{column: rows[column] * factor})


def test_the_sound_vintage_has_no_problem(tmp_path):
    assert doubts(tied(tmp_path)) == []


@pytest.mark.parametrize(
    ("settings", "name", "words"),
    [
        ({"step": 5}, "estimates_through", 'Set "step: 1"'),
        (
            {"estimation": {"estimates_through": 2015}},
            "estimates_through",
            "after the base year, 2015",
        ),
        ({"end_year": 2017}, "estimates_through", "before the end year, 2017"),
        ({"estimation": TIED | {"base_month": 4}}, "estimates_through", "dated July 1"),
        (
            {"outlook": {"improvement_fade": "100-50"}},
            "improvement_fade",
            "younger age first",
        ),
        ({"outlook": {"improvement_fade": "60"}}, "improvement_fade", "Give both ends"),
        (migration(path="sum", latest_share=0.123), "latest_share", '"path: sum"'),
        (migration(pattern="own", coverage_age=50), "coverage_age", '"pattern: own"'),
        (
            in_birch(**migration(pattern="own", pool_sexes=True)),
            "pool_sexes",
            '"pattern: own"',
        ),
        (migration(path="none", shift=0.02), "shift", '"path: none"'),
        (migration(path="none", immigration=500_000), "immigration", '"path: none"'),
        (
            in_birch(**migration(path="none", overrides={"2020-2025": 0.1})),
            "overrides",
            '"path: none"',
        ),
        (
            in_birch(**migration(overrides={"2015-2017": 0.1})) | {"end_year": 2022},
            "overrides",
            "tied to the estimates",
        ),
        (
            migration(immigration=None, immigration_fade=0.3),
            "immigration_fade",
            'without "immigration"',
        ),
        (in_birch(**migration(close_nation=True)), "close_nation", "only the nation"),
        (
            in_birch(mortality={"survival": "national", "relative_risks": True}),
            "relative_risks",
            '"survival: national"',
        ),
    ],
)
def test_a_setting_that_cannot_work_is_refused_at_its_line(
    tmp_path, settings, name, words
):
    folder = tied(tmp_path, **settings)
    only(errors(folder), words, row=line_of(folder / "vintage.yml", f" {name}:"))


def test_the_methods_defaults_may_stay_written_when_the_path_changes(tmp_path):
    written = load(tied(tmp_path / "a")).settings.migration.model_dump(
        include={"persistence", "latest_share", "immigration", "close_nation"}
    )
    assert errors(tied(tmp_path / "b", migration=written | {"path": "none"})) == []


def test_five_year_steps_need_a_fifth_year_and_then_run(tmp_path):
    only(errors(recent_vintage(tmp_path / "a", step=5, end_year=2027)), '"step: 1"')
    projection = cohortbook.project(recent_vintage(tmp_path / "b", step=5))
    assert set(projection.components()["period"]) == {"2015-2020", "2020-2025"}


@pytest.mark.parametrize(
    "settings",
    [
        {"outlook": {"published_by": 2014}},
        {"estimation": TIED, "step": 1},
        {"fertility": {"trend": "outlook"}},
        in_birch(mortality={"trend": "outlook"}),
        {"group_quarters": {"special_populations": True}},
        migration(immigration="outlook"),
        migration(immigration_fade=0.2),
        migration(close_nation=True),
        migration(path="damped", latest_share=0.5),
    ],
    ids=str,
)
def test_format_1_refuses_what_needs_counts(tmp_path, settings):
    only(errors(method_vintage(tmp_path, **settings)), 'Set "format_version: 2"')


def test_format_1_refuses_the_national_outlook(tmp_path):
    only(
        errors(small_vintage(tmp_path, {"national_outlook": outlook()})),
        '"format_version: 2"',
    )


@pytest.mark.parametrize("edition", [None, outlook(tfr=None), outlook(made=2020)])
def test_an_outlook_that_was_chosen_and_is_lacking_is_named(tmp_path, edition):
    settings = {"method": "ohio", "fertility": {"trend": "outlook"}}
    folder = recent_vintage(tmp_path, {"national_outlook": edition}, **settings)
    with pytest.raises(
        cohortbook.InputError, match=r'"tfr" in "national_outlook".*by 2015'
    ):
        derive(load(folder))


@pytest.mark.parametrize(
    ("table", "edit", "words"),
    [
        (
            "estimates",
            drop(area=BIRCH, year=2017),
            "2017, which is lacking for Birch County. Add the rows, or set it to 2016",
        ),
        ("births", drop(area=BIRCH, period="2016-2017"), "births of 2016-2017 alone"),
        ("deaths", drop(area=BIRCH, period="2015-2016"), "or remove that setting"),
        ("components", drop(area=BIRCH, year=2016), "the migration of 2016"),
        (
            "deaths",
            put("period", "2017", area=BIRCH, period="2016-2017"),
            '"2016-2017" for the year that ends then',
        ),
        ("components", None, 'Add this table under "tables"'),
        (
            "national_outlook",
            outlook(publisher="CBO"),
            '"publisher" under "outlook" to one of CBO',
        ),
        ("national_outlook", outlook(male_expectancy=None), "both sexes' or neither"),
        ("immigrant_ages", scaled("share", 2), "add up to 2"),
        ("immigrant_ages", drop(sex="male", age="5-9"), "no row for male 5-9"),
    ],
)
def test_a_table_that_cannot_serve_is_named(tmp_path, table, edit, words):
    only(errors(tied(tmp_path, {table: edit})), words, file=f"{table}.csv")


def test_only_projected_areas_need_later_rows(tmp_path):
    tables = {"births": drop(area=BIRCH, period="2016-2017")}
    assert errors(tied(tmp_path, tables, project_only=[ALDER])) == []


@pytest.mark.parametrize(
    ("table", "edit", "row", "words"),
    [
        (
            "components",
            put("international", 1700, area=BIRCH, year=2016),
            34,
            "come to 1,576, but its population changes by -107",
        ),
        (
            "national_outlook",
            pd.concat([outlook(), outlook(made=2020)]),
            4,
            '"published_by: 2020"',
        ),
        ("national_outlook", outlook(net_immigration=900), 2, "not in thousands"),
        (
            "national_outlook",
            outlook(net_immigration=[1e6, 1e7]),
            3,
            "far above the median",
        ),
        (
            "national_outlook",
            pd.concat([outlook(), outlook(tfr=6.1).head(1).assign(year=2040)]),
            4,
            "6.1 for 2040",
        ),
        (
            "national_immigration",
            put("net_migrants", 10**7, year=2017),
            13,
            "far above the median",
        ),
        (
            "national_immigration",
            put("net_migrants", 10, year=2012),
            8,
            "these areas alone have 64",
        ),
    ],
)
def test_a_slip_is_doubted_at_its_row(tmp_path, table, edit, row, words):
    only(doubts(tied(tmp_path, {table: edit})), words, file=f"{table}.csv", row=row)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("U.S. Census Bureau", 1),
        ("census bureau", 1),
        ("Cenus Bureau", 1),
        ("CBO", 0),
        ("Labor Bureau", 0),
    ],
)
def test_another_spelling_of_the_publisher_is_doubted(tmp_path, name, count):
    edit = put("publisher", name, year=2035)
    found = doubts(tied(tmp_path, {"national_outlook": edit}))
    assert [(each.row, each.column) for each in found] == [(3, "publisher")] * count


def test_immigration_in_millions_is_doubted_but_none_is_not(tmp_path):
    only(
        doubts(tied(tmp_path / "a", **migration(immigration=2))),
        "not in thousands or millions",
        file="vintage.yml",
    )
    assert doubts(tied(tmp_path / "b", **migration(immigration=0))) == []


def test_later_rows_that_are_not_used_say_how_to_use_them(tmp_path):
    found = doubts(tied(tmp_path, estimation={"estimates_through": 2016}))
    tables = ("births", "deaths", "components", "national_immigration")
    assert [each.file for each in found] == [f"{name}.csv" for name in tables]
    assert all('set "estimates_through: 2017"' in each.message for each in found)
