"""Each flag fires on a result that is not believable, and stays quiet otherwise."""

import re

import numpy as np
import pandas as pd
import pytest

import cohortbook
from cohortbook.evaluation.flags import kinds
from cohortbook.vintage.schema.flag_limits import FlagLimits
from cohortbook.vintage.schema.settings import COMPONENTS, Settings
from projection.helpers import exception
from recent import TIED, recent_vintage
from vintages import (
    ALDER,
    BIRCH,
    CEDAR,
    REGION,
    drop,
    method_vintage,
    picked,
    put,
    small_tables,
    small_vintage,
)

PERIODS = ("2015-2020", "2020-2025", "2025-2030")


def times(factor, column, **where):
    """An edit that multiplies a column in some rows."""

    def edit(rows):
        scaled = (rows[column] * factor).round().astype(int)
        return rows.assign(**{column: rows[column].mask(picked(rows, **where), scaled)})

    return edit


def last_events(table, factor, area):
    """Change one county's latest events, and leave the region to be their sum."""

    def edit(rows):
        rows = drop(area=REGION)(rows)
        return times(factor, table, area=area, period="2010-2015")(rows)

    return {table: edit}


def in_birch(**changes):
    return {"exceptions": [exception(BIRCH, **changes)]}


def birch_migrates_at(rate):
    return in_birch(migration={"overrides": dict.fromkeys(PERIODS, rate)})


def later_total(area, population):
    row = pd.DataFrame({"area": [area], "year": 2020, "population": population})
    return {"totals": lambda rows: pd.concat([rows, row])}


UNSCALED = {"mortality": {"scale_to_deaths": False}}
COLLEGE = {"population": times(3, "population", area=BIRCH, age="20-24")}
MEN_ARRIVE = {
    "migrants_by_age": put("net_migrants", 1500, area=BIRCH, sex="male", age="30-34")
}
BIRCH_SUMS = in_birch(migration={"path": "sum"})
# The tables and settings that give Birch a flag, its kind, and limits that lift it.
FAULTS = {
    "more births": (
        last_events("births", 0.7, BIRCH),
        {},
        "births",
        "largest_break",
        1,
    ),
    "fewer births": (
        last_events("births", 1.5, BIRCH),
        {},
        "births",
        "standard_errors",
        50,
    ),
    "deaths": (
        last_events("deaths", 0.6, BIRCH),
        UNSCALED,
        "deaths",
        "largest_break",
        1,
    ),
    "men": (MEN_ARRIVE, BIRCH_SUMS, "sex_ratio", "area_sex_ratio_drift", 40),
    "college": (COLLEGE, {}, "college", "college_fall", 0.9),
    "no college": (COLLEGE, {}, "college", "college_excess", 4),
    "infertile": (
        {},
        in_birch(fertility={"scale": 0.3}),
        "fertility",
        "lowest_fertility",
        0.4,
    ),
    "fertile": (
        {},
        in_birch(fertility={"scale": 2.5}),
        "fertility",
        "highest_fertility",
        6,
    ),
    "short lives": (
        {},
        in_birch(mortality={"scale": 4}),
        "male_expectancy",
        "lowest_expectancy",
        40,
    ),
    "long lives": (
        {},
        in_birch(mortality={"scale": 0.15}),
        "female_expectancy",
        "highest_expectancy",
        200,
    ),
    "doubles": ({}, birch_migrates_at(0.35), "size", "size_factor", 4),
    "halves": ({}, birch_migrates_at(-0.3), "size", "size_factor", 4),
}


def flags(folder, tables=None, **settings):
    return cohortbook.project(small_vintage(folder, tables, **settings)).flags()


def areas(found, kind):
    return found.loc[found["kind"] == kind, "area"].tolist()


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return cohortbook.project(small_vintage(tmp_path_factory.mktemp("usual")))


def test_a_believable_projection_has_no_flag(usual):
    assert usual.flags().empty
    assert list(usual.flags()) == [
        *("scenario", "area", "name", "kind", "period", "value", "low", "high"),
        *("reference_period", "reference", "message"),
    ]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_flagged_in_its_county_until_its_limit_is_moved(tmp_path, fault):
    tables, settings, kind, limit, wider = FAULTS[fault]
    found = flags(tmp_path / "flagged", tables, **settings)
    assert set(areas(found, kind)) - {REGION} == {BIRCH}
    assert ((found["value"] < found["low"]) | (found["value"] > found["high"])).all()
    allowed = flags(tmp_path / "allowed", tables, **settings, flags={limit: wider})
    assert BIRCH not in areas(allowed, kind)


