"""Abridged life tables, and survival rates from life tables and from censuses."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import AGE, Array, ratio

RADIX = 100_000
GOMPERTZ_SLOPE = 0.095  # Greville's κ: the slope of log mortality against age


@dataclass(frozen=True)
class LifeTable:
    """The usual columns, by age along the last axis. The last age group is open."""

    width: int
    mx: Array  # the central death rate
    qx: Array  # the probability of dying
    lx: Array  # survivors to the start of the age
    dx: Array  # deaths at the age
    Lx: Array  # person-years lived at the age
    Tx: Array  # person-years lived from the age on
    ex: Array  # life expectancy

    @property
    def survival(self) -> Array:
        """Survival over one step, by the age reached."""
        return survival_ratios(self.Lx, self.width)


def survival_ratios(Lx: Array, width: int) -> Array:
    """Survival over `width` years by the age reached, from a life table's Lx.

    S(0) = L(0) / (w l(0)) for births, S(x) = L(x) / L(x - w) for closed groups, and
    T(x) / T(x - w) for the open one. See the monograph's `eq-survival`.
    """
    births = Lx[..., :1] / (width * RADIX)
    closed = ratio(Lx[..., 1:-1], Lx[..., :-2])
    oldest = ratio(Lx[..., -1:], Lx[..., -2:].sum(AGE, keepdims=True))
    return np.concatenate([births, closed, oldest], axis=AGE)


def greville(mx: Array, width: int) -> Array:
    """The probability of dying within an age group, for death rates up to `peak_rate`.

    q = m / (1/w + m (1/2 + w/12 (m - κ))). See the monograph's `eq-greville`.
    """
    return mx / (1 / width + mx * (0.5 + width / 12 * (mx - GOMPERTZ_SLOPE)))


def peak_rate(width: int) -> float:
    """The death rate beyond which Greville's qx would fall as mortality rose."""
    return float(np.sqrt(12) / width)


def life_table(death_rate: Array, width: int) -> LifeTable:
    """Build life tables from central death rates. The open group's must be above zero.

    l(x + w) = l(x) (1 - q(x)), and L(x) = w/2 (l(x) + l(x + w)), or l(x) / m(x) in the
    open group. See the monograph's `eq-life`.
    """
    capped = np.minimum(death_rate, peak_rate(width))
    qx = np.minimum(greville(capped, width), 1.0)
    qx[..., -1] = 1.0
    lx_next = RADIX * np.cumprod(1 - qx, axis=AGE)
    births = np.full_like(lx_next[..., :1], RADIX)
    lx = np.concatenate([births, lx_next[..., :-1]], axis=AGE)
    dx = lx - lx_next
    Lx = width / 2 * (lx + lx_next)
    Lx[..., -1] = lx[..., -1] / death_rate[..., -1]
    Tx = np.cumsum(Lx[..., ::-1], axis=AGE)[..., ::-1]
    return LifeTable(width, death_rate, qx, lx, dx, Lx, Tx, ex=ratio(Tx, lx))


def census_survival(cohort: Array, deaths: Array) -> Array:
    """The share of a counted cohort that did not die, or NaN if it is empty.

    S = (C - D_reg) / C. See the monograph's `eq-census-survival`.
    """
    return ratio(cohort - deaths, cohort, otherwise=np.nan)


def implied_expectancy(survival: Array, width: int) -> Array:
    """Life expectancy at birth, from survival by the age reached.

    This inverts `eq-survival` for a radix of one. It is NaN if the oldest never die.
    """
    Lx = width * np.cumprod(survival[..., :-1], axis=AGE)
    open_Tx = Lx[..., -1] * ratio(survival[..., -1], 1 - survival[..., -1], np.nan)
    return np.asarray(Lx.sum(AGE) + open_Tx)


def with_open_rate(death_rate: Array) -> Array:
    """Give an open group with no deaths the highest rate, lest it live for ever."""
    rates = death_rate.copy()
    rates[..., -1] = np.where(rates[..., -1] == 0, rates.max(AGE), rates[..., -1])
    return rates
