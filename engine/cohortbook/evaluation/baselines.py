"""The three projections that any method should beat. Each needs only the launch and the ten years before it."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import AGE, CELLS, FEMALE, Array, ratio
from cohortbook.demography.cohorts import age_forward
from cohortbook.evaluation.record import Observed
from cohortbook.vintage.schema.labels import DECADE

NO_CHANGE, LINEAR_TREND, HAMILTON_PERRY = "No change", "Linear trend", "Hamilton-Perry"
# Children aged 0-4 are set against women aged 15-44, and those aged 5-9 against women aged 20-49.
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
    """`earlier` is ten years before the launch. The trend keeps each age group's share of the total."""
    totals, cells = (
        (earlier.totals, earlier.cells)
        if earlier
        else (launch.totals * np.nan, launch.cells * np.nan)
    )
    ages = launch.cells.sum(-2)
    trend = np.maximum(launch.totals + (launch.totals - totals) * horizon / DECADE, 0)
    cohorts = hamilton_perry(cells, launch.cells, horizon)
    return {
        NO_CHANGE: Forecast(launch.totals, ages),
        LINEAR_TREND: Forecast(trend, ages * ratio(trend, launch.totals)[:, None]),
        HAMILTON_PERRY: Forecast(cohorts.sum(CELLS), cohorts.sum(-2)),
    }


def hamilton_perry(earlier: Array, launch: Array, horizon: int) -> Array:
    """Repeat each cohort's change of the last ten years, and the launch's ratios of children to women.

    An empty cohort has a ratio of one. Dates within a decade lie on the line between its ends.
    """
    change, (decades, years) = (
        ratio(launch, _ten_years_on(earlier), 1.0),
        divmod(horizon, DECADE),
    )
    path = [launch]
    for _ in range(decades + 1):
        cells = _ten_years_on(path[-1]) * change
        for group, mothers in enumerate(_MOTHERS):
            women, before = (
                people[:, FEMALE, mothers].sum(AGE, keepdims=True)
                for people in (cells, launch)
            )
            cells[..., group] = launch[..., group] * ratio(women, before, 1.0)
        path.append(cells)
    between: Array = path[-2] + (path[-1] - path[-2]) * years / DECADE
    return np.where(np.isnan(earlier), np.nan, between)


def _ten_years_on(cells: Array) -> Array:
    unborn = np.zeros_like(cells[..., 0])
    return age_forward(age_forward(cells, unborn), unborn)
