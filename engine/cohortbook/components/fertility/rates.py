"""Each area's fertility rates in each period, and its share of births that are male."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.borrowing import projected_areas, require
from cohortbook.components.log import Log, Rule
from cohortbook.components.national import beyond, national_series
from cohortbook.demography.arrays import MALE, Array, Mask, ratio
from cohortbook.demography.fertility import extrapolate
from cohortbook.errors import InputError, some
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import SEXES, STEP
from cohortbook.vintage.schema.settings import MALE_SHARES
from cohortbook.vintage.vintage import Vintage, latest_of


@dataclass(frozen=True)
class FertilityRates:
    """Yearly rates by the mother's age, over all ages. Single years of age share their group's rate."""

    own: Array  # (area, group): the area's last observed rates, or NaN
    to_nation: Array  # (area, group): its ratio to the nation in that period, or NaN if it follows no national rate
    unfloored: Array  # (period, area, age)
    borrowed: Mask  # the areas that use the region's rates
    trendless: (
        Mask  # the areas that should follow a trend but have only one observed period
    )
    male_share: Array

    @property
    def asfr(self) -> Array:
        return np.maximum(self.unfloored, 0)


def fertility_rates(vintage: Vintage, log: Log) -> FertilityRates:
    own, earlier = _last_two_periods(vintage)
    borrowed = np.isnan(own).any(-1) | _choose_region(vintage, own)
    borrowed[REGION] = False
    later, earlier = (
        np.where(borrowed[:, None], rates[REGION], rates) for rates in (own, earlier)
    )
    later, trend = (
        require(vintage, later, "fertility"),
        vintage.choice("fertility", "trend"),
    )
    trendless = (trend == "linear") & np.isnan(earlier).any(-1)
    held = np.array(
        [
            [age in ages for age in vintage.groups]
            for ages in vintage.choice("fertility", "hold_ages")
        ]
    )
    earlier = np.where(
        held | (trendless | (trend != "linear"))[:, None], later, earlier
    )
    settings = vintage.settings
    ends = np.fmin(
        np.array(settings.years[1:])[:, None],
        vintage.choice("fertility", "hold_from").astype(float),
    )
    # From the middle of the five years before the base to the middle of each period, in five-year units.
    ahead = np.where(
        ends > settings.base_year,
        (ends - settings.base_year + (STEP - settings.step) / 2) / STEP,
        0,
    )
    share = vintage.choice("fertility", "trend_share").astype(float)
    rates, to_nation = (
        extrapolate(earlier, later, ahead[..., None], share[:, None]),
        np.full_like(later, np.nan),
    )
    if (follows := (trend == "national")[:, None] & ~held).any():
        to_nation, nation = _against_nation(
            vintage, later, borrowed, ends, follows, log
        )
        rates = np.where(np.isnan(to_nation), rates, to_nation * nation)
    rates = (
        rates[..., vintage.group_of]
        * vintage.choice("fertility", "scale").astype(float)[:, None]
    )
    return FertilityRates(
        own, to_nation, rates, borrowed, trendless, _male_shares(vintage, log)
    )


def _against_nation(
    vintage: Vintage, later: Array, borrowed: Mask, ends: Array, follows: Mask, log: Log
) -> tuple[Array, Array]:
    """Ratios to the nation by (area, group), and the nation's rates by (period, area, group)."""
    settings, rows = vintage.settings, vintage.latest("fertility")
    nation = national_series(vintage, "national_fertility", "asfr", age=vintage.groups)
    start, end = (
        np.where(borrowed, dates[REGION], dates)
        for dates in (vintage.array(rows, c) for c in ("start", "end"))
    )
    start, end = (
        np.nan_to_num(start, nan=settings.base_year - 1),
        np.nan_to_num(end, nan=settings.base_year),
    )
    held = beyond(nation, end - 1, ends[-1] - 1) & follows.any(-1)
    log.add(
        Rule.NATIONAL_FERTILITY_HELD, vintage.totals("population")[:, -1], where=held
    )
    to_nation = np.where(
        follows, ratio(later, nation.during(start, end), np.nan), np.nan
    )
    return to_nation, nation.during(ends - settings.step, ends)


def _male_shares(vintage: Vintage, log: Log) -> Array:
    stated = vintage.choice("fertility", "male_share")
    if not (wanted := stated == "own").any():
        return stated.astype(float)
    births = vintage.array(vintage.latest("births_by_sex"), "births", sex=SEXES)
    known = births.sum(-1) > 0
    if not known[REGION]:
        births[REGION] = births[known].sum(0)
    share = np.where(
        known,
        ratio(births[:, MALE], births.sum(-1)),
        ratio(births[REGION, MALE], births[REGION].sum()),
    )
    if not known.any() and (wanted & projected_areas(vintage)).any():
        message = '"male_share: own" needs births of both sexes. Add them, or set a number, like "male_share: 0.512".'
        raise InputError([vintage.problem("births_by_sex", message)])
    limited, people = np.clip(share, *MALE_SHARES), vintage.totals("population")[:, -1]
    log.add(
        Rule.MALE_SHARE_BORROWED,
        people,
        where=wanted & ~known & (np.arange(len(known)) != REGION),
    )
    log.add(Rule.MALE_SHARE_LIMITED, people, where=wanted & (limited != share))
    return np.where(wanted, limited, stated).astype(float)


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
    """The last observed rates, and the rates five years before them on the line through the last two periods."""
    last = vintage.latest("fertility")
    rows = vintage.past("fertility")
    previous = latest_of(
        rows[rows["end"] <= rows["area"].map(last.groupby("area")["start"].first())]
    )
    rates, middles = [], []
    for period in (last, previous):
        middle = vintage.array(
            period.assign(middle=(period["start"] + period["end"]) / 2), "middle"
        )
        asfr = vintage.array(period, "asfr", age=vintage.groups)
        rates.append(np.where(np.isnan(middle)[:, None], np.nan, np.nan_to_num(asfr)))
        middles.append(middle)
    return rates[0], rates[0] + (rates[1] - rates[0]) * ratio(
        STEP, middles[0] - middles[1]
    )[:, None]
