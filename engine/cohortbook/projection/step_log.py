"""Logging what one step estimated, limited or controlled."""

import numpy as np

from cohortbook.components.assumptions import Assumptions
from cohortbook.components.log import Log, Rule
from cohortbook.demography.arrays import CELLS
from cohortbook.demography.fertility import births_by_age
from cohortbook.projection.moves import Moves
from cohortbook.projection.step import Step, Stepper
from cohortbook.vintage.schema.labels import STEP


def record_step(stepper: Stepper, n: int, step: Step, moves: Moves, log: Log) -> None:
    """Log period `n`. An estimated year's rates only gave its events their ages."""
    period = stepper.settings.periods[n]
    if step.estimated:
        log.add(Rule.YEAR_ESTIMATED, step.population, period)
        return

    for share, assumptions in step.in_force:
        _record_vital_rates(stepper, n, step, share, assumptions, log)
        _record_migration_rate(stepper, n, step, share, assumptions, log)

    growth = stepper.own.growth
    part = stepper.settings.step / STEP
    limited = (1 + growth.rate) ** part - (1 + growth.unlimited) ** part
    residents = stepper.group_quarters(n).sum(CELLS)
    log.add(Rule.GROWTH_LIMITED, residents * limited, period)

    abandoned = step.net * step.abandoned
    exhausted = moves.spread.remainder[:, 0, 0] * moves.target.pattern.any(CELLS)
    log.add(Rule.PATTERN_ABANDONED, abandoned, period, where=step.abandoned > 0)
    log.add(Rule.PATTERN_EXHAUSTED, exhausted, period)
    log.add(Rule.COHORT_FLOOR, moves.spread.withheld, period)
    log.add(Rule.NATION_CLOSED, step.closure, period)
    if stepper.control.controlled:
        _record_control(step, period, log)


def _record_vital_rates(
    stepper: Stepper,
    n: int,
    step: Step,
    share: float,
    assumptions: Assumptions,
    log: Log,
) -> None:
    period = stepper.settings.periods[n]
    fertility = assumptions.fertility
    asfr = fertility.unfloored[n]
    negative = asfr < -1e-12
    if negative.any():
        raised = -share * births_by_age(asfr, step.women, stepper.settings.step)
        floored = np.stack([np.zeros_like(negative), negative], axis=1)
        by_cell = raised[:, None] * floored
        log.add(Rule.FERTILITY_FLOOR, by_cell, period, where=floored)
    births = share * step.own_births.sum(-1)
    log.add(Rule.FERTILITY_BORROWED, births, period, where=fertility.borrowed)
    log.add(Rule.TREND_UNKNOWN, births, period, where=fertility.trendless)
    log.add(Rule.TREND_UNSTEADY, births, period, where=fertility.unsteady)
    survival = assumptions.mortality.unbounded[n]
    if (survival > 1).any():
        excess = np.maximum(survival - 1, 0)
        removed = share * (step.cohorts * excess).sum(CELLS)
        log.add(Rule.SURVIVAL_CAPPED, removed, period)


def _record_migration_rate(
    stepper: Stepper,
    n: int,
    step: Step,
    share: float,
    assumptions: Assumptions,
    log: Log,
) -> None:
    period = stepper.settings.periods[n]
    rates = assumptions.migration
    overridden = rates.overridden[n]
    survivors = share * step.survivors
    by_limits = np.nan_to_num(rates.bounded[n] - rates.unbounded[n]) * survivors
    by_limits[overridden] = 0
    by_lasting = np.nan_to_num(rates.limited[n] - rates.bounded[n]) * survivors
    by_lasting[overridden] = 0
    by_hand = (rates.rate[n] - np.nan_to_num(rates.limited[n])) * survivors
    log.add(Rule.RATE_FLOOR, np.maximum(by_limits, 0), period)
    log.add(Rule.RATE_CEILING, np.minimum(by_limits, 0), period)
    log.add(Rule.RATE_LIMITED, by_lasting, period)
    log.add(Rule.RATE_OVERRIDDEN, by_hand, period, where=overridden)


def _record_control(step: Step, period: str, log: Log) -> None:
    """Log the change that the control made to each component."""
    own = step.uncontrolled
    births = step.births - step.own_births
    deaths = step.deaths - step.own_deaths
    migrants = step.household - own.household
    group_quarters = step.group_quarters - own.group_quarters
    log.add(Rule.BIRTHS_CONTROLLED, births.sum(-1), period)
    log.add(Rule.DEATHS_CONTROLLED, deaths.sum(CELLS), period)
    log.add(Rule.MIGRANTS_CONTROLLED, migrants.sum(CELLS), period)
    log.add(Rule.QUARTERS_CONTROLLED, group_quarters.sum(CELLS), period)
