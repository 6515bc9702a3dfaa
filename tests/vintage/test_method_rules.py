"""Settings that contradict each other, and methods that lack an input."""

import pandas as pd
import pytest

import cohortbook
from vintages import (
    ALDER,
    BIRCH,
    REGION,
    drop,
    method_vintage,
    national_deaths,
    put,
    small_vintage,
)

SCRIPPS, LANCASTER, MAIN = (
    {"method": "scripps"},
    {"method": "lancaster"},
    {"middle": {"main": True}},
)


def errors(folder):
    return [
        str(problem)
        for problem in cohortbook.check(folder)
        if problem.severity == "error"
    ]


def in_birch(**settings):
    return {"exceptions": [{"areas": [BIRCH], "reason": "A test.", **settings}]}


def to_100(rows):
    oldest = rows[rows["age"] == "85+"]
    return pd.concat(
        [
            rows[rows["age"] != "85+"],
            *(oldest.assign(age=age) for age in ("85-89", "90-94", "95-99", "100+")),
        ]
    )


BY_AGE = dict.fromkeys(
    ("group_quarters", "survival", "cohort_deaths", "death_rates", "migrants_by_age")
)
# The tables, the settings, and the words that the one error must have.
CASES = [
    ({}, {"method": "scrips"}, ['Did you mean "scripps"']),
    ({}, {"step": 2}, ['setting "step"', "5 or 1"]),
    ({}, {"open_age": 80}, ['Set "open_age: 85"']),
    (
        BY_AGE | {"population": to_100, "headship": None, "household_types": None},
        SCRIPPS,
        ['Set "open_age: 100"'],
    ),
    (
        {"national_mortality": national_deaths({2015: 0.02}, 85)},
        SCRIPPS,
        ["stop at 85+", 'set "open_age: 85"'],
    ),
    (
        {"national_mortality": None},
        {"step": 1},
        ['"step: 1" needs the table "national_mortality"', 'set "step: 5"'],
    ),
    (
        {"national_mortality": None},
        {"open_age": 95},
        ["splitting 85+", "year,sex,age,death_rate"],
    ),
    (
        {"births_by_sex": None},
        SCRIPPS,
        ["a default of method scripps", '"births_by_sex"', "male_share: 0.512"],
    ),
    ({"births_by_sex": drop(sex="male")}, SCRIPPS, ["both sexes"]),
    ({"deaths": None}, LANCASTER, ['"lead: fit"', '"deaths"', "lead: 0"]),
    (
        {"national_migration": None},
        LANCASTER,
        ['"national_migration"', "international: null"],
    ),
    (
        {"national_fertility": None},
        in_birch(fertility={"trend": "national"}),
        ['"national_fertility"'],
    ),
    (
        {"national_fertility": drop(age="40-44")},
        LANCASTER,
        ["national_fertility.csv", "no rows for 40-44"],
    ),
    (
        {"national_mortality": drop(year=2020, sex="male", age="5-9")},
        {},
        ["2020 has no row for male 5-9"],
    ),
    (
        {"national_mortality": put("death_rate", 0, age="100+")},
        {},
        ["row", "live for ever"],
    ),
    ({"death_rates": None}, SCRIPPS, ["death_rates.csv", "Add this table"]),
    (
        {"migrants_by_age": None},
        SCRIPPS,
        ["migrants_by_age or migration_by_age", 'another "path"'],
    ),
    (
        {},
        {"mortality": {"lead": 15}},
        ['no effect with "survival: given"', 'set "survival: national"'],
    ),
    (
        {},
        in_birch(migration={"decade_rate": 0.05}),
        ["exceptions.migration.decade_rate", 'set "path: decade"'],
    ),
    ({}, SCRIPPS | {"migration": {"align_to": 0.02}}, ['no effect with "path: sum"']),
    (
        {},
        in_birch(migration={"path": "decade"}),
        ["no rate for Birch County", "decade_rate: 0.05"],
    ),
    ({}, {"migration": {"college_ages": "18-24"}}, ['set "step: 1"']),
    ({}, LANCASTER | {"migration": {"college_ages": "18+"}}, ["like 18-24"]),
    (
        {},
        {"migration": {"age_factors": {"18-22": 0.5}}},
        ["18-22 is not one of the groups"],
    ),
    ({}, {"migration": {"observed": ["1990-2000"]}}, ["1990-2000", "use 2010-2015"]),
    (
        {},
        {"scenarios": {"low": {}, "high": {}}},
        ['Add "main: true" to one of low, high'],
    ),
    ({}, {"scenarios": MAIN | {"other": {"main": True}}}, ["all marked main"]),
    (
        {},
        {"scenarios": {"a": {"main": True, "blend": {"2015-2020": 0}}}},
        ['Remove its "blend"'],
    ),
    (
        {},
        {"scenarios": MAIN | {"a": {"blend": {"2016-2020": 0}}}},
        ["2016-2020 must start and end"],
    ),
    (
        {},
        {"scenarios": MAIN | {"a": {"blend": {"2015-2025": 0, "2020-2030": 0}}}},
        ["overlap"],
    ),
    ({}, {"scenarios": MAIN | {"=SUM(A1)": {}}}, ["starts with a letter"]),
    (
        {},
        {"scenarios": MAIN | {"a": {"fertility": {"scal": 2}}}},
        ['Did you mean "scale"'],
    ),
    (
        {"national_fertility": None},
        {"scenarios": MAIN | {"a": {"fertility": {"trend": "national"}}}},
        ["national_fert"],
    ),
    ({"household_types": None}, {}, ['"household_types"', "remove headship"]),
    ({"group_quarters": None, "totals": None}, {}, ['"household_shares"']),
    (
        {"household_types": lambda rows: rows.drop(columns="size")},
        LANCASTER,
        ['column "size"', '"total: headship"'],
    ),
    (
        {"headship": put("area", ALDER, area=REGION)},
        {},
        ["Birch County, Cedar County", "or for Westmark"],
    ),
    (
        {"headship": put("age", "40-64", age="35-64")},
        {},
        ["40-64 does not start where 15-34 ends"],
    ),
    (
        {"headship": put("age", "18-34", age="15-34")},
        {},
        ["18-34 must start at a multiple of 5"],
    ),
    ({"headship": drop(age="65+")}, {}, ["the last band must be open"]),
    (
        {"population": put("age", "7", area=ALDER, sex="male", age="5-9")},
        {},
        ["row", "has no row for male 5-9"],
    ),
    (
        {"population": put("age", "12", area=ALDER, sex="male", age="5-9")},
        {},
        ["row", "mixed"],
    ),
    (
        {"survival": put("age", "7", sex="male", age="5-9")},
        {},
        ['"7" is not one of the groups'],
    ),
]


@pytest.mark.parametrize(
    ("tables", "settings", "words"), CASES, ids=[case[2][0] for case in CASES]
)
def test_the_message_names_what_to_add_or_change(tmp_path, tables, settings, words):
    (message,) = errors(method_vintage(tmp_path, tables, **settings))
    assert [word for word in words if word not in message] == [], message


def test_every_table_that_a_method_lacks_is_named_at_once(tmp_path):
    named = [
        message.split('needs the table "')[1].split('"')[0]
        for message in errors(small_vintage(tmp_path, **LANCASTER))
    ]
    assert sorted(named) == [
        "national_fertility",
        "national_migration",
        "national_mortality",
    ]


@pytest.mark.parametrize(
    "settings",
    [
        SCRIPPS,
        LANCASTER,
        LANCASTER | {"step": 5},
        LANCASTER | {"mortality": {"survival": "given"}},
    ],
)
def test_a_methods_own_defaults_contradict_nothing(tmp_path, settings):
    assert cohortbook.check(method_vintage(tmp_path, **settings)) == []
