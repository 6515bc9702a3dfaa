"""Interpolating figures that are known only in some years."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cohortbook.demography.arrays import Array, ratio


@dataclass(frozen=True)
class Yearly:
    """Figures by (year, ...), with NaN where one is not known.

    The series is linear between its figures, and level before and after them.
    """

    years: Array
    values: Array

    def at(self, dates: ArrayLike) -> Array:
        """Values by (date, ...)."""
        when = self._column(dates)
        before, low = self._nearest(when, earlier=True)
        after, high = self._nearest(when, earlier=False)
        between = low + (high - low) * ratio(when - before, after - before)
        return np.where(np.isnan(low), high, np.where(np.isnan(high), low, between))

    def during(self, start: ArrayLike, end: ArrayLike) -> Array:
        """The mean of the calendar years from each `start` to the one before `end`."""
        start, end = np.broadcast_arrays(np.asarray(start, int), np.asarray(end, int))
        origin = start.min()
        values = self.at(np.arange(origin, end.max() + 1))
        sum_before = np.cumsum(values, axis=0) - values
        sums = sum_before[end - origin] - sum_before[start - origin]
        years = (end - start).reshape(start.shape + (1,) * (values.ndim - 1))
        return np.asarray(sums / years)

    def since_last(self, dates: ArrayLike) -> Array:
        """The years by which each date follows the last figure; zero up to then."""
        last, _ = self._nearest(self._column([np.inf]), earlier=True)
        return np.asarray(np.fmax(self._column(dates) - last, 0))

    def last_slope(self) -> Array:
        """The yearly change between the last two figures; zero if there is only one."""
        last, later = self._nearest(self._column([np.inf]), earlier=True)
        previous, earlier = self._nearest(last - 1, earlier=True)
        return np.asarray(np.nan_to_num((later - earlier) / (last - previous))[0])

    def _column(self, dates: ArrayLike) -> Array:
        return np.asarray(dates, float).reshape(-1, *[1] * (self.values.ndim - 1))

    def _nearest(self, dates: Array, earlier: bool) -> tuple[Array, Array]:
        """Return the year and value of the nearest figure on one side of each date.

        A figure for the date itself counts as on either side.
        """
        shape = np.broadcast_shapes(dates.shape, self.values.shape[1:])
        when = np.full(shape, np.nan)
        what = np.full(shape, np.nan)
        for n in np.argsort(self.years if earlier else -self.years):
            on_side = self.years[n] <= dates if earlier else self.years[n] >= dates
            found = on_side & ~np.isnan(self.values[n])
            np.copyto(when, self.years[n], where=found)
            np.copyto(what, self.values[n], where=found)
        return when, what


def faded(periods: Array, fade: tuple[float, ...]) -> Array:
    """The periods' worth of a trend that builds up if period i keeps `fade[i]` of it.

    Periods beyond those in `fade` keep none.
    """
    built_up = np.cumsum([0.0, *fade])
    return np.asarray(np.interp(periods, np.arange(len(built_up)), built_up))
