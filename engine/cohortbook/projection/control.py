"""Keeping the region equal to the sum of its areas. Cells are (area, sex, age), with the region first."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.demography.raking import prorate, prorate_within
from cohortbook.vintage.areas import PARTS, REGION


@dataclass(frozen=True)
class Control:
    """If `controlled`, the areas are scaled to the region. If not, the region becomes their sum."""

    controlled: bool
    sizes: Array  # by area: the weights of last resort

    def tie(self, cells: Array, fallback: Array) -> Array:
        """Where no area has anything in a cell to scale, `fallback` shares it out."""
        if not self.controlled:
            return _summed(cells)
        sizes = np.broadcast_to(self.sizes[PARTS, None, None], cells[PARTS].shape)
        return np.concatenate(
            [cells[:1], prorate(cells[PARTS], cells[REGION], fallback[PARTS], sizes)]
        )

    def tie_within(self, cells: Array, limit: Array) -> Array:
        """No area's cell passes its `limit`."""
        if not self.controlled:
            return _summed(cells)
        return np.concatenate(
            [cells[:1], prorate_within(cells[PARTS], cells[REGION], limit[PARTS])]
        )


def _summed(cells: Array) -> Array:
    return np.concatenate([cells[PARTS].sum(0, keepdims=True), cells[PARTS]])
