"""data/tables.xlsx: the monograph's tables, and the data of its figures, one to a sheet."""

import datetime
import io
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import xlsxwriter

from cohortbook.exhibits import palette
from cohortbook.exhibits.model import Cell, Exhibit, Figure, Panel, Panels, Table
from cohortbook.exhibits.numbers import Format
from cohortbook.publish.release.records import Records, records

FILE = "tables.xlsx"
_LONGEST_NAME = 31  # of a sheet, in Excel
_DIGITS = (
    8  # significant; the last bits of a float differ from one processor to another
)


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    notes: Sequence[str]
    records: Records


def workbook(
    title: str,
    exhibits: Iterable[tuple[str, Exhibit]],
    area_heading: str,
    date: datetime.datetime,
) -> bytes:
    """`exhibits` come with their labels, such as Table 1."""
    sheets = [
        sheet
        for label, item in exhibits
        for sheet in _sheets(label, item, area_heading)
    ]
    names, file = _distinct(sheet.name for sheet in sheets), io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": title, "created": date.replace(tzinfo=None)})
        writer = _Writer(book)
        listing: list[list[Cell]] = [
            [name, sheet.title] for name, sheet in zip(names, sheets, strict=True)
        ]
        note = "Each sheet has its title, sources and notes above its table. An empty cell has no value."
        contents, top = writer.add(
            "Contents", Sheet("", title, [note], Records(["Sheet", "Title"], listing))
        )
        for n, (name, sheet) in enumerate(
            zip(names, sheets, strict=True), start=top + 1
        ):
            contents.write_url(n, 0, f"internal:'{name}'!A1", string=name)
            writer.add(name, sheet)
    return file.getvalue()


def _sheets(label: str, item: Exhibit, area_heading: str) -> Iterator[Sheet]:
    if isinstance(item, Panels):
        yield from _stacked(item.panels, area_heading)
    elif table := _table(item):
        yield Sheet(label, f"{label}. {item.title}", item.notes, records(table))


def _table(item: Table | Figure) -> Table | None:
    return item.data if isinstance(item, Figure) else item


def _stacked(panels: Sequence[Panel], area_heading: str) -> Iterator[Sheet]:
    """Each kind of table in a run of panels makes one sheet, with every area's rows and any note on the area."""
    kinds = defaultdict(list)
    for panel in panels:
        for part in (part for line in panel.lines for part in line):
            if table := _table(part):
                kinds[part.title].append((panel, records(table)))
    for title, found in kinds.items():
        # Areas may differ in their columns, and one area may have two of the same heading.
        keyed = [(panel, _numbered(flat.headings), flat.rows) for panel, flat in found]
        keys = list(dict.fromkeys(key for _, own, _ in keyed for key in own))
        rows: list[list[Cell]] = []
        for panel, own, own_rows in keyed:
            places = [own.index(key) if key in own else None for key in keys]
            for n, row in enumerate(own_rows):
                cells = ("" if place is None else row[place] for place in places)
                rows.append(
                    [
                        panel.code,
                        panel.title,
                        *cells,
                        "" if n else " ".join(panel.notes),
                    ]
                )
        headings = ["Code", area_heading, *(heading for heading, _ in keys), "Note"]
        yield Sheet(title.partition(":")[0], title, (), Records(headings, rows))


def _numbered(headings: Iterable[str]) -> list[tuple[str, int]]:
    seen: Counter[str] = Counter()
    numbered = []
    for heading in headings:
        seen[heading] += 1
        numbered.append((heading, seen[heading]))
    return numbered


def _distinct(names: Iterable[str]) -> list[str]:
    plain = [
        " ".join(re.sub(r"[^\w.,]", " ", name).split())[: _LONGEST_NAME - 4].strip()
        or "Sheet"
        for name in names
    ]
    counts = _numbered(["contents", *map(str.lower, plain)])[1:]
    return [
        name if count == 1 else f"{name} ({count})"
        for name, (_, count) in zip(plain, counts, strict=True)
    ]


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._title = book.add_format(
            {"bold": True, "font_size": 13, "font_color": palette.BLUE}
        )
        self._text = book.add_format({"num_format": "@"})
        heading = {"bold": True, "text_wrap": True, "bottom": 1, "num_format": "@"}
        self._headings = [
            book.add_format({**heading, "align": side}) for side in ("right", "left")
        ]
        self._number = cache(self._number_format)

    def _number_format(self, format: Format) -> Any:
        digits = f"#,##0.{'0' * format.decimals}".rstrip(".")
        return self._book.add_format(
            {"num_format": f'{digits}"{format.suffix}"' if format.suffix else digits}
        )

    def add(self, name: str, sheet: Sheet) -> tuple[Any, int]:
        """The new sheet, and the row of its headings."""
        page, flat, top = (
            self._book.add_worksheet(name),
            sheet.records,
            len(sheet.notes) + 2,
        )
        for n, line in enumerate([sheet.title, *sheet.notes]):
            page.write_string(n, 0, _literal(line), None if n else self._title)
        for n, heading in enumerate(flat.headings):
            texts = [row[n] for row in flat.rows if isinstance(row[n], str)]
            is_text = len(texts) == len(flat.rows)
            page.set_column(
                n, n, min(max(12, *(len(str(text)) for text in ["", *texts])) + 2, 90)
            )
            page.write_string(top, n, _literal(heading), self._headings[is_text])
        for y, row in enumerate(flat.rows, start=top + 1):
            for x, cell in enumerate(row):
                if isinstance(cell, str):
                    if cell:
                        page.write_string(y, x, _literal(cell), self._text)
                elif math.isfinite(cell):
                    page.write_number(
                        y,
                        x,
                        _rounded(cell * cell.format.scale),
                        self._number(cell.format),
                    )
        page.freeze_panes(top + 1, 0)
        return page, top


def _rounded(value: float) -> float:
    return (
        round(value, 2)
        if abs(value) >= 1e6
        else float(f"{round(value, 10):z.{_DIGITS}g}")
    )


def _literal(text: str) -> str:
    """XlsxWriter takes text between <r> and </r> for markup of its own."""
    return f"{text} " if text.startswith("<r>") else text
