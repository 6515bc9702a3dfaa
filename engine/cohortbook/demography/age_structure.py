"""Estimating an area's age structure by tilting a standard one."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import CELLS, SEX, Array, ratio, total

# How far, in logarithms, a crude rate may differ for reasons other than age structure.
RATE_NOISE = 0.05
# The prior standard deviation of each tilt, in logarithms.
TILT_SPREAD = 0.25
_ROUNDS = 30
_LONGEST_MOVE = 0.5  # of a tilt's strength in one round


@dataclass(frozen=True)
class CrudeRate:
    """An observed crude rate, which should equal sum(schedule × population shares)."""

    schedule: Array  # (area, sex, age): the specific rates behind it
    observed: Array  # by area
    events: Array  # by area: the count behind it, or zero if there is none


def tilts(midpoints: Array) -> Array:
    """The three shapes of `eq-tilt`: more old people, more parents, more children."""
    older = np.clip((midpoints - 40) / 40, 0, None)
    parents = np.clip(1 - np.abs(midpoints - 27.5) / 17.5, 0, None)
    children = np.clip((25 - midpoints) / 22.5, 0, 1)
    return np.stack([older, parents, children])


def tilt(standard: Array, midpoints: Array, crude_rates: list[CrudeRate]) -> Array:
    """Shares by (area, sex, age): the `standard`, tilted to fit observed crude rates.

    Shares are in proportion to standard × exp(sum(strength × shape)): `eq-tilt`.
    Gauss-Newton finds the strengths that minimize `eq-tilt-fit`,

        sum(ln(observed / fitted)² / (RATE_NOISE² + 1 / events))
        + sum(strength²) / TILT_SPREAD²,

    so an area with few events stays near the standard.
    """
    shapes = tilts(midpoints)
    schedule = np.stack([rate.schedule for rate in crude_rates], axis=1)
    observed = np.stack([rate.observed for rate in crude_rates], axis=1)
    events = np.stack([rate.events for rate in crude_rates], axis=1)
    usable = (observed > 0) & ((schedule * standard).sum(CELLS) > 0)
    precision = np.where(usable, events / (1 + events * RATE_NOISE**2), 0)
    prior_precision = np.eye(len(shapes)) / TILT_SPREAD**2
    strength = np.zeros((len(observed), len(shapes)))
    for _ in range(_ROUNDS):
        shares = _tilted(standard, strength, shapes)
        expected = schedule * shares[:, None]
        fitted = expected.sum(CELLS)
        misfit = np.log(np.where(usable, ratio(observed, fitted, 1.0), 1.0))
        # The slope of ln(fitted) is a shape's mean over events less that over people.
        over_events = ratio(expected.sum(SEX) @ shapes.T, fitted[..., None])
        over_people = shares.sum(SEX) @ shapes.T
        slope = over_events - over_people[:, None]  # (area, crude rate, shape)
        curvature = np.einsum("aei,ae,aej->aij", slope, precision, slope)
        pull = np.einsum("aei,ae->ai", slope, precision * misfit)
        pull -= strength / TILT_SPREAD**2
        move = np.linalg.solve(curvature + prior_precision, pull[..., None])[..., 0]
        strength += np.clip(move, -_LONGEST_MOVE, _LONGEST_MOVE)
    return _tilted(standard, strength, shapes)


def _tilted(standard: Array, strength: Array, shapes: Array) -> Array:
    cells = standard * np.exp(strength @ shapes)[:, None, :]
    return ratio(cells, total(cells))
