"""Fertility rates of the last period or two, derived from births and women."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.local_rates import FittedRates, LocalRates, local_rates
from cohortbook.components.observations import region_first
from cohortbook.components.past import Past
from cohortbook.components.recent_rates import RecentRates, recent_rates
from cohortbook.components.standard import Standard
from cohortbook.demography.arrays import FEMALE, Array, ratio
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP, period_label


@dataclass(frozen=True)
class PastFertility:
    """The fitted rates of women in households, by period, the earlier first."""

    standard: Standard
    periods: dict[str, FittedRates]
    recent: RecentRates | None = None  # the one period, if it is the latest year


def past_fertility(past: Past, standard: Standard) -> PastFertility:
    """Fit each area's rates to its births.

    They are those of the latest year with `fertility_years`. Otherwise they are those
    of two five-year periods, if both are on record.
    """
    local = local_rates(past.observed, "births", standard, past.last_vital_year)
    if years := past.observed.vintage.settings.estimation.fertility_years:
        recent = recent_rates(past, "births", standard, local, years, latest=1)
        if recent:
            return PastFertility(standard, {recent.period: recent}, recent)

    by_back = {0: local}
    if (
        past.ages.steps == 2
        and past.recorded(past.births)
        and past.recorded(past.births, 1)
    ):
        by_back = {1: _earlier_local_rates(past, standard, local), 0: local}
    periods = {
        period_label(*past.period(back)): _fitted(past, standard, rates, back)
        for back, rates in by_back.items()
    }
    return PastFertility(standard, periods)


def _earlier_local_rates(
    past: Past, standard: Standard, later: LocalRates | None
) -> LocalRates | None:
    """Return the earlier period's own local rates, if they cover the same areas.

    Otherwise the later period's serve, so that a change of source is not taken for a
    trend.
    """
    start, end = past.period(back=1)
    earlier = local_rates(past.observed, "births", standard, end, start + 1)
    if not (earlier and later):
        return later
    alike = (earlier.own == later.own) & (earlier.from_state == later.from_state)
    return earlier if alike.all() else later


def _fitted(
    past: Past, standard: Standard, local: LocalRates | None, back: int
) -> FittedRates:
    mean_population = past.ages.exposure(back) / STEP
    exposure = STEP * past.observed.in_households(mean_population)
    births = past.births.counts[:, -1 - back]
    return FittedRates(standard.during(*past.period(back)), local, exposure, births)


def fertility_rows(past: Past, fertility: PastFertility) -> pd.DataFrame:
    """Return the rows of `fertility` for the areas that the vintage's own table lacks.

    An area with no births on record takes the region's own rates, if those are given.
    """
    observed = past.observed
    vintage = observed.vintage
    given = observed.covered_by("fertility")
    needed = ~given
    if given[REGION]:
        needed[PARTS] &= past.births.recorded[:, -1] | bool(fertility.recent)
    by_period = [_with_region(past, *item) for item in fertility.periods.items()]
    mothers = [vintage.groups.index(age) for age in vintage.mother_groups]
    asfr = np.stack(by_period, axis=1)[..., mothers]
    keys = {"period": list(fertility.periods), "age": vintage.mother_groups}
    return observed.rows(needed, keys, asfr=asfr)


def _with_region(past: Past, period: str, fitted: FittedRates) -> Array:
    """Return a period's rates by (area, group), with the region's first.

    The region's are the mean of its areas', any given ones included, weighted by women.
    They are scaled to the region's own count of births, if it has one.
    """
    observed = past.observed
    groups = observed.vintage.groups
    rates = np.minimum(fitted.rates[:, FEMALE], 1)
    given = observed.vintage.past("fertility")
    for rows in (
        observed.vintage.latest("fertility"),
        given[given["period"] == period],
    ):
        asfr = observed.array(rows, "asfr", age=groups)
        rates = np.where(
            np.isnan(asfr).all(1, keepdims=True), rates, np.nan_to_num(asfr)
        )
    women = fitted.exposure[:, FEMALE]
    mean = ratio(observed.region_sum(rates * women), observed.region_sum(women))
    if isinstance(fitted, RecentRates):
        return region_first(mean, rates)

    own_count = past.births.region[past.totals.periods.index(period)]
    return region_first(
        mean * ratio(own_count, observed.region_sum(fitted.events), 1.0), rates
    )
