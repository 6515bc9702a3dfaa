"""Estimating an area's age structure by tilting a standard one."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import CELLS, Array, ratio, total

# How far, in logarithms, a crude rate may differ for reasons other than age structure.
RATE_NOISE = 0.05
# The prior standard deviation of each tilt, in logarithms.
TILT_SPREAD = 0.25
_ROUNDS = 30


@dataclass(frozen=True)
class Evidence:
    """What registered events say about structure: Σ weight × share of population should equal `level`.

    `events` is the count behind each area's level, and zero where the area has none.
    """

    weight: Array  # (area, sex, age)
    level: Array  # (area,)
    events: Array  # (area,)


def tilts(midpoints: Array) -> Array:
    """Three smooth ways in which age structures differ: older, more adults of parenting age, more children."""
    older = np.clip((midpoints - 40) / 40, 0, None)
    parents = np.clip(1 - np.abs(midpoints - 27.5) / 17.5, 0, None)
    children = np.clip((25 - midpoints) / 22.5, 0, 1)
    return np.stack([older, parents, children])


def tilt(standard: Array, midpoints: Array, evidence: list[Evidence]) -> Array:
    """Shares by (area, sex, age): the standard × exp(Σ strength × tilt), with strengths that fit the evidence.

    The fit is penalised least squares on the logarithms, by Gauss-Newton, so that an area with few events stays near
    the standard.
    """
    shapes = tilts(midpoints)
    weight = np.stack([item.weight for item in evidence], axis=1)
    level = np.stack([item.level for item in evidence], axis=1)
    events = np.stack([item.events for item in evidence], axis=1)
    usable = (level > 0) & ((weight * standard).sum(CELLS) > 0)
    precision = np.where(usable, events / (1 + events * RATE_NOISE**2), 0)
    strength = np.zeros((len(level), len(shapes)))
    for _ in range(_ROUNDS):
        shares = _tilted(standard, strength, shapes)
        expected = weight * shares[:, None]
        fitted = expected.sum(CELLS)
        misfit = np.log(np.where(usable, ratio(level, fitted, 1.0), 1.0))
        slope = (
            ratio(expected.sum(-2) @ shapes.T, fitted[..., None])
            - (shares.sum(-2) @ shapes.T)[:, None]
        )
        curvature = (
            np.einsum("aei,ae,aej->aij", slope, precision, slope)
            + np.eye(len(shapes)) / TILT_SPREAD**2
        )
        pull = (
            np.einsum("aei,ae->ai", slope, precision * misfit)
            - strength / TILT_SPREAD**2
        )
        strength += np.clip(
            np.linalg.solve(curvature, pull[..., None])[..., 0], -0.5, 0.5
        )
    return _tilted(standard, strength, shapes)


def _tilted(standard: Array, strength: Array, shapes: Array) -> Array:
    cells = standard * np.exp(strength @ shapes)[:, None, :]
    return ratio(cells, total(cells))
