"""The step of the cohort-component method, for the region and its areas at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cohortbook.components.assumptions import Assumptions
from cohortbook.demography.arrays import CELLS, FEMALE, Array
from cohortbook.demography.cohorts import age_forward
from cohortbook.demography.fertility import births_by_age
from cohortbook.demography.plus_minus import Spread, spread
from cohortbook.demography.raking import to_area_totals, to_area_totals_within
from cohortbook.demography.rounding import nearest
from cohortbook.projection.control import Control, close_nation
from cohortbook.projection.target_migration import (
    Target,
    estimated_target,
    target_migration,
)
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
    estimated: bool  # its births, deaths and closing totals are the estimates'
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
    net: Array  # by area: target net migration, with the immigrants
    immigrants: Array  # by area: those who are projected apart
    abandoned: Array  # by area: the weight of assumptions that abandoned its pattern
    spread: Spread  # the other migrants, before any control
    closure: Array  # by area: the migrants added so that the nation's domestic sum is 0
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
        self.settings = settings
        self.own = assumptions
        self.control = control
        self._blend = blend

    def steps(self) -> Iterator[Step]:
        """Yield each period in turn, from the base year on."""
        household = self.own.base.household
        people = self.own.base.population.sum(CELLS)
        closing_weight = CLOSING_WEIGHT[self.settings.order]
        for n in range(len(self.settings.periods)):
            if n * self.settings.step % DECADE == 0:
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
        with H = E + M (`eq-close`). In a year with estimates, each of the three is
        first controlled to them, and the region is the sum of its areas.
        """
        later = self.own.later
        estimated = n < len(later.years)
        control = replace(self.control, controlled=False) if estimated else self.control
        weight = float(self._blend.weights[n]) if self._blend else 1.0
        shares, in_force = self.in_force(weight)

        rates = [np.maximum(each.fertility.unfloored[n], 0) for each in in_force]
        asfr = _mix(shares, rates)
        own_births = births_by_age(asfr, women, self.settings.step)
        births = own_births[:, None]
        if estimated:
            births = to_area_totals(births, later.births[n], asfr[:, None])
        births = control.apply(births, women[:, None])[:, 0]
        male_share = _mix(shares, [each.fertility.male_share for each in in_force])
        newborn = _newborn(births.sum(-1), male_share, control)

        cohorts = age_forward(household, newborn)
        survival = _mix(shares, [each.mortality.survival(n) for each in in_force])
        own_deaths = deaths = cohorts * (1 - survival)
        if estimated:
            deaths = to_area_totals_within(own_deaths, later.deaths[n], cohorts)
        deaths = control.apply_within(deaths, cohorts)
        expected = np.maximum(cohorts - deaths, 0)

        growth = (1 + self.own.growth.rate) ** (self.settings.step / STEP)
        own_group_quarters = self.group_quarters(n) * growth[:, None, None]
        group_quarters = control.apply(own_group_quarters, self.own.base.group_quarters)

        if estimated:
            group_quarters = _whole_within(group_quarters, later.population[n], control)
            in_households = later.population[n] - group_quarters.sum(CELLS)
            net = in_households - expected.sum(CELLS)
            targets = [estimated_target(each, n, expected, net) for each in in_force]
        else:
            targets = [
                target_migration(each, n, expected, decade_start) for each in in_force
            ]
        target = _mixed_target(shares, targets)
        arrived = target.with_immigrants(expected)
        immigrants = (arrived - expected).sum(CELLS)
        moved = spread(
            target.pattern, (target.net - immigrants)[:, None, None], arrived
        )
        own_household = unclosed = np.maximum(arrived + moved.migrants, 0)
        if not estimated and any(each.closes_nation for each in in_force):
            own_household = close_nation(unclosed, arrived)
        closing = control.apply(own_household, expected)

        own = Uncontrolled(own_births, own_deaths, own_household, own_group_quarters)
        return Step(
            weight=weight,
            estimated=estimated,
            women=women,
            asfr=asfr,
            births=births,
            male_share=male_share,
            newborn=newborn,
            cohorts=cohorts,
            survival=survival,
            deaths=deaths,
            expected=expected,
            pattern=target.pattern,
            net=target.net,
            immigrants=target.immigrants,
            abandoned=target.abandoned,
            spread=moved,
            closure=own_household.sum(CELLS) - unclosed.sum(CELLS),
            migrants=closing - expected,
            household=closing,
            group_quarters=group_quarters,
            uncontrolled=own,
        )

    def in_force(self, weight: float) -> tuple[list[float], list[Assumptions]]:
        """Return the shares and the assumptions in force when its own have `weight`."""
        if self._blend is None or weight == 1:
            return [1.0], [self.own]
        if weight == 0:
            return [1.0], [self._blend.main]
        return [weight, 1 - weight], [self.own, self._blend.main]

    def group_quarters(self, n: int) -> Array:
        """Group quarters at the start of period `n`, before any control.

        G(i) = G(0) (1 + g) ** i, with i in units of five years. See `eq-quarters`.
        """
        growth = (1 + self.own.growth.rate) ** (n * self.settings.step / STEP)
        return np.asarray(self.own.base.group_quarters * growth[:, None, None])


def _newborn(births: Array, male_share: Array, control: Control) -> Array:
    """Divide each area's births into (area, sex), controlling the males."""
    own_males = (births * male_share)[:, None, None]
    males = control.apply_within(own_males, births[:, None, None])[:, 0, 0]
    return np.stack([males, np.maximum(births - males, 0)], axis=-1)


def _whole_within(group_quarters: Array, population: Array, control: Control) -> Array:
    """Scale each area's group quarters to a whole number that its population can hold.

    Its households are then a whole number too, so that rounding keeps every estimate.
    """
    totals = np.minimum(nearest(group_quarters.sum(CELLS)), population)
    return control.apply(to_area_totals(group_quarters, totals), group_quarters)


def _mixed_target(shares: Sequence[float], targets: Sequence[Target]) -> Target:
    """The migration that the assumptions in force ask for together."""
    if len(targets) == 1:
        return targets[0]
    return Target(
        pattern=_mix(shares, [target.pattern for target in targets]),
        net=_mix(shares, [target.net for target in targets]),
        immigrants=_mix(shares, [target.immigrants for target in targets]),
        immigrant_ages=max((target.immigrant_ages for target in targets), key=np.sum),
        abandoned=_mix(shares, [target.abandoned for target in targets]),
    )


def _mix(shares: Sequence[float], values: Sequence[Array]) -> Array:
    """The sum of share × value over the assumptions in force. See `eq-blend`."""
    pairs = zip(shares, values, strict=True)
    return np.asarray(sum(share * value for share, value in pairs))
