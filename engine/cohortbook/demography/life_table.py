"""Abridged life tables, and survival rates from life tables and from censuses."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import AGE, Array, ratio

RADIX = 100_000
GOMPERTZ_SLOPE = (
    0.095  # Greville's ln c: how fast the force of mortality rises with age
)


@dataclass(frozen=True)
class LifeTable:
    """The usual columns, by age along the last axis. The last age group is open."""

    width: int
    death_rate: Array  # m
    qx: Array  # the probability of dying
    lx: Array  # survivors to the start of the age
    deaths: Array  # d
    Lx: Array  # person-years lived at the age
    Tx: Array  # person-years lived from the age on
    expectancy: Array  # e

    @property
    def survival(self) -> Array:
        """Survival over one step, by the age reached: births first, the two oldest groups pooled last."""
        return survival_ratios(self.Lx, self.width)


def survival_ratios(years_lived: Array, width: int) -> Array:
    """From a life table's L column: births, then each closed group, then the two oldest pooled."""
    births = years_lived[..., :1] / (width * RADIX)
    closed = ratio(years_lived[..., 1:-1], years_lived[..., :-2])
    oldest = ratio(years_lived[..., -1:], years_lived[..., -2:].sum(AGE, keepdims=True))
    return np.concatenate([births, closed, oldest], axis=AGE)


def greville(death_rate: Array, width: int) -> Array:
    """The probability of dying within an age group, for rates up to `peak_rate`."""
    return death_rate / (
        1 / width + death_rate * (0.5 + width / 12 * (death_rate - GOMPERTZ_SLOPE))
    )


def peak_rate(width: int) -> float:
    """The death rate at which Greville's formula is highest. Beyond it, more deaths would mean better survival."""
    return float(np.sqrt(12) / width)


def life_table(death_rate: Array, width: int) -> LifeTable:
    """Build life tables from central death rates. The open group's rate must be above zero."""
    dying = np.minimum(greville(np.minimum(death_rate, peak_rate(width)), width), 1.0)
    dying[..., -1] = 1.0
    leaving = RADIX * np.cumprod(1 - dying, axis=AGE)
    alive = np.concatenate(
        [np.full_like(leaving[..., :1], RADIX), leaving[..., :-1]], axis=AGE
    )
    lived = width / 2 * (alive + leaving)
    lived[..., -1] = alive[..., -1] / death_rate[..., -1]
    left = np.cumsum(lived[..., ::-1], axis=AGE)[..., ::-1]
    return LifeTable(
        width,
        death_rate,
        dying,
        alive,
        alive - leaving,
        lived,
        left,
        ratio(left, alive),
    )


def census_survival(cohort: Array, deaths: Array) -> Array:
    """The share of a counted cohort that did not die; NaN where nobody was counted."""
    return ratio(cohort - deaths, cohort, otherwise=np.nan)


def implied_expectancy(survival: Array, width: int) -> Array:
    """Life expectancy at birth, from survival by the age reached. It is NaN where the open group never dies."""
    lived = width * np.cumprod(survival[..., :-1], axis=AGE)
    oldest = lived[..., -1] * ratio(survival[..., -1], 1 - survival[..., -1], np.nan)
    return np.asarray(lived.sum(AGE) + oldest)
