"""Keeping a suppressed count from being worked out by subtraction.

A state's count less its counties' is the sum of the counts that they hide. That sum
gives one of them away if it is alone, or if they all lie at one end of their range. So
such a total is left out of the vintage: this is complementary suppression.
"""

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Mask
from cohortbook.vintage.schema.labels import MOST_SUPPRESSED, NATION

# How far the hidden sum must be from both ends of its range. With none, leaving a total
# out would itself show that every hidden count lies at an end.
MARGIN = 3


def revealing_totals(cells: pd.DataFrame) -> Mask:
    """Mark the rows of states and the nation that would reveal a hidden count.

    `cells` has area, sex, group, first_year and year; the `width` in years of age that
    each row covers; the bounds `low` and `high`; and how many parts are `suppressed`.
    No area has a cell twice for any year.
    """
    cells = cells.reset_index(drop=True)
    cells = cells.assign(most=_most(cells), under_withheld=False)
    is_nation = cells["area"] == NATION
    is_county = cells["area"].str.len() == 5
    counties = cells[is_county]
    states = cells[~is_county & ~is_nation]
    in_states = _pairs(states, counties, counties["area"].str[:2])
    withheld = _revealing(in_states)

    # The nation's parts are the states that are shown, and the others' counties.
    in_withheld = in_states["row"].isin(withheld)
    under_withheld = counties.index.isin(in_states["row_part"][in_withheld])
    under_shown = counties.index.isin(in_states["row_part"][~in_withheld])
    counties = counties.assign(under_withheld=under_withheld)
    parts = pd.concat([states.drop(withheld), counties[under_withheld | ~under_shown]])
    withheld += _revealing(_pairs(cells[is_nation], parts, NATION))
    return cells.index.isin(withheld)


def has_hidden_count(cells: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the cells that are suppressed, or that an export left out as it may be."""
    return cells["low"] < _most(cells)


def _most(cells: pd.DataFrame) -> "pd.Series[float]":
    """Return each cell's upper bound, leaving out any ages that have no figure."""
    more = (MOST_SUPPRESSED - 1) * cells["suppressed"]
    return cells["high"].where(np.isfinite(cells["high"]), cells["low"] + more)


def _pairs(
    totals: pd.DataFrame, parts: pd.DataFrame, within: "pd.Series[str] | str"
) -> pd.DataFrame:
    """Join each total to its parts: the rows `within` its area that share a year."""
    totals = totals.assign(within=totals["area"], row=totals.index)
    parts = parts.assign(within=within, row=parts.index)
    pairs = totals.merge(parts, on=["within", "sex", "group"], suffixes=("", "_part"))
    starts_in_time = pairs["first_year_part"] <= pairs["year"]
    ends_in_time = pairs["year_part"] >= pairs["first_year"]
    return pairs[starts_in_time & ends_in_time]


def _revealing(pairs: pd.DataFrame) -> list[int]:
    """Return the row of each total that says too much about its parts.

    A total is safe if it is exactly their sum, if it hides several of them well, or if
    it counts so many events elsewhere that the difference says nothing. Only the last
    holds where a part has years or ages that the total lacks, since several totals
    could then be set against it together, or where a part's own state was withheld.
    """
    hidden = pairs["low_part"] < pairs["most_part"]
    irregular = (
        (pairs["first_year_part"] < pairs["first_year"])
        | (pairs["year_part"] > pairs["year"])
        | (pairs["width_part"] > pairs["width"])
        | pairs["under_withheld_part"]
    )
    pairs = pairs.assign(hiding=pairs["area_part"].where(hidden), irregular=irregular)
    each = pairs.groupby("row").agg(
        low=("low", "first"),
        high=("high", "first"),
        least=("low_part", "sum"),
        most=("most_part", "sum"),
        hiding=("hiding", "nunique"),
        irregular=("irregular", "any"),
    )
    only_a_sum = (each["hiding"] == 0) & (each["high"] == each["least"])
    well_inside = each["low"].between(each["least"] + MARGIN, each["most"] - MARGIN)
    hides_well = (each["hiding"] > 1) & well_inside
    counts_others = each["low"] > each["most"] + MOST_SUPPRESSED
    safe = counts_others | ((only_a_sum | hides_well) & ~each["irregular"])
    return list(each.index[~safe])
