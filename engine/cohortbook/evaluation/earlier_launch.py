"""The earlier launch of the method that a vintage carries in `past_projection`."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class PastLaunch:
    year: int
    ages: (
        Array  # (area, group), projected to the base year; NaN for an area without rows
    )

    @property
    def totals(self) -> Array:
        return np.asarray(self.ages.sum(-1))


def past_launch(vintage: Vintage) -> PastLaunch | None:
    """Of several launches that reach the base year, the earliest."""
    rows = vintage.tables["past_projection"]
    rows = rows[rows["end"] == vintage.settings.base_year]
    if rows.empty:
        return None
    year = int(rows["start"].min())
    return PastLaunch(
        year,
        vintage.array(rows[rows["start"] == year], "population", age=vintage.groups),
    )
