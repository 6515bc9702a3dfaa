"""Finding a table's header among a grid's rows, and its columns in the header."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from cohortbook.errors import InputError, Problem, nearest, some
from cohortbook.vintage.reading.grid import Column, Grid
from cohortbook.vintage.schema.cells import without_marks
from cohortbook.vintage.schema.limits import HEADER_ROWS
from cohortbook.vintage.schema.tables import TableKind


@dataclass(frozen=True)
class Header:
    """A table's header row, and the columns under it that it names exactly once."""

    row: int
    columns: Mapping[str, Column]
    places: Mapping[str, int]  # of those columns in the grid
    width: int  # up to the last cell that holds any heading
    problems: tuple[Problem, ...]


@lru_cache(maxsize=1024)
def heading(text: str) -> str:
    """A heading as it is compared: without case, spaces, punctuation or footnotes."""
    return re.sub(r"[\W_]+", "", without_marks(text).lower())


def columns_named(cells: Iterable[str], kind: TableKind) -> int:
    """How many of a table's columns some cells name."""
    return len(set(map(heading, cells)) & set(map(heading, kind.columns)))


def best_row(grid: Grid, kind: TableKind) -> tuple[int, int]:
    """The first of the rows that name the most columns, and how many it names."""
    top = range(min(len(grid), HEADER_ROWS))
    counts = [columns_named(filter(None, grid.row(row)), kind) for row in top]
    if not counts:
        return 0, 0
    return counts.index(max(counts)), max(counts)


def find_header(grid: Grid, kind: TableKind) -> Header:
    """The header of a table. Raises InputError if no row names any of its columns."""
    row, named = best_row(grid, kind)
    if not named:
        raise InputError([_no_header(grid, kind)])
    cells = grid.row(row)
    headings = [heading(cell) for cell in cells]
    places = {}
    problems = []
    for name in kind.columns:
        count = headings.count(heading(name))
        if count == 1:
            places[name] = headings.index(heading(name))
        elif count > 1:
            message = "two columns have this name. Keep one."
            problems.append(grid.problem(message, row, name))
        elif message := _missing_column(name, cells, kind):
            problems.append(grid.problem(message, row, name))
    columns = {name: grid.columns[place] for name, place in places.items()}
    width = max(place for place, cell in enumerate(cells) if cell) + 1
    return Header(row, columns, places, width, tuple(problems))


def _no_header(grid: Grid, kind: TableKind) -> Problem:
    if any(any(column.texts) for column in grid.columns):
        cause = "no row names the table's columns"
    else:
        cause = "the sheet is empty" if grid.sheet else "the file is empty"
    header = ",".join(kind.columns)
    return grid.problem(f"{cause}. Put this header above the figures: {header}")


def _missing_column(name: str, cells: list[str], kind: TableKind) -> str:
    """The fault of a header that lacks a column.

    It is empty for an optional column, unless another heading looks like a misspelling.
    """
    known = {"", *map(heading, kind.columns)}
    others = [cell for cell in cells if heading(cell) not in known]
    if near := nearest(name, others):
        return f'the column is missing. Is it "{near}"? Rename it.'
    if any(value.name == name and value.optional for value in kind.values):
        return ""
    remedy = f"Add it, or rename one of {some(others)}" if others else "Add it"
    header = ",".join(kind.columns)
    return f"the column is missing. {remedy}. The header should be: {header}."
