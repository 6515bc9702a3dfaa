"""Faults across rows and tables, and inputs that are extreme but sound."""

import numpy as np
import pandas as pd
import pytest

import cohortbook
from vintage.hand_kept import errors, line_of, only
from vintages import (
    ALDER,
    BIRCH,
    CEDAR,
    REGION,
    cell_rows,
    drop,
    put,
    small_tables,
    small_vintage,
)

TABLES = small_tables()
PEOPLE = TABLES["population"]
CELL = {"sex": "male", "age": "20-24"}
CELLS = (
    PEOPLE.groupby(["year", "sex", "age"], as_index=False)["population"]
    .sum()
    .assign(area=REGION)
)


def adding(*rows):
    return lambda frame: pd.concat([frame, pd.DataFrame(list(rows))])


def with_region(change):
    return pd.concat([PEOPLE, change(CELLS)])[list(PEOPLE)]


def students(area, count):
    return pd.DataFrame([{"area": area, "year": 2015, **CELL, "students": count}])


# The changed tables, then the one message's file, start of the row, and words.
CASES = {
    "duplicate": (
        {"births": lambda f: pd.concat([f, f[:1]])},
        "births",
        None,
        "rows 2, 10 are all for 90, 2005-2010",
    ),
    "missing age": (
        {"population": drop(area=BIRCH, **CELL)},
        "population",
        BIRCH,
        "Birch County, 2015 has no row for male 20-24",
    ),
    "missing mothers": (
        {"fertility": drop(area=CEDAR, period="2005-2010", age="40-44")},
        "fertility",
        CEDAR,
        "no row for 40-44",
    ),
    "missing county": (
        {"population": drop(area=CEDAR)},
        "population",
        None,
        "for Westmark, Cedar County. Add",
    ),
    "county without a total": (
        {"population": drop(area=CEDAR)(with_region(lambda f: f))},
        "totals",
        None,
        "no population in 2015 for Cedar County",
    ),
    "odd age": (
        {"survival": put("age", "20-29", **CELL)},
        "survival",
        "20-29",
        '"20-29" is not one of the groups',
    ),
    "odd open group": (
        {"population": put("age", "83+", age="85+")},
        "population",
        "83+",
        "open group 83+",
    ),
    "quarters above a cell": (
        {"group_quarters": put("group_quarters", 9999, area=CEDAR, **CELL)},
        "group_quarters",
        ",9999",
        "9,999 is more than the population",
    ),
    "quarters above a total": (
        {"totals": put("group_quarters", 99999, area=CEDAR)},
        "totals",
        CEDAR,
        "99,999 is more than the population",
    ),
    "deaths above a cohort": (
        {"cohort_deaths": put("deaths", 99999, **CELL)},
        "cohort_deaths",
        ",99999",
        "more than the cohort",
    ),
    "long cohort period": (
        {"cohort_deaths": put("period", "2005-2015", area=REGION)},
        "cohort_deaths",
        "2005",
        "must be 5 years",
    ),
    "students above a cell": (
        {"students": students(CEDAR, 9999)},
        "students",
        CEDAR,
        "more than the population",
    ),
    "students of the region": (
        {"students": students(REGION, 5)},
        "students",
        "2015",
        "not to the region",
    ),
    "ages against a total": (
        {"totals": adding({"area": CEDAR, "year": 2015, "population": 7})},
        "totals",
        ",2015,",
        "Cedar County has 7 in 2015, but its rows",
    ),
    "areas against the region": (
        {"totals": adding({"area": REGION, "year": 2015, "population": 7})},
        "totals",
        ",2015,",
        "Westmark has 7 in 2015, but its areas",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_rule_names_the_file_and_the_row(tmp_path, case):
    tables, name, start, words = CASES[case]
    folder = small_vintage(tmp_path, tables)
    row = {"row": line_of(folder / f"{name}.csv", start)} if start else {}
    only(errors(folder), words, file=f"{name}.csv", **row)


def test_a_county_without_group_quarters(tmp_path):
    found = errors(small_vintage(tmp_path, {"group_quarters": drop(area=CEDAR)}))
    only(
        found[:1],
        "no figure in 2015 for Westmark, Cedar County",
        column="group_quarters",
    )
    only(found[1:], "no rows for 2015 for Westmark", file="group_quarters.csv")
    assert (
        errors(
            small_vintage(
                tmp_path,
                {"group_quarters": drop(area=CEDAR)},
                hold_group_quarters_apart=False,
            )
        )
        == []
    )


def test_cells_must_add_up_to_the_regions(tmp_path):
    def swapped(cells):
        return cells.assign(age=cells["age"].replace({"0-4": "5-9", "5-9": "0-4"}))

    found = errors(small_vintage(tmp_path, {"population": with_region(swapped)}))
    cells = [
        f"the areas' rows for {sex} {age}"
        for sex in ("male", "female")
        for age in ("0-4", "5-9")
    ]
    assert [problem.message.partition(" add up")[0] for problem in found] == cells


def sound(projection):
    people, parts = projection.population(), projection.components()
    assert (people["population"] >= 0).all()
    totals = people.groupby(["area", "year"])["population"].sum().unstack()
    change = (
        parts["births"]
        - parts["deaths"]
        + parts["net_migration"]
        + parts["group_quarters_change"]
    )
    assert np.array_equal(
        change.groupby([parts["area"], parts["period"]]).sum().unstack(),
        np.diff(totals),
    )
    return projection


@pytest.mark.parametrize(
    ("rate", "ages"), [(0.6, ["80-84"]), (0, ["10-14", "15-19"]), (0, ["85+"])]
)
def test_extreme_death_rates_give_finite_results(tmp_path, rate, ages):
    tables = {"death_rates": put("death_rate", rate, age=ages)}
    projection = sound(
        cohortbook.project(
            small_vintage(tmp_path, tables, mortality={"survival": "life_table"})
        )
    )
    assert projection.life_tables()["qx"].between(0, 1).all()
    assert np.isfinite(projection.life_tables()["ex"]).all()
    assert projection.survival()["survival"].between(0, 1).all()


def tiny_cedar(cells):
    rows = cell_rows("population", {CEDAR: cells}, year=2015)
    quarters = put("group_quarters", 0, area=CEDAR)
    return {
        "population": pd.concat([drop(area=CEDAR)(PEOPLE), rows]),
        "group_quarters": quarters,
    }


def test_a_county_of_64_people_with_empty_cohorts(tmp_path):
    people = sound(
        cohortbook.project(
            small_vintage(tmp_path, tiny_cedar([0] * 8 + [4] * 8 + [0] * 2))
        )
    ).population()
    assert people.query("area == @CEDAR and year == 2015")["population"].sum() == 64


def test_more_departures_than_a_cohort_holds(tmp_path):
    leaving = put("net_migrants", -25, area=CEDAR, **CELL)
    tables = tiny_cedar(10) | {
        "migrants_by_age": lambda f: leaving(put("net_migrants", 1, area=CEDAR)(f))
    }
    log = sound(cohortbook.project(small_vintage(tmp_path, tables))).adjustments()
    floors = log[log["rule"] == "cohort_floor"]
    assert (CEDAR, "male", "20-24") in set(
        zip(floors["area"], floors["sex"], floors["age"], strict=True)
    )
    assert ALDER not in set(floors["area"])
