"""Each area's fertility rates in each period."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.demography.fertility import extrapolate
from cohortbook.errors import InputError, some
from cohortbook.inputs.areas import PARTS, REGION
from cohortbook.inputs.labels import STEP
from cohortbook.inputs.vintage import Vintage, latest_of
from cohortbook.projection.borrowing import require


@dataclass(frozen=True)
class FertilityRates:
    """Yearly rates by the mother's age, over all age groups."""

    own: Array  # (area, age): the area's last observed rates, or NaN
    unfloored: Array  # (period, area, age)
    borrowed: Mask  # the areas that use the region's rates
    trendless: Mask  # the areas that should follow a trend but have only one observed period
    male_share: Array

    @property
    def asfr(self) -> Array:
        return np.maximum(self.unfloored, 0)


def fertility_rates(vintage: Vintage) -> FertilityRates:
    own, earlier = _last_two_periods(vintage)
    borrowed = np.isnan(own).any(-1) | _choose_region(vintage, own)
    borrowed[REGION] = False
    later, earlier = (np.where(borrowed[:, None], rates[REGION], rates) for rates in (own, earlier))
    later = require(vintage, later, "fertility")
    linear = vintage.choice("fertility", "trend") == "linear"
    trendless = linear & np.isnan(earlier).any(-1)
    held = np.array([[age in ages for age in vintage.ages] for ages in vintage.choice("fertility", "hold_ages")])
    earlier = np.where(held | (trendless | ~linear)[:, None], later, earlier)
    settings = vintage.settings
    last_move = (vintage.choice("fertility", "hold_from").astype(float) - settings.base_year) / STEP
    ahead = np.fmin(np.arange(1, len(settings.years))[:, None], last_move)
    share = vintage.choice("fertility", "trend_share").astype(float)
    unfloored = extrapolate(earlier, later, ahead[..., None], share[:, None])
    return FertilityRates(own, unfloored, borrowed, trendless, vintage.choice("fertility", "male_share").astype(float))


def _choose_region(vintage: Vintage, own: Array) -> Mask:
    """The areas that are set to use the region's rates, which must then exist."""
    chosen: Mask = vintage.choice("fertility", "rates") == "region"
    if chosen[PARTS].any() and np.isnan(own[REGION]).any():
        names = np.array(vintage.areas.names)
        message = (
            f'"rates: region" is set for {some(names[PARTS][chosen[PARTS]])}, but there are no rows up to '
            f'{vintage.settings.base_year} for {names[REGION]}. Add them, or set "rates: own".'
        )
        raise InputError([vintage.problem("fertility", message)])
    return chosen


def _last_two_periods(vintage: Vintage) -> tuple[Array, Array]:
    """The last observed rates, and the rates one step before them on the line through the last two periods."""
    last = vintage.latest("fertility")
    rows = vintage.past("fertility")
    previous = latest_of(rows[rows["end"] <= rows["area"].map(last.groupby("area")["start"].first())])
    rates, middles = [], []
    for period in (last, previous):
        middle = vintage.array(period.assign(middle=(period["start"] + period["end"]) / 2), "middle")
        asfr = vintage.array(period, "asfr", age=vintage.ages)
        rates.append(np.where(np.isnan(middle)[:, None], np.nan, np.nan_to_num(asfr)))
        middles.append(middle)
    return rates[0], rates[0] + (rates[1] - rates[0]) * ratio(STEP, middles[0] - middles[1])[:, None]
