"""Reading one sheet of an xlsx workbook into cells."""

import datetime
import io
import zlib
from itertools import product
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
    """The cells of the sheet that holds a table.

    Unless `sheet` names it, that is the sheet named after the table, the only sheet, or
    the only one with the table's columns. Raises InputError if there is no such sheet.
    """
    try:
        archive = _checked_archive(content, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = _candidate_sheets(book, file, sheet, kind)
        grids = [_grid(archive, book, file, name) for name in names]
    except _DAMAGE:
        message = (
            "this is not an xlsx workbook, or it is damaged. "
            "Open it in a spreadsheet and save it as xlsx or CSV."
        )
        raise InputError([Problem(file, message)]) from None
    return grids[0] if len(grids) == 1 else _choose_by_columns(grids, file, kind)


def _checked_archive(content: bytes, file: str) -> ZipFile:
    """A workbook as the zip file that it is, once it is known to unpack safely."""
    archive = ZipFile(io.BytesIO(content))
    size = sum(item.file_size for item in archive.infolist())
    if size > LARGEST_FILE:
        message = (
            f"the workbook unpacks to {size // MEGABYTE:,} MB, and the limit is "
            f"{LARGEST_FILE // MEGABYTE} MB. Save the table as CSV."
        )
        raise InputError([Problem(file, message)])
    # This also holds each part to the size that it declares.
    if damaged := archive.testzip():
        raise BadZipFile(damaged)
    return archive


def _candidate_sheets(
    book: CalamineWorkbook, file: str, sheet: str | None, kind: TableKind
) -> list[str]:
    """The names of the sheets that may hold a table, going by their names alone."""
    sheets = book.sheets_metadata
    names = [item.name for item in sheets if item.typ == SheetTypeEnum.WorkSheet]
    if sheet is None:
        return [name for name in names if heading(name) == heading(kind.name)] or names
    wanted = sheet.casefold()
    found = [name for name in names if normalise(name).strip().casefold() == wanted]
    if not found:
        hint = suggest(sheet, names) or f" Its sheets are {some(names, 20)}."
        raise InputError([Problem(file, f'the workbook has no sheet "{sheet}".{hint}')])
    return found


def _choose_by_columns(grids: list[Grid], file: str, kind: TableKind) -> Grid:
    """The only sheet with the table's columns, or else the only one with any cells."""
    filled = [grid for grid in grids if len(grid)]
    needed = len(kind.columns) - sum(value.optional for value in kind.values)
    fitting = [grid for grid in filled if best_row(grid, kind)[1] >= needed] or filled
    if len(fitting) == 1:
        return fitting[0]
    names = [grid.sheet for grid in fitting or grids]
    message = (
        f'it is not clear which sheet holds "{kind.name}". '
        f'Add "sheet" to its entry, with one of {some(names, 20)}.'
    )
    raise InputError([Problem(file, message)])


def _grid(archive: ZipFile, book: CalamineWorkbook, file: str, name: str) -> Grid:
    """One sheet's cells. Its size is checked first, since it is read whole."""
    part = sheet_part(archive, name)
    height, width = part.extent()
    if width > MOST_COLUMNS or height * width > MOST_SHEET_CELLS:
        message = (
            f"the sheet reaches to row {height:,} and column {width:,}, and the limits "
            f"are {MOST_COLUMNS:,} columns and {MOST_SHEET_CELLS:,} cells. "
            "Delete stray cells, or save the table as CSV."
        )
        raise InputError([Problem(file, message, sheet=name)])

    sheet = book.get_sheet_by_name(name)
    rows = sheet.to_python(skip_empty_area=False)
    if rows:
        height = max(height, len(rows))
        width = max(width, len(rows[0]))
    cells = np.full((height, width), "", dtype=object)
    for n, row in enumerate(rows):
        cells[n, : len(row)] = [_text(cell) for cell in row]

    flaws = dict(part.flaws())
    for place in flaws:
        cells[place] = ""
    # Merged cells keep their one value in the first of them.
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        down = range(top, min(bottom + 1, height))
        across = range(left, min(right + 1, width))
        for place in product(down, across):
            if place != (top, left) and not cells[place]:
                flaws[place] = _MERGED

    columns = []
    for column in cells.T:
        codes, texts = pd.factorize(column)
        columns.append(Column.of(texts, codes))
    return Grid(file, columns, name, flaws=flaws)


def _text(cell: object) -> str:
    """A cell's value as the text that a CSV file would hold."""
    if isinstance(cell, float):
        text = f"{cell:.15g}"  # the digits that a spreadsheet keeps
        # A fourth decimal keeps 1.234 from being read as having a thousands separator.
        has_three_decimals = text[-4:-3] == "." and "e" not in text
        return f"{text}0" if has_three_decimals else text
    if isinstance(cell, datetime.date):
        return f"{cell.year:04}-{cell.month:02}-{cell.day:02}"
    return normalise(str(cell))
