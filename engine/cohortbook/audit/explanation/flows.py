"""The engine's flows in one step, by (area, sex, age reached), for sums over cells."""

from dataclasses import dataclass

import numpy as np

from cohortbook.audit.explanation import estimates
from cohortbook.audit.explanation.tracing import Tracer
from cohortbook.components.assumptions import Assumptions
from cohortbook.demography.arrays import Array


@dataclass(frozen=True)
class Flows:
    """What each area's own rates or estimates give, and what a control adds to them.

    `immigrants` and `turnover` are parts of `migrants`.
    """

    births: Array
    deaths: Array
    migrants: Array
    immigrants: Array
    turnover: Array
    control: Array  # to households


def flows(trace: Tracer, n: int) -> Flows:
    step = trace.steps[n]
    own = step.uncontrolled
    births = np.zeros_like(step.cohorts)
    if estimates.is_estimated(trace, n):
        births[..., 0] = step.newborn
        deaths = step.deaths
    else:
        shares = np.stack([step.male_share, 1 - step.male_share], axis=-1)
        births[..., 0] = step.own_births.sum(-1, keepdims=True) * shares
        deaths = step.own_deaths

    control = step.household - own.household + deaths - step.deaths
    control[..., 0] += step.newborn - births[..., 0]
    return Flows(
        births=births,
        deaths=deaths,
        migrants=own.household - step.expected,
        immigrants=_immigrants(trace, n),
        turnover=_turnover(trace, n),
        control=control,
    )


def _immigrants(trace: Tracer, n: int) -> Array:
    step = trace.steps[n]
    for run in (trace.run, trace.main):
        if immigration := run.assumptions.immigration:
            arrivals = step.immigrants[:, None, None] * immigration.ages
            return np.maximum(arrivals, -step.expected)
    return np.zeros_like(step.expected)


def _turnover(trace: Tracer, n: int) -> Array:
    step = trace.steps[n]

    def under(assumptions: Assumptions) -> Array:
        patterns = assumptions.patterns
        moves = ~assumptions.migration.still | estimates.is_estimated(trace, n)
        leavers = np.minimum(patterns.special_survivors, step.expected)
        return np.where(moves[:, None, None], patterns.special - leavers, 0)

    own = step.weight * under(trace.run.assumptions)
    return own + (1 - step.weight) * under(trace.main.assumptions)
