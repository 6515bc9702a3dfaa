"""Past net migration as a residual: the change in population less natural increase."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from cohortbook.components.observations import Observations, region_first
from cohortbook.components.past import Past
from cohortbook.components.past_events import in_each_year
from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    DECADE,
    ESTIMATES_MONTH,
    STEP,
    decimal_date,
    last_census,
    period_label,
    split_at_censuses,
)

FEWEST_FLOW_YEARS = 2  # in each half of a decade, for the flows to divide its residual


@dataclass(frozen=True)
class Residuals:
    """Net migrants by (area, period), and the working behind them.

    `net` is the residual, or the vintage's own figure where it gives one. `timed` has
    each decade without a middle total divided between its halves as the flows were, and
    `by_flows` marks those middle years, by (area, year). The last two are the parts of
    the residual that are unlikely to recur. They are NaN where they are not known, and
    in all but the last ten years.
    """

    net: Array
    timed: Array
    by_flows: Mask
    unexplained: Array  # the residual less the Census Bureau's estimate of migration
    group_quarters_change: Array

    @property
    def nonrecurring(self) -> Array:
        """The sum of those two parts. See the monograph's `eq-nonrecurring`."""
        parts = np.stack([self.unexplained, self.group_quarters_change])
        return np.where(np.isnan(parts).all(0), np.nan, np.nansum(parts, 0))


def residual_migration(past: Past) -> Residuals:
    """Derive M = P(t+5) - P(t) - B + D. See the monograph's `eq-residual`."""
    observed = past.observed
    years = past.totals.years
    residual = np.diff(past.totals.population) - past.births.counts + past.deaths.counts
    own_rows = observed.vintage.past("net_migration")
    given = in_each_year(observed.vintage, own_rows, "net_migrants", years).sum(-1)[
        PARTS
    ]
    net = np.where(np.isnan(given), residual, given)
    timed, by_flows = _timed_by_flows(past, net, np.isnan(given))
    estimated = np.full_like(net, np.nan)
    group_quarters_change = np.full_like(net, np.nan)
    for n, (start, end) in enumerate(pairwise(years)):
        if start >= observed.base_year - DECADE:
            parts = split_at_censuses(observed.date(start), observed.date(end))
            estimated[:, n] = sum(
                _estimated_migration(observed, *part) for part in parts
            )
            changes = [_group_quarters_change(observed, *part) for part in parts]
            group_quarters_change[:, n] = sum(changes)
    return Residuals(net, timed, by_flows, net - estimated, group_quarters_change)


def _timed_by_flows(past: Past, net: Array, derived: Mask) -> tuple[Array, Mask]:
    """Halve each decade that lacks a middle total, so as to differ as flows did."""
    known = past.totals.known
    flows = STEP * _mean_net_flows(past)
    timed = net.copy()
    by_flows = np.zeros_like(known)
    for n in range(1, known.shape[1] - 1):
        rise = flows[:, n] - flows[:, n - 1]
        undivided = known[:, n - 1] & ~known[:, n] & known[:, n + 1]
        chosen = undivided & ~np.isnan(rise) & derived[:, n]
        decade = net[chosen, n - 1] + net[chosen, n]
        timed[chosen, n - 1] = (decade - rise[chosen]) / 2
        timed[chosen, n] = (decade + rise[chosen]) / 2
        by_flows[:, n] = chosen
    return timed, by_flows


def _mean_net_flows(past: Past) -> Array:
    """Return yearly net flows by (area, period), or NaN if too few years have any."""
    vintage = past.observed.vintage
    rows = vintage.past("migration_flows")
    rows = rows.assign(net=rows["in_migrants"] - rows["out_migrants"])
    yearly = in_each_year(vintage, rows, "net", past.totals.years)[PARTS]
    years = (~np.isnan(yearly)).sum(-1)
    mean = ratio(np.nansum(yearly, -1), years)
    return np.where(years >= FEWEST_FLOW_YEARS, mean, np.nan)


