"""Each rule of the log, triggered alone where possible and worked by hand.

Every county starts with 100 in each of its 36 cells. After a step with no births, 0-4
is empty and 85+ holds 200.
"""

import pandas as pd
import pytest

import cohortbook
from cohortbook.components.log import COLUMNS, Rule
from cohortbook.vintage.schema.labels import NATION as NATION_CODE
from projection.helpers import (
    FIRST,
    asfr_rows,
    assert_adds_up,
    at,
    exception,
    household_tables,
    logged,
    rate_rows,
    still_tables,
    swap,
    without_detail,
)
from vintages import (
    ALDER,
    BASE_YEAR,
    BIRCH,
    CEDAR,
    COUNTIES,
    REGION,
    SEXES,
    cell_rows,
    drop,
    edit_settings,
    national_births,
    national_deaths,
    put,
    write_vintage,
)

QUARTERS = cell_rows(
    "group_quarters", dict.fromkeys(COUNTIES, at({"20-24": 20})), year=BASE_YEAR
)
UNDETAILED = without_detail(
    still_tables() | {"group_quarters": QUARTERS}, [CEDAR], [BIRCH]
)
DOUBLED = pd.DataFrame(
    {"area": [CEDAR], "year": 2010, "population": 3600, "group_quarters": 20}
)
NO_OPEN_DEATHS = cell_rows("death_rate", {REGION: at({"80-84": 0.1})}, year=BASE_YEAR)
PAST_THE_PEAK = cell_rows(
    "death_rate", {REGION: at({"80-84": 0.7, "85+": 0.8})}, year=BASE_YEAR
)
CONTROLLED = {"control": "region"}
LIFE_TABLE = {"mortality": {"survival": "life_table"}}
ONE_PERIOD = {"end_year": BASE_YEAR + 5}


def patterns(by_area):
    return swap(cell_rows("net_migrants", by_area, period="2010-2015"))


def each(persons, areas=COUNTIES):
    return dict.fromkeys(areas, persons)


def each_sex(age, persons, areas=COUNTIES):
    return {(area, sex, age): persons for area in areas for sex in SEXES}


def deaths(**by_county):
    return pd.DataFrame(
        {
            "area": list(COUNTIES),
            "period": "2010-2015",
            "deaths": list(by_county.values()),
        }
    )


def by_sex(area, male, female):
    return pd.DataFrame(
        {"area": area, "period": "2010-2015", "sex": SEXES, "births": [male, female]}
    )


NATION = {"national_mortality": national_deaths({1970: 0.02, 2070: 0.01})}
FITTED = {"mortality": {"survival": "national", "lead": "fit"}}
OWN_SHARE = {"fertility": {"male_share": "own"}}
SUMMED = {"path": "sum", "apply": "rates"}
IMPROVING = {
    "national_mortality": national_deaths(
        {2014: at({"85+": 1}, 0.012), 2015: at({"85+": 1}, 0.01)}, 85
    )
}

