"""Spreading an area's net migration over sex and age."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Array, ratio, total


@dataclass(frozen=True)
class Spread:
    """Net migrants by cell, and how they were reached."""

    migrants: Array
    shift: Array  # k, after its limit
    remainder: Array  # by area: the migrants that the pattern could not carry
    withheld: Array  # by cell: departures beyond the cohort's size


def shift_needed(pattern: Array, net: Array) -> Array:
    """The plus-minus constant that takes a pattern μ to each area's total.

    k = (net - sum(μ)) / sum(|μ|), which is infinite for an empty pattern. See the
    monograph's `eq-plus-minus`.
    """
    gap = net - total(pattern)
    return np.where(gap == 0, 0.0, ratio(gap, total(abs(pattern)), np.inf))


def plus_minus(pattern: Array, shift: Array) -> Array:
    """Scale gains and losses in opposite directions: M = μ + k|μ| (`eq-plus-minus`)."""
    return pattern + shift * abs(pattern)


def spread(pattern: Array, net: Array, expected: Array) -> Spread:
    """Take a pattern of net migrants to each area's total, by plus-minus within limits.

    k stops at ±1, so that no gain becomes a loss, and the remainder is spread in
    proportion to the `expected` population. Departures beyond a cohort's size are
    taken from the other cohorts in proportion.
    """
    needed = shift_needed(pattern, net)
    shift = np.clip(needed, -1, 1)
    scaled = plus_minus(pattern, shift)
    remainder = np.where(needed == shift, 0.0, net - total(scaled))
    if remainder.any():
        closing = expected + scaled + remainder * ratio(expected, total(expected))
    else:
        closing = expected + scaled
    if closing.min() >= 0:
        nobody = np.broadcast_to(0.0, closing.shape)
        return Spread(closing - expected, shift, remainder, nobody)

    withheld = np.maximum(-closing, 0)
    closing = np.maximum(closing, 0)
    closing *= np.maximum(1 - ratio(total(withheld), total(closing)), 0)
    return Spread(closing - expected, shift, remainder, withheld)
