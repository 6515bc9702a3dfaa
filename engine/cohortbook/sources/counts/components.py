"""The tables of the components of change: births, deaths and estimated migration."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Array
from cohortbook.demography.rounding import apportion, nearest
from cohortbook.sources.counties import counties_only
from cohortbook.sources.counts.totals import first_year, require_later
from cohortbook.sources.provenance import CountTable, Provenance
from cohortbook.sources.selection import SourceSelection
from cohortbook.vintage.rows import tidy_rows
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    DECADE,
    STEP,
    decimal_date,
    period_label,
    split_at_censuses,
)

EVENTS = ("births", "deaths")
ORIGINS = ("international", "domestic")


def events_tables(selection: SourceSelection, last_observed: int) -> list[CountTable]:
    """Return `births` and `deaths`, by the year where their source is yearly.

    The rows make up five-year periods that end at the base date, and then go on to
    `last_observed`.
    """
    counties = selection.counties
    edges = range(first_year(counties.year), counties.year + 1, STEP)
    parts = [_period_events(selection, start, end) for start, end in pairwise(edges)]
    if last_observed > counties.year:
        parts.append(_later_events(selection, last_observed))
    rows = pd.concat(rows for rows, _ in parts).sort_values("area", kind="stable")
    provenance = sum((used for _, used in parts), Provenance())
    if counties.month == CENSUS_MONTH:
        dating = "Its years run from July; one that a period cuts is divided evenly."
    else:
        dating = (
            "A year with a census takes three quarters of one series' last year, and "
            "the first quarter of the next series."
        )
    tables = []
    for name in EVENTS:
        compiled = (
            f"The Census Bureau compiles these {name} from registrations, and "
            "estimates the last years of each series."
        )
        own = rows[["area", "period", name]]
        tables.append(CountTable(name, own, provenance, (compiled, dating)))
    return tables


def _period_events(
    selection: SourceSelection, start: int, end: int
) -> tuple[pd.DataFrame, Provenance]:
    """Return the rows of births and deaths in one period, where it is all on record.

    A period that spans a census takes each part from that decade's file. Its years are
    rounded so that they add up to the period's own rounded total.
    """
    counties = selection.counties
    years = range(start, end + 1)
    dates = np.array([decimal_date(year, counties.month) for year in years])
    width = len(EVENTS) * len(dates)
    parts = [
        selection.select("components", [partial(_events_in, dates.clip(*part))], width)
        for part in split_at_censuses(dates[0], dates[-1])
    ]
    events = np.sum([part.values for part in parts], axis=0)
    events = events.reshape(len(counties.codes), len(EVENTS), -1)
    whole = events[..., 0].round()
    yearly = events[..., 1:]
    known = ~np.isnan(whole).all(1)
    by_year = ~np.isnan(yearly).any((1, 2))
    yearly[by_year] = apportion(yearly[by_year], nearest(whole[by_year]))
    yearly[~by_year] = np.nan
    whole[by_year] = np.nan
    periods = [(start, end), *pairwise(years)]
    rows = _event_rows(counties.codes, periods, np.dstack([whole, yearly]))
    return rows, sum((part.provenance_of(known) for part in parts), Provenance())


def _events_in(dates: Array, rows: pd.DataFrame) -> pd.DataFrame:
    """Add up each event for the counties whose rows cover a span of dates.

    An event has a column for the whole span, and then one between each two `dates`.
    Those are NaN if the county has a row of more than a year.
    """
    rows = rows[(rows["end"] > dates[0]) & (rows["start"] < dates[-1])]
    if rows.empty:
        return pd.DataFrame()

    rows = rows.dropna(subset=list(EVENTS))
    first = rows[["start"]].to_numpy(float)
    last = rows[["end"]].to_numpy(float)
    starts = np.append(dates[0], dates[:-1])
    ends = np.append(dates[-1], dates[1:])
    overlap = (np.minimum(last, ends) - np.maximum(first, starts)).clip(min=0)
    shares = overlap / (last - first)
    inside = np.hstack([rows[[name]].to_numpy(float) * shares for name in EVENTS])
    areas = rows["area"].to_numpy()
    sums = pd.DataFrame(inside).groupby(areas).sum()
    covered = pd.Series(overlap[:, 0]).groupby(areas).sum() == dates[-1] - dates[0]
    is_coarse = (rows["end"] - rows["start"]).groupby(areas).max() > 1
    sums.loc[is_coarse, np.arange(sums.shape[1]) % len(dates) > 0] = np.nan
    return counties_only(sums[covered])


def _later_events(
    selection: SourceSelection, last_observed: int
) -> tuple[pd.DataFrame, Provenance]:
    """Return the rows of births and deaths in each year after the base."""
    counties = selection.counties
    series = counties.year // DECADE * DECADE
    years = range(counties.year + 1, last_observed + 1)
    events, provenance = _select_years(selection, EVENTS, series, years)
    lacking = np.asarray(np.isnan(events).any((1, 2)))
    require_later(counties, lacking, "births and deaths", last_observed)
    periods = [(year - 1, year) for year in years]
    return _event_rows(counties.codes, periods, events), provenance


def _event_rows(
    codes: Sequence[str], periods: Sequence[tuple[int, int]], events: Array
) -> pd.DataFrame:
    """Lay out counts by (county, event, period) as rows."""
    keys = {"area": codes, "period": [period_label(*period) for period in periods]}
    return tidy_rows(keys, **{name: events[:, n] for n, name in enumerate(EVENTS)})


def components_table(selection: SourceSelection, last_observed: int) -> CountTable:
    """Return the Bureau's yearly migration, from ten years before each launch."""
    counties = selection.counties
    first = (counties.year - 2 * DECADE) // DECADE * DECADE
    frames = []
    provenance = Provenance()
    for series in range(first, counties.year + 1, DECADE):
        if decimal_date(series, CENSUS_MONTH) >= counties.date:
            continue
        years = range(series, min(series + DECADE, last_observed) + 1)
        migrants, used = _select_years(selection, ORIGINS, series, years)
        if years[-1] > counties.year:
            lacking = np.asarray(np.isnan(migrants).any((1, 2)))
            require_later(counties, lacking, "migration", last_observed)
        keys = {"area": counties.codes, "series": [series], "year": years}
        by_origin = {name: migrants[:, n] for n, name in enumerate(ORIGINS)}
        frames.append(tidy_rows(keys, **by_origin))
        provenance += used
    rows = pd.concat(frames).dropna().sort_values("area", kind="stable")
    caveat = "These are the Census Bureau's estimates, not counts."
    return CountTable("components", rows, provenance, (caveat,))


def _select_years(
    selection: SourceSelection, columns: Sequence[str], series: int, years: range
) -> tuple[Array, Provenance]:
    """Select components of one series of estimates, by (county, column, year)."""

    def extract(rows: pd.DataFrame) -> pd.DataFrame:
        census_day = decimal_date(series, CENSUS_MONTH)
        if not set(columns) <= set(rows.columns) or rows["start"].min() != census_day:
            return pd.DataFrame()
        wide = rows.pivot(index="area", columns="year", values=list(columns))
        wanted = pd.MultiIndex.from_product([columns, years])
        return counties_only(wide.reindex(columns=wanted))

    found = selection.select("components", [extract], len(columns) * len(years))
    values = found.values.round().reshape(-1, len(columns), len(years))
    return values, found.provenance
