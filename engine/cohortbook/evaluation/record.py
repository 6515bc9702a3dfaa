"""The population on record for a vintage's areas at one date."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import CELLS, Array
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Observed:
    """One year's population, without the region. NaN marks an area with none."""

    year: int
    kind: str  # a census, an estimate and so on
    totals: Array
    cells: Array  # (area, sex, group)


def in_tables(vintage: Vintage, year: int) -> Observed | None:
    """The population in the vintage's own tables for any year, or None if none is."""
    past = vintage.tables["past_population"]
    past_cells = vintage.cells(past[past["year"] == year], "population")
    cells = vintage.in_year("population", year)
    cells = np.where(np.isnan(cells), past_cells, cells)[PARTS]
    stated = vintage.tables["totals"]
    totals = vintage.array(stated[stated["year"] == year], "population")[PARTS]
    totals = np.where(np.isnan(totals), cells.sum(CELLS), totals)
    if np.isnan(totals).all():
        return None
    return Observed(year, "vintage's tables", totals, cells)


def years_in_tables(vintage: Vintage) -> set[int]:
    """The years for which `population` or `totals` has rows."""
    tables = vintage.tables
    years = np.union1d(tables["population"]["year"], tables["totals"]["year"])
    return {int(year) for year in years}
