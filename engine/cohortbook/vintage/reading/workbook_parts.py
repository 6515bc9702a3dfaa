"""Looking inside an xlsx file for what its values do not show: size, formulas without results, and errors."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree
from zipfile import ZipFile

_CELL = rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>'
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_ERROR = re.compile(rb'\st="e"')
_CONTENT = re.compile(_CELL + rb"(.*?)</(?:\w+:)?c>", re.DOTALL)
_RESULT = re.compile(rb"<(?:\w+:)?v>([^<]+)<")


@dataclass(frozen=True)
class SheetPart:
    """A sheet's XML. `stale` marks a workbook that asks to be calculated when opened, as programs write them."""

    xml: bytes
    stale: bool

    def extent(self) -> tuple[int, int]:
        """The rows and columns up to the farthest cells that hold anything."""
        cells = re.findall(_CELL, self.xml)
        columns = {letters for letters, _ in cells}
        return max((int(row) for _, row in cells), default=0), max(
            map(_column_number, columns), default=0
        )

    def flaws(self) -> Iterator[tuple[tuple[int, int], str]]:
        """By (row, column) from 0, the cells that would pass for empty or for zero."""
        if not (_FORMULA.search(self.xml) or _ERROR.search(self.xml)):
            return
        for cell in _CONTENT.finditer(self.xml):
            place = int(cell[2]) - 1, _column_number(cell[1]) - 1
            result = (
                match[1].decode(errors="replace")
                if (match := _RESULT.search(cell[3]))
                else ""
            )
            unsaved = (
                result in ("", "0")
                if self.stale
                else not result and b't="str"' not in cell[0]
            )
            if _ERROR.search(cell[0]):
                yield (
                    place,
                    f"the cell shows the error {result}. Mend its formula, or type the value.",
                )
            elif unsaved and _FORMULA.search(cell[3]):
                yield (
                    place,
                    "the formula has no saved result. Open the workbook in a spreadsheet, and save it again.",
                )


def sheet_part(archive: ZipFile, sheet: str) -> SheetPart:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entry = {entry.attrib["name"]: entry for entry in book.iterfind(".//{*}sheet")}[
        sheet
    ]
    link = {name.rpartition("}")[2]: value for name, value in entry.attrib.items()}[
        "id"
    ]
    target = {item.attrib["Id"]: item.attrib["Target"] for item in links}[link]
    stale = any(
        item.get("fullCalcOnLoad") in ("1", "true")
        for item in book.iterfind("{*}calcPr")
    )
    return SheetPart(
        archive.read(target[1:] if target.startswith("/") else f"xl/{target}"), stale
    )


def _column_number(letters: bytes) -> int:
    return sum(
        (letter - ord("A") + 1) * 26**power
        for power, letter in enumerate(reversed(letters))
    )
