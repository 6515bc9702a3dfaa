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

DELIMITERS = ",;\t|"
_AT_ONCE = 50_000_000  # characters that are parsed in one piece, which is faster but takes more memory
_TOP = 100_000  # characters in which the header is looked for


def split_text(text: str, file: str, kind: TableKind) -> Grid:
    """The delimiter is the one that best splits some row into the table's columns."""
    if not text or text.isspace():
        return Grid(file, [])
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n") + "\n"
    if (rows := text.count("\n")) > MOST_ROWS:
        message = f"the file has {rows:,} rows, and the limit is {MOST_ROWS:,}. Leave out years that are not needed."
        raise InputError([Problem(file, message)])
    top = text[:_TOP].replace('"', "").split("\n")[:HEADER_ROWS]
    splits = [
        (mark, line.split(mark, MOST_COLUMNS))
        for mark in DELIMITERS
        for line in top
        if mark in line
    ]
    delimiter, header = max(
        splits, key=lambda split: columns_named(split[1], kind), default=(",", [""])
    )
    if quoted := '"' in text:
        text = re.sub(rf'" +(?=[{delimiter}\n])', '"', text)
    lengths = (
        _quoted_lengths(text, delimiter, file)
        if quoted
        else _plain_lengths(text, delimiter)
    )
    width = int(lengths.max())
    if width > MOST_COLUMNS or width * len(lengths) > MOST_CELLS:
        message = (
            f"the row has {width:,} cells, and the limits are {MOST_COLUMNS:,} in a row and {MOST_CELLS:,} in all. "
            "Remove the columns that are not needed."
        )
        raise InputError([Problem(file, message, int(lengths.argmax()) + 1)])
    keys = [place for place, cell in enumerate(header) if heading(cell) in kind.keys]
    return Grid(
        file,
        _columns(text, delimiter, width, keys),
        delimiter=delimiter,
        lengths=lengths,
    )


def _columns(text: str, delimiter: str, width: int, keys: list[int]) -> list[Column]:
    """Keys have few distinct texts, and are read faster as categories."""
    # A first row of full width tells pandas how many columns to expect, however short the title is.
    names = [str(place) for place in range(width)]
    frame = pd.read_csv(
        io.BytesIO(f"{delimiter.join(names)}\n{text}".encode()),
        sep=delimiter,
        dtype={name: "category" if int(name) in keys else "object" for name in names},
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
    content = np.frombuffer(text.encode(), np.uint8)
    marks, ends = (
        np.flatnonzero(content == ord(delimiter)),
        np.flatnonzero(content == ord("\n")),
    )
    return np.diff(np.searchsorted(marks, ends), prepend=0) + 1


def _quoted_lengths(text: str, delimiter: str, file: str) -> Places:
    """Unlike pandas, the csv module refuses a stray quotation mark, which would swallow the rows after it."""
    rows = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    lengths: list[int] = []
    try:
        lengths.extend(map(len, rows))
    except csv.Error:
        message = 'a quotation mark (") opens a cell but does not close it at its end. Remove it, or add the other.'
        raise InputError([Problem(file, message, len(lengths) + 1)]) from None
    return np.maximum(lengths, 1)
