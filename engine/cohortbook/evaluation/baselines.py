"""Three simple projections that any method should beat.

Each needs only the launch and the ten years before it.
"""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import AGE, CELLS, FEMALE, SEX, Array, ratio
from cohortbook.demography.cohorts import age_forward
from cohortbook.evaluation.record import Observed
from cohortbook.vintage.schema.labels import DECADE

NO_CHANGE = "No change"
LINEAR_TREND = "Linear trend"
HAMILTON_PERRY = "Hamilton-Perry"
# The groups of women in the child-woman ratios: 15-44 for ages 0-4, and 20-49 for 5-9.
_MOTHERS = (slice(3, 9), slice(4, 10))


@dataclass(frozen=True)
class Forecast:
    """One date's figures. NaN marks those that a method does not give."""

    totals: Array  # by area
    ages: Array  # (area, group)
    widths: Array | None = None  # (area, level): those of a method's intervals


def baselines(
    earlier: Observed | None, launch: Observed, horizon: int
) -> dict[str, Forecast]:
    """Each baseline's forecast, `horizon` years after the launch.

    `earlier` is ten years before the launch. Without it, only no change has figures.
    The linear trend keeps each age group's share of the total.
    """
    earlier_totals = earlier.totals if earlier else launch.totals * np.nan
    earlier_cells = earlier.cells if earlier else launch.cells * np.nan
    ages = launch.cells.sum(SEX)
    change = (launch.totals - earlier_totals) * horizon / DECADE
    trend = np.maximum(launch.totals + change, 0)
    cohorts = hamilton_perry(earlier_cells, launch.cells, horizon)
    return {
        NO_CHANGE: Forecast(launch.totals, ages),
        LINEAR_TREND: Forecast(trend, ages * ratio(trend, launch.totals)[:, None]),
        HAMILTON_PERRY: Forecast(cohorts.sum(CELLS), cohorts.sum(SEX)),
    }


def hamilton_perry(earlier: Array, launch: Array, horizon: int) -> Array:
    """Project by (area, sex, group) with the last decade's cohort-change ratios.

    P(x + 10, t + 10) = P(x, t) × launch(x + 10) / earlier(x), and children under ten
    keep the launch's child-woman ratios. An empty cohort has a ratio of one. Dates
    within a decade lie on the line between its ends.
    """
    change = ratio(launch, _ten_years_on(earlier), 1.0)
    decades, years = divmod(horizon, DECADE)
    path = [launch]
    for _ in range(decades + 1):
        cells = _ten_years_on(path[-1]) * change
        for group, mothers in enumerate(_MOTHERS):
            women = cells[:, FEMALE, mothers].sum(AGE, keepdims=True)
            women_at_launch = launch[:, FEMALE, mothers].sum(AGE, keepdims=True)
            cells[..., group] = launch[..., group] * ratio(women, women_at_launch, 1.0)
        path.append(cells)
    between: Array = path[-2] + (path[-1] - path[-2]) * years / DECADE
    return np.where(np.isnan(earlier), np.nan, between)


def _ten_years_on(cells: Array) -> Array:
    unborn = np.zeros_like(cells[..., 0])
    return age_forward(age_forward(cells, unborn), unborn)
