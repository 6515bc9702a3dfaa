"""The tables of people by age and sex: population, and group quarters."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import AGE, CELLS, Array, ratio
from cohortbook.demography.rounding import apportion, nearest
from cohortbook.sources.available import FileRows
from cohortbook.sources.counties import (
    AGES,
    CELL_COUNT,
    CELL_SHAPE,
    OPEN_AGE,
    Counties,
    five_year_cells,
)
from cohortbook.sources.provenance import CountTable, Provenance
from cohortbook.sources.readers.reading import BASE, CENSUS, JULY
from cohortbook.sources.request import Request
from cohortbook.sources.selection import Selected, SourceSelection
from cohortbook.vintage.rows import tidy_rows
from cohortbook.vintage.schema.labels import DECADE, SEXES, STEP

_APRIL = (CENSUS, BASE)
_BASES = {
    BASE: (
        "the Census Bureau's estimates base for April 1, {year}, which is the census "
        "as adjusted to start its yearly estimates"
    ),
    JULY: "the Census Bureau's estimate for July 1, {year}",
}


def earlier_populations(
    selection: SourceSelection, request: Request, or_censuses: bool
) -> dict[int, Selected]:
    """Select the population by age ten years before each launch, or else five.

    With `or_censuses`, the last two censuses come before the second choice. A launch
    that has no base population of its own needs nothing earlier.
    """
    found: dict[int, Selected] = {}
    in_july = JULY in selection.counties.bases
    bases = (JULY, *_APRIL) if in_july else (*_APRIL, JULY)
    for launch in request.launches:
        if launch not in (request.base_year, *found):
            break
        choices: list[tuple[list[int], tuple[str, ...]]]
        choices = [([launch - DECADE], bases), ([launch - STEP], bases)]
        if or_censuses and launch % DECADE:
            census = launch // DECADE * DECADE
            # Cohorts are followed over exactly ten years, so both must be of one month.
            pair = [census - DECADE, census]
            choices[1:1] = [(pair, (JULY,)), (pair, _APRIL)]
        for years, choice in choices:
            populations = {year: _by_age(selection, year, choice) for year in years}
            if all(populations.values()):
                found = {
                    year: each for year, each in populations.items() if each
                } | found
                break
    return found


def _by_age(
    selection: SourceSelection, year: int, bases: tuple[str, ...]
) -> Selected | None:
    """Select whole persons by (county, sex, age), if each chosen county has them."""
    extracts = [partial(five_year_cells, year=year, basis=basis) for basis in bases]
    found = selection.select("ages", extracts, CELL_COUNT)
    known = np.asarray(~np.isnan(found.values).any(1))
    if not known[selection.counties.chosen].all():
        return None
    # A county that was divided has fractions, which must not lose anyone.
    cells = np.full_like(found.values, np.nan)
    cells[known] = apportion(found.values[known], nearest(found.values[known].sum(1)))
    return replace(found, values=cells.reshape(-1, *CELL_SHAPE))


def population_table(
    selection: SourceSelection,
    request: Request,
    earlier: Mapping[int, Selected],
    finest_ages: bool,
) -> CountTable:
    """Return the population of the base year and of the `earlier` years.

    With `finest_ages`, each launch's has the finest ages that any file gives.
    """
    counties = selection.counties
    provenance = Provenance(counties.sources)
    for found in earlier.values():
        provenance += found.provenance
    caveats = _base_caveats(counties.bases, counties.year)
    frames = []
    for year, cells in _by_year(counties, earlier).items():
        remaining = cells.copy()
        wanted = finest_ages and year in request.launches
        finer_files = _finer_files(selection, year) if wanted else []
        for source, rows in finer_files:
            finer, rescaled = _in_finer_ages(counties.codes, year, remaining, rows)
            if finer.empty:
                continue
            frames.append(finer)
            remaining[np.isin(counties.codes, finer["area"].unique())] = np.nan
            provenance += Provenance((source,))
            if rescaled:
                caveats.append(
                    f"For {year}, one file gives the five-year groups, and another the "
                    "ages within them."
                )
        keys = {"area": counties.codes, "year": [year], "sex": SEXES, "age": AGES}
        frames.append(tidy_rows(keys, population=remaining))
    rows = pd.concat(frames).sort_values(["area", "year"], kind="stable")
    return CountTable("population", rows, provenance, tuple(dict.fromkeys(caveats)))


def _by_year(counties: Counties, earlier: Mapping[int, Selected]) -> dict[int, Array]:
    """Return each population by (county, sex, age), in order of year."""
    by_year = {year: earlier[year].values for year in sorted(earlier)}
    return by_year | {counties.year: counties.population}


def _base_caveats(bases: frozenset[str], year: int) -> list[str]:
    """Say that the base population is not a census count, where it is not."""
    kinds = [_BASES[basis].format(year=year) for basis in sorted(bases - {CENSUS})]
    if not kinds:
        return []
    opening = "In some states the" if CENSUS in bases else "The"
    return [
        f"{opening} figures for {year} are not a census count.",
        f"They are {' or '.join(kinds)}.",
    ]


def _finer_files(selection: SourceSelection, year: int) -> list[FileRows]:
    """List the files that divide a year's five-year groups, the finest first."""
    counties = selection.counties
    bases = (JULY,) if JULY in counties.bases else _APRIL
    finer = []
    for source, rows in selection.files.of("ages"):
        rows = rows[rows["year"] == year]
        for basis in bases:
            dated = rows[rows["basis"] == basis]
            if dated["age"].nunique() > len(AGES):
                finer.append((source, dated))

    def rank(file: FileRows) -> tuple[int, bool]:
        return -file[1]["age"].nunique(), file[0] not in counties.sources

    return sorted(finer, key=rank)


