"""Each area's survival in each period, in the projection's ages: its base rates, carried along the nation's trend."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.base.population import Base
from cohortbook.components.log import Log, Rule
from cohortbook.components.mortality.schedules import PRIOR_DEATHS, Schedules
from cohortbook.components.mortality.time_shift import Calibration, calibrate
from cohortbook.components.national import NationalMortality, beyond
from cohortbook.components.registered import registered
from cohortbook.demography.arrays import CELLS, Array, Counts, Mask, ratio
from cohortbook.demography.cohorts import by_starting_age
from cohortbook.demography.yearly_rates import per_year
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Mortality:
    """Survival is by the age reached. It is 1 − scale × factor × (1 − min(1, unbounded)), and never below zero."""

    base: Array  # (area, sex, group): over five years, as the tables give it
    to_nation: Array  # (area, sex, group): `base` over the nation's in the same years; NaN without national rates
    time_shift: Counts  # by area: the years by which it leads the nation
    calibration: Calibration | None
    unbounded: Array  # (period, area, sex, age): `base`, or the nation's survival × `to_nation`
    factor: Array  # by area: what its probabilities of dying were multiplied by, to match registered deaths
    scale: Array  # by area: the setting
    borrowed: Mask

    def survival(self, n: int) -> Array:
        """By (area, sex, age) in period `n`."""
        dying = (self.scale * self.factor)[:, None, None] * (
            1 - np.minimum(self.unbounded[n], 1)
        )
        return np.asarray(np.maximum(1 - dying, 0))


def mortality(
    vintage: Vintage,
    given: Schedules,
    national: NationalMortality | None,
    people: Base,
    log: Log,
) -> Mortality:
    """`people` are the base year's, in the tables' groups."""
    population = people.population
    base, to_nation = given.survival, np.full_like(given.survival, np.nan)
    lead, calibration = np.zeros(len(base), np.int64), None
    unbounded = np.broadcast_to(base, (len(vintage.settings.periods), *base.shape))
    if national:
        is_national = vintage.choice("mortality", "survival") == "national"
        lead, calibration = _leads(vintage, national, population, is_national, log)
        nation = national.group_survival.during(given.start + lead, given.end + lead)
        base = np.where(is_national[:, None, None], nation, base)
        to_nation = ratio(base, nation)
        unbounded = _follow_nation(
            vintage, given, national, to_nation, lead, population, log
        )
    factor, scale = (
        _factors(vintage, base, people),
        vintage.choice("mortality", "scale").astype(float),
    )
    _log_base(given, 1 - (scale * factor)[:, None, None] * (1 - base), population, log)
    return Mortality(
        base, to_nation, lead, calibration, unbounded, factor, scale, given.borrowed
    )


def _leads(
    vintage: Vintage,
    national: NationalMortality,
    population: Array,
    is_national: Mask,
    log: Log,
) -> tuple[Counts, Calibration | None]:
    lead = np.where(is_national, vintage.choice("mortality", "lead"), 0)
    if not (fitted := lead == "fit").any():
        return lead.astype(np.int64), None
    found = calibrate(vintage, national, population, fitted)
    log.add(Rule.LEAD_FITTED, population.sum(CELLS), where=fitted)
    log.add(Rule.LEAD_LIMITED, population.sum(CELLS), where=fitted & found.out_of_reach)
    return np.where(fitted, found.best, lead).astype(np.int64), found


def _follow_nation(
    vintage: Vintage,
    given: Schedules,
    national: NationalMortality,
    to_nation: Array,
    lead: Counts,
    population: Array,
    log: Log,
) -> Array:
    """An area without a trend stays with the nation's rates of its own base years, which give back its own."""
    settings, follows = (
        vintage.settings,
        vintage.choice("mortality", "trend") == "national",
    )
    years = np.array(settings.years)[:, None]
    start, end = (
        np.where(follows, years[:-1], given.start) + lead,
        np.where(follows, years[1:], given.end) + lead,
    )
    used = follows | (vintage.choice("mortality", "survival") == "national")
    held = beyond(national.survival, start.min(0), end.max(0) - 1) & used
    log.add(Rule.NATIONAL_MORTALITY_HELD, population.sum(CELLS), where=held)
    if settings.step == STEP:
        ratios = to_nation[..., vintage.group_of]
    else:
        ratios = np.exp(
            per_year(np.log(np.maximum(to_nation, 1e-12)), STEP, len(vintage.ages))
        )
    return np.asarray(national.survival.during(start, end) * ratios)


def _factors(vintage: Vintage, survival: Array, people: Base) -> Array:
    """Scale each area's risks of dying so that its share of the areas' modelled deaths is its registered share."""
    deaths = registered(vintage, "deaths")
    # Nobody who is held apart dies in the projection, so households have to account for every death.
    risk = ratio(
        (people.household * (1 - by_starting_age(survival))).sum(CELLS),
        people.population.sum(CELLS),
    )
    modelled = risk * deaths.person_years
    modelled *= ratio(deaths.events[PARTS].sum(), modelled[PARTS].sum())
    scaled = vintage.choice("mortality", "scale_to_deaths").astype(bool)
    scaled[REGION] = False
    return np.where(
        scaled, (deaths.events + PRIOR_DEATHS) / (modelled + PRIOR_DEATHS), 1.0
    )


def _log_base(given: Schedules, scaled: Array, population: Array, log: Log) -> None:
    log.add(Rule.SURVIVAL_BORROWED, population.sum(CELLS), where=given.borrowed)
    log.add(Rule.OPEN_RATE_BORROWED, population, where=given.open_rate_borrowed)
    log.add(Rule.DEATH_RATE_CAPPED, population, where=given.dying_capped)
    floored = by_starting_age(scaled) < 0
    floored[..., 0] |= (
        scaled[..., 0] < 0
    )  # births have no cell in the base year, so the youngest stands for them
    log.add(Rule.SURVIVAL_FLOOR, population, where=floored)
