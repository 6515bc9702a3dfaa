"""A figure for every area beside its believable range, and the flags that follow."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.evaluation.flags.kinds import Kind
from cohortbook.vintage.areas import REGION


@dataclass(frozen=True)
class Flag:
    """One area's `value`, which lies outside the range from `low` to `high`.

    `reference` is the figure that the range is drawn around, or NaN for a fixed range.
    `high` is NaN if there is no upper limit.
    """

    kind: Kind
    area: int
    period: str
    value: float
    low: float
    high: float
    reference_period: str
    reference: float

    @property
    def finding(self) -> str:
        """The figures and the limit that is passed, as a phrase."""
        figures = self.kind.finding.format(
            value=self._printed(self.value),
            period=self.period,
            reference=self._printed(self.reference),
            reference_period=self.reference_period,
        )
        if self.value < self.low:
            return f"{figures}; the lower limit is {self._printed(self.low)}"
        return f"{figures}; the upper limit is {self._printed(self.high)}"

    def _printed(self, figure: float) -> str:
        return f"{figure:,.{self.kind.decimals}f}"


@dataclass(frozen=True)
class Bounds:
    """The fields of a `Flag`, by area. NaN marks an area that is not tested."""

    kind: Kind
    period: ArrayLike
    value: Array
    low: Array
    high: Array
    reference_period: ArrayLike = ""
    reference: ArrayLike = np.nan

    @property
    def tested(self) -> Mask:
        return np.asarray(~np.isnan(self.value) & ~np.isnan(self.low))

    def flags(self) -> list[Flag]:
        """Flag the areas that are out of range: the region first, then the worst.

        The figures are compared as they are printed. The worst is the one that passes
        its limit by the largest part of that limit.
        """
        decimals = self.kind.decimals
        value = self.value.round(decimals)
        low = np.maximum(self.low, 0).round(decimals)
        high = self.high.round(decimals)
        beyond = np.fmax(ratio(low - value, low), ratio(value - high, high))
        areas = np.flatnonzero((value < low) | (value > high)).tolist()
        areas.sort(key=lambda area: (area != REGION, -beyond[area]))

        period = np.broadcast_to(self.period, value.shape)
        reference_period = np.broadcast_to(self.reference_period, value.shape)
        reference = np.broadcast_to(self.reference, value.shape).round(decimals)
        return [
            Flag(
                kind=self.kind,
                area=area,
                period=str(period[area]),
                value=float(value[area]),
                low=float(low[area]),
                high=float(high[area]),
                reference_period=str(reference_period[area]),
                reference=float(reference[area]),
            )
            for area in areas
        ]
