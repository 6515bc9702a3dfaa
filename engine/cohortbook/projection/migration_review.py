"""The review of migration: each area projected with rates, and again with counts."""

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
class Trajectory:
    """A projection of every area without a control. The region is their sum."""

    population: Array  # (year, area), unrounded
    change: Array  # by area: mean growth per decade
    implausible: Mask  # by area: `change` is beyond the settings' limits


@dataclass(frozen=True)
class Review:
    """The two trials, with the pattern of migration carried forward each way."""

    rates: Trajectory
    counts: Trajectory

    @property
    def favours_counts(self) -> Mask:
        """The areas where rates give an implausible change, and counts give less."""
        calmer = np.abs(self.counts.change) < np.abs(self.rates.change)
        favoured: Mask = self.rates.implausible & calmer
        favoured[REGION] = False
        return favoured


def review_migration(vintage: Vintage, assumptions: Assumptions) -> Review:
    """Project every area with its pattern as rates, and with it as counts."""
    return Review(
        rates=_trajectory(vintage, assumptions, as_rates=True),
        counts=_trajectory(vintage, assumptions, as_rates=False),
    )


def applied_as(assumptions: Assumptions, as_rates: Mask) -> Assumptions:
    """The assumptions, with these areas' patterns as rates and the rest as counts."""
    patterns = replace(assumptions.patterns, as_rates=as_rates)
    return replace(assumptions, patterns=patterns)


def _trajectory(
    vintage: Vintage, assumptions: Assumptions, as_rates: bool
) -> Trajectory:
    """Project one way, and judge the mean growth in ten years. See `eq-review`."""
    settings = vintage.settings
    start = assumptions.base.population.sum(CELLS)
    assumptions = applied_as(assumptions, np.full(len(start), as_rates))
    stepper = Stepper(settings, assumptions, Control(controlled=False, sizes=start))
    population = np.stack([start, *(step.population for step, _ in stepper.steps())])
    years = settings.end_year - settings.base_year
    change = per_step(ratio(population[-1], start, 1.0) - 1, years, DECADE)
    growth = vintage.choice("migration", "plausible_growth").astype(float)
    decline = vintage.choice("migration", "plausible_decline").astype(float)
    return Trajectory(population, change, (change > growth) | (change < -decline))
