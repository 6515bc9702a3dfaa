"""The Census Bureau's yearly estimates of migration, for whole years to July 1."""

from collections.abc import Sequence

import pandas as pd

from cohortbook.components.observations import with_region_sum
from cohortbook.demography.arrays import Array
from cohortbook.vintage.rows import spread_out
from cohortbook.vintage.vintage import Vintage


def estimated_migrants(vintage: Vintage, origin: str, years: Sequence[int]) -> Array:
    """Return net `international` or `domestic` migrants by (area, year), or NaN.

    A region without rows has the sum of its areas.
    """
    rows = _whole_years(vintage.tables["components"], ["area", "year"])
    return with_region_sum(vintage.array(rows, origin, year=years))


def national_immigrants(vintage: Vintage, years: Sequence[int]) -> Array:
    """Return the nation's net international migrants by year, or NaN."""
    rows = _whole_years(vintage.tables["national_immigration"], ["year"])
    return spread_out(rows, "net_migrants", year=years)


def _whole_years(rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Drop the first months of each series, and keep each year's latest series."""
    rows = rows[rows["year"] > rows["series"]]
    return rows.sort_values("series", kind="stable").drop_duplicates(keys, keep="last")
