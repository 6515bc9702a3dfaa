"""The migration that one set of assumptions asks for in a period: a pattern by sex and age, and a total."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.assumptions import Assumptions
from cohortbook.demography.arrays import CELLS, Array, Mask, ratio
from cohortbook.demography.damping import levelled
from cohortbook.demography.plus_minus import shift_needed
from cohortbook.vintage.areas import REGION


@dataclass(frozen=True)
class Wanted:
    pattern: Array
    net: Array  # by area
    abandoned: Mask  # by area: its own counts were too small to reach the total, so it took the region's


def wanted_migration(
    given: Assumptions, n: int, expected: Array, decade_start: Array
) -> Wanted:
    """`expected` are the survivors by cell, and `decade_start` each area's population when the decade began."""
    rates, patterns, people = given.migration, given.patterns, expected.sum(CELLS)
    on_path = rates.on_path | rates.overridden[n]
    summed = rates.summed & ~on_path
    net = (
        np.where(on_path, rates.rate[n] * people, rates.decade_share * decade_start)
        + rates.shift * people
    )
    counts = patterns.cells * patterns.factors
    abandoned = np.abs(shift_needed(counts, net[:, None, None])[:, 0, 0]) > 1
    abandoned &= patterns.own & patterns.own[REGION] & ~patterns.as_rates & ~summed
    abandoned[REGION] = False
    by_rates = patterns.rates * expected
    if (evenly := patterns.blended & ~summed).any():
        by_rates = np.where(
            evenly[:, None, None],
            levelled(by_rates, expected, net[:, None, None]),
            by_rates,
        )
    pattern = np.where(
        patterns.as_rates[:, None, None], by_rates * patterns.factors, counts
    )
    if (borrows := (abandoned | ~patterns.own) & ~patterns.as_rates).any():
        borrowed = (
            patterns.cells[REGION]
            * ratio(expected, expected[REGION])
            * patterns.factors
        )
        pattern = np.where(borrows[:, None, None], borrowed, pattern)
    return Wanted(
        pattern,
        np.where(summed, pattern.sum(CELLS) + rates.shift * people, net),
        abandoned,
    )
