"""Indirect standardization: fitting a schedule of rates to each area's events."""

import numpy as np

from cohortbook.demography.arrays import Array, ratio

# Added to a count and to its expected value alike, so that a handful of events cannot
# set a level.
PRIOR_EVENTS = 10


def standardized_ratio(observed: Array, expected: Array) -> Array:
    """Return observed over expected events, shrunk toward one.

    φ = (D_reg + c) / (D_model + c). See the monograph's `eq-scaling`.
    """
    return np.asarray((observed + PRIOR_EVENTS) / (expected + PRIOR_EVENTS))


def common_level(observed: Array, expected: Array) -> float:
    """Return the factor that takes all areas' expected events to their observed."""
    return float(ratio(observed.sum(), expected.sum(), 1.0))


def relative_levels(observed: Array, expected: Array) -> Array:
    """Return each area's standardized ratio, relative to the level common to all."""
    return standardized_ratio(observed, common_level(observed, expected) * expected)