def test_every_limit_has_a_case():
    own_tests = {"unusual_death_years", "region_sex_ratio_drift", "interval"}
    cases = {fault[3] for fault in FAULTS.values()}
    assert set(FlagLimits.model_fields) == cases | own_tests


def test_the_advice_names_only_settings_and_tables_that_exist():
    blocks = [Settings.model_fields[name].annotation for name in COMPONENTS]
    known = {*COMPONENTS, "students"}.union(*(block.model_fields for block in blocks))
    every = [kind for kind in vars(kinds).values() if isinstance(kind, kinds.Kind)]
    named = {name for kind in every for name in re.findall(r"`(\w+)`", kind.advice)}
    assert "pool_sexes" in named <= known
    assert {name for kind in every for name in kind.settings} == (
        set(FlagLimits.model_fields) - {"standard_errors"}
    )


@pytest.mark.parametrize("method", ["ohio", "scripps", "lancaster", "recommended"])
def test_every_method_is_tested(tmp_path, method):
    changes = in_birch(fertility={"scale": 0.3})
    folder = method_vintage(tmp_path, method=method, **changes)
    found = cohortbook.project(folder).flags()
    assert BIRCH in areas(found, "births")
    assert areas(found, "fertility") == [BIRCH]


def test_a_break_by_hand(tmp_path):
    """Birch has 250 births a year on record, and its projected births are falling."""
    births = put("births", 1250, area=BIRCH, period="2010-2015")
    folder = small_vintage(tmp_path, {"births": births})
    projection = cohortbook.project(folder)
    projected = projection.components().query("area == @BIRCH")["births"].tolist()
    assert projected[1] < projected[0]
    flag = projection.flags().query("area == @BIRCH").squeeze()
    assert (flag["reference_period"], flag["reference"]) == ("2010-2015", 250)
    assert (flag["period"], flag["value"]) == ("2015-2020", round(projected[0] / 5))
    chance = 3 * np.sqrt(projected[0]) / 5
    assert flag["high"] == round(1.05 * 250 + chance)
    carried = 250 * projected[1] / projected[0]
    assert flag["low"] == pytest.approx(0.95 * carried - chance, abs=1)


def test_the_same_break_is_flagged_in_a_large_county_and_not_in_a_small(tmp_path):
    def fewer(rows):
        return times(0.82, "births", period="2010-2015")(rows)

    found = areas(flags(tmp_path / "chance", {"births": fewer}), "births")
    assert (ALDER in found, CEDAR in found) == (True, False)
    exact = flags(tmp_path / "exact", {"births": fewer}, flags={"standard_errors": 0})
    assert CEDAR in areas(exact, "births")


def test_poisson_noise_in_small_counties_raises_no_flag(tmp_path):
    """Sixty counties of a tenth of Cedar's size have about ten births a year."""
    tables = small_tables()
    codes = [f"90{n:03}" for n in range(60)]

    def copies(name):
        rows = tables[name].query("area == @CEDAR").drop(columns="area")
        return pd.DataFrame({"area": codes}).merge(rows, how="cross")

    def drawn(name):
        rows = copies(name)
        return rows.assign(**{name: np.random.default_rng(1).poisson(rows[name] / 10)})

    small = dict.fromkeys(("group_quarters", "totals", "migrants_by_age")) | {
        "areas": pd.DataFrame({"area": codes, "name": codes}),
        "population": times(0.1, "population")(copies("population")),
        "fertility": copies("fertility"),
        "migration_rates": copies("migration_rates"),
        "births": drawn("births"),
        "deaths": drawn("deaths"),
    }
    settings = {"mortality": {"scale_to_deaths": False, "scale": 1.2}}
    assert flags(tmp_path / "chance", small, **settings).empty
    exact = flags(tmp_path / "exact", small, **settings, flags={"standard_errors": 0})
    assert len(areas(exact, "births")) > 10


