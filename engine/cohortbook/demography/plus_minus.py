"""Spreading an area's net migration over sex and age."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Array, ratio, total


@dataclass(frozen=True)
class Spread:
    """Net migrants by cell, and how they were reached."""

    migrants: Array
    shift: (
        Array  # k, after its limit: gains were multiplied by 1 + k and losses by 1 - k
    )
    remainder: Array  # by area: what the pattern could not carry, and went in proportion to population
    withheld: Array  # by cell: departures beyond the cohort's size, taken from other cohorts instead


def shift_needed(pattern: Array, net: Array) -> Array:
    """The plus-minus constant k that takes a pattern to a total. It is infinite for an empty pattern."""
    gap = net - total(pattern)
    return np.where(gap == 0, 0.0, ratio(gap, total(abs(pattern)), np.inf))


def plus_minus(pattern: Array, shift: Array) -> Array:
    """Scale gains and losses in opposite directions."""
    return pattern + shift * abs(pattern)


def spread(pattern: Array, net: Array, expected: Array) -> Spread:
    """Take a pattern to each area's total, without turning a gain into a loss or emptying a cohort past zero."""
    needed = shift_needed(pattern, net)
    shift = np.clip(needed, -1, 1)
    scaled = plus_minus(pattern, shift)
    remainder = np.where(needed == shift, 0.0, net - total(scaled))
    wanted = expected + scaled + remainder * ratio(expected, total(expected))
    withheld, staying = np.maximum(-wanted, 0), np.maximum(wanted, 0)
    staying *= np.maximum(1 - ratio(total(withheld), total(staying)), 0)
    return Spread(staying - expected, shift, remainder, withheld)
