"""A table as plain records, for a CSV file or a sheet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cohortbook.exhibits.model import Cell, Figure, Table


@dataclass(frozen=True)
class Records:
    """One row of headings, and rows that each have a cell under every heading."""

    headings: list[str]
    rows: list[list[Cell]]


def table_of(item: Table | Figure) -> Table | None:
    """Return a table itself, or the data behind a figure if it has any."""
    return item.data if isinstance(item, Figure) else item


def records(table: Table) -> Records:
    """Flatten a table. A row's section heading and area code become columns."""
    has_sections = not all(row.cells for row in table.rows)
    has_codes = any(row.code for row in table.rows)
    headings = [table.stub]
    for column in table.columns:
        headings.append(", ".join(filter(None, [column.group, column.label])))
    if has_codes:
        headings.insert(0, "Code")
    if has_sections:
        headings.insert(0, "Section")

    section = ""
    rows = []
    for row in table.rows:
        if not row.cells:
            section = row.label
            continue
        cells: list[Cell] = [row.label, *row.cells]
        if has_codes:
            cells.insert(0, row.code)
        if has_sections:
            cells.insert(0, section)
        rows.append(cells)
    return Records(headings, rows)


def csv_lines(table: Table) -> Iterator[str]:
    """Yield a table as CSV, with its printed decimals but plain digits and signs."""
    flat = records(table)
    yield ",".join(map(csv_text, flat.headings))
    for row in flat.rows:
        yield ",".join(map(_csv_cell, row))


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return csv_text(cell)
    if not math.isfinite(cell):
        return ""
    format = cell.format
    if 0 <= cell < format.least:
        return f"{cell:.2g}"
    return f"{cell * format.scale:z.{format.decimals}f}{format.suffix}"


def csv_text(text: str) -> str:
    """Return text as a CSV cell, with an apostrophe before any seeming formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = f"'{text}"
    if any(mark in text for mark in ',"\r\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def stable_text(number: float) -> str:
    """Return a number to 8 significant digits, or from a million up to 2 decimals.

    The last bits of a float differ from one processor to another.
    """
    return f"{number:z.8g}" if abs(number) < 1e6 else f"{number:.2f}"