def _in_finer_ages(
    codes: tuple[str, ...], year: int, groups: Array, rows: pd.DataFrame
) -> tuple[pd.DataFrame, bool]:
    """Divide the five-year `groups` as a file does, for the counties that have both.

    Return the rows, and whether the file's own counts had to be scaled to the groups.
    """
    ages = rows["age"].clip(upper=OPEN_AGE)
    starts = np.sort(ages.unique())
    by_cell = rows["population"].groupby([rows["area"], rows["sex"], ages]).sum()
    by_cell = by_cell.reindex(pd.MultiIndex.from_product([codes, SEXES, starts]))
    counts = by_cell.to_numpy(float).reshape(len(codes), len(SEXES), -1)
    known = ~np.isnan(counts).any(CELLS) & ~np.isnan(groups).any(CELLS)
    persons = np.full_like(counts, np.nan)
    for group in range(len(AGES)):
        within = starts // STEP == group
        weights = counts[known][..., within]
        shares = ratio(weights, weights.sum(AGE, keepdims=True), 1 / within.sum())
        totals = groups[known][..., group]
        cells = np.ix_(known, range(len(SEXES)), within)
        persons[cells] = apportion(shares * totals[..., None], nearest(totals))
    labels = _labels(starts.tolist())
    keys = {"area": codes, "year": [year], "sex": SEXES, "age": labels}
    rescaled = not np.array_equal(persons[known], counts[known])
    return tidy_rows(keys, population=persons), rescaled


def _labels(starts: list[int]) -> list[str]:
    """Label the ages that begin at `starts`: 18-19, 20, and an open group last."""
    labels = []
    for first, following in pairwise(starts):
        last = following - 1
        labels.append(str(first) if first == last else f"{first}-{last}")
    return [*labels, f"{starts[-1]}+"]


def group_quarters_table(
    selection: SourceSelection, request: Request, earlier: Mapping[int, Selected]
) -> CountTable | None:
    """Return group quarters by age and sex, at each launch whose census has them."""
    counties = selection.counties
    populations = _by_year(counties, earlier)
    frames = []
    provenance = Provenance()
    excess = 0.0
    for year in sorted(populations.keys() & set(request.launches)):
        extract = partial(five_year_cells, year=year, basis=CENSUS)
        found = selection.select("group_quarters", [extract], CELL_COUNT)
        cells = found.values.reshape(-1, *CELL_SHAPE).round()
        if np.isnan(cells[counties.chosen]).any():
            continue
        cells = np.nan_to_num(cells)
        within = np.minimum(cells, populations[year])
        excess += np.nansum(cells - within)
        keys = {"area": counties.codes, "year": [year], "sex": SEXES, "age": AGES}
        frames.append(tidy_rows(keys, group_quarters=within))
        provenance += found.provenance
    if not frames:
        return None
    cut = f"Cells that passed the population's were cut to it, by {excess:,.0f} in all."
    rows = pd.concat(frames).sort_values(["area", "year"], kind="stable")
    return CountTable("group_quarters", rows, provenance, (cut,) if excess else ())
