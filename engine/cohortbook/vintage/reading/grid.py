"""The cells of a text file or a sheet, before anything is known of their meaning."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from cohortbook.demography.arrays import Mask
from cohortbook.errors import Problem, some
from cohortbook.vintage.schema.limits import MOST_PROBLEMS

Places = NDArray[np.intp]  # positions in an array, or rows of a grid


@dataclass(frozen=True)
class Column:
    """A column of cells, stored so that the text of a row is `texts[codes[row]]`.

    A key column has few distinct texts, however many rows it has. Each is parsed or
    tested once, and `codes` spreads the result over the rows.
    """

    texts: Sequence[str]
    codes: Places

    @classmethod
    def of(cls, texts: Iterable[str], codes: NDArray[np.integer]) -> "Column":
        """A column whose texts are stripped of spaces and of a spreadsheet's guards."""
        bare = list(map(str.strip, texts))
        joined = "".join(bare)
        if "'" in joined or "=" in joined:
            bare = list(map(_unguarded, bare))
        return cls(bare, codes.astype(np.intp))

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def where(self, test: Callable[[str], object]) -> Mask:
        """The rows whose text passes a test."""
        passes = np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))
        return passes[self.codes]

    def where_among(self, rows: Mask, test: Callable[[str], object]) -> Mask:
        """Those of `rows` whose text passes a test. No other text is tested."""
        passes = np.zeros(len(self.texts), dtype=bool)
        for code in np.flatnonzero(self._used_by(rows)).tolist():
            passes[code] = bool(test(self.texts[code]))
        return rows & passes[self.codes]

    def distinct(self, rows: Mask) -> list[str]:
        """The texts that some rows hold."""
        return list(compress(self.texts, self._used_by(rows).tolist()))

    def _used_by(self, rows: Mask) -> Mask:
        used = np.zeros(len(self.texts), dtype=bool)
        used[self.codes[rows]] = True
        return used


def _unguarded(text: str) -> str:
    """01001 for the ="01001" or '01001 that keeps a spreadsheet from changing it."""
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text[1:] if text[:1] == "'" and text[1:2].isdecimal() else text


@dataclass(frozen=True)
class Grid:
    """Every cell of a file or a sheet as text. Rows and columns count from 0.

    Only a text file has a `delimiter`, and `lengths`: the number of cells typed in each
    row. Only a sheet has `flaws`: by (row, column), why a cell has no value of its own.
    """

    file: str
    columns: Sequence[Column]
    sheet: str | None = None
    delimiter: str | None = None
    lengths: Places | None = None
    flaws: Mapping[tuple[int, int], str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.columns[0].codes) if self.columns else 0

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def flawed(self, column: int) -> Mask:
        """The rows that have one of the `flaws` in a column."""
        flawed = np.zeros(len(self), dtype=bool)
        flawed[[row for row, place in self.flaws if place == column]] = True
        return flawed

    def problem(
        self, message: str, row: int | None = None, column: str | None = None
    ) -> Problem:
        """A problem in this grid, with its row numbered as an editor shows it."""
        number = None if row is None else int(row) + 1
        return Problem(self.file, message, number, column, sheet=self.sheet)

    def problems(
        self,
        rows: Places,
        message: str | Callable[[int], str],
        column: str | None = None,
    ) -> list[Problem]:
        """A problem for each of the first rows, and one more that counts the rest.

        `message` is the same for all, or else a function that words it for one row.
        """
        found = []
        for row in rows[:MOST_PROBLEMS].tolist():
            text = message if isinstance(message, str) else message(row)
            found.append(self.problem(text, row, column))
        rest = rows[MOST_PROBLEMS:]
        if len(rest):
            text = f"more rows have such faults: {some((rest + 1).tolist())}."
            found.append(self.problem(text, rest[0], column))
        return found
