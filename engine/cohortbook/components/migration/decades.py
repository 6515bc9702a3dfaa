"""The level of each area's net migration in past decades."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.migration.residuals import Residuals
from cohortbook.components.observations import region_first
from cohortbook.components.past import Past
from cohortbook.demography.arrays import Array, ratio
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import DECADE, STEP

TREND_DECADES = 2
LEAST_SPREAD = 0.005  # per five years


@dataclass(frozen=True)
class Decades:
    """Net migrants in five years per person, with the region first.

    `per_survivor` is by (area, decade), the latest first. With less than ten years on
    record, the last five stand for a decade. `recent` is by area: the rate of the last
    ten years on the opening populations of its periods.
    """

    per_survivor: Array
    recent: Array
    years_each: int

    @property
    def trend(self) -> Array:
        """The mean of the last two decades, by area."""
        return np.asarray(self.per_survivor[:, :TREND_DECADES].mean(1))

    @property
    def spread(self) -> float:
        """Half the gap between the region's best and worst decades."""
        half_gap = float(np.ptp(self.per_survivor[REGION])) / 2
        return max(round(half_gap, 3), LEAST_SPREAD)


def past_decades(past: Past, residuals: Residuals) -> Decades:
    """Add up the five-year periods into whole decades, back from the base year."""
    observed = past.observed
    net = region_first(observed.region_sum(residuals.net), residuals.net)
    totals = past.totals.population
    totals = region_first(observed.region_sum(totals), totals)
    width = min(net.shape[1], DECADE // STEP)

    def by_decade(persons: Array) -> Array:
        latest_first = persons[:, ::-1]
        in_whole_decades = latest_first[:, : net.shape[1] // width * width]
        return np.asarray(in_whole_decades.reshape(len(persons), -1, width).sum(-1))

    migrants = by_decade(net)
    survivors = by_decade(totals[:, 1:] - net)
    opening = by_decade(totals[:, :-1])
    recent = ratio(migrants[:, 0], opening[:, 0])
    return Decades(ratio(migrants, survivors), recent, width * STEP)
