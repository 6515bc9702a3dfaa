"""Yearly rates by single age, from rates over several years by age group.

Both are by the age reached. The work is in logarithms, where a cohort's years add up.
"""

import numpy as np

from cohortbook.demography.arrays import AGE, Array, Mask

LOWEST_RATE = -0.99  # a cohort that leaves to the last person has no logarithm
# c_college in `eq-college`, which keeps a handful of persons from setting a rate.
PRIOR_PERSONS = 25


def per_year(logs: Array, width: int, ages: int) -> Array:
    """Share each group's log ratio equally among single ages (`eq-smoothing`).

    They are the ages in the middle of its cohort's passage. The cohort that reaches
    20-24 passes 16 to 24, so its rate goes to 18 to 22. Births are exposed for half a
    period.
    """
    group = np.minimum((np.arange(ages) + width // 2) // width, logs.shape[AGE] - 1)
    return logs[..., group] / np.where(group == 0, (width + 1) // 2, width)


def over_cohorts(logs: Array, width: int, groups: int) -> Array:
    """The log ratio by age group that yearly log ratios add up to.

    For the group that starts at age a, it is sum(max(0, 1 - |x - a| / w) jump(x)):
    the mean over the cohort's members. See the monograph's `eq-remainder`.
    """
    distance = np.abs(np.arange(logs.shape[AGE])[:, None] - width * np.arange(groups))
    return np.asarray(logs @ (np.maximum(width - distance, 0) / width))


def moving_average(values: Array, terms: Array) -> Array:
    """A centred moving average along age, mirrored at both ends.

    `terms` is each area's own odd number of terms.
    """
    reach = int(terms.max()) // 2
    padding = [(0, 0)] * (values.ndim - 1) + [(reach, reach)]
    padded = np.pad(values, padding, mode="symmetric")
    sums = np.zeros(np.broadcast(values, terms).shape)
    for n in range(2 * reach + 1):
        in_reach = abs(n - reach) <= terms // 2
        sums += padded[..., n : n + values.shape[AGE]] * in_reach
    return sums / terms


def age_ratios(population: Array, survivors: Array) -> Array:
    """The log of the growth by migration that would keep each age at its present size.

    jump = ln((H(x) + c_college) / (S(x) H(x - 1) + c_college)). See the monograph's
    `eq-college`.
    """
    return np.log((population + PRIOR_PERSONS) / (survivors + PRIOR_PERSONS))


def yearly_migration(
    rates: Array, width: int, terms: Array, ratios: Array, college: Mask
) -> Array:
    """Yearly migration rates by single age, from the age groups' `rates`.

    `college` ages take their age `ratios`. What those add up to is taken out of each
    group's rate (`eq-remainder`), so that students are not counted twice. The rest is
    shared among single ages in parts, and smoothed:
    u_year = exp(jump + moving average of the parts) - 1. See `eq-smoothing`.
    """
    jumps = np.where(college, ratios, 0.0)
    logs = np.log1p(np.maximum(rates, LOWEST_RATE))
    remainder = logs - over_cohorts(jumps, width, rates.shape[AGE])
    shares = per_year(remainder, width, jumps.shape[AGE])
    return np.asarray(np.expm1(jumps + moving_average(shares, terms)))