# The rule, the tables and settings that trigger it, and its persons by area or by cell.
CASES = [
    (Rule.AGES_ESTIMATED, UNDETAILED, {}, {CEDAR: 3600}),
    (Rule.QUARTERS_ESTIMATED, UNDETAILED, {}, {BIRCH: 40}),
    (
        Rule.STUDENTS_HELD_APART,
        {
            "group_quarters": QUARTERS,
            "students": cell_rows(
                "students", {ALDER: at({"20-24": 70})}, year=BASE_YEAR
            ),
        },
        {},
        each_sex("20-24", 70 - 20, [ALDER]),
    ),
    (
        Rule.GROWTH_UNKNOWN,
        {"group_quarters": QUARTERS, "totals": DOUBLED},
        {"group_quarters": {"growth": "past"}},
        each(40, [ALDER, BIRCH]),
    ),
    (
        Rule.GROWTH_LIMITED,
        {"group_quarters": QUARTERS, "totals": DOUBLED},
        {"group_quarters": {"growth": "past"}},
        {CEDAR: 40 * (0.15 - 1)},
    ),
    (
        Rule.FERTILITY_BORROWED,
        {
            "fertility": lambda rows: put("asfr", 0.1, area=REGION)(
                drop(area=BIRCH)(rows)
            )
        },
        {},
        {BIRCH: 5 * 0.1 * 600},
    ),
    (
        Rule.TREND_UNKNOWN,
        {"fertility": swap(asfr_rows({CEDAR: 0.02}))},
        {},
        {CEDAR: 5 * 0.02 * 600},
    ),
    (
        Rule.FERTILITY_FLOOR,
        {"fertility": put("asfr", 0.04, area=ALDER, period="2005-2010", age="40-44")},
        {},
        {(ALDER, "female", "40-44"): 5 * 0.02 * 100},
    ),
    (Rule.SURVIVAL_BORROWED, {"survival": drop(area=BIRCH)}, {}, {BIRCH: 3600}),
    # Cedar has all 990 deaths where a third are expected, so its risk of a half is
    # multiplied by 1000/340.
    (
        Rule.SURVIVAL_FLOOR,
        {
            "survival": put("survival", 0.5, age="80-84"),
            "deaths": deaths(alder=0, birch=0, cedar=990),
        },
        {},
        each_sex("75-79", 100, [CEDAR]),
    ),
    (
        Rule.SURVIVAL_FLOOR,
        {
            "survival": put("survival", 0.5, age=["0-4", "80-84"]),
            "deaths": deaths(alder=0, birch=0, cedar=990),
        },
        {},
        each_sex("0-4", 100, [CEDAR]) | each_sex("75-79", 100, [CEDAR]),
    ),
    (
        Rule.DEATH_RATE_CAPPED,
        {"death_rates": PAST_THE_PEAK},
        LIFE_TABLE,
        each_sex("80-84", 100),
    ),
    (
        Rule.OPEN_RATE_BORROWED,
        {"death_rates": NO_OPEN_DEATHS},
        LIFE_TABLE,
        each_sex("85+", 100),
    ),
    (
        Rule.RATE_FLOOR,
        {"migration_rates": swap(rate_rows({ALDER: (0.02, -0.01)}))},
        {},
        {ALDER: 0.03 * 3600},
    ),
    (
        Rule.RATE_CEILING,
        {"migration_rates": swap(rate_rows({ALDER: (0.0, 0.02)}))},
        {"migration": {"ceiling": True}},
        {ALDER: -0.02 * 3600},
    ),
    (
        Rule.RATE_OVERRIDDEN,
        {"migration_rates": swap(rate_rows({BIRCH: (0.02, 0.02)}))},
        {"exceptions": [exception(BIRCH, migration={"overrides": {FIRST: 0.05}})]},
        {BIRCH: 0.03 * 3600},
    ),
    (Rule.PATTERN_BORROWED, {"migrants_by_age": drop(area=CEDAR)}, {}, {CEDAR: 3600}),
    (
        Rule.PATTERN_ABANDONED,
        {
            "migration_rates": swap(rate_rows({ALDER: (0.1, 0.1)})),
            "migrants_by_age": patterns(
                {ALDER: at({"20-24": 5}), REGION: at({"30-34": 600, "40-44": -300})}
            ),
        },
        {},
        {ALDER: 360},
    ),
    (
        Rule.PATTERN_EXHAUSTED,
        {
            "migration_rates": swap(rate_rows({ALDER: (0.1, 0.1)})),
            "migrants_by_age": cell_rows(
                "net_migrants", {ALDER: at({"20-24": 5})}, period="2010-2015"
            ),
        },
        {},
        {ALDER: 360 - 2 * 10},
    ),
    (
        Rule.COHORT_FLOOR,
        {"migrants_by_age": patterns({ALDER: at({"20-24": -125, "30-34": 125})})},
        {},
        each_sex("20-24", 25, [ALDER]),
    ),
    (
        Rule.BIRTHS_CONTROLLED,
        {
            "fertility": lambda rows: put("asfr", 0.12, area=REGION)(
                rows.assign(asfr=0.1)
            )
        },
        CONTROLLED,
        each(5 * 0.02 * 600),
    ),
    (
        Rule.DEATHS_CONTROLLED,
        {"survival": put("survival", 0.9, area=REGION, age="85+")},
        CONTROLLED,
        each(0.1 * 400),
    ),
    (
        Rule.MIGRANTS_CONTROLLED,
        {"migration_rates": put("rate", 0.01, area=REGION)},
        CONTROLLED,
        each(36),
    ),
    (
        Rule.QUARTERS_CONTROLLED,
        {"group_quarters": QUARTERS},
        CONTROLLED
        | {"exceptions": [exception(REGION, group_quarters={"growth": 0.1})]},
        each(4),
    ),
    (Rule.AGES_GRADUATED, NATION, {"step": 1}, each(3600)),
    (Rule.OPEN_GROUP_SPLIT, NATION, {"open_age": 95}, each(200)),
    (
        Rule.NATIONAL_FERTILITY_HELD,
        {"national_fertility": national_births({2010: 0.1, 2016: 0.1})},
        {"exceptions": [exception(BIRCH, fertility={"trend": "national"})]},
        {BIRCH: 3600},
    ),
    (
        Rule.MALE_SHARE_BORROWED,
        {"births_by_sex": by_sex(ALDER, 52, 48)},
        OWN_SHARE,
        each(3600, [BIRCH, CEDAR]),
    ),
    (
        Rule.MALE_SHARE_LIMITED,
        {"births_by_sex": pd.concat([by_sex(REGION, 52, 48), by_sex(CEDAR, 3, 0)])},
        OWN_SHARE,
        {CEDAR: 3600},
    ),
    (
        Rule.NATIONAL_MORTALITY_HELD,
        IMPROVING,
        {"mortality": {"trend": "national"}},
        each(3600),
    ),
    (
        Rule.LEAD_FITTED,
        NATION | {"deaths": deaths(alder=270, birch=270, cedar=270)},
        FITTED,
        each(3600),
    ),
    (
        Rule.LEAD_LIMITED,
        NATION | {"deaths": deaths(alder=9, birch=9, cedar=9)},
        FITTED,
        each(3600),
    ),
    (
        Rule.FEW_AT_RISK,
        {"migrants_by_age": patterns({CEDAR: at({"20-24": 97})})},
        {"migration": SUMMED},
        {CEDAR: 2 * 97},
    ),
    (
        Rule.PATTERN_ADJUSTED,
        {"migrants_by_age": patterns({CEDAR: at({"20-24": -40})})},
        {"exceptions": [exception(CEDAR, migration={"age_factors": {"20-24": 0.25}})]},
        {CEDAR: 2 * 30},
    ),
    (
        Rule.COUNTS_FOR_RATES,
        {"migrants_by_age": patterns({ALDER: 20})},
        {"migration": SUMMED | {"apply": "plausible"}},
        {ALDER: 3600},
    ),
    (
        Rule.NATIONAL_MIGRATION_HELD,
        {"national_migration": pd.DataFrame({"year": [2010], "rate": 0.003})},
        {"migration": {"international": 1}},
        each(3600),
    ),
    (Rule.HOUSEHOLD_RATES_BORROWED, household_tables(), {}, each(3600)),
]


