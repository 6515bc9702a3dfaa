"""Keeping the region equal to the sum of its areas, in every (sex, age) cell."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.demography.raking import prorate, prorate_within
from cohortbook.vintage.areas import PARTS, REGION


@dataclass(frozen=True)
class Control:
    """Scales the areas to the region if `controlled`, and otherwise adds them up."""

    controlled: bool
    sizes: Array  # by area: the weights of last resort

    def apply(self, cells: Array, fallback: Array) -> Array:
        """Return `cells`, which are (area, sex, age), with areas and region agreeing.

        If no area has anything to scale in a cell, the region's is shared out in
        proportion to `fallback`.
        """
        if not self.controlled:
            return _summed(cells)
        sizes = np.broadcast_to(self.sizes[PARTS, None, None], cells[PARTS].shape)
        parts = prorate(cells[PARTS], cells[REGION], fallback[PARTS], sizes)
        return np.concatenate([cells[:1], parts])

    def apply_within(self, cells: Array, limit: Array) -> Array:
        """Control as `apply` does, but scale no area's cell past its `limit`."""
        if not self.controlled:
            return _summed(cells)
        parts = prorate_within(cells[PARTS], cells[REGION], limit[PARTS])
        return np.concatenate([cells[:1], parts])


def close_nation(closing: Array, arrived: Array) -> Array:
    """Scale the areas' `closing` cohorts so that domestic migrants sum to zero in each.

    `arrived` are the survivors and immigrants. See the monograph's `eq-closure`.
    """
    nation = arrived[PARTS].sum(0, keepdims=True)
    parts = prorate(closing[PARTS], nation, arrived[PARTS])
    return np.concatenate([parts.sum(0, keepdims=True), parts])


def _summed(cells: Array) -> Array:
    """Return `cells` with the region as the sum of its areas; a copy if it differs."""
    region = cells[PARTS].sum(0, keepdims=True)
    if np.array_equal(region, cells[:1]):
        return cells
    return np.concatenate([region, cells[PARTS]])
