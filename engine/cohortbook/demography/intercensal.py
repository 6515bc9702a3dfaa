"""Estimating populations between two counts: their totals, and their ages."""

import numpy as np

from cohortbook.demography.arrays import AGE, Array, ratio
from cohortbook.demography.cohorts import age_forward

# Two censuses cannot see migration that alternates in sign from one age group to the
# next. This weight on second differences removes such ripples, and keeps over nine
# tenths of any wave that is three age groups long or longer.
SMOOTHING = 0.09


def close_on_censuses(
    estimate: Array, opening_gap: Array, closing_gap: Array, elapsed: float
) -> Array:
    """Return an estimate with its error of closure taken to have built up evenly.

    P = max(0, P_est + gap0 + τ (gap1 - gap0)), where the gaps are the censuses less the
    estimates for their dates, and τ is the share of the decade that has `elapsed`. See
    the monograph's `eq-intercensal`.
    """
    gap = opening_gap + elapsed * (closing_gap - opening_gap)
    return np.maximum(estimate + gap, 0)


def survivors(population: Array, newborn: Array, survival: Array) -> Array:
    """Return a population one step on without migration, by the age reached."""
    return survival * age_forward(population, newborn)


def midway_ages(first: Array, last: Array, newborn: Array, survival: Array) -> Array:
    """Estimate each area's population by age halfway through two steps.

    The cohorts of all areas together are carried one step on, and each area takes its
    mean share of each age group at the two ends. So a cohort that is large everywhere,
    like the baby boom, moves on, and a local bulge, like a college's, stays put.
    `newborn` is by (step, sex) and `survival` by (sex, age), both for all areas.
    """
    start = first.sum(0)
    end = last.sum(0)
    unmoved = survivors(start, newborn[0], survival)
    residual = end - survivors(unmoved, newborn[1], survival)
    migrants = np.stack(list(map(steady_migrants, residual, survival)))
    share = (ratio(first, start) + ratio(last, end)) / 2
    return np.asarray(share * np.maximum(unmoved + migrants, 0))


def steady_migrants(residual: Array, survival: Array) -> Array:
    """Return the net migrants by age who, in each of two steps, leave `residual`.

    They solve M + S·age_forward(M) = residual by least squares, with a penalty on
    ripples.
    """
    identity = np.eye(len(residual))
    no_births = np.zeros(len(residual))
    two_steps = identity + survivors(identity, no_births, survival).T
    ripples = SMOOTHING * np.diff(identity, 2, axis=0)
    target = np.concatenate([residual, np.zeros(len(ripples))])
    return np.asarray(np.linalg.lstsq(np.vstack([two_steps, ripples]), target)[0])


def reverse_survived(population: Array, survival: Array) -> Array:
    """Estimate each area's population by age one step earlier, from its ages now.

    All areas together are survived backward, and each has the share of each age group
    that it has now.
    """
    region = population.sum(0)
    before = (region / survival)[:, 1:]
    two_oldest = region[:, -2:]
    oldest = before[:, -1:] * ratio(two_oldest, two_oldest.sum(AGE, keepdims=True))
    earlier = np.concatenate([before[:, :-1], oldest], axis=AGE)
    return np.asarray(ratio(population, region) * earlier)
