"""The state's run, held to the figures that the 2003 monograph printed."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cohortbook.components.mortality.schedules import cohort_survival
from cohortbook.demography.plus_minus import spread
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.loading import load
from vintages import AGES, SEXES

PRINTED = Path(__file__).parents[1] / "published" / "ohio-2003"
CELL = ["sex", "age"]


@pytest.fixture
def within(record_property):
    """Compare `count` printed figures with ours.

    The largest difference goes into the report of `--junitxml`.
    """

    def compare(ours, theirs, tolerance, count, percent=False):
        difference = ours.loc[theirs.index] - theirs
        if percent:
            difference = 100 * difference / theirs
        largest = np.abs(difference.to_numpy()).max()
        record_property(f"largest difference in {theirs.name}", float(largest))
        assert len(theirs) == count
        assert largest <= tolerance, difference.abs().nlargest(5)

    return compare


def printed(name, keys):
    return pd.read_csv(PRINTED / f"{name}.csv").set_index(keys)


def state(frame, keys):
    return frame[frame["area"] == "39"].set_index(keys)


def by_cell(cells):
    index = pd.MultiIndex.from_product([SEXES, AGES], names=CELL)
    return pd.Series(cells.ravel(), index)


@pytest.mark.parametrize(
    ("column", "printed_column", "tolerance"),
    [
        ("population", "population", 0.03),  # as README.md claims
        ("births", "births", 0.2),
        ("deaths", "deaths", 0.05),
        ("net_migration", "net_migrants", 2),
    ],
)
def test_appendix_3_components(ohio, within, column, printed_column, tolerance):
    ours = state(ohio.components(), "period")[column]
    theirs = printed("app03_components", "period")[printed_column]
    within(ours, theirs, tolerance, count=6, percent=True)


def test_table_2_births_by_age(ohio, within):
    keys = ["period", "age"]
    ours = state(ohio.fertility(), keys)["births"]
    theirs = printed("table2_births", keys)["births"]
    within(ours, theirs, 0.5, count=36, percent=True)


def test_appendix_5_migrants_by_cell(ohio, within):
    keys = ["period", *CELL]
    ours = state(ohio.migrants(), keys)["net_migrants"]
    theirs = printed("app05_migrants", keys)["net_migrants"]
    within(ours, theirs, 120, count=216)


@pytest.mark.parametrize(
    ("column", "sexes"), [("total", SEXES), ("male", ["male"]), ("female", ["female"])]
)
def test_age_shares(ohio, within, column, sexes):
    keys = ["year", "age"]
    rows = state(ohio.population(), keys)
    people = rows[rows["sex"].isin(sexes)].groupby(keys)["population"].sum()
    ours = 100 * people / people.groupby("year").transform("sum")
    theirs = printed("age_distribution", keys).drop(1990)[f"{column}_percent"]
    within(ours, theirs, 0.02, count=7 * 18)


@pytest.mark.parametrize(("column", "tolerance"), [("qx", 0.00005), ("ex", 0.06)])
def test_appendices_11_to_13_life_tables(ohio, within, column, tolerance):
    keys = ["year", *CELL]
    ours = state(ohio.life_tables(), keys)[column]
    theirs = printed("app11-13_life_tables", keys)[column]
    within(ours, theirs, tolerance, count=6 * 18)


def test_appendix_14_census_survival(within):
    ours = by_cell(cohort_survival(load("ohio-2000"))[REGION])
    table = printed("app14_census_survival", ["sex", "age_1995"]).rename_axis(CELL)
    half_the_last_printed_digit = 0.00005
    within(ours, table["survival"], half_the_last_printed_digit, count=36)


def test_appendix_6_plus_minus_for_morgan_county(within):
    """The worksheet takes the whole decade's pattern to the county's printed totals."""
    vintage = load("ohio-2000")
    morgan = vintage.areas.index[vintage.areas.find("Morgan")]
    pattern = vintage.cells(vintage.latest("migrants_by_age"), "net_migrants")[morgan]
    factors = printed("app06_morgan_factors", "period")
    totals = factors["control_total"].to_numpy(float)[:, None, None]
    result = spread(pattern, totals, expected=np.full((6, *pattern.shape), 1e4))

    shift = pd.Series(result.shift.ravel(), factors.index)
    within(1 + shift, factors["positive_factor"], 0.0003, count=6)
    within(1 - shift, factors["negative_factor"], 0.0003, count=6)

    by_period = [by_cell(migrants) for migrants in result.migrants]
    ours = pd.concat(by_period, keys=factors.index)
    cells = printed("app06_morgan_cells", ["period", *CELL])["net_migrants"]
    within(ours, cells.drop("1990-2000", level="period"), 1, count=216)
