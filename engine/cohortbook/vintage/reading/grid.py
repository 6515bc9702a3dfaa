"""The cells of a text file or a sheet, before anything is known of their meaning."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from cohortbook.demography.arrays import Mask
from cohortbook.errors import Problem, some
from cohortbook.vintage.schema.limits import MOST_PROBLEMS

Places = NDArray[np.intp]


@dataclass(frozen=True)
class Column:
    """Each distinct text once, and for each row the place of its text. Work is done per text: most columns have few."""

    texts: Sequence[str]
    codes: Places

    @classmethod
    def of(cls, texts: Iterable[str], codes: NDArray[np.integer]) -> "Column":
        bare = list(map(str.strip, texts))
        if "'" in (joined := "".join(bare)) or "=" in joined:
            bare = list(map(_unwrapped, bare))
        return cls(bare, codes.astype(np.intp))

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))[
            self.codes
        ]

    def filled(self, rows: Mask) -> Mask:
        return np.array(
            [bool(self.texts[code]) for code in self.codes[rows].tolist()], dtype=bool
        )

    def distinct(self, rows: Mask) -> list[str]:
        used = np.bincount(self.codes[rows], minlength=len(self.texts)) > 0
        return list(compress(self.texts, used.tolist()))


def _unwrapped(text: str) -> str:
    """Without the ="01001" or '01001 that keeps a spreadsheet from changing a code."""
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text[1:] if text[:1] == "'" and text[1:2].isdecimal() else text


@dataclass(frozen=True)
class Grid:
    """Rows and columns count from 0. `flaws` says, by (row, column), why a sheet's cell has no value of its own."""

    file: str
    columns: Sequence[Column]
    sheet: str | None = None
    delimiter: str | None = None
    lengths: Places | None = None  # the cells typed in each row of a text file
    flaws: Mapping[tuple[int, int], str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.columns[0].codes) if self.columns else 0

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def problem(
        self, message: str, row: int | None = None, column: str | None = None
    ) -> Problem:
        return Problem(
            self.file,
            message,
            None if row is None else int(row) + 1,
            column,
            sheet=self.sheet,
        )

    def problems(
        self, rows: Places, describe: Callable[[int], str], column: str | None = None
    ) -> list[Problem]:
        """The first rows spelled out, and the rest counted."""
        found = [
            self.problem(describe(row), row, column)
            for row in rows[:MOST_PROBLEMS].tolist()
        ]
        if len(rest := rows[MOST_PROBLEMS:]):
            found.append(
                self.problem(
                    f"more rows have such faults: {some((rest + 1).tolist())}.",
                    rest[0],
                    column,
                )
            )
        return found
