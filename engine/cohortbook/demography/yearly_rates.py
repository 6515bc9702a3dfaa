"""Yearly rates by single age from rates over several years by age group, both by the age reached."""

import numpy as np

from cohortbook.demography.arrays import AGE, Array, Mask

LOWEST_RATE = -0.99  # a cohort that leaves to the last person has no logarithm
# Added to both sides of an age ratio, so that a handful of persons cannot set a rate.
PRIOR_PERSONS = 25


def per_year(logs: Array, width: int, ages: int) -> Array:
    """Share each group's log ratio equally among the single ages in the middle of its cohort's passage.

    The cohort that reaches 20-24 passes 16 to 24, so its rate goes to 18 to 22. Births are exposed for half a period.
    """
    group = np.minimum((np.arange(ages) + width // 2) // width, logs.shape[AGE] - 1)
    return logs[..., group] / np.where(group == 0, (width + 1) // 2, width)


def over_cohorts(logs: Array, width: int, groups: int) -> Array:
    """The log ratio that yearly ones give the cohort which reaches each group, averaged over its members."""
    distance = np.abs(np.arange(logs.shape[AGE])[:, None] - width * np.arange(groups))
    return np.asarray(logs @ (np.maximum(width - distance, 0) / width))


def moving_average(values: Array, terms: Array) -> Array:
    """A centred moving average along age, with each area's own odd number of terms. The ends are mirrored."""
    reach, ages = int(terms.max()) // 2, values.shape[AGE]
    padded = np.pad(
        values, [(0, 0)] * (values.ndim - 1) + [(reach, reach)], mode="symmetric"
    )
    shifted = (
        padded[..., n : n + ages] * (abs(n - reach) <= terms // 2)
        for n in range(2 * reach + 1)
    )
    return np.asarray(sum(shifted) / terms)


def age_ratios(population: Array, survivors: Array) -> Array:
    """The log of the migration that would keep the population's age structure as it is."""
    return np.log((population + PRIOR_PERSONS) / (survivors + PRIOR_PERSONS))


def yearly_migration(
    rates: Array, width: int, terms: Array, ratios: Array, college: Mask
) -> Array:
    """College ages take their age ratios, and a moving average spreads what those leave of the groups' rates.

    Taking the ratios out first keeps students from being counted twice, at college ages and again beside them.
    """
    jumps = np.where(college, ratios, 0.0)
    rest = np.log1p(np.maximum(rates, LOWEST_RATE)) - over_cohorts(
        jumps, width, rates.shape[AGE]
    )
    return np.asarray(
        np.expm1(jumps + moving_average(per_year(rest, width, jumps.shape[AGE]), terms))
    )
