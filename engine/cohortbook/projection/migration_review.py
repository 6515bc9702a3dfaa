"""Each area projected twice, with its migration as rates and as counts, to show where either is implausible."""

from dataclasses import dataclass, replace

import numpy as np

from cohortbook.components.assumptions import Assumptions
from cohortbook.demography.arrays import CELLS, Array, Mask, ratio
from cohortbook.demography.migration_path import per_step
from cohortbook.projection.control import Control
from cohortbook.projection.step import Stepper
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import DECADE
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Trial:
    """Every area on its own, without any control. The region is their sum."""

    population: Array  # (year, area), unrounded
    change: Array  # by area: mean growth per decade
    implausible: Mask


@dataclass(frozen=True)
class Review:
    rates: Trial
    counts: Trial

    @property
    def favours_counts(self) -> Mask:
        """Where rates give implausible change and counts give less. The region's trials are only sums."""
        favoured = self.rates.implausible & (
            np.abs(self.counts.change) < np.abs(self.rates.change)
        )
        favoured[REGION] = False
        return np.asarray(favoured)


def review_migration(vintage: Vintage, given: Assumptions) -> Review:
    return Review(
        _trial(vintage, given, as_rates=True), _trial(vintage, given, as_rates=False)
    )


def applied_as(given: Assumptions, as_rates: Mask) -> Assumptions:
    return replace(given, patterns=replace(given.patterns, as_rates=as_rates))


def _trial(vintage: Vintage, given: Assumptions, as_rates: bool) -> Trial:
    settings, start = vintage.settings, given.base.population.sum(CELLS)
    stepper = Stepper(
        settings,
        applied_as(given, np.full(len(start), as_rates)),
        Control(False, start),
    )
    population = np.stack([start, *(step.population for step in stepper.steps())])
    years = np.array(float(settings.end_year - settings.base_year))
    change = per_step(ratio(population[-1], start, 1.0) - 1, years, DECADE)
    growth, decline = (
        vintage.choice("migration", f"plausible_{way}").astype(float)
        for way in ("growth", "decline")
    )
    return Trial(population, change, (change > growth) | (change < -decline))
