"""Figures that are known in some years, with time along the first axis and NaN where one is not known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cohortbook.demography.arrays import Array, ratio


@dataclass(frozen=True)
class Yearly:
    """Linear between the years that have a figure, and level before the first and after the last."""

    years: Array
    values: Array

    def at(self, dates: ArrayLike) -> Array:
        """Values by (date, ...)."""
        wanted = self._column(dates)
        (before, low), (after, high) = (
            self._nearest(wanted, earlier=True),
            self._nearest(wanted, earlier=False),
        )
        between = low + (high - low) * ratio(wanted - before, after - before)
        return np.where(np.isnan(low), high, np.where(np.isnan(high), low, between))

    def during(self, start: ArrayLike, end: ArrayLike) -> Array:
        """The mean of the calendar years from each start up to, but not including, its end."""
        first, last = np.broadcast_arrays(np.asarray(start, int), np.asarray(end, int))
        values = self.at(np.arange(first.min(), last.max() + 1))
        before = np.cumsum(values, axis=0) - values
        length = (last - first).reshape(first.shape + (1,) * (values.ndim - 1))
        return np.asarray(
            (before[last - first.min()] - before[first - first.min()]) / length
        )

    def since_last(self, dates: ArrayLike) -> Array:
        """The years by which each date follows the last figure; zero up to then."""
        last, _ = self._nearest(self._column([np.inf]), earlier=True)
        return np.asarray(np.fmax(self._column(dates) - last, 0))

    def last_slope(self) -> Array:
        """The yearly change between the last two figures; zero where there is only one."""
        last, later = self._nearest(self._column([np.inf]), earlier=True)
        previous, earlier = self._nearest(last - 1, earlier=True)
        return np.asarray(np.nan_to_num((later - earlier) / (last - previous))[0])

    def _column(self, dates: ArrayLike) -> Array:
        return np.asarray(dates, float).reshape(-1, *[1] * (self.values.ndim - 1))

    def _nearest(self, dates: Array, earlier: bool) -> tuple[Array, Array]:
        """The year and the value of the nearest figure on one side of each date, the date itself included."""
        shape = np.broadcast_shapes(dates.shape, self.values.shape[1:])
        when, what = np.full(shape, np.nan), np.full(shape, np.nan)
        for n in np.argsort(self.years if earlier else -self.years):
            found = (
                self.years[n] <= dates if earlier else self.years[n] >= dates
            ) & ~np.isnan(self.values[n])
            np.copyto(when, self.years[n], where=found)
            np.copyto(what, self.values[n], where=found)
        return when, what


def faded(periods: Array, fade: tuple[float, ...]) -> Array:
    """How many periods' worth of a trend has built up, where each period keeps only its part in `fade`."""
    return np.asarray(
        np.interp(periods, np.arange(len(fade) + 1), np.cumsum([0.0, *fade]))
    )
