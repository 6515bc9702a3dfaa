"""The published figures: whole persons that add up exactly."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cohortbook.components.base.population import Base
from cohortbook.demography.arrays import CELLS, Array, Counts, ratio
from cohortbook.demography.rounding import apportion, nearest, round_table
from cohortbook.projection.step import Step
from cohortbook.vintage.areas import PARTS, REGION


@dataclass(frozen=True)
class Integerized:
    """A series in whole persons: stocks by year, and flows by period."""

    household: Counts  # (year, area, sex, age)
    group_quarters: Counts  # (year, area, sex, age)
    births: Counts  # (period, area, age), by the mother's age
    newborn: Counts  # (period, area, sex)
    deaths: Counts  # (period, area, sex)
    migrants: Counts  # (period, area, sex, age)

    @property
    def population(self) -> Counts:
        return self.household + self.group_quarters

    @property
    def totals(self) -> Counts:
        """The population by (year, area)."""
        return np.asarray(self.household.sum(CELLS) + self.group_quarters.sum(CELLS))


def integerize(base: Base, steps: Sequence[Step], controlled: bool) -> Integerized:
    """Round stocks, births and migration. Deaths are what balances `eq-balance`."""
    rounder = _Rounder(controlled)
    household = _blank(len(steps) + 1, base.household)
    births = _blank(len(steps), steps[0].births)
    newborn = _blank(len(steps), steps[0].newborn)
    deaths = _blank(len(steps), steps[0].newborn)
    migrants = _blank(len(steps), base.household)
    household[0] = nearest(base.household)
    for n, step in enumerate(steps):
        household[n + 1] = rounder.cells(step.household)
        births[n] = rounder.cells(step.births)
        born = births[n].sum(-1)
        unrounded = step.migrants
        net = rounder.totals(unrounded, low=-np.inf)
        died = household[n].sum(CELLS) + born + net - household[n + 1].sum(CELLS)
        # Where hardly anyone dies, this can be negative. Migration takes that up.
        shortfall = rounder.shortfall(died)
        newborn[n] = rounder.cells(step.newborn, born)
        deaths[n] = rounder.cells(step.deaths.sum(-1), died + shortfall)
        migrants[n] = rounder.cells(unrounded, net + shortfall, low=-np.inf)
    group_quarters = _group_quarters(base, steps, rounder)
    return Integerized(household, group_quarters, births, newborn, deaths, migrants)


def _group_quarters(base: Base, steps: Sequence[Step], rounder: "_Rounder") -> Counts:
    """Round each year's group quarters. Years that are all alike share one array."""
    by_year = [nearest(base.group_quarters)]
    for n, step in enumerate(steps):
        if n and np.array_equal(step.group_quarters, steps[n - 1].group_quarters):
            by_year.append(by_year[-1])
        else:
            by_year.append(rounder.cells(step.group_quarters))
    if all(np.array_equal(cells, by_year[0]) for cells in by_year):
        return np.broadcast_to(by_year[0], (len(by_year), *by_year[0].shape))
    return np.stack(by_year)


def _blank(count: int, like: Array) -> Counts:
    """Room for `count` arrays of whole persons, each shaped as `like`."""
    return np.empty((count, *like.shape), np.int64)


@dataclass(frozen=True)
class _Rounder:
    """Rounds arrays whose first axis is the area, so that areas add up to the region.

    A region that is the control is rounded first, and so does not depend on its areas.
    """

    controlled: bool

    def totals(self, values: Array, low: float = 0.0) -> Counts:
        """Each area's sum of `values`, rounded."""
        sums = values.reshape(len(values), -1).sum(-1)
        parts = nearest(sums[PARTS])
        if self.controlled:
            parts = apportion(sums[PARTS], nearest(sums[REGION]), low)
        return np.concatenate([[parts.sum()], parts])

    def shortfall(self, deaths: Counts) -> Counts:
        """What to add to each area's deaths so that none is negative.

        Under a control, the other areas give that up in proportion to their deaths.
        """
        short = np.maximum(-deaths, 0)
        if self.controlled:
            spare = np.maximum(deaths[PARTS], 0).astype(float)
            excess = short[PARTS].sum() - short[REGION]
            shares = ratio(spare, spare.sum())
            short[PARTS] -= apportion(excess * shares, excess, high=spare)
        short[REGION] = short[PARTS].sum()
        return short

    def cells(
        self, values: Array, totals: Counts | None = None, low: float = 0.0
    ) -> Counts:
        """Round `values` to each area's total, which by default is its rounded sum."""
        if totals is None:
            totals = self.totals(values, low)
        flat = values.reshape(len(values), -1)
        if self.controlled:
            region = apportion(flat[REGION], totals[REGION], low)
            parts = round_table(flat[PARTS], totals[PARTS], region, low)
        else:
            parts = apportion(flat[PARTS], totals[PARTS], low)
        return np.vstack([parts.sum(0), parts]).reshape(values.shape)
