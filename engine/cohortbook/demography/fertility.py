"""Fertility rates and births."""

from cohortbook.demography.arrays import AGE, Array


def extrapolate(
    earlier: Array, later: Array, periods_ahead: Array, share: Array | float
) -> Array:
    """Repeat a share of the last observed change in each period ahead. The line may pass below zero."""
    return later + periods_ahead * share * (later - earlier)


def total_fertility(asfr: Array, width: int) -> Array:
    """Children per woman, from yearly rates by age group."""
    result: Array = width * asfr.sum(AGE)
    return result


def births_by_age(asfr: Array, women: Array, years: int) -> Array:
    """Births in a period, by the age of the women who bear them."""
    return years * asfr * women
