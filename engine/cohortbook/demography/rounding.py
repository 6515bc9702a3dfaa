"""Rounding to whole persons so that totals are kept."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from cohortbook.demography.arrays import Array, Counts, Mask


class NoSuchTableError(ValueError):
    """No table of whole numbers has these totals within these bounds."""


def nearest(values: ArrayLike) -> Counts:
    """The nearest whole numbers. Noise in the last bits of a float does not decide a half."""
    return np.asarray(
        np.floor(np.round(np.asarray(values, float), 6) + 0.5), dtype=np.int64
    )


def apportion(
    values: Array, totals: Counts, low: float = 0.0, high: Array | float = np.inf
) -> Counts:
    """Round along the last axis by largest remainders, so that each row adds up to its total."""
    values = np.round(values, 6)
    whole = np.clip(np.floor(values), low, high)
    while (short := np.asarray(totals)[..., None] - whole.sum(-1, keepdims=True)).any():
        sign = np.sign(short)
        free = np.where(sign > 0, whole < high, whole > low)
        if ((short != 0) & ~free.any(-1, keepdims=True)).any():
            raise NoSuchTableError
        # An empty cell is the last to be given anyone.
        cost = np.where(free, sign * (whole - values) + 1e6 * (values == 0), np.inf)
        occupied = np.maximum((free & (values != 0)).sum(-1, keepdims=True), 1)
        whole += sign * (
            free & _cheapest(cost, np.minimum(np.abs(short), occupied).astype(np.int64))
        )
    return whole.astype(np.int64)


def _cheapest(cost: Array, count: Counts) -> Mask:
    """The `count` lowest costs in each row. Of equal costs, the earlier ones are taken."""
    limit = np.take_along_axis(np.sort(cost, -1), np.maximum(count - 1, 0), -1)
    below, tied = cost < limit, cost == limit
    return np.asarray(
        below | (tied & (tied.cumsum(-1) <= count - below.sum(-1, keepdims=True)))
    )


def round_table(
    values: Array,
    rows: Counts,
    columns: Counts,
    low: float = 0.0,
    high: Array | float = np.inf,
) -> Counts:
    """Round a table so that both its row totals and its column totals are met exactly.

    Rows are apportioned first. Persons then move within rows, from columns that are over to columns that are short,
    in the rows where that takes the cells least far from their unrounded values.
    """
    if rows.sum() != columns.sum():
        raise NoSuchTableError
    whole = apportion(values, rows, low, high)
    ceiling = np.broadcast_to(high, values.shape)
    while (over := whole.sum(0) - columns).any():
        can_give, can_take = whole > low, whole < ceiling
        route = _route(can_give, can_take, over)
        links = [
            (giver, taker, can_give[:, giver] & can_take[:, taker])
            for giver, taker in pairwise(route)
        ]
        persons = min(
            over[route[0]],
            -over[route[-1]],
            *(max(free.sum() // 4, 1) for *_, free in links),
        )
        for giver, taker, free in links:
            strain = (whole[:, taker] - values[:, taker]) - (
                whole[:, giver] - values[:, giver]
            )
            cost = np.where(
                free, np.round(strain, 6) + 1e6 * (values[:, taker] == 0), np.inf
            )
            chosen = cost.argsort(kind="stable")[:persons]
            whole[chosen, giver] -= 1
            whole[chosen, taker] += 1
    return whole


def _route(can_give: Mask, can_take: Mask, over: Counts) -> list[int]:
    """The shortest chain of columns along which a person can pass from the fullest column to one that is short."""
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
