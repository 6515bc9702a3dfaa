"""Carrying past migration forward in part, since much of it was chance or a passing event."""

import numpy as np

from cohortbook.demography.arrays import Array, ratio, total
from cohortbook.demography.cohorts import age_forward

HALF_WEIGHT_COHORT = 200  # persons; a cohort of this size gives its own rate half the weight of a very large one
LOWEST_RATIO = 0.05


def credibility(size: Array, half_weight: Array | float) -> Array:
    """The weight of a population's own record, from nothing for an empty one towards one for a very large one."""
    return ratio(size, size + half_weight, 1.0)


def steady_ratios(population: Array, whole: Array) -> Array:
    """How much each cohort must grow, beside the whole's, for an area to keep its share of every age group.

    Births have no cohort before them, so their ratio is one. A person is added to each cell, so none is empty.
    """
    own, all_areas = (cells + 1 for cells in (population, whole))
    return ratio(own, age_forward(own, own[..., 0])) / ratio(
        all_areas, age_forward(all_areas, all_areas[..., 0])
    )


def blended_rates(
    rates: Array,
    survivors: Array,
    whole: Array,
    steady: Array,
    own_share: Array,
    steady_share: Array,
) -> Array:
    """The `whole`'s rates by age, moved part of the way to an area's own and part of the way to its `steady` ratios."""
    level = ratio(total(survivors * (1 + rates)), total(survivors * (1 + whole)), 1.0)
    departure = np.maximum(ratio(1 + rates, level * (1 + whole), 1.0), LOWEST_RATIO)
    trust = own_share * credibility(survivors, HALF_WEIGHT_COHORT)
    return np.asarray((1 + whole) * departure**trust * steady**steady_share - 1)


def levelled(migrants: Array, expected: Array, net: Array) -> Array:
    """Scale every closing cohort by one factor, so that each area's migrants add up to `net`."""
    closing = expected + migrants
    return closing * ratio(total(expected) + net, total(closing), 1.0) - expected
