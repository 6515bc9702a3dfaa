"""Sorting the rows of a hand-kept table into data, totals and notes. A row that may hold data is never a note."""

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
_TOTAL_ALONE = re.compile(
    rf"(?:{_TOTAL}(?:,? \(?(?:{_EVERY})\)?)?|{_EVERY}):?", re.IGNORECASE
)
_TOTAL_OF = re.compile(
    rf"{_TOTAL}[:,]? (?:for |of )?(.+)|(.+?),? {_TOTAL}:?", re.IGNORECASE
)
_LABELLED = re.compile(
    r"(?:data )?(?:sources?|notes?|footnotes?|n\.?b\.?)(?: \d+)? ?(?:[:.]|$)",
    re.IGNORECASE,
)
_MARKED = re.compile(rf"[{SYMBOLS}]|//|--|[\[(]\w{{1,2}}[\])]|\w[/).] ")
_FIGURE = re.compile(r"[-+−(]?[\d.,'’ ]*\d[\d.,'’ ]*\)?")
_CODE = re.compile(r"\w\S*")


@dataclass(frozen=True)
class Roles:
    """Masks over a grid's rows. `astray` are rows of data above the header; `notes` include the title."""

    data: Mask
    totals: Mask
    notes: Mask
    astray: Mask


def total_label(text: str) -> str | None:
    """What a total's label names: "" for "Total" or "Both sexes", "Adams" for "Adams total", None for other text."""
    text = " ".join(without_marks(text).split())
    if _TOTAL_ALONE.fullmatch(text):
        return ""
    return (match[1] or match[2]) if (match := _TOTAL_OF.fullmatch(text)) else None


def find_roles(
    grid: Grid,
    header: Header,
    kind: TableKind,
    keys: Mapping[str, Parsed],
    parsers: Mapping[str, Parser],
    loose: bool,
) -> Roles:
    """With `loose`, any text passes for an area's code, so passing shows little."""
    fits = {key: ~parsed.bad for key, parsed in keys.items()}
    if loose and "area" in keys:
        fits["area"] = keys["area"].column.where(_is_code)
    none = np.zeros(len(grid), dtype=bool)
    sound = np.all([*fits.values()], axis=0) if fits else none
    below = np.arange(len(grid)) > header.row
    filled = sound.copy()
    for column in grid.columns:
        filled[~sound] |= column.filled(~sound)
    totals = none.copy()
    for key, parsed in keys.items():
        labels = {
            text
            for text in parsed.column.distinct(~fits[key])
            if total_label(text) is not None
        }
        totals |= parsed.column.where(labels.__contains__)
    if (
        kind.name == "areas" and "name" in header.places
    ):  # "All Saints" may be a code, if a name stands beside it
        totals &= grid.columns[header.places["name"]].where(
            lambda text: not text or text[0].isdecimal()
        )
    judge = _Judge(
        grid,
        header,
        kind,
        fits,
        {key: parsers[key] for key in keys if key != "area" or not loose},
    )
    notes = filled & ~below
    suspects = ~sound if kind.name != "areas" else ~sound | judge.first_cells_labelled()
    for row in np.flatnonzero(below & filled & suspects).tolist():
        if totals[row] and judge.has_figure(row):
            continue
        notes[row] = judge.is_note(row) or judge.repeats_header(row)
        totals[row] |= judge.is_keyless(row) and judge.has_figure(row)
    totals &= below & ~notes
    astray = none.copy()
    astray[: header.row] = [
        sound[row] and judge.is_whole(row) for row in range(header.row)
    ]
    notes[header.row] = False
    return Roles(below & filled & ~notes & ~totals, totals, notes & ~astray, astray)


def _is_code(text: str) -> bool:
    return (
        bool(_CODE.fullmatch(text))
        and total_label(text) is None
        and heading(text) != "area"
    )


@dataclass(frozen=True)
class _Judge:
    """Looks at single rows whose keys cannot all be read."""

    grid: Grid
    header: Header
    kind: TableKind
    fits: Mapping[str, Mask]
    parsers: Mapping[str, Parser]

    def first_cells_labelled(self) -> Mask:
        return self.grid.columns[min(self.header.places.values(), default=0)].where(
            _LABELLED.match
        )

    def repeats_header(self, row: int) -> bool:
        places = self.header.places
        return bool(places) and all(
            heading(self.grid.columns[at][row]) == heading(name)
            for name, at in places.items()
        )

    def has_figure(self, row: int) -> bool:
        places = [
            at for name, at in self.header.places.items() if name not in self.kind.keys
        ]
        return any(
            _FIGURE.fullmatch(without_marks(self.grid.columns[at][row]))
            for at in places
        )

    def is_whole(self, row: int) -> bool:
        if self.kind.name == "areas":
            cells = [self.grid.columns[at][row] for at in self.header.places.values()]
            return all(cells) and cells[0].isdecimal()
        return self.has_figure(row)

    def is_note(self, row: int) -> bool:
        cells = [cell for cell in self.grid.row(row) if cell]
        keyed = any(fits[row] for fits in self.fits.values())
        if _LABELLED.match(cells[0]):
            return True
        if self.kind.name == "areas":
            return not keyed and self._is_note_among_areas(row, cells)
        if _MARKED.match(cells[0]):
            return not (keyed and self.has_figure(row))
        if keyed or self.has_figure(row):
            return False
        if len(cells) == 1:
            return not self._is_unsplit(cells[0])
        return self.is_keyless(row) or any(len(cell.split()) > 2 for cell in cells)

    def is_keyless(self, row: int) -> bool:
        return bool(self.fits) and not any(
            self.grid.columns[self.header.places[key]][row] for key in self.fits
        )

    def _is_unsplit(self, text: str) -> bool:
        """Whether a lone cell is a row of data that was typed with another delimiter, or with none."""
        words = re.split(r"\s*[,;|\t]\s*|\s+", text)
        figures = sum(any(map(str.isdecimal, word)) for word in words)
        ends = _FIGURE.fullmatch(words[0]) or _FIGURE.fullmatch(words[-1])
        return bool(ends) and figures > 1 and any(self._is_key(word) for word in words)

    def _is_key(self, word: str) -> bool:
        for parser in self.parsers.values():
            try:
                parser(word)
            except ValueError:
                continue
            return True
        return False

    def _is_note_among_areas(self, row: int, cells: list[str]) -> bool:
        """Codes may be names, so a phrase beside another is a note only below the last of codes that are numbers."""
        if not self.fits or self.is_keyless(row) or " " not in cells[0]:
            return len(cells) == 1 and bool(_MARKED.match(cells[0]))
        if len(cells) == 1:
            return not re.match(r"\d{3}|\w+[,;|\t]\w", cells[0])
        column = self.grid.columns[self.header.places["area"]]
        last = not self.fits["area"][row:].any() and len(cells[0].split()) > 2
        codes = (
            column.distinct(
                self.fits["area"] & (np.arange(len(self.grid)) > self.header.row)
            )
            if last
            else []
        )
        return cells[0][0] in SYMBOLS or (
            bool(codes) and all(map(str.isdecimal, codes))
        )
