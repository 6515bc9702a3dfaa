"""The state's run, held to the figures that the 2003 monograph printed."""

import numpy as np
import pandas as pd
import pytest

from cohortbook.components.mortality.schedules import cohort_survival
from cohortbook.demography.plus_minus import spread
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.loading import load
from vintages import AGES, SEXES

CELL = ["sex", "age"]


@pytest.fixture
def printed(shared):
    return lambda name, keys: pd.read_csv(
        shared / "published" / "ohio-2003" / f"{name}.csv"
    ).set_index(keys)


@pytest.fixture
def within(record_property):
    """Compare every printed figure with ours. The largest difference goes into the report of `--junitxml`."""

    def compare(ours, theirs, tolerance, count, percent=False):
        difference = (ours.loc[theirs.index] - theirs) * (
            100 / theirs if percent else 1
        )
        largest = np.abs(difference.to_numpy()).max()
        record_property(f"largest difference in {theirs.name}", float(largest))
        assert len(theirs) == count
        assert largest <= tolerance, difference.abs().nlargest(5)

    return compare


def state(frame, keys):
    return frame[frame["area"] == "39"].set_index(keys)


def by_cell(cells):
    return pd.Series(
        cells.ravel(), pd.MultiIndex.from_product([SEXES, AGES], names=CELL)
    )


@pytest.mark.parametrize(
    ("ours", "theirs", "percent"),
    [
        ("population", "population", 0.05),
        ("births", "births", 0.2),
        ("deaths", "deaths", 0.05),
        ("net_migration", "net_migrants", 2),
    ],
)
def test_appendix_3_components(ohio, printed, within, ours, theirs, percent):
    components = state(ohio.components(), "period")
    within(
        components[ours],
        printed("app03_components", "period")[theirs],
        percent,
        count=6,
        percent=True,
    )


def test_table_2_births_by_age(ohio, printed, within):
    keys = ["period", "age"]
    within(
        state(ohio.fertility(), keys)["births"],
        printed("table2_births", keys)["births"],
        0.5,
        36,
        percent=True,
    )


def test_appendix_5_migrants_by_cell(ohio, printed, within):
    keys = ["period", *CELL]
    within(
        state(ohio.migrants(), keys)["net_migrants"],
        printed("app05_migrants", keys)["net_migrants"],
        120,
        216,
    )


@pytest.mark.parametrize(
    ("column", "sexes"), [("total", SEXES), ("male", ["male"]), ("female", ["female"])]
)
def test_age_shares(ohio, printed, within, column, sexes):
    rows = state(ohio.population(), ["year", "age"])
    people = rows[rows["sex"].isin(sexes)].groupby(["year", "age"])["population"].sum()
    theirs = printed("age_distribution", ["year", "age"]).drop(1990)[
        f"{column}_percent"
    ]
    within(
        100 * people / people.groupby("year").transform("sum"),
        theirs,
        0.02,
        count=7 * 18,
    )


@pytest.mark.parametrize(("column", "tolerance"), [("qx", 0.00005), ("ex", 0.06)])
def test_appendices_11_to_13_life_tables(ohio, printed, within, column, tolerance):
    keys = ["year", *CELL]
    within(
        state(ohio.life_tables(), keys)[column],
        printed("app11-13_life_tables", keys)[column],
        tolerance,
        6 * 18,
    )


def test_appendix_14_census_survival(printed, within):
    theirs = printed("app14_census_survival", ["sex", "age_1995"]).rename_axis(CELL)[
        "survival"
    ]
    half_the_last_printed_digit = 0.00005
    within(
        by_cell(cohort_survival(load("ohio-2000"))[REGION]),
        theirs,
        half_the_last_printed_digit,
        count=36,
    )


def test_appendix_6_plus_minus_for_morgan_county(printed, within):
    """The printed worksheet starts from the whole decade's pattern, and takes it to the county's printed totals."""
    vintage = load("ohio-2000")
    morgan = vintage.areas.index[vintage.areas.find("Morgan")]
    pattern = vintage.cells(vintage.latest("migrants_by_age"), "net_migrants")[morgan]
    factors = printed("app06_morgan_factors", "period")
    totals = factors["control_total"].to_numpy(float)[:, None, None]
    result = spread(pattern, totals, expected=np.full((6, *pattern.shape), 1e4))
    shift = pd.Series(result.shift.ravel(), factors.index)
    within(1 + shift, factors["positive_factor"], 0.0003, count=6)
    within(1 - shift, factors["negative_factor"], 0.0003, count=6)
    cells = pd.concat(
        dict(zip(factors.index, map(by_cell, result.migrants), strict=True)),
        names=["period"],
    )
    within(
        cells,
        printed("app06_morgan_cells", ["period", *CELL]).drop(
            "1990-2000", level="period"
        )["net_migrants"],
        1,
        count=216,
    )
