"""Limits that keep migration believable when it is repeated for decades."""

import numpy as np

from cohortbook.demography.arrays import AGE, FEMALE, MALE, Array, Mask

FADING = (
    0.75  # the part of a boom or a bust that may go on, from one period to the next
)
SEX_DRIFT = 0.1  # how far migration may move a sex ratio beyond any local imbalance
LOWEST_COHORT_RATE = -0.95
# The least denominator of a rate, so that one family cannot multiply a cohort.
FEWEST_AT_RISK = 10


def within_lasting_limits(
    rates: Array, recent: Array, loss: Array, gain: Array
) -> Array:
    """Hold five-year `rates`, by (period, area), within limits that narrow.

    In period i the limits are -loss and gain or, where it is wider, the area's `recent`
    rate times FADING^i. See the monograph's `eq-lasting`.
    """
    periods = np.arange(1, len(rates) + 1)
    fading = np.outer(FADING**periods, recent)
    return np.clip(rates, np.fmin(fading, -loss), np.fmax(fading, gain))


def with_sexes_in_balance(rates: Array, male_excess: Array) -> tuple[Array, Mask]:
    """Limit men's migration rates by age, and mark the areas where that changed any.

    Over a lifetime, migration multiplies a cohort's sex ratio by the product of its
    men's growth over its women's. That product may pass `male_excess`, the log of the
    area's sex ratio over its state's, or one, by no more than SEX_DRIFT.
    """
    growth = np.log1p(np.maximum(rates, LOWEST_COHORT_RATE))
    drift = np.cumsum(growth[:, MALE] - growth[:, FEMALE], axis=AGE)
    room = np.log1p(SEX_DRIFT)
    lowest = np.minimum(male_excess, 0) - room
    highest = np.maximum(male_excess, 0) + room
    allowed = np.clip(drift, lowest, highest)
    growth[:, MALE] += np.diff(allowed - drift, axis=AGE, prepend=0)
    return np.expm1(growth), np.asarray((allowed != drift).any(AGE))
