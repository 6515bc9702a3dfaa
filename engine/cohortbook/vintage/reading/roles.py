"""Sorting the rows of a hand-kept table into data, totals and notes.

A row below the header whose keys can all be read is data. Any other is looked at alone.
It is a total if a key says so ("Total", "Both sexes"), or if it has a figure and no
keys. It is a note if it reads as prose or repeats the header. Otherwise it is data with
a fault, since a row that may hold data must never be dropped in silence.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Mask
from cohortbook.vintage.reading.columns import Parsed, Parser
from cohortbook.vintage.reading.grid import Grid
from cohortbook.vintage.reading.header import Header, heading
from cohortbook.vintage.schema.cells import SYMBOLS, without_marks
from cohortbook.vintage.schema.tables import TableKind

_TOTAL = r"(?:(?:grand|sub|state|region|overall)[- ]?)?(?:totals?|sum)"
_EVERY = r"(?:all|both)(?: [a-z]+)?|persons|people|statewide"
# "Grand total", "Total (all ages)", "Both sexes"
_TOTAL_ALONE = re.compile(
    rf"(?:{_TOTAL}(?:,? \(?(?:{_EVERY})\)?)?|{_EVERY}):?", re.IGNORECASE
)
# "Total for Adams", "Adams total"
_TOTAL_OF = re.compile(
    rf"{_TOTAL}[:,]? (?:for |of )?(.+)|(.+?),? {_TOTAL}:?", re.IGNORECASE
)
# "Source:", "Note 2.", "N.B."
_NOTE_LABEL = re.compile(
    r"(?:data )?(?:sources?|notes?|footnotes?|n\.?b\.?)(?: \d+)? ?(?:[:.]|$)",
    re.IGNORECASE,
)
# "*", "//", "--", "[a]", "1/ "
_FOOTNOTE_MARK = re.compile(rf"[{SYMBOLS}]|//|--|[\[(]\w{{1,2}}[\])]|\w[/).] ")
# "#REF!", "#DIV/0!", "#N/A"
_SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A)")
_FIGURE = re.compile(r"[-+−(]?[\d.,'’ ]*\d[\d.,'’ ]*\)?")
_CODE = re.compile(r"\w\S*")
_ANY_DELIMITER = re.compile(r"\s*[,;|\t]\s*|\s+")
# "01005 Cedar County" or "A5;Cedar County", in one cell
_UNSPLIT_AREA = re.compile(r"\d{3}|\w+[,;|\t]\w")


@dataclass(frozen=True)
class Roles:
    """Masks over a grid's rows. The header and the blank rows are in none of them."""

    data: Mask
    totals: Mask
    notes: Mask  # with the title
    astray: Mask  # data above the header


def total_label(text: str) -> str | None:
    """What a total's label names, or None for text that is no such label.

    That is "Adams" for "Adams total", and "" for "Total" or "Both sexes".
    """
    text = " ".join(without_marks(text).split())
    if _TOTAL_ALONE.fullmatch(text):
        return ""
    match = _TOTAL_OF.fullmatch(text)
    return (match[1] or match[2]) if match else None


def find_roles(
    grid: Grid,
    header: Header,
    kind: TableKind,
    keys: Mapping[str, Parsed],
    parsers: Mapping[str, Parser],
    areas_known: bool,
) -> Roles:
    """The role of each row, given the parsed `keys` that the file has columns for."""
    readable = {key: ~parsed.bad for key, parsed in keys.items()}
    key_parsers = {key: parsers[key] for key in keys}
    if "area" in keys and not areas_known:
        # The parser then accepts any text, which is no evidence that a row holds data.
        readable["area"] = keys["area"].column.where(_looks_like_code)
        del key_parsers["area"]
    sorter = _AreaSorter if kind.name == "areas" else _Sorter
    return sorter(grid, header, readable, key_parsers, kind).roles()


def _looks_like_code(text: str) -> bool:
    is_one_word = bool(_CODE.fullmatch(text))
    return is_one_word and total_label(text) is None and heading(text) != "area"