def entries(projection, rule):
    rows = logged(projection, rule.name.lower())
    found = {
        (row.area, row.sex, row.age) if row.age else row.area: row.persons
        for row in rows.itertuples()
    }
    assert len(found) == len(rows)
    return found


@pytest.mark.parametrize(
    ("rule", "tables", "settings", "persons"),
    CASES,
    ids=[case[0].name for case in CASES],
)
def test_a_rule_is_logged_with_the_persons_it_affects(
    still, rule, tables, settings, persons
):
    projection = still(tables, **settings, **ONE_PERIOD)
    assert entries(projection, rule) == pytest.approx(persons)
    assert_adds_up(projection)


@pytest.mark.parametrize(
    ("rows", "control", "persons"),
    [
        pytest.param([BIRCH], "none", {BIRCH: 3600}, id="a county's"),
        pytest.param([REGION], "region", {REGION: 10_800}, id="the control's"),
        pytest.param(
            [REGION], "none", each(3600), id="the region's, which only the counties use"
        ),
    ],
)
def test_an_estimated_table_is_logged(tmp_path, rows, control, persons):
    pattern = cell_rows("net_migrants", each(0, rows), period="2010-2015")
    folder = write_vintage(
        tmp_path, still_tables() | {"migrants_by_age": pattern}, control=control
    )
    edit_settings(
        folder, tables={"migrants_by_age": {"estimated": "From a neighbour."}}
    )
    projection = cohortbook.project(folder)
    assert entries(projection, Rule.TABLE_ESTIMATED) == persons
    assert (
        logged(projection, "table_estimated")["description"]
        .str.endswith("From a neighbour.")
        .all()
    )


