"""Changes to counties, and moving figures from a file's counties to the base year's."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import pandas as pd

from cohortbook.errors import InputError, Problem
from cohortbook.vintage.reading.files import read_text
from cohortbook.vintage.schema.cells import parse_number, parse_year

SHIPPED = Path(__file__).with_name("crosswalk.csv")
COLUMNS = ("year", "old", "new", "share", "note")
_ROUNDING = 0.001  # how far a county's shares may be from adding up to 1
Cell = TypeVar("Cell")


@dataclass(frozen=True, eq=False)
class Change:
    """What became of one county in one year.

    `shares` has the part that went to each new county. Those with no stated share
    divide the rest by their base populations.
    """

    year: int
    old: str
    shares: Mapping[str, float | None]
    note: str

    @property
    def divides(self) -> bool:
        return len(self.shares) > 1


@dataclass(frozen=True)
class _Row:
    line: int
    year: int
    old: str
    new: str
    share: float | None
    note: str


def read_changes(own: Path | None) -> list[Change]:
    """Return the shipped changes and the user's, in order of time.

    The user's replace any that are shipped for the same county.
    """
    users = _read(own) if own else []
    replaced = {change.old for change in users}
    shipped = [change for change in _read(SHIPPED) if change.old not in replaced]
    return sorted([*shipped, *users], key=lambda change: change.year)


def last_redrawn(changes: Iterable[Change], until: int) -> dict[str, int]:
    """Return the last year, up to `until`, in which each county was changed."""
    years: dict[str, int] = {}
    for change in sorted(changes, key=lambda change: change.year):
        if change.year <= until:
            years |= dict.fromkeys((change.old, *change.shares), change.year)
    return years


def _read(path: Path) -> list[Change]:
    if not path.is_file():
        message = "there is no such file. Correct the path after --crosswalk."
        raise InputError([Problem(str(path), message)])
    text = read_text(path.resolve().parent, path.resolve().name)
    reader = csv.DictReader(io.StringIO(text, newline=""), restval="")
    reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
    if missing := [name for name in COLUMNS[:3] if name not in reader.fieldnames]:
        message = f"the column is missing. Start with {','.join(COLUMNS)}"
        raise InputError([Problem(path.name, message, 1, missing[0])])
    by_change = defaultdict(list)
    for cells in reader:
        if any(cells.values()):
            row = _parse(cells, path.name, reader.line_num)
            by_change[row.year, row.old].append(row)
    return [_change(rows, path.name) for rows in by_change.values()]


def _parse(cells: Mapping[str, str], file: str, line: int) -> _Row:
    def parsed(column: str, parse: Callable[[str], Cell]) -> Cell:
        try:
            return parse(cells.get(column, "").strip())
        except ValueError as error:
            raise InputError([Problem(file, f"{error}.", line, column)]) from None

    return _Row(
        line=line,
        year=parsed("year", parse_year),
        old=parsed("old", _code),
        new=parsed("new", _code),
        share=parsed("share", lambda text: parse_number(text) if text else None),
        note=parsed("note", str),
    )


def _code(text: str) -> str:
    if not (text.isdecimal() and len(text) in (4, 5)):
        remedy = "Give all five digits, like 46113"
        raise ValueError(f'"{text}" is not a county\'s code. {remedy}')
    return text.zfill(5)


def _change(rows: list[_Row], file: str) -> Change:
    """Join the rows for one county and year, whose shares must lose nobody."""
    old = rows[0].old
    shares = {row.new: row.share for row in rows}
    if len(shares) < len(rows):
        message = f"two rows lead from {old} to the same county. Keep one."
        raise InputError([Problem(file, message, rows[-1].line, "new")])
    stated = [share for share in shares.values() if share is not None]
    short = sum(stated) < 1 - _ROUNDING and len(stated) == len(shares)
    if short or sum(stated) > 1 + _ROUNDING or min(stated, default=0) < 0:
        message = (
            f"the shares of {old} add up to {sum(stated):g}, so people would be lost "
            "or made up. Make them fractions that add up to 1, or leave a share blank "
            "to take the rest."
        )
        raise InputError([Problem(file, message, rows[0].line, "share")])
    notes = [row.note for row in rows if row.note]
    note = notes[0] if notes else f"County {old} passed to {', '.join(shares)}"
    return Change(rows[0].year, old, shares, note.rstrip("."))


class Crosswalk:
    """The changes that lead to the counties of one year, which have these `sizes`."""

    def __init__(self, changes: Iterable[Change], sizes: Mapping[str, float]) -> None:
        self._steps: list[tuple[Change, dict[str, float]]] = []
        self._later_codes: dict[str, str] = {}  # each with the code that it replaced
        weights = dict(sizes)
        for change in reversed(list(changes)):
            made_by_then = change.old in change.shares or change.old not in sizes
            if made_by_then and set(change.shares) <= set(weights):
                self._steps.insert(0, (change, _fractions(change, weights)))
                weights.setdefault(
                    change.old, sum(weights[new] for new in change.shares)
                )
            if not change.divides:
                (new,) = change.shares
                if change.old in sizes and new not in sizes:
                    self._later_codes[new] = change.old

    def move(self, figures: pd.DataFrame) -> tuple[pd.DataFrame, list[Change]]:
        """Restate counts, indexed by county, and say which changes that took."""
        later_codes = self._later_codes.items()
        figures = figures.rename(
            index={new: old for new, old in later_codes if old not in figures.index}
        )
        in_file = set(figures.index)
        applied = []
        for change, fractions in self._steps:
            survives_division = change.divides and change.old in fractions
            already_made = survives_division and set(fractions) <= in_file
            if change.old in figures.index and not already_made:
                old = figures.loc[change.old]
                parts = pd.DataFrame(
                    {new: old * part for new, part in fractions.items()}
                )
                both = pd.concat([figures.drop(change.old), parts.T])
                figures = both.groupby(level=0).sum(min_count=1)
                applied.append(change)
        return figures, applied

    def renamed(self, codes: Iterable[str]) -> dict[str, str]:
        """Return those codes that are only another code for one of the counties."""
        present = set(codes)
        earlier_codes = {
            change.old: next(iter(change.shares))
            for change, _ in self._steps
            if not change.divides
        }
        others = (earlier_codes | self._later_codes).items()
        return {
            code: to for code, to in others if code in present and to not in present
        }


def _fractions(change: Change, weights: Mapping[str, float]) -> dict[str, float]:
    """Return the part of the old county that goes to each new one."""
    stated = {new: share for new, share in change.shares.items() if share is not None}
    blank = {new: max(weights[new], 1.0) for new in change.shares if new not in stated}
    rest = max(1 - sum(stated.values()), 0)
    shared = {new: rest * size / sum(blank.values()) for new, size in blank.items()}
    fractions = stated | shared
    return {new: part / sum(fractions.values()) for new, part in fractions.items()}
