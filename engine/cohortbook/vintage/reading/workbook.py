"""Reading one sheet of an xlsx workbook into cells."""

import datetime
import io
import zlib
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

import numpy as np
import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from cohortbook.errors import InputError, Problem, some, suggest
from cohortbook.vintage.reading.files import normalise
from cohortbook.vintage.reading.grid import Column, Grid
from cohortbook.vintage.reading.header import best_row, heading
from cohortbook.vintage.reading.workbook_parts import sheet_part
from cohortbook.vintage.schema.limits import (
    LARGEST_FILE,
    MEGABYTE,
    MOST_COLUMNS,
    MOST_SHEET_CELLS,
)
from cohortbook.vintage.schema.tables import TableKind

_DAMAGE = (
    BadZipFile,
    CalamineError,
    ParseError,
    zlib.error,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    ValueError,
)
_MERGED = "the cell is merged with others. Unmerge them, and give each its own value."


def read_sheet(content: bytes, file: str, sheet: str | None, kind: TableKind) -> Grid:
    """The sheet named; else the only one, the one named after the table, or the only one with the table's columns."""
    try:
        archive = ZipFile(io.BytesIO(content))
        if (size := sum(item.file_size for item in archive.infolist())) > LARGEST_FILE:
            message = (
                f"the workbook unpacks to {size // MEGABYTE:,} MB, and the limit is {LARGEST_FILE // MEGABYTE} MB. "
                "Save the table as CSV."
            )
            raise InputError([Problem(file, message)])
        # This also holds each part to the size that it declares.
        if damaged := archive.testzip():
            raise BadZipFile(damaged)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = [
            _grid(archive, book, file, name)
            for name in _candidates(book, file, sheet, kind)
        ]
    except _DAMAGE:
        message = "this is not an xlsx workbook, or it is damaged. Open it in a spreadsheet and save it as xlsx or CSV."
        raise InputError([Problem(file, message)]) from None
    return grids[0] if len(grids) == 1 else _with_columns(grids, file, kind)


def _candidates(
    book: CalamineWorkbook, file: str, sheet: str | None, kind: TableKind
) -> list[str]:
    names = [
        item.name
        for item in book.sheets_metadata
        if item.typ == SheetTypeEnum.WorkSheet
    ]
    if sheet is None:
        return [name for name in names if heading(name) == heading(kind.name)] or names
    if found := [
        name for name in names if normalise(name).strip().casefold() == sheet.casefold()
    ]:
        return found
    hint = suggest(sheet, names) or f" Its sheets are {some(names, 20)}."
    raise InputError([Problem(file, f'the workbook has no sheet "{sheet}".{hint}')])


def _with_columns(grids: list[Grid], file: str, kind: TableKind) -> Grid:
    filled = [grid for grid in grids if len(grid)]
    needed = len(kind.columns) - sum(value.optional for value in kind.values)
    fitting = [grid for grid in filled if best_row(grid, kind)[1] >= needed] or filled
    if len(fitting) == 1:
        return fitting[0]
    names = some((grid.sheet for grid in fitting or grids), 20)
    message = f'it is not clear which sheet holds "{kind.name}". Add "sheet" to its entry, with one of {names}.'
    raise InputError([Problem(file, message)])


def _grid(archive: ZipFile, book: CalamineWorkbook, file: str, name: str) -> Grid:
    part = sheet_part(archive, name)
    height, width = part.extent()
    if width > MOST_COLUMNS or height * width > MOST_SHEET_CELLS:
        message = (
            f"the sheet reaches to row {height:,} and column {width:,}, and the limits are {MOST_COLUMNS:,} columns "
            f"and {MOST_SHEET_CELLS:,} cells. Delete stray cells, or save the table as CSV."
        )
        raise InputError([Problem(file, message, sheet=name)])
    sheet = book.get_sheet_by_name(name)
    rows = sheet.to_python(skip_empty_area=False)
    height, width = max(height, len(rows)), max(width, len(rows[0]) if rows else 0)
    cells = np.full((height, width), "", dtype=object)
    for n, row in enumerate(rows):
        cells[n, : len(row)] = [_text(cell) for cell in row]
    flaws = dict(part.flaws())
    for place in flaws:
        cells[place] = ""
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        down, across = (
            range(top, min(bottom + 1, height)),
            range(left, min(right + 1, width)),
        )
        flaws |= {
            (n, at): _MERGED
            for n in down
            for at in across
            if not cells[n, at] and (n, at) != (top, left)
        }
    factors = (pd.factorize(column) for column in cells.T)
    return Grid(
        file, [Column.of(texts, codes) for codes, texts in factors], name, flaws=flaws
    )


def _text(cell: object) -> str:
    if isinstance(cell, float):
        text = f"{cell:.15g}"  # the digits that a spreadsheet keeps
        # A fourth decimal keeps a true number from being taken for text with a thousands separator.
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(cell, datetime.date):
        return f"{cell.year:04}-{cell.month:02}-{cell.day:02}"
    return normalise(str(cell))
