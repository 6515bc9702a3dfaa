"""The estimates that follow the base year, to which the first steps are controlled."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.components.migration.estimated import estimated_migrants
from cohortbook.components.observations import Observations, region_first
from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.rounding import apportion, nearest
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.rows import places_in
from cohortbook.vintage.schema.labels import period_label
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class LaterEstimates:
    """Each year's closing population and its events, by (year, area).

    The region comes first, and is the sum of its projected areas.
    """

    years: tuple[int, ...]
    population: Array
    births: Array
    deaths: Array
    international: Array

    def of_areas(self, places: NDArray[np.intp]) -> "LaterEstimates":
        """Return the figures of the areas at these places alone."""
        return LaterEstimates(
            self.years,
            self.population[:, places],
            self.births[:, places],
            self.deaths[:, places],
            self.international[:, places],
        )


def later_estimates(observed: Observations) -> LaterEstimates:
    """Gather the years up to `estimates_through`. Without it there are none."""
    vintage = observed.vintage
    years = range(observed.base_year + 1, vintage.settings.last_observed + 1)
    periods = [period_label(year - 1, year) for year in years]

    def with_region(by_area: Array) -> Array:
        return region_first(observed.region_sum(by_area), by_area).T

    def events(table: str) -> Array:
        return with_region(observed.array(vintage.tables[table], table, period=periods))

    population = observed.array(_estimates(vintage), "population", year=years)
    international = estimated_migrants(vintage, "international", years)[PARTS]
    return LaterEstimates(
        years=tuple(years),
        population=with_region(population),
        births=events("births"),
        deaths=events("deaths"),
        international=with_region(np.nan_to_num(international)),
    )


def with_revised_base(vintage: Vintage) -> Vintage:
    """Control each area's base ages, pro rata, to its total in the later estimates.

    Each new set of estimates revises the earlier years, and the revision must not pass
    for migration. Nothing changes where the base year's totals, or the region's ages,
    are stated too.
    """
    base_year = vintage.settings.base_year
    rows = vintage.tables["population"]
    in_base = (rows["year"] == base_year).to_numpy()
    area = places_in(vintage.areas.codes, rows["area"])[in_base]
    stated = (vintage.tables["totals"]["year"] == base_year).any() or REGION in area
    if vintage.settings.last_observed == base_year or stated:
        return vintage

    persons = rows["population"].to_numpy(float)
    cell = pd.Series(area).groupby(area).cumcount().to_numpy()
    counted = np.zeros((len(vintage.areas), cell.max() + 1))
    counted[area, cell] = persons[in_base]

    sums = counted.sum(1)
    totals = vintage.array(_estimates(vintage), "population", year=[base_year])[:, 0]
    totals = np.where(np.isnan(totals) | (sums == 0), sums, totals)
    revised = apportion(counted * ratio(totals, sums)[:, None], nearest(totals))

    persons = persons.copy()
    persons[in_base] = revised[area, cell]
    tables = {**vintage.tables, "population": rows.assign(population=persons)}
    return replace(vintage, tables=tables)


def _estimates(vintage: Vintage) -> pd.DataFrame:
    """Return the totals in the base month; for each year, those of the last series."""
    rows = vintage.tables["estimates"]
    rows = rows[rows["month"] == vintage.settings.estimation.base_month]
    rows = rows.dropna(subset="population").sort_values("series", kind="stable")
    return rows.drop_duplicates(["area", "year"], keep="last")
