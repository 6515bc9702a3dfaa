"""Least-squares lines with their full statistics, for many areas at once."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, stdtr, stdtrit

from cohortbook.demography.arrays import Array, ratio

CONFIDENCE = 0.95
_NOISE = 1e-24  # a sum of squares below this share of sum(y²) is rounding error


@dataclass(frozen=True)
class Coefficient:
    """An estimate by area, with its two-sided t test and its confidence interval."""

    estimate: Array
    standard_error: Array
    t: Array
    p: Array
    lower: Array
    upper: Array


@dataclass(frozen=True)
class Regression:
    """One line for each area. A statistic that the observations cannot give is NaN."""

    observations: Array
    intercept: Coefficient
    slope: Coefficient
    regression_squares: Array
    residual_squares: Array
    residual_freedom: Array
    residual_variance: Array
    r_squared: Array
    adjusted_r_squared: Array
    f: Array
    f_p: Array

    def at(self, x: Array) -> Array:
        """The lines' values, with areas along the last axis."""
        return self.intercept.estimate + self.slope.estimate * x


def regress(x: Array, y: Array) -> Regression:
    """Fit y = a + b x by ordinary least squares. See the monograph's `eq-regression`.

    Observations lie along the last axis, with NaN for none. A single date gives a level
    line.
    """
    seen = ~np.isnan(y)
    count = seen.sum(-1).astype(float)
    mean_x = ratio(np.where(seen, x, 0).sum(-1), count, np.nan)
    mean_y = ratio(np.where(seen, y, 0).sum(-1), count, np.nan)
    dx = np.where(seen, x - mean_x[..., None], 0)
    dy = np.where(seen, y - mean_y[..., None], 0)
    sxx = (dx**2).sum(-1)
    slope = ratio((dx * dy).sum(-1), sxx)
    noise = _NOISE * np.nansum(y**2, -1)
    slope = np.where(slope**2 * sxx > noise, slope, 0.0)
    explained = slope**2 * sxx
    residual = ((dy - slope[..., None] * dx) ** 2).sum(-1)
    residual = np.where(residual > noise, residual, 0.0)
    freedom = np.where((count > 2) & (sxx > 0), count - 2, np.nan)
    variance = residual / freedom
    r_squared = ratio(explained, explained + residual, np.nan)
    f = ratio(explained, variance, np.nan)
    leverage = ratio(1, count, np.nan) + ratio(mean_x**2, sxx, np.nan)
    return Regression(
        observations=count,
        intercept=_coefficient(mean_y - slope * mean_x, variance * leverage, freedom),
        slope=_coefficient(slope, ratio(variance, sxx, np.nan), freedom),
        regression_squares=explained,
        residual_squares=residual,
        residual_freedom=freedom,
        residual_variance=variance,
        r_squared=r_squared,
        adjusted_r_squared=1 - (1 - r_squared) * (count - 1) / freedom,
        f=f,
        f_p=np.asarray(fdtrc(1, freedom, f), float),
    )


def _coefficient(estimate: Array, variance: Array, freedom: Array) -> Coefficient:
    error = np.sqrt(variance)
    t = ratio(estimate, error, np.nan)
    p = 2 * stdtr(freedom, -np.abs(t))
    margin = stdtrit(freedom, (1 + CONFIDENCE) / 2) * error
    return Coefficient(estimate, error, t, p, estimate - margin, estimate + margin)
