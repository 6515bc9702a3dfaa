"""Fertility rates and births."""

from cohortbook.demography.arrays import AGE, Array


def extrapolate(
    earlier: Array, later: Array, periods_ahead: Array, share: Array | float
) -> Array:
    """Extend rates along a line that repeats a share of their last change.

    f(i) = f(0) + i × share × (f(0) - f(-1)). This is the monograph's `eq-fertility`
    before its floor of zero, which the caller applies and logs.
    """
    return later + periods_ahead * share * (later - earlier)


def total_fertility(asfr: Array, width: int) -> Array:
    """The total fertility rate: width × sum(asfr), in children per woman."""
    result: Array = width * asfr.sum(AGE)
    return result


def births_by_age(asfr: Array, women: Array, years: int) -> Array:
    """Births in a period by the mother's age: n f H. See `eq-births`."""
    return years * asfr * women
