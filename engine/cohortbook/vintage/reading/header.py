"""Finding a table's header among a grid's rows, and its columns in the header."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from cohortbook.errors import InputError, Problem, nearest, some
from cohortbook.vintage.reading.grid import Grid
from cohortbook.vintage.schema.cells import without_marks
from cohortbook.vintage.schema.limits import HEADER_ROWS
from cohortbook.vintage.schema.tables import TableKind


@dataclass(frozen=True)
class Header:
    """`places` holds the columns that were found once; `width` reaches to the last cell with any heading."""

    row: int
    places: Mapping[str, int]
    width: int
    problems: tuple[Problem, ...]


@lru_cache(maxsize=1024)
def heading(text: str) -> str:
    """Letter case, spaces, punctuation and footnote marks do not count."""
    return re.sub(r"[\W_]+", "", without_marks(text).lower())


def columns_named(cells: Iterable[str], kind: TableKind) -> int:
    return len(set(map(heading, cells)) & set(map(heading, kind.columns)))


def best_row(grid: Grid, kind: TableKind) -> tuple[int, int]:
    """The first of the rows that name the most columns, and how many it names."""
    counts = [
        columns_named(filter(None, grid.row(row)), kind)
        for row in range(min(len(grid), HEADER_ROWS))
    ] or [0]
    return counts.index(max(counts)), max(counts)


def find_header(grid: Grid, kind: TableKind) -> Header:
    row, named = best_row(grid, kind)
    if not named:
        filled = any(any(column.texts) for column in grid.columns)
        cause = (
            "no row names the table's columns"
            if filled
            else f"the {'sheet' if grid.sheet else 'file'} is empty"
        )
        raise InputError(
            [
                grid.problem(
                    f"{cause}. Put this header above the figures: {','.join(kind.columns)}"
                )
            ]
        )
    cells = grid.row(row)
    names = [heading(cell) for cell in cells]
    places = {
        column: names.index(heading(column))
        for column in kind.columns
        if names.count(heading(column)) == 1
    }
    width = max(place for place, cell in enumerate(cells) if cell) + 1
    problems = (
        grid.problem(message, row, column) for column, message in _faults(cells, kind)
    )
    return Header(row, places, width, tuple(problems))


def _faults(cells: list[str], kind: TableKind) -> Iterator[tuple[str, str]]:
    names, known = [heading(cell) for cell in cells], set(map(heading, kind.columns))
    others = [
        cell
        for cell, name in zip(cells, names, strict=True)
        if name and name not in known
    ]
    optional = {value.name for value in kind.values if value.optional}
    for column in kind.columns:
        if (count := names.count(heading(column))) > 1:
            yield column, "two columns have this name. Keep one."
        elif not count and (near := nearest(column, others)):
            yield column, f'the column is missing. Is it "{near}"? Rename it.'
        elif not count and column not in optional:
            rename = f", or rename one of {some(others)}" if others else ""
            yield (
                column,
                f"the column is missing. Add it{rename}. The header should be: {','.join(kind.columns)}.",
            )
