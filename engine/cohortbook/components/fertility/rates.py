"""Each area's fertility rates in each period, and its share of births that are male."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.borrowing import name_some, projected_areas, require
from cohortbook.components.log import Log, Rule
from cohortbook.components.national import beyond, national_series
from cohortbook.components.past_events import in_each_year
from cohortbook.demography.arrays import MALE, Array, Counts, Mask, ratio
from cohortbook.demography.fertility import extrapolate
from cohortbook.errors import InputError
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.rows import latest_of
from cohortbook.vintage.schema.labels import SEXES, STEP
from cohortbook.vintage.schema.settings import MALE_SHARES
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class FertilityRates:
    """Yearly rates by the mother's age. Single years of age share their group's."""

    own: Array  # (area, group): the area's last observed rates, or NaN
    to_nation: Array  # (area, group): the ratio to the nation, or NaN if not followed
    unfloored: Array  # (period, area, age)
    borrowed: Mask  # the areas that use the region's rates
    trendless: Mask  # the areas with a linear trend but only one observed period
    unsteady: Mask  # those whose last change is too uncertain or large to repeat
    male_share: Array

    @property
    def asfr(self) -> Array:
        return np.maximum(self.unfloored, 0)


def fertility_rates(vintage: Vintage, log: Log) -> FertilityRates:
    """Project each area's last observed rates along the `trend` that it is set to.

    Rates stay constant at `hold_ages`, and wherever a trend has nothing to go on.
    """
    own, own_earlier = _last_two_periods(vintage)
    borrowed = np.isnan(own).any(-1) | _set_to_region(vintage, own)
    borrowed[REGION] = False
    lender = np.where(borrowed, REGION, np.arange(len(own)))
    last = require(vintage, own[lender], "fertility")
    earlier = own_earlier[lender]

    trend = vintage.choice("fertility", "trend")
    trendless = (trend == "linear") & np.isnan(earlier).any(-1)
    moving = ~_held_ages(vintage)
    unsteady = (trend == "linear") & ~trendless & _unsteady(vintage, earlier, last)
    linear = ((trend == "linear") & ~trendless & ~unsteady)[:, None] & moving
    national = np.isin(trend, ("national", "outlook"))[:, None] & moving

    rates = _constant_trend(vintage, last)
    to_nation = np.full_like(last, np.nan)
    if linear.any():
        rates = np.where(linear, _linear_trend(vintage, earlier, last), rates)
    if national.any():
        to_nation, following = _national_trend(vintage, last, lender, national, log)
        rates = np.where(np.isnan(to_nation), rates, following)

    scale = vintage.choice("fertility", "scale").astype(float)
    rates = rates.take(vintage.group_of, axis=-1) * scale[:, None]
    male_share = _male_shares(vintage, log)
    return FertilityRates(
        own, to_nation, rates, borrowed, trendless, unsteady, male_share
    )


def _unsteady(vintage: Vintage, earlier: Array, last: Array) -> Mask:
    """Mark the areas below `fewest_births` or beyond `largest_change`.

    Births are those of the last two five-year periods. The region is never marked.
    """
    base_year = vintage.settings.base_year
    edges = range(base_year - 2 * STEP, base_year + 1, STEP)
    births = in_each_year(vintage, vintage.past("births"), "births", edges).sum(-1)
    few = births.min(-1).round(6) < vintage.choice("fertility", "fewest_births").astype(
        float
    )
    change = np.abs(ratio(last.sum(-1), earlier.sum(-1), 1.0) - 1)
    abrupt = change > vintage.choice("fertility", "largest_change").astype(float)
    unsteady = few | abrupt
    unsteady[REGION] = False
    return np.asarray(unsteady)


def _constant_trend(vintage: Vintage, last: Array) -> Array:
    """The last observed rates, by (period, area, group)."""
    return np.broadcast_to(last, (len(vintage.settings.periods), *last.shape))


def _linear_trend(vintage: Vintage, earlier: Array, last: Array) -> Array:
    """Rates by (period, area, group) that repeat a share of the last change.

    Time runs from the middle of the five years before the base year to the middle of
    each step, in units of five years. See `eq-fertility`.
    """
    settings = vintage.settings
    elapsed = _step_ends(vintage) - settings.base_year
    ahead = np.where(elapsed > 0, (elapsed + (STEP - settings.step) / 2) / STEP, 0)
    share = vintage.choice("fertility", "trend_share").astype(float)
    return extrapolate(earlier, last, ahead[..., None], share[:, None])


def _national_trend(
    vintage: Vintage, last: Array, lender: Counts, follows: Mask, log: Log
) -> tuple[Array, Array]:
    """Return ratios to the nation, and the rates by (period, area, group) they give.

    f(t) = F(t) f(0) / F(0), where F(0) is the nation's rate in the years of f(0). See
    `eq-fertility-national`. Both are NaN where F(0) is zero, and outside `follows`.
    `lender` is the area whose observed rates each area uses.
    """
    settings = vintage.settings
    nation = national_series(vintage, "national_fertility", "asfr", age=vintage.groups)
    rows = vintage.latest("fertility")
    start = vintage.array(rows, "start")[lender]
    end = vintage.array(rows, "end")[lender]
    start = np.nan_to_num(start, nan=settings.base_year - 1)
    end = np.nan_to_num(end, nan=settings.base_year)
    to_nation = ratio(last, nation.during(start, end), np.nan)
    to_nation[~follows] = np.nan

    step_ends = _step_ends(vintage)
    held = beyond(nation, end - 1, step_ends[-1] - 1) & follows.any(-1)
    people = vintage.totals("population")[:, -1]
    log.add(Rule.NATIONAL_FERTILITY_HELD, people, where=held)
    return to_nation, to_nation * nation.during(step_ends - settings.step, step_ends)


def _step_ends(vintage: Vintage) -> Array:
    """The year in which each step ends, by (period, area), stopping at `hold_from`."""
    hold_from = vintage.choice("fertility", "hold_from").astype(float)
    ends = np.array(vintage.settings.years[1:])
    return np.asarray(np.fmin(ends[:, None], hold_from))


def _held_ages(vintage: Vintage) -> Mask:
    """The setting `hold_ages`, by (area, group)."""
    held = np.zeros((len(vintage.areas), len(vintage.groups)), dtype=bool)
    for area, ages in enumerate(vintage.choice("fertility", "hold_ages")):
        held[area] = [group in ages for group in vintage.groups]
    return held


def _male_shares(vintage: Vintage, log: Log) -> Array:
    """Each area's male share of births: as stated, or as last registered.

    b = male births / all births, within `MALE_SHARES`. See `eq-sex-ratio`. An area
    with no births on record takes the region's share.
    """
    stated = vintage.choice("fertility", "male_share")
    uses_own = stated == "own"
    if not uses_own.any():
        return stated.astype(float)
    births = vintage.array(vintage.latest("births_by_sex"), "births", sex=SEXES)
    known = births.sum(-1) > 0
    if not known.any() and (uses_own & projected_areas(vintage)).any():
        message = (
            '"male_share: own" needs births of both sexes. '
            'Add them, or set a number, like "male_share: 0.512".'
        )
        raise InputError([vintage.problem("births_by_sex", message)])
    if not known[REGION]:
        births[REGION] = births[known].sum(0)
    births[~known] = births[REGION]
    share = ratio(births[:, MALE], births.sum(-1))
    limited = np.clip(share, *MALE_SHARES)

    people = vintage.totals("population")[:, -1]
    borrowed = uses_own & ~known
    borrowed[REGION] = False
    log.add(Rule.MALE_SHARE_BORROWED, people, where=borrowed)
    log.add(Rule.MALE_SHARE_LIMITED, people, where=uses_own & (limited != share))
    return np.where(uses_own, limited, stated).astype(float)


def _set_to_region(vintage: Vintage, own: Array) -> Mask:
    """The areas that are set to use the region's rates, which must then exist."""
    chosen: Mask = vintage.choice("fertility", "rates") == "region"
    chosen[REGION] = False
    if chosen.any() and np.isnan(own[REGION]).any():
        message = (
            f'"rates: region" is set for {name_some(vintage, chosen)}, but there are '
            f"no rows up to {vintage.settings.base_year} for "
            f'{vintage.areas.names[REGION]}. Add them, or set "rates: own".'
        )
        raise InputError([vintage.problem("fertility", message)])
    return chosen


def _last_two_periods(vintage: Vintage) -> tuple[Array, Array]:
    """Return the last observed rates, and the rates five years before them.

    The second are read from the line through the last two periods that do not overlap.
    """
    rows = vintage.past("fertility")
    last_rows = vintage.latest("fertility")
    last_start = rows["area"].map(last_rows.groupby("area")["start"].first())
    previous_rows = latest_of(rows[rows["end"] <= last_start])
    last, last_middle = _rates_and_date(vintage, last_rows)
    previous, previous_middle = _rates_and_date(vintage, previous_rows)
    part = ratio(STEP, last_middle - previous_middle)
    return last, last + (previous - last) * part[:, None]


def _rates_and_date(vintage: Vintage, rows: pd.DataFrame) -> tuple[Array, Array]:
    """Return one period's rates by (area, group) and its middle; NaN without rows."""
    middle = (vintage.array(rows, "start") + vintage.array(rows, "end")) / 2
    asfr = np.nan_to_num(vintage.array(rows, "asfr", age=vintage.groups))
    asfr[np.isnan(middle)] = np.nan
    return asfr, middle
