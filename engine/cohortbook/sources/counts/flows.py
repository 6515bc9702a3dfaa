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

# The file for 2014-15 has far fewer moves than any other, through a change in processing.
FAULTY_YEAR = 2015


def flows_table(selection: SourceSelection) -> CountTable:
    """Return `migration_flows`, for each county and year that has both directions."""
    counties = selection.counties
    on_hand = {
        int(year)
        for _, rows in selection.files.of("flows")
        for year in rows["year"].unique()
    }
    years = sorted(
        year for year in on_hand - {FAULTY_YEAR} if year > first_year(counties.year)
    )
    persons = {
        way: np.full((len(counties.codes), len(years)), np.nan) for way in ("in", "out")
    }
    provenance = Provenance()
    for n, year in enumerate(years):
        for way, by_year in persons.items():
            found = selection.select("flows", [partial(_persons, year, way)], 1)
            by_year[:, n] = found.values[:, 0].round()
            provenance += found.provenance
    periods = [period_label(year - 1, year) for year in years]
    keys = {"area": counties.codes, "period": periods}
    rows = tidy_rows(keys, in_migrants=persons["in"], out_migrants=persons["out"])
    return CountTable("migration_flows", rows.dropna(), provenance)


def _persons(year: int, direction: str, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[rows["year"] == year]
    rows = rows[rows["direction"] == direction]
    return counties_only(rows.set_index("area")[["persons"]])