def test_survival_that_follows_the_nation_past_one_is_capped(still):
    projection = still(IMPROVING, mortality={"trend": "national"}, **ONE_PERIOD)
    assert projection.survival()["survival"].max() == 1
    # Each of 16 closed cohorts of 200 would gain 5 years × 0.002, and the oldest a
    # little less.
    assert entries(projection, Rule.SURVIVAL_CAPPED) == pytest.approx(
        each(16 * 200 * 0.01), abs=3
    )


def test_household_types_cannot_exceed_the_households(still):
    projection = still(household_tables(one_person=0.95), **ONE_PERIOD)
    limited = logged(projection, "households_limited").query("period == ''")
    assert limited["persons"].tolist() == [0.05 * 1400] * 3
    assert projection.households()["families"].max() == 0


# The same for the rules that need the counts of `recent`, in a county of 3,600.
CASES_FROM_COUNTS = [
    (
        Rule.SPECIAL_ESTIMATED,
        # The state has 1,900 at this age, which makes 1900/16 the usual number.
        {"population": put("population", 400, area=CEDAR, age="20-24")},
        {},
        {CEDAR: 2 * (400 - 1900 / 16)},
    ),
    (
        Rule.BASE_REVISED,
        {"estimates": put("population", 3636, area=CEDAR, year=BASE_YEAR)},
        {"estimation": {"estimates_through": 2016}},
        {CEDAR: 36},
    ),
    (
        Rule.YEAR_ESTIMATED,
        {},
        {"estimation": {"estimates_through": 2016}},
        {ALDER: 36_211, BIRCH: 17_893, CEDAR: 3607},
    ),
    (
        Rule.NATION_CLOSED,
        # Alder's 360 migrants are 296 more than the nation's 64 immigrants, and all
        # three counties give those back pro rata.
        {},
        {
            "end_year": 2016,
            "region": {"code": NATION_CODE, "name": "The nation"},
            "migration": {"path": "decade", "decade_rate": 0, "immigration_fade": 0},
            "exceptions": [exception(ALDER, migration={"decade_rate": 0.1})],
        },
        {ALDER: -296 * 10 / 16, BIRCH: -296 * 5 / 16, CEDAR: -296 / 16},
    ),
]


@pytest.mark.parametrize(
    ("rule", "tables", "settings", "persons"),
    CASES_FROM_COUNTS,
    ids=[case[0].name for case in CASES_FROM_COUNTS],
)
def test_a_rule_that_needs_counts_is_logged(recent, rule, tables, settings, persons):
    projection = recent(tables, **({"end_year": 2017} | settings))
    assert entries(projection, rule) == pytest.approx(persons, rel=0.01)
    assert_adds_up(projection)


def test_every_rule_has_a_case():
    tested_apart = {Rule.TABLE_ESTIMATED, Rule.SURVIVAL_CAPPED, Rule.HOUSEHOLDS_LIMITED}
    # These need counts, and are in test_derived_settings.py.
    tested_apart |= {Rule.SETTING_RELAXED, Rule.TREND_UNSTEADY, Rule.RATE_LIMITED}
    assert {case[0] for case in CASES + CASES_FROM_COUNTS} | tested_apart == set(Rule)


@pytest.mark.parametrize("control", ["none", "region"])
def test_a_run_that_adjusts_nothing_has_an_empty_log(still, control):
    log = still(control=control).adjustments()
    assert log.empty
    assert set(log.columns) == {"scenario", *COLUMNS}


def test_an_override_is_not_also_logged_as_a_floor(still):
    override = exception(ALDER, migration={"overrides": {FIRST: -0.2}})
    projection = still(
        {"migration_rates": swap(rate_rows({ALDER: (0.02, -0.01)}))},
        exceptions=[override],
    )
    assert logged(projection, "rate_overridden")["period"].tolist() == [FIRST]
    assert logged(projection, "rate_floor")["period"].tolist() == [
        "2020-2025",
        "2025-2030",
    ]


def test_the_log_does_not_say_borrowed_when_there_is_no_pattern_to_borrow(still):
    descriptions = logged(still({"migrants_by_age": None}), "pattern_borrowed")[
        "description"
    ]
    assert (
        descriptions.tolist()
        == ["No migration pattern, so migrants follow the population"] * 3
    )


def test_entries_are_in_the_order_of_rule_area_and_period(ohio):
    order = [rule.name.lower() for rule in Rule]
    keys = [
        (order.index(row.rule), row.area, row.period)
        for row in ohio.adjustments().itertuples()
    ]
    assert len({key[0] for key in keys}) > 1
    assert keys == sorted(keys)
