"""Moving between age groups of different widths. The last group is always open."""

import numpy as np

from cohortbook.demography.arrays import AGE, Array, ratio


def fold(values: Array, width: int, groups: int) -> Array:
    """Add up every `width` ages into a group. The last of `groups` takes the rest."""
    return np.add.reduceat(values, np.arange(groups) * width, axis=AGE)


def graduate(groups: Array, width: int) -> Array:
    """Persons by single year, from a monotone cubic through the cumulative population.

    P(x) = Q(x + 1) - Q(x), where Q is the cubic (PCHIP). It passes through every group
    boundary and never falls, so groups keep their totals and no age is negative. See
    the monograph's `eq-graduation`.
    """
    from scipy.interpolate import PchipInterpolator

    below = np.cumsum(groups, axis=AGE) - groups
    boundaries = width * np.arange(groups.shape[AGE])
    curve = PchipInterpolator(boundaries, below, axis=AGE)
    cumulative = curve(np.arange(boundaries[-1] + 1))
    single_years = np.maximum(np.diff(cumulative, axis=AGE), 0)
    return np.concatenate([single_years, groups[..., -1:]], axis=AGE)


def split_open(population: Array, Lx: Array) -> Array:
    """Divide the open age group among the older ages of a longer life table.

    P(x) = P_open L(x) / sum(L of its ages). See the monograph's `eq-split`.
    """
    oldest = Lx[..., population.shape[AGE] - 1 :]
    divided = population[..., -1:] * ratio(oldest, oldest.sum(AGE, keepdims=True))
    return np.concatenate([population[..., :-1], divided], axis=AGE)


def single_year_death_rates(rates: Array, width: int) -> Array:
    """Death rates by single year of age, from rates by age group.

    They are log-linear between the groups' middles, then scaled to each group's mean.
    """
    closed = rates[..., :-1]
    groups = closed.shape[AGE]
    place = (np.arange(groups * width) + 0.5) / width - 0.5  # in groups' middles
    left = np.clip(np.floor(place).astype(int), 0, groups - 2)
    logs = np.log(np.maximum(closed, 1e-12))
    slope = logs[..., left + 1] - logs[..., left]
    curve = np.exp(logs[..., left] + (place - left) * slope)
    scale = ratio(closed * width, fold(curve, width, groups))
    scaled = curve * np.repeat(scale, width, axis=AGE)
    return np.concatenate([scaled, rates[..., -1:]], axis=AGE)
