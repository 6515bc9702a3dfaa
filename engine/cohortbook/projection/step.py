"""One period of the cohort-component method, for the region and all its areas at once."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import CELLS, FEMALE, Array, ratio
from cohortbook.demography.cohorts import age_forward
from cohortbook.demography.fertility import births_by_age
from cohortbook.demography.plus_minus import Spread, shift_needed, spread
from cohortbook.inputs.areas import REGION
from cohortbook.inputs.labels import STEP
from cohortbook.projection.assumptions import Assumptions
from cohortbook.projection.control import Control
from cohortbook.projection.log import Log, Rule


@dataclass(frozen=True)
class Step:
    """Unrounded persons, after any control. Cells are (area, sex, age), by the age reached."""

    women: Array  # (area, age): in households, at the start
    births: Array  # (area, age), by the mother's age
    newborn: Array  # (area, sex)
    deaths: Array
    expected: Array
    pattern: Array  # what plus-minus started from
    spread: Spread  # migrants before the control
    migrants: Array
    household: Array
    group_quarters: Array


class Stepper:
    """Advances a population, keeping the region equal to the sum of its areas after every component."""

    def __init__(self, assumptions: Assumptions, periods: tuple[str, ...], control: Control, log: Log) -> None:
        self._given = assumptions
        self._periods = periods
        self._control = control
        self._log = log

    def step(self, n: int, household: Array) -> Step:
        """Period `n`, counted from zero: births, then deaths, then migration, then group quarters."""
        women = household[:, FEMALE]
        births = self._births(n, women)
        newborn = self._newborn(births.sum(-1))
        cohorts = age_forward(household, newborn)
        deaths = cohorts * (1 - self._given.mortality.survival)
        deaths = self._logged(Rule.DEATHS_CONTROLLED, n, deaths, self._control.tie_within(deaths, cohorts))
        expected = np.maximum(cohorts - deaths, 0)
        pattern, moved = self._migration(n, expected)
        household = np.maximum(expected + moved.migrants, 0)
        household = self._logged(Rule.MIGRANTS_CONTROLLED, n, household, self._control.tie(household, expected))
        quarters = self._group_quarters(n)
        return Step(women, births, newborn, deaths, expected, pattern, moved, household - expected, household, quarters)

    def _births(self, n: int, women: Array) -> Array:
        rates, period = self._given.fertility, self._periods[n]
        births = births_by_age(rates.asfr[n], women, STEP)
        raised = births - births_by_age(rates.unfloored[n], women, STEP)
        floored = np.stack([np.zeros_like(women, dtype=bool), rates.unfloored[n] < -1e-12], axis=1)
        self._log.add(Rule.FERTILITY_FLOOR, raised[:, None] * floored, period, where=floored)
        self._log.add(Rule.FERTILITY_BORROWED, births.sum(-1), period, where=rates.borrowed)
        self._log.add(Rule.TREND_UNKNOWN, births.sum(-1), period, where=rates.trendless)
        tied = self._control.tie(births[:, None], women[:, None])
        return self._logged(Rule.BIRTHS_CONTROLLED, n, births[:, None], tied)[:, 0]

    def _newborn(self, births: Array) -> Array:
        males = births * self._given.fertility.male_share
        males = self._control.tie_within(males[:, None, None], births[:, None, None])[:, 0, 0]
        return np.stack([males, np.maximum(births - males, 0)], axis=-1)

    def _migration(self, n: int, expected: Array) -> tuple[Array, Spread]:
        rates, patterns, period = self._given.migration, self._given.patterns, self._periods[n]
        people = expected.sum(CELLS)
        net = (rates.rate[n] * people)[:, None, None]
        too_small = patterns.own & (np.abs(shift_needed(patterns.cells, net)[:, 0, 0]) > 1) & patterns.own[REGION]
        too_small[REGION] = False
        borrowed = patterns.cells[REGION] * ratio(expected, expected[REGION])
        pattern = np.where((patterns.own & ~too_small)[:, None, None], patterns.cells, borrowed)
        moved = spread(pattern, net, expected)
        bound = np.nan_to_num(rates.bounded[n] - rates.unbounded[n]) * people * ~rates.overridden[n]
        by_hand = (rates.rate[n] - np.nan_to_num(rates.bounded[n])) * people
        self._log.add(Rule.RATE_FLOOR, np.maximum(bound, 0), period)
        self._log.add(Rule.RATE_CEILING, np.minimum(bound, 0), period)
        self._log.add(Rule.RATE_OVERRIDDEN, by_hand, period, where=rates.overridden[n])
        self._log.add(Rule.PATTERN_ABANDONED, net[:, 0, 0], period, where=too_small)
        self._log.add(Rule.PATTERN_EXHAUSTED, moved.remainder[:, 0, 0], period)
        self._log.add(Rule.COHORT_FLOOR, moved.withheld, period)
        return pattern, moved

    def _group_quarters(self, n: int) -> Array:
        base, growth = self._given.base.group_quarters, self._given.growth
        before = base * ((1 + growth.rate) ** n)[:, None, None]
        self._log.add(Rule.GROWTH_LIMITED, before.sum(CELLS) * (growth.rate - growth.unlimited), self._periods[n])
        grown = before * (1 + growth.rate)[:, None, None]
        return self._logged(Rule.QUARTERS_CONTROLLED, n, grown, self._control.tie(grown, base))

    def _logged(self, rule: Rule, n: int, before: Array, after: Array) -> Array:
        self._log.add(rule, (after - before).sum(CELLS), self._periods[n])
        return after