def test_deaths_that_go_on_at_a_pandemic_s_level_are_flagged(tmp_path):
    """They join the last period smoothly, but not the one before."""
    tables = {"deaths": times(1.4, "deaths", period="2010-2015")}
    raised = {"scale": 1.4}
    assert not areas(flags(tmp_path / "usual", tables, mortality=raised), "deaths")
    limits = {"unusual_death_years": [2012]}
    found = flags(tmp_path / "unusual", tables, mortality=raised, flags=limits)
    assert areas(found, "deaths")[0] == REGION
    assert set(found.query("kind == 'deaths'")["reference_period"]) == {"2005-2010"}


def test_the_only_period_serves_even_if_it_is_unusual(tmp_path):
    tables = {"deaths": drop(period="2005-2010")}
    settings = {"mortality": {"scale": 1.5}, "flags": {"unusual_death_years": [2012]}}
    assert REGION in areas(flags(tmp_path, tables, **settings), "deaths")


def test_a_yearly_break_follows_the_last_estimated_year(tmp_path):
    folder = recent_vintage(tmp_path, estimation=TIED, fertility={"scale": 1.5})
    found = cohortbook.project(folder).flags().query("kind == 'births'")
    region = found.iloc[0]
    assert (region["area"], region["period"]) == (REGION, "2017-2018")
    assert (region["reference_period"], region["reference"]) == ("2016-2017", 551)


def test_rates_that_leave_almost_no_events_are_not_put_down_to_chance(tmp_path):
    found = flags(
        tmp_path, **in_birch(fertility={"scale": 0}, mortality={"scale": 1e-3})
    )
    assert areas(found, "fertility") == [BIRCH]
    assert BIRCH in areas(found, "male_expectancy")


def test_the_region_s_sex_ratio_has_a_narrower_limit(tmp_path):
    found = flags(tmp_path / "narrow", MEN_ARRIVE, **BIRCH_SUMS)
    assert areas(found, "sex_ratio") == [REGION, BIRCH]
    limits = {"region_sex_ratio_drift": 10}
    found = flags(tmp_path / "wide", MEN_ARRIVE, **BIRCH_SUMS, flags=limits)
    assert areas(found, "sex_ratio") == [BIRCH]


def test_students_who_are_held_apart_do_not_collapse(tmp_path):
    tables = COLLEGE | {
        "group_quarters": put("group_quarters", 2600, area=BIRCH, age="20-24")
    }
    assert not areas(flags(tmp_path, tables), "college")


def test_the_worst_comes_first(tmp_path):
    rates = {ALDER: 0.3, BIRCH: 0.8, CEDAR: 0.5}
    exceptions = [
        exception(area, migration={"overrides": dict.fromkeys(PERIODS, rate)})
        for area, rate in rates.items()
    ]
    found = flags(tmp_path, exceptions=exceptions)
    assert areas(found, "size") == [REGION, BIRCH, CEDAR, ALDER]


def test_a_later_total_is_held_to_the_published_interval(tmp_path, usual):
    ends = usual.intervals().query("area == @BIRCH and year == 2020").set_index("level")
    high = ends["high"]
    assert flags(tmp_path / "within", later_total(BIRCH, high[95])).empty
    flag = flags(tmp_path / "beyond", later_total(BIRCH, high[95] + 1)).squeeze()
    assert (flag["kind"], flag["area"]) == ("later_estimate", BIRCH)
    assert (flag["low"], flag["high"]) == (ends["low"][95], high[95])
    narrow = flags(
        tmp_path / "80", later_total(BIRCH, high[95]), flags={"interval": 80}
    )
    assert narrow["high"].tolist() == [high[80]]


def test_only_estimates_that_were_not_followed_are_held_to_the_interval(tmp_path):
    boom = {"estimates": put("population", 25_000, area=BIRCH, year=2017)}
    loose = recent_vintage(tmp_path / "loose", boom)
    found = cohortbook.project(loose).flags().query("kind == 'later_estimate'")
    assert found["area"].tolist() == [REGION, BIRCH]
    assert found["value"].tolist() == [36_397 + 25_000 + 3_589, 25_000]
    assert "estimates.csv" not in {problem.file for problem in cohortbook.check(loose)}
    tied = recent_vintage(tmp_path / "tied", boom, estimation=TIED)
    assert not areas(cohortbook.project(tied).flags(), "later_estimate")


def test_a_range_that_is_upside_down_is_refused(tmp_path):
    (problem,) = cohortbook.check(
        small_vintage(tmp_path, flags={"lowest_fertility": 4})
    )
    assert '"lowest_fertility", 4, must be below "highest_fertility", 3.5' in str(
        problem
    )
