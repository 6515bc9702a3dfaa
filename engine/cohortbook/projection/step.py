"""The step of the cohort-component method, for the region and its areas at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cohortbook.components.assumptions import Assumptions
from cohortbook.components.log import Log, Rule
from cohortbook.demography.arrays import CELLS, FEMALE, Array, Mask
from cohortbook.demography.cohorts import age_forward
from cohortbook.demography.fertility import births_by_age
from cohortbook.demography.plus_minus import Spread, spread
from cohortbook.projection.control import Control
from cohortbook.projection.target_migration import target_migration
from cohortbook.vintage.schema.labels import DECADE, STEP
from cohortbook.vintage.schema.settings import Settings

# The weight of the closing population among the women of `eq-births`, by `order`.
CLOSING_WEIGHT = {"births_first": 0.0, "births_midway": 0.5, "births_last": 1.0}


@dataclass(frozen=True)
class Blend:
    """The mixing of a series' own assumptions with the main series'. See `eq-blend`."""

    main: Assumptions
    weights: Array  # by period: of the series' own assumptions


@dataclass(frozen=True)
class Uncontrolled:
    """What each area's own rates gave, before the control.

    The figures of a region that is only a sum have no meaning here.
    """

    births: Array
    deaths: Array
    household: Array
    group_quarters: Array


@dataclass(frozen=True)
class Step:
    """One period's working, in unrounded persons after any control.

    Cells are (area, sex, age), by the age reached.
    """

    weight: float  # of the series' own rates; the main series' have the rest
    women: Array  # (area, age): those in households who bear the period's children
    asfr: Array  # (area, age), as assumed
    births: Array  # (area, age), by the mother's age
    male_share: Array  # by area
    newborn: Array  # (area, sex)
    cohorts: Array  # the opening household population and the newborn
    survival: Array  # as assumed
    deaths: Array
    expected: Array  # the cohorts' survivors
    pattern: Array  # what plus-minus started from
    net: Array  # by area: target net migration
    abandoned: Array  # by area: the weight of assumptions that abandoned its pattern
    spread: Spread  # migrants before the control
    migrants: Array
    household: Array
    group_quarters: Array
    uncontrolled: Uncontrolled

    @property
    def population(self) -> Array:
        """By area, at the period's end."""
        return np.asarray(self.household.sum(CELLS) + self.group_quarters.sum(CELLS))