def _series_at(rows: pd.DataFrame, date: float) -> pd.DataFrame:
    """Return the rows of the series that starts from the last census by a date."""
    return rows[rows["series"] == last_census(date)]


def dated_components(rows: pd.DataFrame) -> pd.DataFrame:
    """Give rows of `components` the decimal dates at which they `start` and `end`."""
    end = rows["year"] + decimal_date(0, ESTIMATES_MONTH)
    start = np.maximum(end - 1, rows["series"] + decimal_date(0, CENSUS_MONTH))
    return rows.assign(start=start, end=end)


def _estimated_migration(observed: Observations, start: float, end: float) -> Array:
    """Return the Bureau's net migrants between two dates of one decade, or NaN.

    A year that the dates cut is divided evenly.
    """
    rows = dated_components(_series_at(observed.vintage.past("components"), start))
    rows = rows[(rows["end"] > start) & (rows["start"] < end)]
    overlap = rows["end"].clip(upper=end) - rows["start"].clip(lower=start)
    share = overlap / (rows["end"] - rows["start"])
    inside = rows.assign(
        net=share * (rows["domestic"] + rows["international"]), years=overlap
    )
    sums = inside.groupby("area", as_index=False)[["net", "years"]].sum()
    return observed.array(sums[np.isclose(sums["years"], end - start)], "net")


def _group_quarters_change(observed: Observations, start: float, end: float) -> Array:
    """Return the change in group quarters from July to July, within one decade."""
    rows = _series_at(observed.vintage.past("estimates"), start)
    julys = rows[rows["month"] == ESTIMATES_MONTH]
    first = observed.array(julys[julys["year"] == int(start)], "group_quarters")
    last = observed.array(julys[julys["year"] == int(end)], "group_quarters")
    return last - first


def net_migration_rows(past: Past, residuals: Residuals) -> pd.DataFrame:
    """Return the rows of `net_migration`: one for each span between known totals.

    An area with its own past figures, as counts or as rates, gets none.
    """
    observed = past.observed
    years = past.totals.years
    known = past.totals.known | residuals.by_flows
    known = np.vstack([known[observed.projected].all(0), known])
    net = region_first(_region_net(past, residuals), residuals.timed)
    set_aside = np.full_like(net, np.nan)
    if observed.vintage.chooses("migration", "path", "damped"):
        set_aside = _with_region_sum(observed, residuals.nonrecurring.round())
    spans = list(combinations(range(len(years)), 2))
    migrants = np.full((len(net), len(spans)), np.nan)
    nonrecurring = np.full_like(migrants, np.nan)
    for n, (start, end) in enumerate(spans):
        adjacent = known[:, start] & known[:, end] & ~known[:, start + 1 : end].any(1)
        migrants[adjacent, n] = net[adjacent, start:end].sum(1).round()
        if end == start + 1:
            nonrecurring[adjacent, n] = set_aside[adjacent, start]
    periods = [period_label(years[start], years[end]) for start, end in spans]
    needed = ~observed.covered_by("net_migration", "migration_rates")
    return observed.rows(
        needed, {"period": periods}, net_migrants=migrants, nonrecurring=nonrecurring
    )


def _with_region_sum(observed: Observations, persons: Array) -> Array:
    """Put first the sum of the areas that have a figure, in each period with any."""
    total = observed.region_sum(np.nan_to_num(persons))
    return region_first(np.where(np.isnan(persons).all(0), np.nan, total), persons)


def _region_net(past: Past, residuals: Residuals) -> Array:
    """Return the region's net migrants: its areas', moved by any counts of its own."""
    observed = past.observed
    vintage = observed.vintage
    summed = observed.region_sum(past.totals.population)
    stated = vintage.array(
        vintage.tables["totals"], "population", year=past.totals.years
    )
    more_people = np.nan_to_num(stated[REGION] - summed)
    more_births = past.births.region - observed.region_sum(past.births.counts)
    more_deaths = past.deaths.region - observed.region_sum(past.deaths.counts)
    areas = observed.region_sum(residuals.timed)
    return np.asarray(areas + np.diff(more_people) - more_births + more_deaths)
