"""The periods of the cohort-component method, for the region and all its areas at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cohortbook.components.assumptions import Assumptions
from cohortbook.components.log import Log, Rule
from cohortbook.demography.arrays import CELLS, FEMALE, Array
from cohortbook.demography.cohorts import age_forward
from cohortbook.demography.fertility import births_by_age
from cohortbook.demography.plus_minus import Spread, spread
from cohortbook.projection.control import Control
from cohortbook.projection.target_migration import wanted_migration
from cohortbook.vintage.schema.labels import DECADE, STEP
from cohortbook.vintage.schema.settings import Settings

# The weight of the women left after deaths and migration among those who bear a period's children.
LATE_WOMEN = {"births_first": 0.0, "births_midway": 0.5, "births_last": 1.0}


@dataclass(frozen=True)
class Blend:
    """A series' own rates have `weights` by period, and the `main` series' have the rest."""

    main: Assumptions
    weights: Array


@dataclass(frozen=True)
class Uncontrolled:
    """What each area's own rates gave, before the control. A region that is only a sum has no meaning here."""

    births: Array
    deaths: Array
    household: Array
    group_quarters: Array


@dataclass(frozen=True)
class Step:
    """Unrounded persons, after any control. Cells are (area, sex, age), by the age reached."""

    weight: float  # of the series' own rates; the main series' have the rest
    women: Array  # (area, age): those in households who bear the period's children
    asfr: Array  # (area, age), as assumed
    births: Array  # (area, age), by the mother's age
    male_share: Array  # by area
    newborn: Array  # (area, sex)
    cohorts: Array  # the opening household population and the newborn
    survival: Array  # as assumed
    deaths: Array
    expected: Array
    pattern: Array  # what plus-minus started from
    net: Array  # by area: the total that plus-minus was asked for
    abandoned: Array  # by area: the weight of the assumptions under which its own pattern was too small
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
    """Advances a population, keeping the region equal to the sum of its areas after every component."""

    def __init__(
        self,
        settings: Settings,
        given: Assumptions,
        control: Control,
        blend: Blend | None = None,
    ) -> None:
        self._settings, self._periods = settings, settings.periods
        self._given = given
        self._control = control
        self._blend = blend

    def steps(self) -> Iterator[Step]:
        household, people = (
            self._given.base.household,
            self._given.base.population.sum(CELLS),
        )
        late = LATE_WOMEN[self._settings.order]
        for n in range(len(self._periods)):
            if n * self._settings.step % DECADE == 0:
                decade_start = people
            women = household[:, FEMALE]
            step = self._step(n, household, women, decade_start)
            if late:
                # The first pass finds the women who survive and migrate, and the second gives them their children.
                step = self._step(
                    n,
                    household,
                    women + late * (step.household[:, FEMALE] - women),
                    decade_start,
                )
            household, people = step.household, step.population
            yield step

    def _step(
        self, n: int, household: Array, women: Array, decade_start: Array
    ) -> Step:
        tie, weight = (
            self._control.tie,
            float(self._blend.weights[n]) if self._blend else 1.0,
        )
        asfr = self._mixed(
            weight, lambda given: np.maximum(given.fertility.unfloored[n], 0)
        )
        own_births = births_by_age(asfr, women, self._settings.step)
        births = tie(own_births[:, None], women[:, None])[:, 0]
        male_share = self._mixed(weight, lambda given: given.fertility.male_share)
        newborn = self._newborn(births.sum(-1), male_share)
        cohorts = age_forward(household, newborn)
        survival = self._mixed(weight, lambda given: given.mortality.survival(n))
        own_deaths = cohorts * (1 - survival)
        deaths = self._control.tie_within(own_deaths, cohorts)
        expected = np.maximum(cohorts - deaths, 0)
        pattern, net, abandoned = self._wanted(n, weight, expected, decade_start)
        moved = spread(pattern, net[:, None, None], expected)
        own_household = np.maximum(expected + moved.migrants, 0)
        closing = tie(own_household, expected)
        own_quarters = self._quarters(n) * (1 + self._given.growth.rate)[
            :, None, None
        ] ** (self._settings.step / STEP)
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
            abandoned=abandoned,
            spread=moved,
            migrants=closing - expected,
            household=closing,
            group_quarters=tie(own_quarters, self._given.base.group_quarters),
            uncontrolled=Uncontrolled(
                own_births, own_deaths, own_household, own_quarters
            ),
        )

    def _shares(self, weight: float) -> list[tuple[float, Assumptions]]:
        """The assumptions in force, each with its weight."""
        main = [(1 - weight, self._blend.main)] if self._blend else []
        return [
            (share, given) for share, given in [(weight, self._given), *main] if share
        ]

    def _mixed(self, weight: float, rates: Callable[[Assumptions], Array]) -> Array:
        return np.asarray(
            sum(share * rates(given) for share, given in self._shares(weight))
        )

    def _wanted(
        self, n: int, weight: float, expected: Array, decade_start: Array
    ) -> tuple[Array, ...]:
        parts = [
            (share, wanted_migration(given, n, expected, decade_start))
            for share, given in self._shares(weight)
        ]
        names = ("pattern", "net", "abandoned")
        return tuple(
            np.asarray(sum(share * getattr(part, name) for share, part in parts))
            for name in names
        )

    def _newborn(self, births: Array, male_share: Array) -> Array:
        males = self._control.tie_within(
            (births * male_share)[:, None, None], births[:, None, None]
        )[:, 0, 0]
        return np.stack([males, np.maximum(births - males, 0)], axis=-1)

    def _quarters(self, n: int) -> Array:
        """At the start of a period, before any control."""
        growth = (1 + self._given.growth.rate) ** (n * self._settings.step / STEP)
        return np.asarray(self._given.base.group_quarters * growth[:, None, None])

    def record(self, n: int, step: Step, log: Log) -> None:
        """Log what a period estimated, limited or controlled."""
        period, before, growth = self._periods[n], step.uncontrolled, self._given.growth
        for share, given in self._shares(step.weight):
            self._record_rates(n, step, share, given, log)
        part = self._settings.step / STEP
        limited = (1 + growth.rate) ** part - (1 + growth.unlimited) ** part
        log.add(Rule.GROWTH_LIMITED, self._quarters(n).sum(CELLS) * limited, period)
        log.add(
            Rule.PATTERN_ABANDONED,
            step.net * step.abandoned,
            period,
            where=step.abandoned > 0,
        )
        log.add(
            Rule.PATTERN_EXHAUSTED,
            step.spread.remainder[:, 0, 0] * step.pattern.any(CELLS),
            period,
        )
        log.add(Rule.COHORT_FLOOR, step.spread.withheld, period)
        if self._control.controlled:
            log.add(
                Rule.BIRTHS_CONTROLLED, (step.births - before.births).sum(-1), period
            )
            log.add(
                Rule.DEATHS_CONTROLLED, (step.deaths - before.deaths).sum(CELLS), period
            )
            log.add(
                Rule.MIGRANTS_CONTROLLED,
                (step.household - before.household).sum(CELLS),
                period,
            )
            log.add(
                Rule.QUARTERS_CONTROLLED,
                (step.group_quarters - before.group_quarters).sum(CELLS),
                period,
            )

    def _record_rates(
        self, n: int, step: Step, share: float, given: Assumptions, log: Log
    ) -> None:
        period, fertility, rates = self._periods[n], given.fertility, given.migration
        births, people = (
            share * step.uncontrolled.births.sum(-1),
            share * step.expected.sum(CELLS),
        )
        if (negative := fertility.unfloored[n] < -1e-12).any():
            raised = -share * births_by_age(
                fertility.unfloored[n], step.women, self._settings.step
            )
            floored = np.stack([np.zeros_like(negative), negative], axis=1)
            log.add(
                Rule.FERTILITY_FLOOR, raised[:, None] * floored, period, where=floored
            )
        log.add(Rule.FERTILITY_BORROWED, births, period, where=fertility.borrowed)
        log.add(Rule.TREND_UNKNOWN, births, period, where=fertility.trendless)
        excess = np.maximum(given.mortality.unbounded[n] - 1, 0)
        log.add(
            Rule.SURVIVAL_CAPPED, share * (step.cohorts * excess).sum(CELLS), period
        )
        bound = (
            np.nan_to_num(rates.bounded[n] - rates.unbounded[n])
            * people
            * ~rates.overridden[n]
        )
        by_hand = (rates.rate[n] - np.nan_to_num(rates.bounded[n])) * people
        log.add(Rule.RATE_FLOOR, np.maximum(bound, 0), period)
        log.add(Rule.RATE_CEILING, np.minimum(bound, 0), period)
        log.add(Rule.RATE_OVERRIDDEN, by_hand, period, where=rates.overridden[n])
