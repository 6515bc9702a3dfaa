"""Changes to counties, and moving figures from a file's counties to the base year's."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from cohortbook.errors import InputError, Problem
from cohortbook.vintage.reading.files import read_text
from cohortbook.vintage.schema.cells import parse_number, parse_year

SHIPPED = Path(__file__).with_name("crosswalk.csv")
COLUMNS = ("year", "old", "new", "share", "note")
_ROUNDING = 0.001  # how far a county's shares may be from adding up to 1


@dataclass(frozen=True, eq=False)
class Change:
    """What became of one county in one year. Counties with no stated share split the rest by their base populations."""

    year: int
    old: str
    shares: Mapping[str, float | None]
    note: str

    @property
    def divides(self) -> bool:
        return len(self.shares) > 1


def read_changes(own: Path | None) -> list[Change]:
    """The shipped changes and the user's, in order of time. The user's replace any shipped for the same county."""
    users = _read(own) if own else []
    shipped = [
        change
        for change in _read(SHIPPED)
        if change.old not in {other.old for other in users}
    ]
    return sorted([*shipped, *users], key=lambda change: change.year)


def _read(path: Path) -> list[Change]:
    if not path.is_file():
        raise InputError(
            [
                Problem(
                    str(path),
                    "there is no such file. Correct the path after --crosswalk.",
                )
            ]
        )
    text = read_text(path.resolve().parent, path.resolve().name)
    reader = csv.DictReader(io.StringIO(text, newline=""), restval="")
    reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or ()]
    for column in (name for name in COLUMNS[:3] if name not in reader.fieldnames):
        raise InputError(
            [
                Problem(
                    path.name,
                    f"the column is missing. Start with {','.join(COLUMNS)}",
                    1,
                    column,
                )
            ]
        )
    groups = defaultdict(list)
    for cells in reader:
        if any(cells.values()):
            year, old, new, share = _parse(cells, path.name, reader.line_num)
            groups[year, old].append(
                (reader.line_num, new, share, cells.get("note", "").strip())
            )
    return [_change(year, old, rows, path.name) for (year, old), rows in groups.items()]


def _parse(
    cells: Mapping[str, str], file: str, row: int
) -> tuple[int, str, str, float | None]:
    column = "year"
    try:
        year = parse_year(cells[column])
        old = _code(cells[column := "old"])
        new = _code(cells[column := "new"])
        share = cells.get(column := "share", "").strip()
        return year, old, new, parse_number(share) if share else None
    except ValueError as error:
        raise InputError([Problem(file, f"{error}.", row, column)]) from None


def _code(text: str) -> str:
    if not (text.strip().isdecimal() and len(text.strip()) in (4, 5)):
        raise ValueError(
            f'"{text}" is not a county\'s code. Give all five digits, like 46113'
        )
    return text.strip().zfill(5)


def _change(
    year: int, old: str, rows: list[tuple[int, str, float | None, str]], file: str
) -> Change:
    shares = {new: share for _, new, share, _ in rows}
    stated = [share for share in shares.values() if share is not None]
    if len(shares) < len(rows):
        raise InputError(
            [
                Problem(
                    file,
                    f"two rows lead from {old} to the same county. Keep one.",
                    rows[-1][0],
                    "new",
                )
            ]
        )
    short = sum(stated) < 1 - _ROUNDING and len(stated) == len(shares)
    if short or sum(stated) > 1 + _ROUNDING or min(stated, default=0) < 0:
        message = (
            f"the shares of {old} add up to {sum(stated):g}, so people would be lost or made up. "
            "Make them fractions that add up to 1, or leave a share blank to take the rest."
        )
        raise InputError([Problem(file, message, rows[0][0], "share")])
    note = next(
        (note for *_, note in rows if note),
        f"County {old} passed to {', '.join(shares)}",
    )
    return Change(year, old, shares, note.rstrip("."))


class Crosswalk:
    """The changes that lead to the counties of one base year, whose populations are `sizes`."""

    def __init__(self, changes: Iterable[Change], sizes: Mapping[str, float]) -> None:
        self._steps: list[tuple[Change, dict[str, float]]] = []
        self._recodes: dict[str, str] = {}
        weights = dict(sizes)
        for change in reversed(list(changes)):
            if set(change.shares) <= set(weights) and (
                change.old in change.shares or change.old not in sizes
            ):
                self._steps.insert(0, (change, _fractions(change, weights)))
                weights.setdefault(
                    change.old, sum(weights[new] for new in change.shares)
                )
            if not change.divides:
                (new,) = change.shares
                self._recodes |= (
                    {new: change.old}
                    if change.old in sizes and new not in sizes
                    else {}
                )

    def move(self, figures: pd.DataFrame) -> tuple[pd.DataFrame, list[Change]]:
        """Counts indexed by county, on the base year's counties; and the changes that this took."""
        applied = []
        figures = figures.rename(
            index={
                new: old
                for new, old in self._recodes.items()
                if old not in figures.index
            }
        )
        had = set(figures.index)
        for change, fractions in self._steps:
            already_made = (
                change.old in fractions and set(fractions) <= had and change.divides
            )
            if change.old in figures.index and not already_made:
                parts = pd.DataFrame(
                    {
                        new: figures.loc[change.old] * part
                        for new, part in fractions.items()
                    }
                ).T
                figures = (
                    pd.concat([figures.drop(change.old), parts])
                    .groupby(level=0)
                    .sum(min_count=1)
                )
                applied.append(change)
        return figures, applied

    def renamed(self, codes: Iterable[str]) -> dict[str, str]:
        """Those of a file's codes that are only another code for one of the base year's counties."""
        present = set(codes)
        forward = {
            change.old: new
            for change, parts in self._steps
            for new in parts
            if not change.divides
        }
        return {
            code: to
            for code, to in (forward | self._recodes).items()
            if code in present and to not in present
        }


def _fractions(change: Change, weights: Mapping[str, float]) -> dict[str, float]:
    stated = {new: share for new, share in change.shares.items() if share is not None}
    blank = {new: max(weights[new], 1.0) for new in change.shares if new not in stated}
    rest = max(1 - sum(stated.values()), 0)
    fractions = stated | {
        new: rest * weight / sum(blank.values()) for new, weight in blank.items()
    }
    return {
        new: fraction / sum(fractions.values()) for new, fraction in fractions.items()
    }
