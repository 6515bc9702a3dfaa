"""Shrinkage of past migration, much of which was chance or a passing event."""

import numpy as np

from cohortbook.demography.arrays import FEMALE, MALE, SEX, Array, Mask, ratio, total
from cohortbook.demography.cohorts import age_forward

HALF_WEIGHT_COHORT = 200  # the survivors at which a cohort's credibility is one half
LOWEST_RATIO = 0.05  # of an area's 1 + u to the region's


def credibility(size: Array, half_weight: Array | float) -> Array:
    """The weight of a population's own record: size / (size + half_weight).

    It is v in the monograph's `eq-damped`, and cred in `eq-blended`.
    """
    return ratio(size, size + half_weight, 1.0)


def steady_ratios(population: Array, region: Array) -> Array:
    """The growth of each cohort, against the region's, that keeps an area's shares.

    steady = the area's share of the region at the age reached / its share at the age
    before. See the monograph's `eq-blended`. Births have no age before, so their ratio
    is one. A person is added to each cell, so that none is empty.
    """
    return _to_age_before(population + 1) / _to_age_before(region + 1)


def _to_age_before(cells: Array) -> Array:
    return ratio(cells, age_forward(cells, cells[..., 0]))


def blended_rates(
    rates: Array,
    survivors: Array,
    region: Array,
    prior: Array,
    steady: Array,
    own_share: Array,
    steady_share: Array,
) -> Array:
    """Shrink each area's migration rates u by sex and age toward the `region`'s.

    1 + u_blend = (1 + u_prior) local ** (W_own cred) steady ** W_steady. The departure
    `local` is (1 + u) / (1 + u_region), over the same ratio for all the area's
    survivors together. W_own is `own_share`, cred the cohort's credibility, and
    W_steady `steady_share`. The `prior` is the region's rates without any change in
    coverage. See the monograph's `eq-blended`.
    """
    at_own_rates = total(survivors * (1 + rates))
    at_region_rates = total(survivors * (1 + region))
    level = ratio(at_own_rates, at_region_rates, 1.0)
    departure = np.maximum(ratio(1 + rates, level * (1 + region), 1.0), LOWEST_RATIO)
    weight = own_share * credibility(survivors, HALF_WEIGHT_COHORT)
    return np.asarray((1 + prior) * departure**weight * steady**steady_share - 1)


def sex_gap(rates: Array, survivors: Array) -> float:
    """The male less the female rate, as a mean over the ages of both sexes' survivors.

    Both arrays are (sex, age). See the monograph's `eq-sex-gap`.
    """
    people = survivors.sum(SEX)
    return float(ratio((rates[MALE] - rates[FEMALE]) @ people, people.sum()))


def beyond_coverage(gap: float, limit: Array) -> Array:
    """The part of a `gap` between the sexes beyond a limit, or 0 if that is NaN."""
    return np.fmax(1 - ratio(limit, abs(gap), 1.0), 0)


def without_coverage(
    rates: Array, survivors: Array, kept: Array, trusted: Mask
) -> Array:
    """Return the region's migration `rates` for each area, less changes in coverage.

    Each sex keeps only the part `kept` of its difference from the rate of both, and the
    rate is zero at the ages that are not `trusted`. `kept` is (area, 1, 1), and
    `trusted` is (area, 1, age). See the monograph's `eq-coverage`.
    """
    both_sexes = ratio((rates * survivors).sum(SEX), survivors.sum(SEX))
    return np.asarray((kept * rates + (1 - kept) * both_sexes) * trusted)


def adjust_pro_rata(migrants: Array, expected: Array, net: Array) -> Array:
    """Adjust net migrants to each area's total by scaling all closing cohorts alike.

    M = k_rata (E + μ) - E, where k_rata = (sum(E) + net) / sum(E + μ), and μ is
    `migrants`. See the monograph's `eq-pro-rata`.
    """
    closing = expected + migrants
    return closing * ratio(total(expected) + net, total(closing), 1.0) - expected
