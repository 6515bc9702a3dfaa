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
    """Stocks are by year and flows by period, then by area."""

    household: Counts  # (year, area, sex, age)
    group_quarters: Counts  # (year, area, sex, age)
    births: Counts  # (period, area, age), by the mother's age
    newborn: Counts  # (period, area, sex)
    deaths: Counts  # (period, area, sex)
    migrants: Counts  # (period, area, sex, age)

    @property
    def population(self) -> Counts:
        return self.household + self.group_quarters


def round_to_persons(
    base: Base, steps: Sequence[Step], controlled: bool
) -> Integerized:
    """Round stocks, births and migration. Deaths are then what is left, as they are in the method itself."""
    rounder = _Rounder(controlled)
    household, quarters = [nearest(base.household)], [nearest(base.group_quarters)]
    births, newborn, deaths, migrants = [], [], [], []
    for step in steps:
        household.append(rounder.cells(step.household))
        quarters.append(rounder.cells(step.group_quarters))
        births.append(rounder.cells(step.births))
        born, net = births[-1].sum(-1), rounder.totals(step.migrants, low=-np.inf)
        died = household[-2].sum(CELLS) + born + net - household[-1].sum(CELLS)
        # Where hardly anyone dies, rounding can leave fewer than no deaths. Migration takes that up.
        short = rounder.shortfall(died)
        newborn.append(rounder.cells(step.newborn, born))
        deaths.append(rounder.cells(step.deaths.sum(-1), died + short))
        migrants.append(rounder.cells(step.migrants, net + short, low=-np.inf))
    return Integerized(
        *map(np.stack, (household, quarters, births, newborn, deaths, migrants))
    )


@dataclass(frozen=True)
class _Rounder:
    """A region that is the control is rounded first, so that its figures do not depend on its areas'."""

    controlled: bool

    def totals(self, values: Array, low: float = 0.0) -> Counts:
        sums = values.reshape(len(values), -1).sum(-1)
        parts = (
            apportion(sums[PARTS], nearest(sums[REGION]), low)
            if self.controlled
            else nearest(sums[PARTS])
        )
        return np.concatenate([[parts.sum()], parts])

    def shortfall(self, deaths: Counts) -> Counts:
        """What to add so that no area has fewer than no deaths. Under a control, the areas with most give it up."""
        short, spare = (
            np.maximum(-deaths, 0),
            np.maximum(deaths[PARTS], 0).astype(float),
        )
        if self.controlled:
            excess = short[PARTS].sum() - short[REGION]
            short[PARTS] -= apportion(
                excess * ratio(spare, spare.sum()), excess, high=spare
            )
        short[REGION] = short[PARTS].sum()
        return short

    def cells(
        self, values: Array, totals: Counts | None = None, low: float = 0.0
    ) -> Counts:
        totals = self.totals(values, low) if totals is None else totals
        flat = values.reshape(len(values), -1)
        if self.controlled:
            parts = round_table(
                flat[PARTS],
                totals[PARTS],
                apportion(flat[REGION], totals[REGION], low),
                low,
            )
        else:
            parts = apportion(flat[PARTS], totals[PARTS], low)
        return np.concatenate([parts.sum(0, keepdims=True), parts]).reshape(
            values.shape
        )
