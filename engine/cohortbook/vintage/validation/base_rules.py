"""Faults in the base year's population: areas that it lacks, and sums that fail."""

from collections.abc import Iterator

import numpy as np

from cohortbook.demography.arrays import CELLS, Mask, incomplete
from cohortbook.errors import Problem, some
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.rows import rows_with
from cohortbook.vintage.schema.labels import SEXES
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.vintage import Vintage


def missing_population(vintage: Vintage) -> Iterator[Problem]:
    """Every area needs a total, and its own ages or else the region's."""
    year = vintage.settings.base_year
    without_ages = _without_ages(vintage, "population")
    if without_ages[REGION] and without_ages[PARTS].any():
        message = (
            f"there are no rows for {year} for {_names(vintage, without_ages)}. "
            "Add the region's, or every area's."
        )
        yield vintage.problem("population", message, column="year")
        return
    without_total = _without_total(vintage, "population")
    if without_total.any():
        message = (
            f"there is no population in {year} for {_names(vintage, without_total)}. "
            "Add a total, or rows by age."
        )
        table = "totals" if vintage.has("totals") else "population"
        yield vintage.problem(table, message, column="area")


def missing_group_quarters(vintage: Vintage) -> Iterator[Problem]:
    """Group quarters, if held apart, need totals and ages as the population does."""
    year = vintage.settings.base_year
    has_any = np.nansum(vintage.totals("group_quarters")[:, -1]) > 0
    if not (vintage.settings.hold_group_quarters_apart and has_any):
        return
    remedy = 'or set "hold_group_quarters_apart: false"'
    without_total = _without_total(vintage, "group_quarters")
    if without_total.any():
        message = (
            f"there is no figure in {year} for {_names(vintage, without_total)}. "
            f"Add each (0 for none), {remedy}."
        )
        yield vintage.problem("totals", message, column="group_quarters")
    without_ages = _without_ages(vintage, "group_quarters")
    if without_ages[REGION] and without_ages[PARTS].any():
        message = (
            f"there are no rows for {year} for {vintage.areas.names[REGION]}. "
            f"Add the region's or every area's, {remedy}."
        )
        yield vintage.problem("group_quarters", message)


def _without_ages(vintage: Vintage, table: str) -> Mask:
    return incomplete(vintage.in_year(table, vintage.settings.base_year))


def _without_total(vintage: Vintage, table: str) -> Mask:
    return np.isnan(vintage.totals(table)[:, -1])


def _names(vintage: Vintage, chosen: Mask) -> str:
    return some(np.array(vintage.areas.names)[chosen])


def wrong_sums(vintage: Vintage, table: str) -> Iterator[Problem]:
    """Ages must add up to a stated total, and areas to the region, in every cell."""
    year = vintage.settings.base_year
    names = vintage.areas.names
    cells = vintage.in_year(table, year)
    totals = vintage.totals(table)[:, -1]

    # NaN, which marks a figure that is not given, is never above 0.
    unequal = np.abs(cells.sum(CELLS) - totals) > 0
    for area in np.flatnonzero(unequal)[:MOST_PROBLEMS]:
        message = (
            f"{names[area]} has {totals[area]:,.0f} in {year}, but its rows in "
            f"{vintage.settings.file_of(table)} add up to {cells[area].sum():,.0f}. "
            "Correct one of them."
        )
        yield _in_base_year(vintage, "totals", message, table, area)

    if abs(totals[PARTS].sum() - totals[REGION]) > 0:
        message = (
            f"{names[REGION]} has {totals[REGION]:,.0f} in {year}, but its areas add "
            f"up to {totals[PARTS].sum():,.0f}. "
            "Look for a missing area or a mistyped figure."
        )
        stated_in = "totals" if vintage.has("totals") else table
        yield _in_base_year(vintage, stated_in, message, table, REGION)

    summed = np.nansum(cells[PARTS], axis=0)
    excess = summed - cells[REGION]
    # Where some areas have no ages, the others may fall short of the region.
    wrong = excess > 0 if np.isnan(cells[PARTS]).any() else np.abs(excess) > 0
    for sex, group in np.argwhere(wrong)[:MOST_PROBLEMS]:
        cell = {"sex": SEXES[sex], "age": vintage.groups[group]}
        message = (
            f"the areas' rows for {cell['sex']} {cell['age']} add up to "
            f"{summed[sex, group]:,.0f}, but {names[REGION]} has "
            f"{cells[REGION, sex, group]:,.0f}. Correct one of them."
        )
        yield _in_base_year(vintage, table, message, table, REGION, **cell)


def beyond_population(vintage: Vintage) -> Iterator[Problem]:
    """No cell may have more people in group quarters, or students, than people."""
    year = vintage.settings.base_year
    population = vintage.in_year("population", year)
    for table in filter(vintage.has, ("group_quarters", "students")):
        part = vintage.in_year(table, year)
        for area, sex, group in np.argwhere(part > population)[:MOST_PROBLEMS]:
            cell = {"sex": SEXES[sex], "age": vintage.groups[group]}
            message = (
                f"{part[area, sex, group]:,.0f} is more than the population of "
                f"{population[area, sex, group]:,.0f} ({vintage.areas.names[area]}, "
                f"{cell['sex']} {cell['age']}). Correct one of them."
            )
            yield _in_base_year(vintage, table, message, table, area, **cell)


def students_of_region(vintage: Vintage) -> Iterator[Problem]:
    rows = rows_with(vintage.tables["students"], area=vintage.areas.codes[REGION])
    if len(rows):
        message = "students belong to an area, not to the region. Remove the row."
        yield vintage.problem_at("students", message, rows, "area")


def _in_base_year(
    vintage: Vintage, table: str, message: str, column: str, area: int, **cell: str
) -> Problem:
    """Return a problem that points at an area's first such row of the base year."""
    code = vintage.areas.codes[area]
    year = vintage.settings.base_year
    rows = rows_with(vintage.tables[table], area=code, year=year, **cell)
    return vintage.problem_at(table, message, rows, column)
