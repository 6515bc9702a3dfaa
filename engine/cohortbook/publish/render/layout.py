"""Fitting tables to the page. Widths are worked out from the text, so that nothing is ever clipped."""

import re
from dataclasses import dataclass, replace

from cohortbook.exhibits.fonts import ems
from cohortbook.exhibits.model import Row, Table

PORTRAIT, LANDSCAPE = 482.0, 662.0  # the width of the text, in points
SIZES = (9.0, 8.5, 8.0, 7.5, 7.0)
SMALL_SIZES = (7.5, 7.0)
GUTTER = 14.0  # points between exhibits that stand side by side
_ROWS_ON_A_PAGE = (46, 32)  # under a heading; upright, and on its side
_SHORTEST_FOLDED = 40  # rows
_PADDING = 0.8  # ems between columns
_INDENT = 0.9  # more before a column of text
_LONGEST = 19.0  # ems; longer text wraps


@dataclass(frozen=True)
class Fitted:
    """A table's type size in points, and its blocks of columns, each with its widths, the labels' first."""

    size: float
    blocks: list[tuple[Table, list[float]]]
    wraps: bool  # whether any cell of the body may take a second line


def _heading(text: str) -> float:
    """A heading may wrap at a space, or after the dash of a period."""
    return max(ems(word) for word in re.split(r" |(?<=\d{4}–)", text))


def _widths(table: Table) -> list[float]:
    rows = [row for row in table.rows if row.cells]
    texts = [
        [row.label for row in rows],
        *([str(row.cells[n]) for row in rows] for n in range(len(table.columns))),
    ]
    headings = [table.stub, *(column.label for column in table.columns)]
    widths: list[float] = []
    for heading, cells in zip(headings, texts, strict=True):
        # Figures of one length are of one width, so a few of the longest stand for them all.
        longest = sorted(cells, key=len)[-5:] if widths else cells
        widths.append(
            max(_heading(heading), min(max(map(ems, longest), default=0), _LONGEST))
            + _PADDING
        )
    return [
        width + _INDENT * (n > 0 and table.is_text(n - 1))
        for n, width in enumerate(widths)
    ]


def is_wide(table: Table) -> bool:
    """Whether it would need small type, or cutting, on an upright page."""
    return sum(_widths(table)) * SIZES[1] > PORTRAIT


def fold(table: Table, room: float) -> list[Table]:
    """A long, narrow table as two or three runs of rows, to stand side by side on one page.

    Over several pages, the rows would no longer be in order.
    """
    count = min(int((room + GUTTER) // (sum(_widths(table)) * SIZES[2] + GUTTER)), 3)
    if (
        count < 2
        or len(table.rows) < _SHORTEST_FOLDED
        or not all(row.cells for row in table.rows)
    ):
        return [table]
    length = -(-len(table.rows) // count)
    if length > _ROWS_ON_A_PAGE[room > PORTRAIT]:
        return [table]
    return [
        replace(table, rows=table.rows[start : start + length])
        for start in range(0, len(table.rows), length)
    ]


def fit(table: Table, room: float, sizes: tuple[float, ...] = SIZES) -> Fitted:
    """Take the largest type in which the table fits. Where none does, cut it into blocks of columns."""
    widths = _widths(table)
    size = next(
        (size for size in sizes if sum(widths) * size <= room), sizes[len(sizes) // 2]
    )
    blocks = []
    for chosen in _blocks(table, widths, room / size):
        rows = [Row(row.label, row.cells[chosen], row.strong) for row in table.rows]
        block = replace(table, columns=table.columns[chosen], rows=rows)
        blocks.append(
            (block, _stretched(block, [widths[0], *widths[1:][chosen]], room / size))
        )
    cramped = any(sum(block_widths) > room / size + 1 for _, block_widths in blocks)
    return Fitted(size, blocks, cramped or max(widths) >= _LONGEST)


def _blocks(table: Table, widths: list[float], room: float) -> list[slice]:
    """Blocks of about equal width, cut between groups of columns where the groups are narrow enough."""
    room -= widths[0]
    pieces: list[int] = []
    for _, count in table.groups:
        start = sum(pieces)
        pieces += (
            [count] if sum(widths[1:][start : start + count]) <= room else [1] * count
        )
    total = sum(widths[1:])
    share = total / -(-total // room) if room > 0 else 0
    cuts, end = [0], 0
    for count in pieces:
        so_far, wanted = (
            sum(widths[1:][cuts[-1] : end]),
            sum(widths[1:][cuts[-1] : end + count]),
        )
        if so_far and (wanted > room or so_far >= share - 1e-9):
            cuts.append(end)
        end += count
    return [
        slice(start, stop) for start, stop in zip(cuts, [*cuts[1:], end], strict=True)
    ]


def _stretched(table: Table, widths: list[float], room: float) -> list[float]:
    """Share out spare room: to a column of prose if there is one, and otherwise so that figures are evenly spaced."""
    stub, *rest = widths
    if prose := [
        n for n, width in enumerate(rest) if table.is_text(n) and width >= _LONGEST
    ]:
        rest[prose[-1]] += max(room - sum(widths), 0)
    elif stub + max(rest) * len(rest) <= room:
        rest = [max(rest)] * len(rest)
        stub += (room - stub - sum(rest)) / (len(rest) + 1)
        rest = [(room - stub) / len(rest)] * len(rest)
    return [round(width, 1) for width in (stub, *rest)]
