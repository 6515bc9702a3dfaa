"""data/tables.xlsx: a sheet for each table of the monograph, and for each figure."""

import datetime
import io
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

import xlsxwriter

from cohortbook.exhibits import palette
from cohortbook.exhibits.model import Cell, Exhibit, Panel, Panels
from cohortbook.exhibits.numbers import Format
from cohortbook.publish.release.records import Records, records, stable_text, table_of

FILE = "tables.xlsx"
_LONGEST_NAME = 31  # of a sheet, in Excel
_NARROWEST = 14  # characters in a column
_WIDEST = 90
_CONTENTS_NOTE = (
    "Each sheet has its title, sources and notes above its table. "
    "An empty cell has no value."
)


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    notes: Sequence[str]
    records: Records

    @property
    def heading_row(self) -> int:
        """The row of the headings, after the title, the notes and a blank row."""
        return len(self.notes) + 2


def workbook(
    title: str,
    exhibits: Iterable[tuple[str, Exhibit]],
    area_heading: str,
    date: datetime.datetime,
) -> bytes:
    """Return the workbook's file. Each exhibit follows its label, such as Table 1."""
    sheets: list[Sheet] = []
    for label, item in exhibits:
        sheets += _sheets(label, item, area_heading)
    names = _distinct(sheet.name for sheet in sheets)
    named = dict(zip(names, sheets, strict=True))
    listing: list[list[Cell]] = [[name, sheet.title] for name, sheet in named.items()]
    contents = Sheet(
        "Contents", title, [_CONTENTS_NOTE], Records(["Sheet", "Title"], listing)
    )
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": title, "created": date.replace(tzinfo=None)})
        writer = _Writer(book)
        first_page = writer.add(contents.name, contents)
        for row, name in enumerate(named, start=contents.heading_row + 1):
            first_page.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            writer.add(name, named[name])
    return file.getvalue()


def _sheets(label: str, item: Exhibit, area_heading: str) -> Iterator[Sheet]:
    """Yield an exhibit's sheet, or one for each kind of table in a run of panels."""
    if isinstance(item, Panels):
        for title, tables in _tables_by_title(item.panels).items():
            name = title.partition(":")[0]
            yield Sheet(name, title, (), _stacked(tables, area_heading))
    elif table := table_of(item):
        yield Sheet(label, f"{label}. {item.title}", item.notes, records(table))


def _tables_by_title(panels: Sequence[Panel]) -> dict[str, list[tuple[Panel, Records]]]:
    found = defaultdict(list)
    for panel in panels:
        for part in chain.from_iterable(panel.lines):
            if table := table_of(part):
                found[part.title].append((panel, records(table)))
    return found


def _stacked(tables: Sequence[tuple[Panel, Records]], area_heading: str) -> Records:
    """Put the areas' tables one under another, with any note on an area's first row.

    Areas may differ in their columns, and one area may have two of the same heading.
    """
    each_areas = [_numbered(flat.headings) for _, flat in tables]
    columns = list(dict.fromkeys(chain.from_iterable(each_areas)))
    rows: list[list[Cell]] = []
    for (panel, flat), own_columns in zip(tables, each_areas, strict=True):
        note = " ".join(panel.notes)
        for row in flat.rows:
            by_column = dict(zip(own_columns, row, strict=True))
            cells = [by_column.get(column, "") for column in columns]
            rows.append([panel.code, panel.title, *cells, note])
            note = ""
    headings = [heading for heading, _ in columns]
    return Records(["Code", area_heading, *headings, "Note"], rows)


def _numbered(texts: Iterable[str]) -> list[tuple[str, int]]:
    """Pair each text with the number of times that it has occurred so far."""
    seen: Counter[str] = Counter()
    numbered = []
    for text in texts:
        seen[text] += 1
        numbered.append((text, seen[text]))
    return numbered


def _distinct(names: Iterable[str]) -> list[str]:
    """Return names that Excel accepts: short, plain, and distinct in any case."""
    seen = Counter(["contents"])
    distinct = []
    for name in names:
        words = " ".join(re.findall(r"[\w.,]+", name))
        short = words[: _LONGEST_NAME - len(" (2)")].strip() or "Sheet"
        seen[short.lower()] += 1
        count = seen[short.lower()]
        distinct.append(short if count == 1 else f"{short} ({count})")
    return distinct


class _Writer:
    """Adds sheets to an XlsxWriter workbook, all in the same styles."""

    def __init__(self, book: Any) -> None:
        title = {"bold": True, "font_size": 13, "font_color": palette.BLUE}
        heading = {"bold": True, "text_wrap": True, "bottom": 1, "num_format": "@"}
        self._book = book
        self._title = book.add_format(title)
        self._text = book.add_format({"num_format": "@"})
        self._over_numbers = book.add_format({**heading, "align": "right"})
        self._over_text = book.add_format({**heading, "align": "left"})
        self._number = cache(self._number_style)

    def add(self, name: str, sheet: Sheet) -> Any:
        """Write a sheet, and return its worksheet."""
        page = self._book.add_worksheet(name)
        rows = sheet.records.rows
        page.write_string(0, 0, _literal(sheet.title), self._title)
        for y, note in enumerate(sheet.notes, start=1):
            page.write_string(y, 0, _literal(note))
        for x, heading in enumerate(sheet.records.headings):
            lengths = [len(str(row[x])) for row in rows if isinstance(row[x], str)]
            width = max(lengths, default=0) + 2
            page.set_column(x, x, min(max(width, _NARROWEST), _WIDEST))
            style = self._over_text if len(lengths) == len(rows) else self._over_numbers
            page.write_string(sheet.heading_row, x, _literal(heading), style)
        for y, row in enumerate(rows, start=sheet.heading_row + 1):
            for x, cell in enumerate(row):
                self._write_cell(page, y, x, cell)
        page.freeze_panes(sheet.heading_row + 1, 0)
        return page

    def _write_cell(self, page: Any, y: int, x: int, cell: Cell) -> None:
        if isinstance(cell, str):
            if cell:
                page.write_string(y, x, _literal(cell), self._text)
        elif math.isfinite(cell):
            value = float(stable_text(round(cell * cell.format.scale, 10)))
            page.write_number(y, x, value, self._number(cell.format))

    def _number_style(self, format: Format) -> Any:
        pattern = f"#,##0.{'0' * format.decimals}".rstrip(".")
        if format.suffix:
            pattern += f'"{format.suffix}"'
        return self._book.add_format({"num_format": pattern})


def _literal(text: str) -> str:
    """Add a space to text that XlsxWriter would take for its own markup, <r>...</r>."""
    return f"{text} " if text.startswith("<r>") else text
