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
    """Growth in five years, by area."""

    rate: Array
    unlimited: Array
    unknown: (
        Mask  # the areas that should follow their past growth but have none on record
    )


def quarters_growth(vintage: Vintage) -> Growth:
    setting = vintage.choice("group_quarters", "growth")
    follows_past, past = setting == "past", past_growth(vintage)
    limit = vintage.choice("group_quarters", "growth_limit").astype(float)
    unlimited = np.where(follows_past, np.nan_to_num(past), setting).astype(float)
    rate = np.where(follows_past, np.clip(unlimited, -limit, limit), unlimited)
    return Growth(rate, unlimited, follows_past & np.isnan(past))


def past_growth(vintage: Vintage) -> Array:
    """Growth in five years from each area's last count before the base year; NaN where it has none, or it was zero."""
    counts, years = (
        vintage.totals("group_quarters"),
        np.array(vintage.census_years, dtype=float),
    )
    dates = np.where(np.isnan(counts), np.nan, years)
    before, when = (
        pd.DataFrame(table).shift(axis=1).ffill(axis=1).iloc[:, -1].to_numpy()
        for table in (counts, dates)
    )
    return per_step(ratio(counts[:, -1], before, np.nan) - 1, years[-1] - when, STEP)
