"""Scaling parts so that they add up to known totals."""

import numpy as np

from cohortbook.demography.arrays import AREA, Array, ratio

_ROUNDS = 500
_CLOSE = 1e-6  # persons


def prorate(parts: Array, whole: Array, *fallbacks: Array) -> Array:
    """Scale areas' cells to a whole. Where the areas have nothing in a cell, the first fallback that does is used."""
    for fallback in fallbacks:
        parts = np.where(parts.sum(AREA, keepdims=True) > 0, parts, fallback)
    return whole * ratio(parts, parts.sum(AREA, keepdims=True))


def prorate_within(parts: Array, whole: Array, limit: Array) -> Array:
    """Scale as `prorate` does, but no cell passes its limit: the excess goes to the areas that have room."""
    scaled = np.minimum(prorate(parts, whole, limit), limit)
    excess = np.maximum(whole - scaled.sum(AREA, keepdims=True), 0)
    return np.minimum(scaled + prorate(limit - scaled, excess), limit)


def rake(seed: Array, rows: Array, columns: Array) -> Array:
    """Iterative proportional fitting of a table to its row and column totals."""
    table = seed.copy()
    for _ in range(_ROUNDS):
        table *= ratio(columns, table.sum(0))
        gap = np.abs(table.sum(1) - rows).max()
        table *= ratio(rows, table.sum(1))[:, None]
        if gap < _CLOSE:
            break
    return table


def rake_within(limit: Array, rows: Array, columns: Array) -> Array:
    """The part of a table that meets row and column totals, with each cell's odds a row factor × a column factor."""
    odds = np.ones_like(limit)
    for _ in range(_ROUNDS):
        for axis, wanted in ((0, columns), (1, rows)):
            room, taken = limit.sum(axis), (limit * odds / (1 + odds)).sum(axis)
            factor = ratio(
                wanted * (room - taken), taken * (room - wanted), otherwise=1e6
            )
            odds = np.clip(odds * np.expand_dims(factor, axis), 1e-12, 1e12)
        if np.abs((limit * odds / (1 + odds)).sum(0) - columns).max() < _CLOSE:
            break
    return limit * odds / (1 + odds)
