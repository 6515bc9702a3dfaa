"""The tables of the components of change: births, deaths and estimated migration."""

from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Array
from cohortbook.sources.counties import counties_only
from cohortbook.sources.counts.totals import first_year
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


def events_tables(selection: SourceSelection) -> list[CountTable]:
    """Return `births` and `deaths`, in five-year periods that end at the base date."""
    counties = selection.counties
    years = range(first_year(counties.year), counties.year + 1, STEP)
    dates = [decimal_date(year, counties.month) for year in years]
    by_period = []
    provenance = Provenance()
    for start, end in pairwise(dates):
        events, used = _period_events(selection, start, end)
        by_period.append(events)
        provenance += used
    counts = np.stack(by_period, axis=1)
    periods = [period_label(*period) for period in pairwise(years)]
    keys = {"area": counties.codes, "period": periods}
    tables = []
    for n, name in enumerate(EVENTS):
        caveats = [
            f"The Census Bureau compiles these {name} from registrations, and "
            "estimates the last years of each series."
        ]
        if counties.month == CENSUS_MONTH:
            caveats.append(
                "Its years run from July; one that a period cuts is divided evenly."
            )
        rows = tidy_rows(keys, **{name: counts[..., n]})
        tables.append(CountTable(name, rows, provenance, tuple(caveats)))
    return tables


def _period_events(
    selection: SourceSelection, start: float, end: float
) -> tuple[Array, Provenance]:
    """Return the births and deaths between two dates, by (county, event).

    A period that spans a census takes each part from that decade's file.
    """
    parts = [
        selection.select("components", [partial(_events_between, *part)], len(EVENTS))
        for part in split_at_censuses(start, end)
    ]
    events = np.sum([part.values for part in parts], axis=0).round()
    known = ~np.isnan(events).all(1)
    return events, sum((part.provenance_of(known) for part in parts), Provenance())


def _events_between(start: float, end: float, rows: pd.DataFrame) -> pd.DataFrame:
    """Add up births and deaths for the counties whose rows cover a span of dates."""
    rows = rows[(rows["end"] > start) & (rows["start"] < end)]
    overlap = rows["end"].clip(upper=end) - rows["start"].clip(lower=start)
    inside = rows[list(EVENTS)].mul(overlap / (rows["end"] - rows["start"]), axis=0)
    sums = inside.assign(years=overlap).groupby(rows["area"]).sum()
    return counties_only(sums[sums["years"] == end - start].drop(columns="years"))


def components_table(selection: SourceSelection) -> CountTable:
    """Return the Bureau's yearly migration in the ten years before each launch."""
    counties = selection.counties
    first = (counties.year - 2 * DECADE) // DECADE * DECADE
    frames = []
    provenance = Provenance()
    for series in range(first, counties.year + 1, DECADE):
        if decimal_date(series, CENSUS_MONTH) >= counties.date:
            continue
        years = range(series, min(series + DECADE, counties.year) + 1)
        extract = partial(_yearly_migration, years)
        found = selection.select("components", [extract], len(ORIGINS) * len(years))
        by_origin = np.split(found.values.round(), len(ORIGINS), axis=1)
        keys = {"area": counties.codes, "series": [series], "year": years}
        frames.append(tidy_rows(keys, **dict(zip(ORIGINS, by_origin, strict=True))))
        provenance += found.provenance
    rows = pd.concat(frames).dropna().sort_values("area", kind="stable")
    caveat = "These are the Census Bureau's estimates, not counts."
    return CountTable("components", rows, provenance, (caveat,))


def _yearly_migration(years: range, rows: pd.DataFrame) -> pd.DataFrame:
    """Return migrants by county, origin and year, if the series starts with `years`."""
    census_day = decimal_date(years[0], CENSUS_MONTH)
    if not set(ORIGINS) <= set(rows.columns) or rows["start"].min() != census_day:
        return pd.DataFrame()
    wide = rows.pivot(index="area", columns="year", values=list(ORIGINS))
    columns = pd.MultiIndex.from_product([ORIGINS, years])
    return counties_only(wide.reindex(columns=columns))
