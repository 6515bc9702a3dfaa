"""Splitting a CSV or TSV file into cells."""

import csv
import io
import re

import numpy as np
import pandas as pd

from cohortbook.errors import InputError, Problem
from cohortbook.vintage.reading.grid import Column, Grid, Places
from cohortbook.vintage.reading.header import columns_named, heading
from cohortbook.vintage.schema.limits import (
    HEADER_ROWS,
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
)
from cohortbook.vintage.schema.tables import TableKind

_DELIMITERS = ",;\t|"
_AT_ONCE = 50_000_000  # characters; a longer text is parsed in pieces, to save memory
_LONG = 100_000  # characters; in a longer text, categories repay their cost
_TOP = 100_000  # characters in which the header is looked for


def split_text(text: str, file: str, kind: TableKind) -> Grid:
    """The cells of a text file. Raises InputError if it is too large or misquoted."""
    if not text or text.isspace():
        return Grid(file, [])
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n") + "\n"
    rows = text.count("\n")
    if rows > MOST_ROWS:
        message = (
            f"the file has {rows:,} rows, and the limit is {MOST_ROWS:,}. "
            "Leave out years that are not needed."
        )
        raise InputError([Problem(file, message)])

    delimiter, header = _find_delimiter(text, kind)
    if '"' in text:
        # Spaces after a closing quotation mark are harmless, but `csv` refuses them.
        text = re.sub(rf'" +(?=[{delimiter}\n])', '"', text)
        lengths = _quoted_lengths(text, delimiter, file)
    else:
        lengths = _plain_lengths(text, delimiter)
    width = int(lengths.max())
    if width > MOST_COLUMNS or width * len(lengths) > MOST_CELLS:
        message = (
            f"the row has {width:,} cells, and the limits are {MOST_COLUMNS:,} in a "
            f"row and {MOST_CELLS:,} in all. Remove the columns that are not needed."
        )
        raise InputError([Problem(file, message, int(lengths.argmax()) + 1)])

    key_headings = [heading(key) for key in kind.keys]
    keys = [place for place, cell in enumerate(header) if heading(cell) in key_headings]
    columns = _columns(text, delimiter, width, keys)
    return Grid(file, columns, delimiter=delimiter, lengths=lengths)


def _find_delimiter(text: str, kind: TableKind) -> tuple[str, list[str]]:
    """The delimiter that yields the most headings from one line, and those cells."""
    lines = text[:_TOP].replace('"', "").split("\n")[:HEADER_ROWS]
    splits = []
    for delimiter in _DELIMITERS:
        for line in lines:
            if delimiter in line:
                splits.append((delimiter, line.split(delimiter, MOST_COLUMNS)))
    if not splits:
        return ",", []
    return max(splits, key=lambda split: columns_named(split[1], kind))


def _columns(text: str, delimiter: str, width: int, keys: list[int]) -> list[Column]:
    """Every column of a text. In a long one, those at `keys` are read as categories."""
    # A first row of full width tells pandas how many columns to expect, however few
    # cells the file's own first row has.
    names = [str(place) for place in range(width)]
    types = {name: "category" if int(name) in keys else "object" for name in names}
    frame = pd.read_csv(
        io.BytesIO(f"{delimiter.join(names)}\n{text}".encode()),
        sep=delimiter,
        dtype=types if len(text) > _LONG else object,
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        index_col=False,
        low_memory=len(text) > _AT_ONCE,
    )
    return [_column(frame[name]) for name in names]


def _column(cells: "pd.Series[str]") -> Column:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return Column.of(cells.cat.categories.tolist(), cells.cat.codes.to_numpy())
    codes, texts = pd.factorize(cells.to_numpy())
    return Column.of(texts, codes)


def _plain_lengths(text: str, delimiter: str) -> Places:
    """The number of cells in each row of a text that has no quotation marks."""
    content = np.frombuffer(text.encode(), np.uint8)
    delimiters = np.flatnonzero(content == ord(delimiter))
    line_ends = np.flatnonzero(content == ord("\n"))
    delimiters_so_far = np.searchsorted(delimiters, line_ends)
    return np.diff(delimiters_so_far, prepend=0) + 1


def _quoted_lengths(text: str, delimiter: str, file: str) -> Places:
    """The number of cells in each row. Raises InputError at a stray quotation mark.

    pandas would let such a mark swallow the rows after it, so `csv` does the counting.
    """
    rows = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    lengths: list[int] = []
    try:
        lengths.extend(map(len, rows))  # on an error, this keeps the rows before it
    except csv.Error:
        message = (
            'a quotation mark (") opens a cell but does not close it at its end. '
            "Remove it, or add the other."
        )
        raise InputError([Problem(file, message, len(lengths) + 1)]) from None
    return np.maximum(lengths, 1)