class Stepper:
    """Advances a population, applying the control after every component."""

    def __init__(
        self,
        settings: Settings,
        assumptions: Assumptions,
        control: Control,
        blend: Blend | None = None,
    ) -> None:
        self._settings = settings
        self._periods = settings.periods
        self._own = assumptions
        self._control = control
        self._blend = blend

    def steps(self) -> Iterator[Step]:
        """Yield each period in turn, from the base year on."""
        household = self._own.base.household
        people = self._own.base.population.sum(CELLS)
        closing_weight = CLOSING_WEIGHT[self._settings.order]
        for n in range(len(self._periods)):
            if n * self._settings.step % DECADE == 0:
                decade_start = people
            women = household[:, FEMALE]
            step = self._step(n, household, women, decade_start)
            if closing_weight:
                # That pass found the closing women. A second gives them their births.
                women = women + closing_weight * (step.household[:, FEMALE] - women)
                step = self._step(n, household, women, decade_start)
            household = step.household
            people = step.population
            yield step

    def _step(
        self, n: int, household: Array, women: Array, decade_start: Array
    ) -> Step:
        """Take the opening `household` population through period `n`.

        Births (`eq-births`) join the cohorts C (`eq-cohorts`). Survival gives the
        expected population E = S C (`eq-expected`), and net migrants close the period
        with H = E + M (`eq-close`).
        """
        control = self._control
        weight = float(self._blend.weights[n]) if self._blend else 1.0
        shares, in_force = self._in_force(weight)

        rates = [np.maximum(each.fertility.unfloored[n], 0) for each in in_force]
        asfr = _mix(shares, rates)
        own_births = births_by_age(asfr, women, self._settings.step)
        births = control.apply(own_births[:, None], women[:, None])[:, 0]
        male_share = _mix(shares, [each.fertility.male_share for each in in_force])
        newborn = self._newborn(births.sum(-1), male_share)

        cohorts = age_forward(household, newborn)
        survival = _mix(shares, [each.mortality.survival(n) for each in in_force])
        own_deaths = cohorts * (1 - survival)
        deaths = control.apply_within(own_deaths, cohorts)
        expected = np.maximum(cohorts - deaths, 0)

        targets = [
            target_migration(each, n, expected, decade_start) for each in in_force
        ]
        pattern = _mix(shares, [target.pattern for target in targets])
        net = _mix(shares, [target.net for target in targets])
        moved = spread(pattern, net[:, None, None], expected)
        own_household = np.maximum(expected + moved.migrants, 0)
        closing = control.apply(own_household, expected)

        growth = (1 + self._own.growth.rate) ** (self._settings.step / STEP)
        own_group_quarters = self._group_quarters(n) * growth[:, None, None]
        group_quarters = control.apply(
            own_group_quarters, self._own.base.group_quarters
        )

        own = Uncontrolled(own_births, own_deaths, own_household, own_group_quarters)
        return Step(
            weight=weight,
            women=women,
            asfr=asfr,
            births=births,
            male_share=male_share,
            newborn=newborn,
            cohorts=cohorts,
            survival=survival,
            deaths=deaths,
            expected=expected,
            pattern=pattern,
            net=net,
            abandoned=_mix(shares, [target.abandoned for target in targets]),
            spread=moved,
            migrants=closing - expected,
            household=closing,
            group_quarters=group_quarters,
            uncontrolled=own,
        )

    def _in_force(self, weight: float) -> tuple[list[float], list[Assumptions]]:
        """Return the shares and the assumptions in force when its own have `weight`."""
        if self._blend is None or weight == 1:
            return [1.0], [self._own]
        if weight == 0:
            return [1.0], [self._blend.main]
        return [weight, 1 - weight], [self._own, self._blend.main]

    def _newborn(self, births: Array, male_share: Array) -> Array:
        """Divide each area's births into (area, sex), controlling the males."""
        own_males = (births * male_share)[:, None, None]
        males = self._control.apply_within(own_males, births[:, None, None])[:, 0, 0]
        return np.stack([males, np.maximum(births - males, 0)], axis=-1)

    def _group_quarters(self, n: int) -> Array:
        """Group quarters at the start of period `n`, before any control.

        G(i) = G(0) (1 + g) ** i, with i in units of five years. See `eq-quarters`.
        """
        growth = (1 + self._own.growth.rate) ** (n * self._settings.step / STEP)
        return np.asarray(self._own.base.group_quarters * growth[:, None, None])

    def record(self, n: int, step: Step, log: Log) -> None:
        """Log what period `n` estimated, limited or controlled."""
        period = self._periods[n]
        for share, assumptions in zip(*self._in_force(step.weight), strict=True):
            self._record_vital_rates(n, step, share, assumptions, log)
            self._record_migration_rate(n, step, share, assumptions, log)

        growth = self._own.growth
        part = self._settings.step / STEP
        limited = (1 + growth.rate) ** part - (1 + growth.unlimited) ** part
        residents = self._group_quarters(n).sum(CELLS)
        log.add(Rule.GROWTH_LIMITED, residents * limited, period)

        abandoned = step.net * step.abandoned
        exhausted = step.spread.remainder[:, 0, 0] * step.pattern.any(CELLS)
        log.add(Rule.PATTERN_ABANDONED, abandoned, period, where=step.abandoned > 0)
        log.add(Rule.PATTERN_EXHAUSTED, exhausted, period)
        log.add(Rule.COHORT_FLOOR, step.spread.withheld, period)
        if self._control.controlled:
            _record_control(step, period, log)

    def _record_vital_rates(
        self, n: int, step: Step, share: float, assumptions: Assumptions, log: Log
    ) -> None:
        period = self._periods[n]
        fertility = assumptions.fertility
        asfr = fertility.unfloored[n]
        negative = asfr < -1e-12
        if negative.any():
            raised = -share * births_by_age(asfr, step.women, self._settings.step)
            floored = np.stack([np.zeros_like(negative), negative], axis=1)
            by_cell = raised[:, None] * floored
            log.add(Rule.FERTILITY_FLOOR, by_cell, period, where=floored)
        births = share * step.uncontrolled.births.sum(-1)
        log.add(Rule.FERTILITY_BORROWED, births, period, where=fertility.borrowed)
        log.add(Rule.TREND_UNKNOWN, births, period, where=fertility.trendless)
        log.add(Rule.TREND_UNSTEADY, births, period, where=fertility.unsteady)
        excess = np.maximum(assumptions.mortality.unbounded[n] - 1, 0)
        removed = share * (step.cohorts * excess).sum(CELLS)
        log.add(Rule.SURVIVAL_CAPPED, removed, period)

    def _record_migration_rate(
        self, n: int, step: Step, share: float, assumptions: Assumptions, log: Log
    ) -> None:
        period = self._periods[n]
        rates = assumptions.migration
        overridden = rates.overridden[n]
        survivors = share * step.expected.sum(CELLS)
        by_limits = np.nan_to_num(rates.bounded[n] - rates.unbounded[n]) * survivors
        by_limits[overridden] = 0
        by_lasting = np.nan_to_num(rates.limited[n] - rates.bounded[n]) * survivors
        by_lasting[overridden] = 0
        by_hand = (rates.rate[n] - np.nan_to_num(rates.limited[n])) * survivors
        log.add(Rule.RATE_FLOOR, np.maximum(by_limits, 0), period)
        log.add(Rule.RATE_CEILING, np.minimum(by_limits, 0), period)
        log.add(Rule.RATE_LIMITED, by_lasting, period)
        log.add(Rule.RATE_OVERRIDDEN, by_hand, period, where=overridden)


def _mix(shares: Sequence[float], values: Sequence[Array | Mask]) -> Array:
    """The sum of share × value over the assumptions in force. See `eq-blend`."""
    pairs = zip(shares, values, strict=True)
    return np.asarray(sum(share * value for share, value in pairs))


def _record_control(step: Step, period: str, log: Log) -> None:
    """Log the change that the control made to each component."""
    own = step.uncontrolled
    births = step.births - own.births
    deaths = step.deaths - own.deaths
    migrants = step.household - own.household
    group_quarters = step.group_quarters - own.group_quarters
    log.add(Rule.BIRTHS_CONTROLLED, births.sum(-1), period)
    log.add(Rule.DEATHS_CONTROLLED, deaths.sum(CELLS), period)
    log.add(Rule.MIGRANTS_CONTROLLED, migrants.sum(CELLS), period)
    log.add(Rule.QUARTERS_CONTROLLED, group_quarters.sum(CELLS), period)
