"""Keeping a suppressed count from being worked out by subtraction.

A state's count less its counties' is the sum of the counts that they hide. That sum
gives one of them away if it is alone, or if they all lie at one end of their range. So
such a total is left out of the vintage: this is complementary suppression.
"""

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Mask
from cohortbook.sources.states import UNITED_STATES
from cohortbook.vintage.schema.labels import NATION, UNIDENTIFIED

# How far the hidden sum must be from both ends of its range. With none, leaving a total
# out would itself show that every hidden count lies at an end.
MARGIN = 3


def revealing_totals(cells: pd.DataFrame, counties: tuple[str, ...]) -> Mask:
    """Mark the rows of states and the nation that would reveal a hidden count.

    `cells` has area, sex, group, first_year and year; the `width` in years of age that
    each row covers; the bounds `low` and `high`; and how many parts are `suppressed`.
    """
    cells = cells.reset_index(drop=True)
    states = {code[:2] for code in counties}
    in_state = cells["area"].str.len() == 5
    revealing = np.zeros(len(cells), bool)
    for state in states & set(cells["area"]):
        parts = cells[in_state & cells["area"].str.startswith(state)]
        members = {code for code in counties if code[:2] == state}
        if members <= set(parts["area"]) or state + UNIDENTIFIED in set(parts["area"]):
            revealing[_revealing(cells[cells["area"] == state], parts)] = True
    if states >= set(UNITED_STATES.members):
        nation = cells[cells["area"] == NATION]
        for parts in (cells[in_state], cells[cells["area"].isin(states)]):
            revealing[_revealing(nation, parts)] = True
    return revealing


def _revealing(totals: pd.DataFrame, parts: pd.DataFrame) -> list[int]:
    """Return the index of each total that says too much about its hidden `parts`.

    A total whose years do not match those of a hidden part could reveal it together
    with other totals, so it is never safe.
    """
    pairs = totals.reset_index().merge(
        parts, on=["sex", "group"], suffixes=("", "_part")
    )
    overlap = (pairs["first_year_part"] <= pairs["year"]) & (
        pairs["year_part"] >= pairs["first_year"]
    )
    pairs = pairs[overlap]
    # A cell that an export leaves out may be suppressed too, and then it has a bound.
    withheld = (pairs["suppressed_part"] > 0) | np.isfinite(pairs["high_part"])
    hidden = withheld & (pairs["low_part"] < pairs["high_part"])
    # Ages that the total counts and a part lacks could hold any number.
    pairs = pairs.assign(
        high_part=pairs["high_part"].mask(pairs["width_part"] < pairs["width"], np.inf)
    )
    sticks_out = (pairs["first_year_part"] < pairs["first_year"]) | (
        pairs["year_part"] > pairs["year"]
    )
    pairs = pairs.assign(hiding=pairs["area_part"].where(hidden), sticks_out=sticks_out)
    each = pairs.groupby("index").agg(
        total=("low", "first"),
        least=("low_part", "sum"),
        most=("high_part", "sum"),
        hiding=("hiding", "nunique"),
        sticks_out=("sticks_out", "any"),
    )
    well_inside = each["total"].between(each["least"] + MARGIN, each["most"] - MARGIN)
    safe = (each["hiding"] > 1) & well_inside & ~each["sticks_out"]
    return list(each.index[(each["hiding"] > 0) & ~safe])
