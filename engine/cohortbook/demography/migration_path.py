"""From observed net migration rates to a path of future ones.

Projected periods are numbered from 1, so the last two observed periods are -1 and 0.
"""

import numpy as np

from cohortbook.demography.arrays import Array, Mask, ratio


def per_step(rate: Array, years: Array, step: int) -> Array:
    """Compound a rate observed over some years to the length of a projection step."""
    result: Array = np.maximum(1 + rate, 0) ** (step / years) - 1
    return result


def mean_rate(
    rate: Array, start: Array, end: Array, since: Array | float, until: Array | float
) -> Array:
    """Each area's mean rate over a span of years, from observations along the last axis (NaN for none).

    Observations that lie inside the span count, by their length. Failing those, the ones that overlap it count, and
    failing those, the nearest.
    """
    seen = ~np.isnan(rate)
    overlap = np.where(seen, np.minimum(end, until) - np.maximum(start, since), -np.inf)
    nearest = seen & (overlap == overlap.max(-1, keepdims=True))
    weight = np.where(seen & (start >= since) & (end <= until), overlap, 0.0)
    for fallback in (np.maximum(overlap, 0.0), nearest):
        weight = np.where(weight.any(-1, keepdims=True), weight, fallback)
    return ratio((np.nan_to_num(rate) * weight).sum(-1), weight.sum(-1), np.nan)


def two_lines(
    earlier: Array, later: Array, target: Array, periods: int, cycles: Mask
) -> Array:
    """Rates by (period, area) that close on the target in the last period.

    Odd periods lie on the line from the earlier rate. Where the area cycles, even periods lie on the line from the
    later rate.
    """
    n = np.arange(1, periods + 1)[:, None]
    from_earlier = earlier + (target - earlier) * (n + 1) / (periods + 1)
    from_later = later + (target - later) * n / periods
    return np.where(cycles & (n % 2 == 0), from_later, from_earlier)


def aligned_target(earlier: Array, recent: Array, periods: int) -> Array:
    """The target that makes the first projected period equal a recent rate."""
    return earlier + (recent - earlier) * (periods + 1) / 2
