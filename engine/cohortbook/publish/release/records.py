"""A table as plain records, for a CSV file or a sheet: one row of headings, and no row without cells."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cohortbook.exhibits.model import Cell, Table


@dataclass(frozen=True)
class Records:
    headings: list[str]
    rows: list[list[Cell]]


def records(table: Table) -> Records:
    """An area's code, and the heading that a row stands under, become columns."""
    leading = {
        "Section": not all(row.cells for row in table.rows),
        "Code": any(row.code for row in table.rows),
    }
    headings = [name for name, wanted in leading.items() if wanted]
    headings += [
        table.stub,
        *(
            ", ".join(filter(None, [column.group, column.label]))
            for column in table.columns
        ),
    ]
    section, rows = "", []
    for row in table.rows:
        if row.cells:
            rows.append(
                [
                    *[section] * leading["Section"],
                    *[row.code] * leading["Code"],
                    row.label,
                    *row.cells,
                ]
            )
        else:
            section = row.label
    return Records(headings, rows)


def csv_lines(table: Table) -> Iterator[str]:
    """Numbers have the decimals that are printed, with no separators and a plain minus sign."""
    flat = records(table)
    yield ",".join(map(csv_text, flat.headings))
    for row in flat.rows:
        yield ",".join(map(_csv_cell, row))


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return csv_text(cell)
    format = cell.format
    if not math.isfinite(cell):
        return ""
    return (
        f"{cell:.2g}"
        if 0 <= cell < format.least
        else f"{cell * format.scale:z.{format.decimals}f}{format.suffix}"
    )


def csv_text(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return (
        '"' + text.replace('"', '""') + '"'
        if any(mark in text for mark in ',"\r\n')
        else text
    )
