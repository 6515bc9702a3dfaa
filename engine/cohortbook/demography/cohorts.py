"""Moving cohorts from one age group to the next."""

import numpy as np

from cohortbook.demography.arrays import AGE, Array


def age_forward(population: Array, newborn: Array) -> Array:
    """Index each cohort by the age that it will reach in one step.

    C(0) = newborn, C(x) = H(x - n), and the open cohort is the sum of the two oldest
    groups. See the monograph's `eq-cohorts`.
    """
    oldest = population[..., -2:].sum(AGE, keepdims=True)
    return np.concatenate([newborn[..., None], population[..., :-2], oldest], axis=AGE)


def by_starting_age(rates: Array) -> Array:
    """Reindex rates from the age that a cohort reaches to its age at the start."""
    return np.concatenate([rates[..., 1:], rates[..., -1:]], axis=AGE)
