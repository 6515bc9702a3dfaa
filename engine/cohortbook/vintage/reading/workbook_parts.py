"""Looking in a sheet's XML for what its values hide: size, errors, unsaved results."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree
from zipfile import ZipFile

# The opening tag of a cell that is not empty, with its column's letters and its row.
_CELL_START = rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>'
_CELL = re.compile(_CELL_START + rb"(.*?)</(?:\w+:)?c>", re.DOTALL)
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_ERROR = re.compile(rb'\st="e"')
_RESULT = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_UNSAVED = (
    "the formula has no saved result. "
    "Open the workbook in a spreadsheet, and save it again."
)


@dataclass(frozen=True)
class SheetPart:
    """A sheet's XML.

    The workbook is `uncalculated` if it asks to be calculated when it is opened.
    Programs write such workbooks, with 0 or nothing as the result of each formula.
    """

    xml: bytes
    uncalculated: bool

    def extent(self) -> tuple[int, int]:
        """The rows and columns up to the farthest cells that hold anything."""
        cells = re.findall(_CELL_START, self.xml)
        columns = {letters for letters, _ in cells}
        height = max((int(row) for _, row in cells), default=0)
        width = max(map(_column_number, columns), default=0)
        return height, width

    def flaws(self) -> Iterator[tuple[tuple[int, int], str]]:
        """The (row, column) from 0 of each cell with no true value, and its fault."""
        if not (_FORMULA.search(self.xml) or _ERROR.search(self.xml)):
            return
        for match in _CELL.finditer(self.xml):
            letters, row, content = match.groups()
            if flaw := self._flaw(match[0], content):
                yield (int(row) - 1, _column_number(letters) - 1), flaw

    def _flaw(self, cell: bytes, content: bytes) -> str | None:
        saved = _RESULT.search(content)
        result = saved[1].decode(errors="replace") if saved else ""
        if _ERROR.search(cell):
            return (
                f"the cell shows the error {result}. "
                "Mend its formula, or type the value."
            )
        if self.uncalculated:
            unsaved = result in ("", "0")
        else:
            unsaved = not result and b't="str"' not in cell  # text may well be empty
        return _UNSAVED if unsaved and _FORMULA.search(content) else None


def sheet_part(archive: ZipFile, sheet: str) -> SheetPart:
    """Find a sheet's XML. The workbook gives it an id, and a link gives that a path."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    entries = {entry.attrib["name"]: entry for entry in book.iterfind(".//{*}sheet")}
    # The id is in a namespace, which differs between versions of the format.
    attributes = {
        name.rpartition("}")[2]: value for name, value in entries[sheet].attrib.items()
    }
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    target = targets[attributes["id"]]
    path = target[1:] if target.startswith("/") else f"xl/{target}"
    uncalculated = any(
        options.get("fullCalcOnLoad") in ("1", "true")
        for options in book.iterfind("{*}calcPr")
    )
    return SheetPart(archive.read(path), uncalculated)


def _column_number(letters: bytes) -> int:
    """The number of a column: 1 for A, and 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
