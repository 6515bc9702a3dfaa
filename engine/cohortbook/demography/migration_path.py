"""From observed net migration rates to a path of future ones.

Projected periods are numbered from 1, so the last two observed periods are -1 and 0.
"""

import numpy as np

from cohortbook.demography.arrays import Array, ratio


def per_step(rate: Array, years: Array | float, step: int) -> Array:
    """Compound a rate observed over `years` to a span of `step` years.

    r = max(0, 1 + r_seen) ** (step / years) - 1. See the monograph's `eq-compound`.
    """
    result: Array = np.maximum(1 + rate, 0) ** (step / years) - 1
    return result


def span_weights(
    start: Array, end: Array, since: Array | float, until: Array | float
) -> Array:
    """The weight of each observation in a mean over the years `since` to `until`.

    Observations lie along the last axis, with NaN dates for none. Those inside the
    span count by their length. Failing any, those that overlap it count by their
    overlap, and failing those, the nearest.
    """
    seen = ~np.isnan(start)
    overlap = np.where(seen, np.minimum(end, until) - np.maximum(start, since), -np.inf)
    nearest = seen & (overlap == overlap.max(-1, keepdims=True))
    weight = np.where((start >= since) & (end <= until), overlap, 0.0)
    for fallback in (np.maximum(overlap, 0.0), nearest):
        weight = np.where(weight.any(-1, keepdims=True), weight, fallback)
    return weight


def mean_rate(rate: Array, weights: Array) -> Array:
    """The weighted mean of the known rates along the last axis; NaN if none is."""
    weights = np.where(np.isnan(rate), 0.0, weights)
    return ratio((np.nan_to_num(rate) * weights).sum(-1), weights.sum(-1), np.nan)


def linear_path(earlier: Array, target: Array, periods: int) -> Array:
    """Rates by (period, area) on a straight line from period -1 to the target.

    r(i) = r(-1) + (target - r(-1)) (i + 1) / (K + 1), where K is `periods`. This is
    the first case of the monograph's `eq-cycle`.
    """
    i = np.arange(1, periods + 1)[:, None]
    return earlier + (target - earlier) * (i + 1) / (periods + 1)


def cycle_path(earlier: Array, later: Array, target: Array, periods: int) -> Array:
    """Rates by (period, area) that alternate between two lines to the target.

    Odd periods lie on `linear_path`. In even ones, r(i) = r(0) + (target - r(0)) i / K.
    See the monograph's `eq-cycle`.
    """
    i = np.arange(1, periods + 1)[:, None]
    from_later = later + (target - later) * i / periods
    return np.where(i % 2 == 0, from_later, linear_path(earlier, target, periods))


def aligned_target(earlier: Array, recent: Array, periods: int) -> Array:
    """The target that makes the first projected period equal a recent rate.

    target = r(-1) + (recent - r(-1)) (K + 1) / 2. See the monograph's `eq-align`.
    """
    return earlier + (recent - earlier) * (periods + 1) / 2
