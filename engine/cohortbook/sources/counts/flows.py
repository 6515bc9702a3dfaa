"""The table of yearly migration as tax returns show it."""

from functools import partial

import numpy as np
import pandas as pd

from cohortbook.sources.counties import counties_only
from cohortbook.sources.counts.totals import first_year
from cohortbook.sources.provenance import CountTable, Provenance
from cohortbook.sources.selection import SourceSelection
from cohortbook.vintage.rows import tidy_rows
from cohortbook.vintage.schema.labels import period_label

# The file for 2014-15 has far fewer moves than any other: its processing changed.
FAULTY_YEAR = 2015


def flows_table(selection: SourceSelection) -> CountTable:
    """Return `migration_flows`, for each county and year that has both directions."""
    counties = selection.counties
    on_hand: set[int] = set()
    for _, rows in selection.files.of("flows"):
        on_hand.update(rows["year"].unique().tolist())
    first = first_year(counties.year)
    years = sorted(year for year in on_hand - {FAULTY_YEAR} if year > first)
    arrivals = np.full((len(counties.codes), len(years)), np.nan)
    departures = arrivals.copy()
    provenance = Provenance()
    for n, year in enumerate(years):
        inward = selection.select("flows", [partial(_persons, year, "in")], 1)
        outward = selection.select("flows", [partial(_persons, year, "out")], 1)
        arrivals[:, n] = inward.values[:, 0].round()
        departures[:, n] = outward.values[:, 0].round()
        both = ~np.isnan(arrivals[:, n] + departures[:, n])
        provenance += inward.provenance_of(both) + outward.provenance_of(both)
    periods = [period_label(year - 1, year) for year in years]
    keys = {"area": counties.codes, "period": periods}
    rows = tidy_rows(keys, in_migrants=arrivals, out_migrants=departures)
    return CountTable("migration_flows", rows.dropna(), provenance)


def _persons(year: int, direction: str, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["year"] == year]
    rows = rows[rows["direction"] == direction]
    return counties_only(rows.set_index("area")[["persons"]])
