"""Filling the gaps in many series at once."""

import numpy as np

from cohortbook.demography.arrays import Array, ratio


def fill_linearly(values: Array, dates: Array) -> Array:
    """Fill the NaNs of each row of `values`, whose columns stand at `dates`.

    A gap lies on the straight line between the known values on either side, and the
    row is level beyond its first and last. A row with no value stays NaN.
    """
    places = np.arange(len(dates))
    known = ~np.isnan(values)
    before = np.maximum.accumulate(np.where(known, places, -1), axis=1)
    reversed_places = np.where(known, places, len(dates))[:, ::-1]
    after = np.minimum.accumulate(reversed_places, axis=1)[:, ::-1]
    low = np.where(before < 0, after, before) % len(dates)
    high = np.where(after == len(dates), low, after)
    start = np.take_along_axis(values, low, axis=1)
    end = np.take_along_axis(values, high, axis=1)
    slope = ratio(end - start, dates[high] - dates[low])
    return np.asarray(start + slope * (dates - dates[low]))
