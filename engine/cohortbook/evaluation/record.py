"""What is on record for a vintage's areas at one date. The region is left out of every array."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import CELLS, Array
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Observed:
    """NaN marks an area without figures."""

    year: int
    kind: str  # a census, an estimate and so on
    totals: Array
    cells: Array  # (area, sex, group)


def in_tables(vintage: Vintage, year: int) -> Observed | None:
    """A year in the vintage's own tables, whether before or after its base year."""
    past, stated = vintage.tables["past_population"], vintage.tables["totals"]
    cells = vintage.in_year("population", year)
    cells = np.where(
        np.isnan(cells), vintage.cells(past[past["year"] == year], "population"), cells
    )[PARTS]
    totals = vintage.array(stated[stated["year"] == year], "population")[PARTS]
    totals = np.where(np.isnan(totals), cells.sum(CELLS), totals)
    return (
        None
        if np.isnan(totals).all()
        else Observed(year, "vintage's tables", totals, cells)
    )


def years_in_tables(vintage: Vintage) -> set[int]:
    return {
        int(year)
        for table in ("population", "totals")
        for year in vintage.tables[table]["year"].unique()
    }
