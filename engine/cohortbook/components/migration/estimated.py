"""The Census Bureau's yearly estimates of migration, for whole years to July 1."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cohortbook.components.observations import with_region_sum
from cohortbook.demography.arrays import Array
from cohortbook.vintage.rows import spread_out
from cohortbook.vintage.schema.labels import DECADE, ESTIMATES_MONTH
from cohortbook.vintage.vintage import Vintage


def estimated_migrants(vintage: Vintage, origin: str, years: Sequence[int]) -> Array:
    """Return net `international` or `domestic` migrants by (area, year), or NaN.

    A region without rows has the sum of its areas.
    """
    rows = _whole_years(vintage.tables["components"], ["area", "year"])
    return with_region_sum(vintage.array(rows, origin, year=years))


def group_quarters_change(vintage: Vintage, years: Sequence[int]) -> Array:
    """Return the change in group quarters by (area, year), or NaN.

    It is the change from the July before, in the series that ends that year. A region
    without rows has the sum of its areas.
    """
    rows = vintage.tables["estimates"]
    julys = rows[rows["month"] == ESTIMATES_MONTH]
    changes = []
    for year in years:
        series = julys[julys["series"] == series_ending(year)]
        ends = vintage.array(series, "group_quarters", year=[year - 1, year])
        changes.append(ends[:, 1] - ends[:, 0])
    return with_region_sum(np.column_stack(changes))


def series_ending(year: int) -> int:
    """Return the census whose series of estimates has all of the year to a July."""
    return (year - 1) // DECADE * DECADE


def national_immigrants(vintage: Vintage, years: Sequence[int]) -> Array:
    """Return the nation's net international migrants by year, or NaN."""
    rows = _whole_years(vintage.tables["national_immigration"], ["year"])
    return spread_out(rows, "net_migrants", year=years)


def _whole_years(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Drop the first months of each series, and keep each year's latest series."""
    rows = rows[rows["year"] > rows["series"]]
    return rows.sort_values("series", kind="stable").drop_duplicates(keys, keep="last")