class _Sorter:
    """Sorts the rows of a table of figures. `readable` has a mask for each key."""

    def __init__(
        self,
        grid: Grid,
        header: Header,
        readable: Mapping[str, Mask],
        key_parsers: Mapping[str, Parser],
        kind: TableKind,
    ) -> None:
        self.grid = grid
        self.header = header
        self.readable = readable
        self.key_parsers = key_parsers
        self.value_columns = [
            column for name, column in header.columns.items() if name not in kind.keys
        ]
        self.adds_up = not all(value.holds for value in kind.values)
        self.below_header = np.arange(len(grid)) > header.row
        self.fully_keyed = np.full(len(grid), bool(readable))
        for rows in readable.values():
            self.fully_keyed &= rows

    def roles(self) -> Roles:
        filled = self.fully_keyed.copy()
        for column in self.grid.columns:
            filled |= column.where_among(~filled, bool)
        body = filled & self.below_header
        totals = body & self.labelled_as_totals()
        notes = np.zeros_like(filled)
        astray = np.zeros_like(filled)

        for row in np.flatnonzero(filled[: self.header.row]).tolist():
            astray[row] = self.fully_keyed[row] and self.has_values(row)
            notes[row] = not astray[row]

        for row in np.flatnonzero(body & self.in_doubt()).tolist():
            if totals[row] and self.has_figure(row):
                continue
            if self.is_note(row) or self.repeats_header(row):
                notes[row] = True
                totals[row] = False
            elif self.adds_up and self.keys_are_blank(row) and self.has_figure(row):
                totals[row] = True

        return Roles(body & ~notes & ~totals, totals, notes, astray)

    def in_doubt(self) -> Mask:
        """The rows that may be something other than data."""
        return ~self.fully_keyed

    def labelled_as_totals(self) -> Mask:
        """The rows that have a total's label in place of a key."""
        labelled = np.zeros(len(self.grid), dtype=bool)
        for key, readable in self.readable.items():
            labelled |= self.header.columns[key].where_among(
                ~readable, lambda text: total_label(text) is not None
            )
        return labelled

    def has_values(self, row: int) -> bool:
        """Whether a row has what a row of data has besides its keys."""
        return self.has_figure(row)

    def has_figure(self, row: int) -> bool:
        cells = (without_marks(column[row]) for column in self.value_columns)
        return any(map(_FIGURE.fullmatch, cells))

    def has_any_key(self, row: int) -> bool:
        return any(rows[row] for rows in self.readable.values())

    def keys_are_blank(self, row: int) -> bool:
        cells = [self.header.columns[key][row] for key in self.readable]
        return bool(cells) and not any(cells)

    def repeats_header(self, row: int) -> bool:
        columns = self.header.columns
        return bool(columns) and all(
            heading(column[row]) == heading(name) for name, column in columns.items()
        )

    def is_note(self, row: int) -> bool:
        """Whether a row is a footnote, a subheading or a line of units."""
        cells = [cell for cell in self.grid.row(row) if cell]
        if _NOTE_LABEL.match(cells[0]):
            return True
        if _SPREADSHEET_ERROR.fullmatch(cells[0]) and self.has_figure(row):
            return False
        if _FOOTNOTE_MARK.match(cells[0]):
            return not (self.has_any_key(row) and self.has_figure(row))
        if self.has_any_key(row) or self.has_figure(row):
            return False
        if len(cells) == 1:
            return not self._is_unsplit_row(cells[0])
        # A line of units may have a dash under each key.
        keys = {self.header.columns[key][row] for key in self.readable}
        has_no_keys = bool(keys) and keys <= {"", "-"}
        return has_no_keys or any(map(_is_phrase, cells))

    def _is_unsplit_row(self, text: str) -> bool:
        """Whether a lone cell is a row of data, typed with the wrong delimiter."""
        words = _ANY_DELIMITER.split(text)
        with_digits = [word for word in words if any(map(str.isdecimal, word))]
        figure_at_end = _FIGURE.fullmatch(words[0]) or _FIGURE.fullmatch(words[-1])
        if not figure_at_end or len(with_digits) < 2:
            return False
        return any(map(self._is_key, words))

    def _is_key(self, word: str) -> bool:
        for parser in self.key_parsers.values():
            try:
                parser(word)
            except ValueError:
                continue
            return True
        return False


class _AreaSorter(_Sorter):
    """Sorts the rows of the areas table, where a code may be any text."""

    def in_doubt(self) -> Mask:
        """Also rows that begin like a note, since "Source:" would pass for a code."""
        first_column = self.grid.columns[min(self.header.places.values(), default=0)]
        return super().in_doubt() | first_column.where(_NOTE_LABEL.match)

    def labelled_as_totals(self) -> Mask:
        """Not rows with a name beside the label, since "All Saints" may be a code."""
        labelled = super().labelled_as_totals()
        if names := self.header.columns.get("name"):
            labelled &= names.where(lambda text: not text or text[0].isdecimal())
        return labelled

    def has_values(self, row: int) -> bool:
        cells = [column[row] for column in self.header.columns.values()]
        return all(cells) and cells[0].isdecimal()

    def is_note(self, row: int) -> bool:
        first, *others = [cell for cell in self.grid.row(row) if cell]
        if _NOTE_LABEL.match(first):
            return True
        if self.has_any_key(row):
            return False
        if not self.readable or self.keys_are_blank(row) or " " not in first:
            return not others and bool(_FOOTNOTE_MARK.match(first))
        if not others:
            return not _UNSPLIT_AREA.match(first)
        if first[0] in SYMBOLS:
            return True
        # Two cells of prose may be a code and a name, unless the codes are numbers.
        return _is_phrase(first) and self._follows_numeric_codes(row)

    def _follows_numeric_codes(self, row: int) -> bool:
        """Whether the table's codes are all numbers, and all above a row."""
        has_code = self.readable["area"]
        if has_code[row:].any():
            return False
        codes = self.header.columns["area"].distinct(has_code & self.below_header)
        return bool(codes) and all(map(str.isdecimal, codes))


def _is_phrase(text: str) -> bool:
    return len(text.split()) > 2
