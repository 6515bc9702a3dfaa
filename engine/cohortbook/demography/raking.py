"""Scaling parts so that they add up to known totals."""

import numpy as np

from cohortbook.demography.arrays import AREA, Array, ratio

_ROUNDS = 500
_CLOSE = 1e-6  # persons


def prorate(parts: Array, control: Array, *fallbacks: Array) -> Array:
    """Scale the areas pro rata, so that they add up to `control` in each cell.

    Where they have nothing in a cell, the first of `fallbacks` that has something
    gives their shares. See the monograph's `eq-control`.
    """
    sums = parts.sum(AREA, keepdims=True)
    for fallback in fallbacks:
        if not (sums > 0).all():
            parts = np.where(sums > 0, parts, fallback)
            sums = parts.sum(AREA, keepdims=True)
    return control * ratio(parts, sums)


def prorate_within(parts: Array, control: Array, limit: Array) -> Array:
    """Scale as `prorate` does, but pass any excess over `limit` to areas with room."""
    scaled = np.minimum(prorate(parts, control, limit), limit)
    excess = np.maximum(control - scaled.sum(AREA, keepdims=True), 0)
    return np.minimum(scaled + prorate(limit - scaled, excess), limit)


def to_area_totals(cells: Array, totals: Array, *fallbacks: Array) -> Array:
    """Scale each area's cells pro rata to its total, with fallbacks as in `prorate`."""
    columns = map(_cells_as_parts, (cells, *fallbacks))
    scaled = prorate(next(columns), totals[:, None], *columns)
    return scaled.T.reshape(cells.shape)


def to_area_totals_within(cells: Array, totals: Array, limit: Array) -> Array:
    """Scale as `to_area_totals` does, passing any excess over `limit` to the rest."""
    parts = _cells_as_parts(cells)
    scaled = prorate_within(parts, totals[:, None], _cells_as_parts(limit))
    return scaled.T.reshape(cells.shape)


def _cells_as_parts(cells: Array) -> Array:
    """Turn (area, sex, age) into (cell, area, 1), so that cells are prorated."""
    return cells.reshape(1, len(cells), -1).T


def rake(seed: Array, rows: Array, columns: Array) -> Array:
    """Iterative proportional fitting of a table to its totals. See `eq-raking`."""
    table = seed.copy()
    for _ in range(_ROUNDS):
        table *= ratio(columns, table.sum(0))
        gap = np.abs(table.sum(1) - rows).max()
        table *= ratio(rows, table.sum(1))[:, None]
        if gap < _CLOSE:
            break
    return table


def rake_within(limit: Array, rows: Array, columns: Array) -> Array:
    """Rake to row and column totals, with no cell above its `limit`.

    Each cell is limit × odds / (1 + odds), and it is the odds that are raked: they are
    a row factor times a column factor. See the monograph's `eq-raking-odds`.
    """
    odds = np.ones_like(limit)
    table = limit / 2
    for _ in range(_ROUNDS):
        for axis, target in ((0, columns), (1, rows)):
            room = limit.sum(axis)
            taken = table.sum(axis)
            # The target's odds over the present odds.
            factor = ratio(target * (room - taken), taken * (room - target), 1e6)
            odds = np.clip(odds * np.expand_dims(factor, axis), 1e-12, 1e12)
            table = limit * odds / (1 + odds)
        if np.abs(table.sum(0) - columns).max() < _CLOSE:
            break
    return table
