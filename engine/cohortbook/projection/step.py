"""The step of the cohort-component method, for the region and its areas at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cohortbook.components.assumptions import Assumptions
from cohortbook.demography.arrays import CELLS, FEMALE, Array, ratio
from cohortbook.demography.cohorts import age_forward
from cohortbook.demography.fertility import births_by_age
from cohortbook.demography.plus_minus import Spread
from cohortbook.demography.raking import to_area_totals, to_area_totals_within
from cohortbook.demography.rounding import nearest
from cohortbook.projection.control import Control, close_nation
from cohortbook.projection.in_force import Blend, InForce
from cohortbook.projection.moves import Moves, migrate
from cohortbook.vintage.schema.labels import DECADE, STEP
from cohortbook.vintage.schema.settings import Settings

# The weight of the closing population among the women of `eq-births`, by `order`.
CLOSING_WEIGHT = {"births_first": 0.0, "births_midway": 0.5, "births_last": 1.0}


@dataclass(frozen=True)
class Uncontrolled:
    """What each area's own rates gave, before the control.

    The figures of a region that is only a sum have no meaning here.
    """

    household: Array
    group_quarters: Array


@dataclass(frozen=True)
class Step:
    """One period's working, in unrounded persons after any control.

    Cells are (area, sex, age), by the age reached. Those that follow from others are
    worked out when asked for, since the nation's take 5 MB each.
    """

    in_force: InForce
    years: int  # its length
    decade_start: Array  # by area: the population when the decade began
    known_net: Array | None  # by area: net migration, in a year with estimates
    opening: Array  # the household population
    women: Array  # (area, age): those in households who bear the period's children
    births: Array  # (area, age), by the mother's age
    newborn: Array  # (area, sex)
    deaths: Array
    survivors: Array  # by area: the sum of `expected`
    net: Array  # by area: target net migration, with the immigrants
    immigrants: Array  # by area: those who are projected apart
    abandoned: Array  # by area: the weight of assumptions that abandoned its pattern
    closure: Array  # by area: the migrants added so that the nation's domestic sum is 0
    household: Array
    group_quarters: Array
    uncontrolled: Uncontrolled

    @property
    def estimated(self) -> bool:
        """Whether its births, deaths and closing totals are the estimates'."""
        return self.known_net is not None

    @property
    def weight(self) -> float:
        """The weight of the series' own rates; the main series' have the rest."""
        return self.in_force.weight

    @property
    def asfr(self) -> Array:
        """Fertility by (area, age), as assumed."""
        return self.in_force.asfr

    @property
    def male_share(self) -> Array:
        """The male share of births by area, as assumed."""
        return self.in_force.male_share

    @property
    def survival(self) -> Array:
        """Survival, as assumed."""
        return self.in_force.survival

    @property
    def cohorts(self) -> Array:
        """The opening household population and the newborn."""
        return age_forward(self.opening, self.newborn)

    @property
    def own_births(self) -> Array:
        """The births at each area's own rates, by (area, age), before any control."""
        return births_by_age(self.asfr, self.women, self.years)

    @property
    def own_deaths(self) -> Array:
        """The deaths at each area's own rates, before any control."""
        return self.cohorts * (1 - self.survival)

    @property
    def expected(self) -> Array:
        """The cohorts' survivors."""
        return np.maximum(self.cohorts - self.deaths, 0)

    @property
    def realized_survival(self) -> Array:
        """Survival after any control. An empty cohort has that which was assumed."""
        cohorts = self.cohorts
        return np.where(cohorts > 0, ratio(self.expected, cohorts), self.survival)

    @cached_property
    def _moves(self) -> Moves:
        return migrate(self.in_force, self.expected, self.decade_start, self.known_net)

    @property
    def pattern(self) -> Array:
        """The net migrants that plus-minus started from, without the immigrants."""
        return self._moves.target.pattern

    @property
    def spread(self) -> Spread:
        """Those migrants after plus-minus, and before any control."""
        return self._moves.spread

    @property
    def migrants(self) -> Array:
        """Net migrants."""
        return self.household - self.expected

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

    def steps(self) -> Iterator[tuple[Step, Moves]]:
        """Yield each period in turn from the base year on, with its migration."""
        household = self.own.base.household
        people = self.own.base.population.sum(CELLS)
        closing_weight = CLOSING_WEIGHT[self.settings.order]
        for n in range(len(self.settings.periods)):
            if n * self.settings.step % DECADE == 0:
                decade_start = people
            in_force = InForce.of(n, self.own, self._blend)
            qx = 1 - in_force.survival
            women = household[:, FEMALE]
            step, moves = self._step(in_force, qx, household, women, decade_start)
            if closing_weight:
                # That pass found the closing women. A second gives them their births.
                women = women + closing_weight * (step.household[:, FEMALE] - women)
                step, moves = self._step(in_force, qx, household, women, decade_start)
            household = step.household
            people = step.population
            yield step, moves

    def _step(
        self,
        in_force: InForce,
        qx: Array,
        household: Array,
        women: Array,
        decade_start: Array,
    ) -> tuple[Step, Moves]:
        """Take the opening `household` population through one period.

        Births (`eq-births`) join the cohorts C (`eq-cohorts`). Survival, 1 - qx, gives
        the expected population E = S C (`eq-expected`), and net migrants close the
        period with H = E + M (`eq-close`). In a year with estimates, each of the three
        is first controlled to them, and the region is the sum of its areas.
        """
        n = in_force.n
        later = self.own.later
        estimated = n < len(later.years)
        control = replace(self.control, controlled=False) if estimated else self.control

        asfr = in_force.asfr
        births = births_by_age(asfr, women, self.settings.step)[:, None]
        if estimated:
            births = to_area_totals(births, later.births[n], asfr[:, None])
        births = control.apply(births, women[:, None])[:, 0]
        newborn = _newborn(births.sum(-1), in_force.male_share, control)

        cohorts = age_forward(household, newborn)
        deaths = cohorts * qx
        if estimated:
            deaths = to_area_totals_within(deaths, later.deaths[n], cohorts)
        deaths = control.apply_within(deaths, cohorts)
        expected = np.maximum(cohorts - deaths, 0)
        survivors = expected.sum(CELLS)

        own_group_quarters = self.group_quarters(n + 1)
        group_quarters = control.apply(own_group_quarters, self.own.base.group_quarters)

        known_net = None
        if estimated:
            group_quarters = _whole_within(group_quarters, later.population[n], control)
            known_net = later.population[n] - group_quarters.sum(CELLS) - survivors
        moves = migrate(in_force, expected, decade_start, known_net)

        own_household = np.maximum(moves.arrived + moves.spread.migrants, 0)
        closure = np.zeros_like(survivors)
        if in_force.closes_nation and not estimated:
            unclosed = own_household.sum(CELLS)
            own_household = close_nation(own_household, moves.arrived)
            closure = own_household.sum(CELLS) - unclosed
        closing = control.apply(own_household, expected)

        step = Step(
            in_force=in_force,
            years=self.settings.step,
            decade_start=decade_start,
            known_net=known_net,
            opening=household,
            women=women,
            births=births,
            newborn=newborn,
            deaths=deaths,
            survivors=survivors,
            net=moves.target.net,
            immigrants=moves.target.immigrants,
            abandoned=moves.target.abandoned,
            closure=closure,
            household=closing,
            group_quarters=group_quarters,
            uncontrolled=Uncontrolled(own_household, own_group_quarters),
        )
        return step, moves

    def group_quarters(self, n: int) -> Array:
        """Group quarters at the start of period `n`, before any control.

        G(i) = G(0) (1 + g) ** i, with i in units of five years. See `eq-quarters`.
        """
        if not self.own.growth.rate.any():
            return self.own.base.group_quarters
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
