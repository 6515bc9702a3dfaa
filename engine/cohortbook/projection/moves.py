"""Migration in one step: from the survivors to each area's net migrants by cell."""

from dataclasses import dataclass
from functools import partial

from cohortbook.demography.arrays import CELLS, Array
from cohortbook.demography.plus_minus import Spread, spread
from cohortbook.projection.in_force import InForce
from cohortbook.projection.target_migration import (
    Target,
    estimated_target,
    target_migration,
)


@dataclass(frozen=True)
class Moves:
    """One step's migration, before any control."""

    target: Target
    arrived: Array  # (area, sex, age): the survivors, and any immigrants
    spread: Spread  # the other migrants


def migrate(
    in_force: InForce, expected: Array, decade_start: Array, known_net: Array | None
) -> Moves:
    """Add the immigrants to the `expected` population, and spread the other migrants.

    `decade_start` is each area's population when the decade began. `known_net` is its
    net migration in a year with estimates.
    """
    n = in_force.n
    if known_net is None:
        target_of = partial(
            target_migration, n=n, expected=expected, decade_start=decade_start
        )
    else:
        target_of = partial(estimated_target, n=n, expected=expected, net=known_net)
    target = in_force.target(target_of)

    arrived = target.with_immigrants(expected)
    immigrants = arrived.sum(CELLS) - expected.sum(CELLS)
    others = (target.net - immigrants)[:, None, None]
    return Moves(target, arrived, spread(target.pattern, others, arrived))
