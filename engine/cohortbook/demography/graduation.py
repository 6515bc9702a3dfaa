"""Moving between age groups of different widths. Age is the last axis, and its last group is open."""

import numpy as np

from cohortbook.demography.arrays import AGE, Array, ratio


def fold(values: Array, width: int, groups: int) -> Array:
    """Add up every `width` ages into a group. The last of the `groups` takes all that remain."""
    return np.add.reduceat(values, np.arange(groups) * width, axis=AGE)


def graduate(groups: Array, width: int) -> Array:
    """Persons by single year, from a monotone cubic (PCHIP) through the cumulative population.

    The curve passes through every group boundary and never falls, so groups keep their totals and no age is negative.
    """
    from scipy.interpolate import PchipInterpolator

    below = np.cumsum(groups, axis=AGE) - groups
    boundaries = width * np.arange(groups.shape[AGE])
    curve = PchipInterpolator(boundaries, below, axis=AGE)(
        np.arange(boundaries[-1] + 1)
    )
    return np.concatenate(
        [np.maximum(np.diff(curve, axis=AGE), 0), groups[..., -1:]], axis=AGE
    )


def split_open(population: Array, years_lived: Array) -> Array:
    """Carry ages on to those of a longer life table, sharing out the open group as its L column does."""
    oldest = years_lived[..., population.shape[AGE] - 1 :]
    shares = ratio(oldest, oldest.sum(AGE, keepdims=True))
    return np.concatenate(
        [population[..., :-1], population[..., -1:] * shares], axis=AGE
    )


def single_year_death_rates(rates: Array, width: int) -> Array:
    """Rates by single year that are log-linear between the groups' middles, scaled to keep each group's mean."""
    closed = rates[..., :-1]
    count = closed.shape[AGE]
    place = (np.arange(count * width) + 0.5) / width - 0.5
    left = np.clip(np.floor(place).astype(int), 0, count - 2)
    logs = np.log(np.maximum(closed, 1e-12))
    shape = np.exp(
        logs[..., left] + (place - left) * (logs[..., left + 1] - logs[..., left])
    )
    scale = ratio(closed * width, fold(shape, width, count))
    return np.concatenate(
        [shape * np.repeat(scale, width, axis=AGE), rates[..., -1:]], axis=AGE
    )
