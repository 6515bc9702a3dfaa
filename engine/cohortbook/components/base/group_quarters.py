"""The growth of each area's group quarters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.demography.migration_path import per_step
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Growth:
    """The growth of group quarters in five years, by area: g in `eq-quarters`."""

    rate: Array
    unlimited: Array  # before `growth_limit`
    unknown: Mask  # the areas that should follow past growth but have none on record


def group_quarters_growth(vintage: Vintage) -> Growth:
    """Each area's stated rate of growth, or its past rate within `growth_limit`."""
    setting = vintage.choice("group_quarters", "growth")
    limit = vintage.choice("group_quarters", "growth_limit").astype(float)
    follows_past = setting == "past"
    past = past_growth(vintage)
    unlimited = np.where(follows_past, np.nan_to_num(past), setting).astype(float)
    rate = np.where(follows_past, np.clip(unlimited, -limit, limit), unlimited)
    return Growth(rate, unlimited, follows_past & np.isnan(past))


def past_growth(vintage: Vintage) -> Array:
    """The growth of group quarters since each area's previous count, per five years.

    It is NaN where there is no count before the base year, or that count is zero.
    """
    counts = vintage.totals("group_quarters")
    years = np.array(vintage.census_years, dtype=float)
    dates = np.where(np.isnan(counts), np.nan, years)
    growth = ratio(counts[:, -1], _previous(counts), np.nan) - 1
    return per_step(growth, years[-1] - _previous(dates), STEP)


def _previous(table: Array) -> Array:
    """Each row's last known value before its final column."""
    return pd.DataFrame(table).shift(axis=1).ffill(axis=1).iloc[:, -1].to_numpy()
