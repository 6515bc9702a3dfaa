"""Households, worked by hand on counties with 200 persons in each of 18 age groups."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cohortbook
from projection.helpers import at, column, household_tables
from vintages import (
    ALDER,
    BASE_YEAR,
    BIRCH,
    COUNTIES,
    REGION,
    cell_rows,
    method_vintage,
)

COUNTS = [
    "household_population",
    "group_quarters",
    "households",
    "one_person",
    "other_nonfamily",
    "families",
]
BY_SIZE = {"total": "size"}


def opening(projection, area=ALDER):
    return (
        projection.households()
        .query(f"area == '{area}' and year == {BASE_YEAR}")
        .iloc[0]
    )


def test_households_are_the_sum_of_householders(still):
    row = opening(still(household_tables()))
    assert row[COUNTS].tolist() == [3240, 360, 1400, 280, 140, 980]
    assert (row["families_with_children"], row["householders_20_up"]) == (490, 1400)
    assert row["average_size"] == pytest.approx(3240 / 1400)


def test_an_average_size_sets_the_total_and_headship_shares_it_out(still):
    heads = pd.DataFrame(
        {
            "area": REGION,
            "year": BASE_YEAR,
            "age": ["20-39", "40+"],
            "headship": [0.25, 0.5],
            "one_person": [0.5, 0.2],
        }
    )
    row = opening(
        still(household_tables(size=2.7) | {"headship": heads}, households=BY_SIZE)
    )
    assert row[["households", "householders_20_39", "householders_40_up"]].tolist() == [
        1200,
        200,
        1000,
    ]
    assert row["one_person"] == 100 + 200


def test_sizes_are_linear_between_their_years_and_an_areas_own_come_first(still):
    own = pd.DataFrame({"area": BIRCH, "year": [BASE_YEAR, 2025], "size": [3.0, 2.0]})
    tables = household_tables()
    tables["household_types"] = pd.concat([tables["household_types"], own])
    households = still(tables, households=BY_SIZE).households()
    assert column(households, "households", BIRCH).tolist() == [1080, 1296, 1620, 1620]
    assert column(households, "households", ALDER).tolist() == [1620] * 4


def test_the_one_person_trend_fades_and_other_shares_move_in_a_line(still):
    tables = household_tables(one_person=0.3)
    tables["headship"] = pd.concat(
        [tables["headship"], tables["headship"].assign(year=2005, one_person=0.2)]
    )
    settings = {"other_nonfamily_change": 0.006, "with_children_change": -0.01}
    rates = still(tables, end_year=2050, households=settings)._run.households.rates
    assert_allclose(
        rates.one_person[:, 1, 0], [0.3, 0.35, 0.39, 0.42, 0.44, 0.45, 0.45, 0.45]
    )
    assert_allclose(rates.other_nonfamily[:3, 1], [0.1, 0.106, 0.112])
    assert_allclose(rates.with_children[:3, 1], [0.5, 0.49, 0.48])


@pytest.mark.parametrize(
    ("apart", "expected"), [(True, [100, 120]), (False, [100, 200])]
)
def test_group_quarters_give_the_household_population_without_a_table_of_shares(
    still, apart, expected
):
    # Held apart, they grow by 20%. If not, they stay half of the open group, which
    # doubles.
    quarters = cell_rows(
        "group_quarters", dict.fromkeys(COUNTIES, at({"85+": 50})), year=BASE_YEAR
    )
    tables = household_tables() | {"household_shares": None, "group_quarters": quarters}
    households = still(
        tables, hold_group_quarters_apart=apart, group_quarters={"growth": 0.2}
    ).households()
    assert column(households, "group_quarters", ALDER)[:2].tolist() == expected


@pytest.mark.parametrize("method", ["ohio", "scripps", "lancaster"])
def test_households_add_up(tmp_path, method):
    projection = cohortbook.project(method_vintage(tmp_path, method=method))
    rows = (
        projection.households()
        .set_index(["area", "year"])
        .drop(columns=["scenario", "name", "average_size"])
    )
    people = projection.population().groupby(["area", "year"])["population"].sum()
    assert rows.to_numpy().dtype.kind == "i"
    assert rows.to_numpy().min() > 0
    assert_array_equal(rows["household_population"] + rows["group_quarters"], people)
    assert_array_equal(
        rows[["one_person", "other_nonfamily", "families"]].sum(axis=1),
        rows["households"],
    )
    assert_array_equal(
        rows.filter(like="householders_").sum(axis=1), rows["households"]
    )
    assert_array_equal(rows.loc[REGION], rows.drop(REGION).groupby("year").sum())
