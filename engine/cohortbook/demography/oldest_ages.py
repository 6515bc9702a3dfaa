"""Death rates by single year of age, carried to one open group."""

import numpy as np

from cohortbook.demography.arrays import AGE, Array
from cohortbook.demography.graduation import single_year_death_rates

OLDEST = 100


def expectancy(rates: Array) -> Array:
    """Return life expectancy at the first of some single ages, the last of them open.

    The risk within each age is constant: l(x+1) = l(x) exp(-m(x)), L(x) = d(x) / m(x).
    """
    hazard = np.cumsum(rates, axis=AGE) - rates
    lx = np.exp(-hazard)
    deaths = -np.diff(lx, axis=AGE, append=0)
    return np.asarray((deaths / rates).sum(AGE))


def pool_oldest(rates: Array) -> Array:
    """Return rates by single age up to an open group at `OLDEST`, whose rate is 1 / e.

    Where the rates stop short of that age, their own open rate serves beyond.
    """
    lacking = max(OLDEST + 1 - rates.shape[AGE], 0)
    padding = np.repeat(rates[..., -1:], lacking, axis=AGE)
    rates = np.concatenate([rates, padding], axis=AGE)
    open_rate = 1 / expectancy(rates[..., OLDEST:])
    return np.concatenate([rates[..., :OLDEST], open_rate[..., None]], axis=AGE)


def to_single_ages(rates: Array, width: int) -> Array:
    """Turn rates by age group into rates by single age, open at `OLDEST`.

    Within the groups' own open one, the rates rise by a constant factor (Gompertz's
    law) that keeps its life expectancy.
    """
    single = single_year_death_rates(rates, width)
    if single.shape[AGE] > OLDEST:
        return pool_oldest(single)
    return np.apply_along_axis(_carried_on, AGE, single)


def _carried_on(rates: Array) -> Array:
    from scipy.optimize import brentq

    closed = rates[:-1]
    years = np.arange(1, OLDEST + 2 - len(closed))

    def surplus(rise: float) -> float:
        return float(expectancy(closed[-1] * rise**years) - 1 / rates[-1])

    if surplus(0.5) * surplus(2) > 0:
        return np.append(closed, np.full(len(years), rates[-1]))
    return np.append(closed, closed[-1] * brentq(surplus, 0.5, 2) ** years)
