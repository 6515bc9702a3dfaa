"""Target net migration in one step: each area's total, and its pattern by sex and age.

Plus-minus then takes the pattern to the total.
"""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.assumptions import Assumptions
from cohortbook.components.migration.path import MigrationRates
from cohortbook.components.migration.patterns import Patterns
from cohortbook.demography.arrays import CELLS, Array, Mask, ratio
from cohortbook.demography.damping import adjust_pro_rata
from cohortbook.demography.plus_minus import shift_needed
from cohortbook.vintage.areas import REGION


@dataclass(frozen=True)
class Target:
    """The migration that one set of assumptions asks for."""

    pattern: Array  # (area, sex, age), without the immigrants
    net: Array  # by area, with them
    immigrants: Array  # by area: those who are projected apart
    immigrant_ages: Array  # (sex, age): their shares, or zeros if there are none
    abandoned: Array  # by area: 1 if its counts could not reach `net`, so it borrowed

    def with_immigrants(self, expected: Array) -> Array:
        """Add immigrants to the survivors. Net emigration stops at an empty cohort."""
        if not self.immigrants.any():
            return expected
        arrivals = self.immigrants[:, None, None] * self.immigrant_ages
        return np.maximum(expected + arrivals, 0)


def target_migration(
    assumptions: Assumptions, n: int, expected: Array, decade_start: Array
) -> Target:
    """Find each area's total and pattern in period `n`.

    `expected` are the survivors by (area, sex, age), and `decade_start` is each area's
    population when the decade began. An override gives a rate to any kind of path.
    Immigrants are added to a damped or summed path, and are a part of any other.
    """
    rates = assumptions.migration
    survivors = expected.sum(CELLS)
    has_rate = rates.on_path | rates.overridden[n]
    summed = rates.summed & ~has_rate
    shift = rates.shift * survivors
    immigration = assumptions.immigration
    immigrants = immigration.migrants[n] if immigration else np.zeros_like(survivors)

    from_rate = _total_from_rate(rates, n, survivors)
    from_decade = _total_from_decade(rates, decade_start)
    net = np.where(has_rate, from_rate, from_decade) + shift
    net += np.where(rates.damps & ~rates.overridden[n], immigrants, 0)

    patterns = assumptions.patterns
    pattern, abandoned = _pattern(patterns, expected, net - immigrants, summed)
    net = np.where(summed, _total_from_pattern(pattern) + shift + immigrants, net)

    pattern[rates.still] = 0
    net[rates.still] = 0
    abandoned &= ~rates.still
    return Target(pattern, net, immigrants, _ages(assumptions), abandoned.astype(float))


def estimated_target(
    assumptions: Assumptions, n: int, expected: Array, net: Array
) -> Target:
    """Give ages to the migration of year `n`, whose total and immigrants are known.

    An area that had nobody gives its migrants the region's ages.
    """
    immigration = assumptions.immigration
    apart = immigration.apart if immigration else False
    immigrants = np.where(apart, assumptions.later.international[n], 0)
    none_summed = np.zeros(len(net), bool)
    patterns = assumptions.patterns
    pattern, abandoned = _pattern(patterns, expected, net - immigrants, none_summed)
    empty = expected.sum(CELLS) == 0
    region_ages = ratio(expected[REGION], expected[REGION].sum())
    pattern[empty] = (net - immigrants)[empty, None, None] * region_ages
    return Target(pattern, net, immigrants, _ages(assumptions), abandoned.astype(float))


def _ages(assumptions: Assumptions) -> Array:
    immigration = assumptions.immigration
    if immigration is None:
        return np.zeros(assumptions.base.population.shape[1:])
    return immigration.ages


def _total_from_rate(rates: MigrationRates, n: int, survivors: Array) -> Array:
    """M = r sum(E), for a path that has a rate. See `eq-close`."""
    return np.asarray(rates.rate[n] * survivors)


def _total_from_decade(rates: MigrationRates, decade_start: Array) -> Array:
    """M = (n / y) R P, for "path: decade". See `eq-decade`."""
    return rates.decade_share * decade_start


def _total_from_pattern(pattern: Array) -> Array:
    """M = the sum over sex and age, for "path: sum". See `eq-close`."""
    return np.asarray(pattern.sum(CELLS))


def _pattern(
    patterns: Patterns, expected: Array, net: Array, summed: Mask
) -> tuple[Array, Mask]:
    """Return each area's pattern, and the areas that abandoned their own.

    `net` is the total to be reached, which the `summed` areas do not have. Those of
    the special population leave as they age, and others arrive to take their places
    and those of the dead. See `eq-turnover`.
    """
    if not patterns.special.any():
        return _residents_pattern(patterns, expected, net, summed)

    leaving = np.minimum(patterns.special_survivors, expected)
    turnover = patterns.special - leaving
    rest = net - turnover.sum(CELLS)
    pattern, abandoned = _residents_pattern(patterns, expected - leaving, rest, summed)
    return pattern + turnover, abandoned


def _residents_pattern(
    patterns: Patterns, expected: Array, net: Array, summed: Mask
) -> tuple[Array, Mask]:
    """Return the pattern of all but the special population, as `_pattern` does."""
    blended = patterns.as_rates & patterns.blended & ~summed
    if blended.all():
        return _blended(patterns, expected, net), np.zeros_like(blended)

    pattern = _as_counts(patterns)
    as_counts = ~patterns.as_rates
    abandoned = as_counts & ~summed & _too_small(patterns, pattern, net)
    borrowed = as_counts & (abandoned | ~patterns.own)
    as_rates = patterns.as_rates & ~blended
    if borrowed.any():
        pattern[borrowed] = _borrowed(patterns, expected)[borrowed]
    if blended.any():
        pattern[blended] = _blended(patterns, expected, net)[blended]
    if as_rates.any():
        pattern[as_rates] = _as_rates(patterns, expected)[as_rates]
    return pattern, abandoned


def _as_counts(patterns: Patterns) -> Array:
    """The same net migrants in every step."""
    return patterns.cells * patterns.factors


def _as_rates(patterns: Patterns, expected: Array) -> Array:
    """Net migrants in proportion to each cohort: u E. See `eq-apply-rates`."""
    return patterns.rates * expected * patterns.factors


def _blended(patterns: Patterns, expected: Array, net: Array) -> Array:
    """Net migrants at the blended rates, adjusted pro rata to each area's total."""
    migrants = patterns.rates * expected
    return adjust_pro_rata(migrants, expected, net[:, None, None]) * patterns.factors


def _borrowed(patterns: Patterns, expected: Array) -> Array:
    """The region's counts, times each area's share of the survivors in each cell."""
    shares = ratio(expected, expected[REGION])
    return np.asarray(patterns.cells[REGION] * shares * patterns.factors)


def _too_small(patterns: Patterns, counts: Array, net: Array) -> Mask:
    """The areas that could borrow, and whose counts need |k| > 1 in `eq-plus-minus`."""
    k = shift_needed(counts, net[:, None, None])[:, 0, 0]
    too_small: Mask = (np.abs(k) > 1) & patterns.own & patterns.own[REGION]
    too_small[REGION] = False
    return too_small
