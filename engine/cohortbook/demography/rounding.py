"""Rounding to whole persons so that totals are kept."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from cohortbook.demography.arrays import Array, Counts, Mask

_EMPTY_COST = 1e6  # makes an empty cell the last to be given anyone


class NoSuchTableError(ValueError):
    """No table of whole numbers has these totals within these bounds."""


def nearest(values: ArrayLike) -> Counts:
    """The nearest whole numbers. Halves go up, whatever the noise in the last bits."""
    denoised = np.round(np.asarray(values, float), 6)
    return np.asarray(np.floor(denoised + 0.5), dtype=np.int64)


def apportion(
    values: Array, totals: Counts, low: float = 0.0, high: Array | float = np.inf
) -> Counts:
    """Round each row (the last axis) to its total, by largest remainders.

    No cell goes below `low` or above `high`.
    """
    values = np.round(values, 6)
    rounded = np.clip(np.floor(values), low, high)
    while True:
        short = np.asarray(totals)[..., None] - rounded.sum(-1, keepdims=True)
        if not short.any():
            return np.asarray(rounded, np.int64)
        sign = np.sign(short)
        free = np.where(sign > 0, rounded < high, rounded > low)
        if ((short != 0) & ~free.any(-1, keepdims=True)).any():
            raise NoSuchTableError
        cost = sign * (rounded - values) + _EMPTY_COST * (values == 0)
        occupied = np.maximum((free & (values != 0)).sum(-1, keepdims=True), 1)
        moves = np.minimum(np.abs(short), occupied).astype(np.int64)
        rounded += sign * (free & _cheapest(np.where(free, cost, np.inf), moves))


def _cheapest(cost: Array, count: Counts) -> Mask:
    """The `count` lowest costs in each row. Of equal costs, the first are taken."""
    limit = np.take_along_axis(np.sort(cost, -1), np.maximum(count - 1, 0), -1)
    below = cost < limit
    tied = cost == limit
    places_left = count - below.sum(-1, keepdims=True)
    return np.asarray(below | (tied & (tied.cumsum(-1) <= places_left)))


def round_table(
    values: Array,
    rows: Counts,
    columns: Counts,
    low: float = 0.0,
    high: Array | float = np.inf,
) -> Counts:
    """Round a table so that it meets its row and column totals (controlled rounding).

    Rows are apportioned first. Persons then move within rows, from columns that are
    over to columns that are short, in the rows where that takes the cells least far
    from their unrounded values.
    """
    if rows.sum() != columns.sum():
        raise NoSuchTableError
    rounded = apportion(values, rows, low, high)
    while (over := rounded.sum(0) - columns).any():
        can_give = rounded > low
        can_take = rounded < high
        route = _route(can_give, can_take, over)
        links = list(pairwise(route))
        free_rows = [can_give[:, giver] & can_take[:, taker] for giver, taker in links]
        # Using a quarter of the free rows at most keeps each move to the cheap ones.
        capacity = max(min(free.sum() for free in free_rows) // 4, 1)
        persons = min(over[route[0]], -over[route[-1]], capacity)
        for (giver, taker), free in zip(links, free_rows, strict=True):
            taker_error = rounded[:, taker] - values[:, taker]
            giver_error = rounded[:, giver] - values[:, giver]
            cost = np.round(taker_error - giver_error, 6)
            cost = cost + _EMPTY_COST * (values[:, taker] == 0)
            chosen = np.where(free, cost, np.inf).argsort(kind="stable")[:persons]
            rounded[chosen, giver] -= 1
            rounded[chosen, taker] += 1
    return rounded


def _route(can_give: Mask, can_take: Mask, over: Counts) -> list[int]:
    """The shortest chain of columns from the one most over to one that is short.

    A link needs a row in which the first column can give and the second can take.
    """
    routes = [[int(over.argmax())]]
    visited = set(routes[0])
    for route in routes:
        reachable = np.asarray(can_take[can_give[:, route[-1]]].any(0))
        for column in map(int, over.argsort(kind="stable")):
            if reachable[column] and column not in visited:
                if over[column] < 0:
                    return [*route, column]
                visited.add(column)
                routes.append([*route, column])
    raise NoSuchTableError
