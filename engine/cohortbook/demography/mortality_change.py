"""Differences in death rates, between areas and over time, that fade with age."""

import numpy as np

from cohortbook.demography.arrays import AGE, Array, ratio, total
from cohortbook.demography.life_table import life_table

LOWEST_RELATIVE_RISK = 0.2
WIDEST_CHANGE = 5.0  # in the logarithm of a death rate
_HALVINGS = 40


def taper(ages: Array, first: float, last: float) -> Array:
    """Return weights that are one up to age `first`, and fall evenly to 0 at `last`."""
    return np.asarray(np.interp(ages, [first, last], [1.0, 0.0]))


def fade_differences(
    rates: Array, mean: Array, exposure: Array, weights: Array
) -> Array:
    """Keep only `weights` of each area's difference from the `mean` rates at each age.

    m = mean (1 + weight (rates / mean - 1 + k)), where k gives back the deaths that
    the fading took away. See the monograph's `eq-fading-risk`.
    """
    difference = ratio(rates, mean, 1.0) - 1
    at_mean = mean * exposure
    lost = total(at_mean * (1 - weights) * difference)
    refit = ratio(lost, total(at_mean * weights))
    return mean * np.maximum(1 + weights * (difference + refit), LOWEST_RELATIVE_RISK)


def improved(rates: Array, gains: Array, weights: Array) -> Array:
    """Lower death rates by single age until life expectancy has risen by `gains`.

    m(t) = m exp(-k(t) weight), with k found by bisection. `rates` are by (sex, age),
    and `gains` by (year, sex). See the monograph's `eq-improvement`.
    """
    target = life_table(rates, 1).ex[..., 0] + gains
    low = np.full(gains.shape, -WIDEST_CHANGE)
    high = -low
    for _ in range(_HALVINGS):
        change = (low + high) / 2
        lowered = rates * np.exp(-change[..., None] * weights)
        too_short = life_table(lowered, 1).ex[..., 0] < target
        low = np.where(too_short, change, low)
        high = np.where(too_short, high, change)
    return np.asarray(lowered)


def risks_by_age_reached(risks: Array) -> Array:
    """Average the relative risks of the two ages that a cohort passes in one step."""
    younger = np.concatenate([risks[..., :1], risks[..., :-1]], axis=AGE)
    return (younger + risks) / 2
