"""Fitting tables to the page.

Widths are worked out from the text, so that nothing is ever clipped. They are in ems,
with that of the rows' labels first. The public functions take `room` in points.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise

from cohortbook.exhibits.fonts import ems
from cohortbook.exhibits.model import Row, Table

PORTRAIT = 482.0  # the width of the text, in points
LANDSCAPE = 662.0
SIZES = (9.0, 8.5, 8.0, 7.5, 7.0)  # of type, in points
SMALL_SIZES = (7.5, 7.0)
GUTTER = 14.0  # points between exhibits that stand side by side
_PORTRAIT_ROWS = 46  # on a page, under a heading
_LANDSCAPE_ROWS = 32
_SHORTEST_FOLDED = 40  # rows
_MOST_RUNS = 3
_PADDING = 0.8  # ems between columns
_INDENT = 0.9  # more before a column of text
_LONGEST = 19.0  # ems; longer text wraps
# A heading may wrap at a space, or after the dash of a period.
_HEADING_BREAK = re.compile(r" |(?<=\d{4}–)")


@dataclass(frozen=True)
class Fitted:
    """A table as it is set on the page."""

    size: float  # of its type
    blocks: list[tuple[Table, list[float]]]  # each block of columns, with its widths
    wraps: bool  # whether any cell of the body may take a second line


def is_wide(table: Table) -> bool:
    """Whether a table would need small type, or cutting, on an upright page."""
    return sum(_widths(table)) * SIZES[1] > PORTRAIT


def fold(table: Table, room: float) -> list[Table]:
    """Split a long, narrow table into runs of rows, to stand side by side.

    A table stays in one piece unless the runs fit on one page: over several, the rows
    would no longer be in order.
    """
    rows = table.rows
    if len(rows) < _SHORTEST_FOLDED or not all(row.cells for row in rows):
        return [table]
    width = sum(_widths(table)) * SIZES[2]
    runs = min(int((room + GUTTER) // (width + GUTTER)), _MOST_RUNS)
    rows_on_a_page = _LANDSCAPE_ROWS if room > PORTRAIT else _PORTRAIT_ROWS
    if runs < 2 or len(rows) > runs * rows_on_a_page:
        return [table]
    length = math.ceil(len(rows) / runs)
    starts = range(0, len(rows), length)
    return [replace(table, rows=rows[start : start + length]) for start in starts]


def fit(table: Table, room: float, sizes: tuple[float, ...] = SIZES) -> Fitted:
    """Set a table in the largest type that fits, or else cut it into blocks."""
    widths = _widths(table)
    stub, *columns = widths
    fitting = [size for size in sizes if sum(widths) * size <= room]
    size = fitting[0] if fitting else sizes[len(sizes) // 2]
    room_in_ems = room / size
    blocks = []
    for chosen in _blocks(table, columns, room_in_ems - stub):
        rows = [Row(row.label, row.cells[chosen], row.strong) for row in table.rows]
        block = replace(table, columns=table.columns[chosen], rows=rows)
        blocks.append((block, _stretched(block, [stub, *columns[chosen]], room_in_ems)))
    cramped = any(sum(block_widths) > room_in_ems + 1 for _, block_widths in blocks)
    return Fitted(size, blocks, wraps=cramped or max(widths) >= _LONGEST)


def _widths(table: Table) -> list[float]:
    rows = [row for row in table.rows if row.cells]
    widths = [_width(table.stub, [row.label for row in rows])]
    for n, column in enumerate(table.columns):
        # Figures of one length are of one width, so a few of the longest stand for all.
        longest = sorted((str(row.cells[n]) for row in rows), key=len)[-5:]
        indent = _INDENT if table.is_text(n) else 0
        widths.append(_width(column.label, longest) + indent)
    return widths


def _width(heading: str, cells: list[str]) -> float:
    longest_word = max(map(ems, _HEADING_BREAK.split(heading)))
    longest_cell = max(map(ems, cells), default=0)
    return max(longest_word, min(longest_cell, _LONGEST)) + _PADDING


def _blocks(table: Table, columns: list[float], room: float) -> list[slice]:
    """Cut columns of these widths into blocks that are about equally wide.

    A group of columns is kept together, unless it is itself wider than the room.
    """
    places = [0]  # where a cut may fall
    for _, count in table.groups:
        start = places[-1]
        if sum(columns[start : start + count]) <= room:
            places.append(start + count)
        else:
            places += range(start + 1, start + count + 1)

    total = sum(columns)
    share = total / math.ceil(total / room) if room > 0 else 0
    cuts = [0]
    for place, following in pairwise(places):
        filled = sum(columns[cuts[-1] : place])
        overflows = sum(columns[cuts[-1] : following]) > room
        if filled and (overflows or filled >= share - 1e-9):
            cuts.append(place)
    return [slice(start, stop) for start, stop in pairwise([*cuts, places[-1]])]


def _stretched(table: Table, widths: list[float], room: float) -> list[float]:
    """Share out spare room: to the last column of prose, or else evenly to all."""
    stub, *columns = widths
    count = len(columns)
    prose = [n for n in range(count) if table.is_text(n) and columns[n] >= _LONGEST]
    if prose:
        columns[prose[-1]] += max(room - sum(widths), 0)
    elif stub + max(columns) * count <= room:
        equal = [max(columns)] * count
        stub += (room - stub - sum(equal)) / (count + 1)
        columns = [(room - stub) / count] * count
    return [round(width, 1) for width in (stub, *columns)]
