"""Moving cohorts from one age group to the next."""

import numpy as np

from cohortbook.demography.arrays import AGE, Array


def age_forward(population: Array, newborn: Array) -> Array:
    """Index each cohort by the age that it will reach: births come first, and the two oldest groups pool."""
    oldest = population[..., -2:].sum(AGE, keepdims=True)
    return np.concatenate([newborn[..., None], population[..., :-2], oldest], axis=AGE)


def by_starting_age(rates: Array) -> Array:
    """Rates indexed by the age reached, indexed instead by the age that each living cohort has at the start."""
    return np.concatenate([rates[..., 1:], rates[..., -1:]], axis=AGE)
