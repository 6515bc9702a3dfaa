"""Each area's births or deaths in the five-year periods before the base year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.base.past_totals import PastTotals
from cohortbook.components.observations import Observations
from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.demography.interpolation import fill_linearly
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP, period_years
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class PastEvents:
    """Births or deaths by (area, period). Those that are not `recorded` are estimated.

    `region` is by period: the region's own count where it has one, or else its areas'.
    """

    counts: Array
    recorded: Mask
    region: Array


def past_events(
    observed: Observations, totals: PastTotals, table: str, modeled_last: Array
) -> PastEvents:
    """Return the `births` or `deaths` on record, with the gaps filled.

    A period that is partly on record takes the yearly mean of that part. Failing that,
    the last period takes `modeled_last`, and an earlier one has the crude rate on the
    line between its neighbors'.
    """
    vintage = observed.vintage
    yearly = in_each_year(vintage, vintage.past(table), table, totals.years)
    years_on_record = (~np.isnan(yearly)).sum(-1)
    counts = (STEP * ratio(np.nansum(yearly, -1), years_on_record, np.nan)).round(6)
    recorded = years_on_record == STEP
    own = counts[PARTS]
    own[:, -1] = np.where(np.isnan(own[:, -1]), modeled_last, own[:, -1])
    crude_rates = ratio(own, totals.person_years, np.nan)
    line = fill_linearly(crude_rates, np.array(totals.years[1:], float))
    own = np.where(np.isnan(own), np.nan_to_num(line) * totals.person_years, own)
    region = np.where(recorded[REGION], counts[REGION], observed.region_sum(own))
    return PastEvents(own, recorded[PARTS], region)


def in_each_year(
    vintage: Vintage, rows: pd.DataFrame, column: str, edges: Sequence[int]
) -> Array:
    """Spread each row's count evenly over its years, by (area, period, year in it).

    `edges` are the years that bound the five-year periods, and the region comes first.
    Where rows overlap, one that is exactly a period wins, and otherwise the shorter.
    """

    def precedence(period: str) -> tuple[bool, int]:
        start, end = period_years(period)
        return start in edges and end - start == STEP, start - end

    periods = sorted(rows["period"].unique(), key=precedence)
    counts = vintage.array(rows, column, period=periods)
    years = np.arange(edges[0], edges[-1])
    yearly = np.full((len(vintage.areas), len(years)), np.nan)
    for period, count in zip(periods, counts.T, strict=True):
        start, end = period_years(period)
        covered = ~np.isnan(count)[:, None] & (start <= years) & (years < end)
        yearly = np.where(covered, count[:, None] / (end - start), yearly)
    return yearly.reshape(len(yearly), -1, STEP)


def rows_by_period(
    observed: Observations, totals: PastTotals, events: PastEvents, table: str
) -> pd.DataFrame | None:
    """Return the recorded events by five-year period, if the table has other periods.

    The projection reads each area's latest row, and one year's events are too few.
    """
    rows = observed.vintage.past(table)
    if (
        rows["period"].isin(totals.periods).all()
        or (rows["end"] - rows["start"] >= STEP).all()
    ):
        return None
    if not events.recorded[observed.projected, -1].all():
        return None
    counts = np.where(events.recorded, events.counts, np.nan)
    region = np.where(events.recorded[observed.projected].all(0), events.region, np.nan)
    everywhere = np.ones(len(observed.vintage.areas), bool)
    values = {table: np.concatenate([region[None], counts])}
    return observed.rows(everywhere, {"period": totals.periods}, **values)
