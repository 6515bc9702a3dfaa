"""Every setting changes the results, for all areas or for named ones."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cohortbook
from cohortbook.vintage.schema.labels import NATION
from cohortbook.vintage.schema.settings import (
    COMPONENTS,
    Households,
    Scenario,
    Settings,
)
from projection.helpers import FIRST, exception
from recent import outlook
from vintages import (
    ALDER,
    BIRCH,
    REGION,
    copy_ohio,
    edit_settings,
    edit_table,
    method_vintage,
    put,
    small_vintage,
)

# The small vintage, but with past growth to limit, and ten-year patterns large enough
# that no county borrows one.
TABLES = {
    "migrants_by_age": lambda rows: rows.assign(
        period="2005-2015", net_migrants=6 * rows["net_migrants"]
    )
}
START = {"group_quarters": {"growth": "past"}}

TOP_LEVEL = {
    "end_year": 2035,
    "method": "lancaster",
    "step": 1,
    "open_age": 95,
    "order": "births_last",
    "scenarios": {"more": {"main": True, "fertility": {"scale": 1.1}}},
    "control": "region",
    "hold_group_quarters_apart": False,
    "exceptions": [exception(BIRCH, fertility={"trend": "constant"})],
    "corrections": [
        {
            "table": "survival",
            "where": {"age": "85+"},
            "set": {"survival": 0.3},
            "reason": "A test.",
        }
    ],
}
BY_COMPONENT = [
    ("group_quarters", "growth", 0.1),
    ("group_quarters", "growth_limit", 0.01),
    ("fertility", "rates", "region"),
    ("fertility", "trend", "constant"),
    ("fertility", "trend", "national"),
    ("fertility", "male_share", "own"),
    ("fertility", "scale", 0.9),
    ("fertility", "trend_share", 1),
    ("fertility", "hold_ages", ["20-24"]),
    ("fertility", "hold_from", 2020),
    ("fertility", "male_share", 0.55),
    ("mortality", "survival", "census"),
    ("mortality", "survival", "life_table"),
    ("mortality", "survival", "national"),
    ("mortality", "trend", "national"),
    ("mortality", "scale", 0.9),
    ("mortality", "scale_to_deaths", False),
    ("migration", "path", "linear"),
    ("migration", "path", "sum"),
    ("migration", "path", "damped"),
    ("migration", "path", "none"),
    ("migration", "pattern", "blended"),
    ("migration", "shift", 0.01),
    ("migration", "apply", "rates"),
    ("migration", "age_factors", {"20-24": 0.5}),
    ("migration", "stop_age", 65),
    ("migration", "history_years", 10),
    ("migration", "align_years", 5),
    ("migration", "align_to", -0.04),
    ("migration", "ceiling", True),
    ("migration", "pattern", "region"),
    ("migration", "rescale_pattern", False),
]
# These need other choices to be in force first: the choices, then the component, the
# setting and its value.
LANCASTER = {
    "method": "lancaster",
    "migration": {"path": "decade", "decade_rate": 0.05},
}
BY_METHOD = [
    (LANCASTER, "mortality", "lead", 30),
    (LANCASTER, "migration", "decade_rate", 0.02),
    (LANCASTER, "migration", "smoothing", 1),
    (LANCASTER, "migration", "college_ages", "18-21"),
    (LANCASTER, "migration", "observed", ["2000-2005"]),
]
RECOMMENDED = {
    "persistence": 0.3,
    "half_weight_size": 1000,
    "small_area_rate": 0.0,
    "natural_offset": 0.0,
    "fade": 0.2,
    "own_share": 0.2,
    "steady_share": 0.8,
}
# These are tried on the vintage of `recent`, with `UNEVEN` counts: each section's
# setting and a value that is not the method's.
YEARLY_BY_AREA = [
    ("group_quarters", "special_populations", False),
    ("fertility", "trend", "constant"),
    ("mortality", "trend", "constant"),
    ("mortality", "relative_risks", False),
    ("migration", "latest_share", 1),
    ("migration", "pool_sexes", False),
    ("migration", "coverage_limit", 0),
    ("migration", "coverage_age", 40),
    ("migration", "immigration", 3_000_000),
    ("migration", "immigration", None),
    ("migration", "immigration_fade", 1),
]
YEARLY_FOR_ALL = [
    ("estimation", "estimates_through", 2017),
    ("estimation", "fertility_years", 1),
    ("estimation", "mortality_years", 1),
    ("estimation", "mortality_fade", "20-40"),
    ("estimation", "skip_death_years", [2015]),
    ("estimation", "cohort_rates", "shrunk"),
    ("outlook", "publisher", "Budget Office"),
    ("outlook", "published_by", 2012),
    ("outlook", "improvement_fade", "10-60"),
    ("migration", "close_nation", False),
]
UNEVEN = {
    "population": lambda rows: put("population", 900, area=BIRCH, age="20-24")(
        put("population", 900, area=ALDER, year=2005, sex="male")(rows)
    ),
    "births": put("births", 240, area=BIRCH, period="2014-2015"),
    "deaths": put("deaths", 400, area=BIRCH, period="2014-2015"),
    "national_outlook": pd.concat(
        [
            outlook(tfr=[2, 1], male_expectancy=[76, 96], net_immigration=2_000_000),
            outlook(2010),
            outlook(2013, "Budget Office"),
        ]
    ),
}
HOUSEHOLDS = {
    "total": "size",
    "one_person_fade": [1],
    "other_nonfamily_change": 0.01,
    "with_children_change": -0.01,
}
# Tested by their own frames, in test_methods.py and test_scenarios.py.
ELSEWHERE = {
    ("migration", setting)
    for setting in ("international", "plausible_growth", "plausible_decline")
}
# These need counts, and are tested in components/test_derived_settings.py.
ELSEWHERE |= {
    ("fertility", "fewest_births"),
    ("fertility", "largest_change"),
    ("mortality", "load_households"),
    ("migration", "lasting_gain"),
    ("migration", "lasting_loss"),
}
FOR_COUNTS = {"project_only"}
# These are tested in components, with the rates that they bear on.
ELSEWHERE |= {
    ("estimation", setting) for setting in ("base_month", "rates_through", "flows")
}
OTHERS = {"Alder County", "Cedar County"}
FALLING = {"align_to": -0.2}
# What these choose is read or printed. `base_year` picks the rows to start from.
NOT_ASSUMPTIONS = {
    "format_version",
    "base_year",
    "region",
    "publication",
    "tables",
    "revisions",
    "commentary",
    "maps",
    "tabulate",  # in test_tabulation.py
    "flags",  # each has a case in evaluation/test_flags.py
}


def population(folder, **settings):
    return cohortbook.project(
        method_vintage(folder, TABLES, **(START | settings))
    ).population()


def changed_areas(before, after):
    return set(before.loc[before["population"] != after["population"], "name"])


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return population(tmp_path_factory.mktemp("usual"))


@pytest.mark.parametrize("setting", TOP_LEVEL)
def test_a_top_level_setting_has_an_effect(tmp_path, usual, setting):
    assert not population(tmp_path, **{setting: TOP_LEVEL[setting]}).equals(usual)


@pytest.mark.parametrize(("component", "setting", "value"), BY_COMPONENT)
def test_a_setting_has_an_effect_on_all_areas_or_on_the_one_named(
    tmp_path, usual, component, setting, value
):
    everywhere = population(
        tmp_path / "all", **{component: START.get(component, {}) | {setting: value}}
    )
    named = population(
        tmp_path / "one", exceptions=[exception(BIRCH, **{component: {setting: value}})]
    )
    assert changed_areas(usual, everywhere) > {"Westmark", "Birch County"}
    # One county's survival rates change the others' expected share of registered
    # deaths.
    others = OTHERS if setting == "survival" else set()
    assert changed_areas(usual, named) - others == {"Birch County", "Westmark"}


@pytest.mark.parametrize("change", [{"floor": False}, {"overrides": {FIRST: 0.1}}])
def test_a_falling_path_is_changed_by_its_floor_and_by_overrides(tmp_path, change):
    before = population(
        tmp_path / "before", exceptions=[exception(BIRCH, migration=FALLING)]
    )
    after = population(
        tmp_path / "after", exceptions=[exception(BIRCH, migration=FALLING | change)]
    )
    assert changed_areas(before, after) == {"Birch County", "Westmark"}


@pytest.mark.parametrize(("choices", "component", "setting", "value"), BY_METHOD)
def test_a_setting_of_the_yearly_method_has_an_effect(
    tmp_path, choices, component, setting, value
):
    def with_an_earlier_period(rows):
        return pd.concat(
            [rows, rows.assign(period="2000-2005", net_migrants=-rows["net_migrants"])]
        )

    def project(folder, **settings):
        tables = {
            "migrants_by_age": with_an_earlier_period,
            "population": put("population", 2500, area=BIRCH, age="20-24"),
        }
        start = choices | {
            "end_year": 2020,
            "mortality": {"lead": 0, "scale_to_deaths": False},
        }
        return cohortbook.project(
            method_vintage(tmp_path / folder, tables, **start, **settings)
        ).population()

    named = project(
        "one", exceptions=[exception(BIRCH, **{component: {setting: value}})]
    )
    assert changed_areas(project("usual"), named) == {"Birch County", "Westmark"}


@pytest.mark.parametrize("setting", RECOMMENDED)
def test_a_setting_of_the_recommended_method_has_an_effect(tmp_path, setting):
    def project(folder, **settings):
        residuals = pd.DataFrame(
            {"area": [ALDER, BIRCH], "period": "2005-2015", "net_migrants": [900, -900]}
        )
        vintage = small_vintage(
            tmp_path / folder,
            {"net_migration": residuals},
            method="recommended",
            **settings,
        )
        return cohortbook.project(vintage).population()

    named = project(
        "one", exceptions=[exception(BIRCH, migration={setting: RECOMMENDED[setting]})]
    )
    assert changed_areas(project("usual"), named) == {"Birch County", "Westmark"}


@pytest.fixture(scope="module")
def uneven(recent):
    """Name the areas that some settings change, in a state or in the nation."""

    def project(code, **settings):
        region = {"code": code, "name": "Westmark"}
        return recent(UNEVEN, region=region, end_year=2020, **settings).population()

    usual = {code: project(code) for code in (REGION, NATION)}
    return lambda code, **settings: changed_areas(
        usual[code], project(code, **settings)
    )


@pytest.mark.parametrize(("component", "setting", "value"), YEARLY_BY_AREA)
def test_a_yearly_assumption_has_an_effect_on_the_area_named(
    uneven, component, setting, value
):
    named = exception(BIRCH, **{component: {setting: value}})
    # Its students are in the region's migration by age, which the others lean on.
    others = OTHERS if setting == "special_populations" else set()
    assert uneven(REGION, exceptions=[named]) - others == {"Birch County", "Westmark"}


@pytest.mark.parametrize(("section", "setting", "value"), YEARLY_FOR_ALL)
def test_a_yearly_setting_has_an_effect_on_all_areas(uneven, section, setting, value):
    assert uneven(NATION, **{section: {setting: value}}) > OTHERS | {"Birch County"}


@pytest.mark.parametrize("setting", HOUSEHOLDS)
def test_a_household_setting_changes_households_and_not_the_population(
    tmp_path, setting
):
    before = cohortbook.project(method_vintage(tmp_path / "before"))
    after = cohortbook.project(
        method_vintage(tmp_path / "after", households={setting: HOUSEHOLDS[setting]})
    )
    assert not after.households().equals(before.households())
    assert after.population().equals(before.population())


def test_every_setting_has_a_case():
    assert set(Households.model_fields) == {*HOUSEHOLDS, "note"}
    assert set(Scenario.model_fields) == {
        "description",
        "main",
        "blend",
        "fertility",
        "mortality",
        "migration",
    }
    assert set(Settings.model_fields) == {
        *TOP_LEVEL,
        *COMPONENTS,
        *NOT_ASSUMPTIONS,
        *FOR_COUNTS,
        "estimation",
        "outlook",
        "households",
    }
    declared = {
        (name, setting)
        for name in (*COMPONENTS, "estimation", "outlook")
        for setting in Settings.model_fields[name].annotation.model_fields
    }
    covered = {case[:2] for case in BY_COMPONENT + YEARLY_BY_AREA + YEARLY_FOR_ALL} | {
        ("migration", "floor"),
        ("migration", "overrides"),
    }
    covered |= (
        {case[1:3] for case in BY_METHOD}
        | ELSEWHERE
        | {("migration", name) for name in RECOMMENDED}
    )
    assert declared - {(name, "note") for name in COMPONENTS} == covered


def test_the_base_year_picks_the_population_to_start_from(tmp_path, usual):
    def with_2010(rows):
        return pd.concat(
            [rows, rows.assign(year=2010, population=2 * rows["population"])]
        )

    folder = small_vintage(
        tmp_path,
        {"population": with_2010},
        base_year=2010,
        mortality={"scale_to_deaths": False},
    )
    start = cohortbook.project(folder).population().query("year == 2010")
    assert (
        start["population"].tolist()
        == (2 * usual.query("year == 2015")["population"]).tolist()
    )


def test_words_do_not_change_the_results(tmp_path, usual):
    notes = {name: START.get(name, {}) | {"note": "A note."} for name in COMPONENTS}
    assert_frame_equal(
        population(
            tmp_path, publication={"title": "A title", "worksheet_area": BIRCH}, **notes
        ),
        usual,
    )


@pytest.mark.parametrize("change", ["scrambled", "removed"])
def test_the_comparison_table_never_affects_the_results(tmp_path, ohio, change):
    folder = copy_ohio(tmp_path)
    edit_table(
        folder,
        "comparison",
        lambda rows: rows.assign(value=-7 * rows["value"].to_numpy()[::-1]),
    )
    edit_settings(
        folder,
        tables={
            "comparison": {"estimated": "Scrambled."} if change == "scrambled" else None
        },
    )
    projection = cohortbook.project(folder)
    for frame in ("population", "components", "adjustments"):
        assert_frame_equal(
            getattr(projection, frame)(), getattr(ohio, frame)(), check_exact=True
        )
