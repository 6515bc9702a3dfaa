"""The estimates of a later year, to which a projection is compared but not tied."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from cohortbook.errors import CohortbookError
from cohortbook.sources.available import AvailableFiles
from cohortbook.sources.counties import counties_only
from cohortbook.sources.crosswalk import last_redrawn
from cohortbook.sources.provenance import CountTable
from cohortbook.sources.readers.reading import JULY
from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.request import Request
from cohortbook.sources.selection import SourceSelection
from cohortbook.vintage.rows import rows_with, tidy_rows
from cohortbook.vintage.schema.labels import DECADE, ESTIMATES_MONTH


def with_later_totals(
    table: CountTable,
    selection: SourceSelection,
    sources: Iterable[Source],
    request: Request,
) -> CountTable:
    """Return a table as it is, or `estimates` with July of `request.compare_with`.

    A county that was redrawn since the base year gets no row.
    """
    year = request.compare_with
    if year is None or table.name != "estimates":
        return table

    def in_july(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows_with(rows, year=year, basis=JULY)
        return counties_only(rows.set_index("area")[["population"]])

    counties = selection.counties
    files = AvailableFiles(sources, request.state, year)
    found = SourceSelection(files, counties).select("totals", [in_july], 1)
    redrawn = last_redrawn(selection.changes, year)
    unchanged = [redrawn.get(code, 0) <= counties.year for code in counties.codes]
    totals = np.where(unchanged, found.values[:, 0], np.nan)
    if np.isnan(totals[counties.chosen]).all():
        raise CohortbookError(
            f"No file gives the totals of July {year} for the counties of "
            f"{counties.year}. Add the county estimates of that year or a later one "
            f"(co-est{year}-alldata.csv) after --from, or leave out --compare-with."
        )
    keys = {
        "area": counties.codes,
        "series": [year // DECADE * DECADE],
        "year": [year],
        "month": [ESTIMATES_MONTH],
    }
    rows = pd.concat([table.rows, tidy_rows(keys, population=totals)])
    return replace(
        table,
        rows=rows.sort_values("area", kind="stable"),
        provenance=table.provenance + found.provenance,
    )
