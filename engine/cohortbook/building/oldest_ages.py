"""National death rates by single year of age, carried to one open group whatever their source."""

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.demography.graduation import single_year_death_rates
from cohortbook.vintage.schema.labels import STEP

OLDEST = 100


def expectancy(rates: Array) -> float:
    """The years left at the start of a run of single ages, the last of them open, with a constant risk in each."""
    alive = np.exp(-np.concatenate([[0], np.cumsum(rates[:-1])]))
    return float((-np.diff(alive, append=0) / rates).sum())


def from_single_ages(rates: Array) -> Array:
    """One sex's rates, with the oldest pooled. Where they stop short of `OLDEST`, their open rate serves beyond."""
    rates = np.pad(rates, (0, max(OLDEST + 1 - len(rates), 0)), mode="edge")
    return np.append(rates[:OLDEST], 1 / expectancy(rates[OLDEST:]))


def from_groups(rates: Array) -> Array:
    """From five-year groups to 85+, by (sex, age). Gompertz's law divides that group and keeps its life expectancy."""
    closed = single_year_death_rates(rates, STEP)[:, :-1]
    return np.stack(
        [
            _carried_on(sex, pooled)
            for sex, pooled in zip(closed, rates[:, -1], strict=True)
        ]
    )


def _carried_on(closed: Array, pooled: float) -> Array:
    from scipy.optimize import brentq

    years = np.arange(1, OLDEST + 2 - len(closed))
    rise = brentq(
        lambda rise: expectancy(closed[-1] * rise**years) - 1 / pooled, 0.5, 2
    )
    return np.append(closed, closed[-1] * rise**years)
