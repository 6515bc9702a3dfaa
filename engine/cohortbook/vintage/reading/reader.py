"""Reading one table into a tidy, typed frame, with everything that is wrong with it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Mask
from cohortbook.errors import InputError, Problem, quoted, some
from cohortbook.vintage.areas import REGION, Areas
from cohortbook.vintage.reading.columns import (
    Parsed,
    parse_column,
    parse_figures,
    parsers,
)
from cohortbook.vintage.reading.decimals import TWO_WAYS, decimal_mark
from cohortbook.vintage.reading.delimited import split_text
from cohortbook.vintage.reading.files import decode, read_bytes
from cohortbook.vintage.reading.grid import Grid, Places
from cohortbook.vintage.reading.header import find_header
from cohortbook.vintage.reading.roles import find_roles
from cohortbook.vintage.reading.totals import Totals
from cohortbook.vintage.schema.labels import period_years
from cohortbook.vintage.schema.settings import TableEntry
from cohortbook.vintage.schema.tables import TableKind

INTEGER_KEYS = ("year", "series", "month", "made", "first_year", "last_year")
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CAUSE = re.compile(r'(?:"[^"]*")?.*?(?=\. )')  # a message's first sentence
_THOUSANDS = re.compile(
    r"\bin (?:thousands|millions)\b|\((?:thousands|millions|'?000s?)\)", re.IGNORECASE
)


@dataclass(frozen=True)
class Table:
    """The rows whose keys could be read, in key order, with NaN for a bad figure. `complete` if that is all of them."""

    rows: pd.DataFrame
    problems: Sequence[Problem] = ()
    complete: bool = True
    sheet: str | None = None

    @property
    def sound(self) -> bool:
        return self.complete and all(
            problem.severity != "error" for problem in self.problems
        )


def read_table(
    folder: Path, file: str, entry: TableEntry, kind: TableKind, areas: Areas | None
) -> Table:
    """Each row's number in the file is kept in `row`. Without `areas`, codes are taken as they are."""
    try:
        return _Reading(
            _open(folder, file, entry.sheet, kind), kind, areas, entry.decimal
        ).table()
    except InputError as error:
        return Table(no_rows(kind), error.problems, complete=False)


def no_rows(kind: TableKind) -> pd.DataFrame:
    types = {
        "row": int,
        **_types(kind),
        **({"start": int, "end": int} if "period" in kind.keys else {}),
    }
    return pd.DataFrame(
        {column: pd.Series(dtype=dtype) for column, dtype in types.items()}
    )


def _types(kind: TableKind) -> dict[str, type]:
    types: dict[str, type] = {
        key: int if key in INTEGER_KEYS else object for key in kind.keys
    }
    return types | {
        value.name: object if value.text else float for value in kind.values
    }


def _open(folder: Path, file: str, sheet: str | None, kind: TableKind) -> Grid:
    """A file is known by its content, whatever its name ends in."""
    content = read_bytes(folder, file)
    if content.startswith(_ZIP):
        from cohortbook.vintage.reading.workbook import read_sheet

        return read_sheet(content, file, sheet, kind)
    if content.startswith(_OLD_OFFICE):
        message = "this is an old xls workbook, or one with a password. Save it as xlsx without a password, or as CSV."
        raise InputError([Problem(file, message)])
    if sheet is not None:
        raise InputError(
            [
                Problem(
                    file,
                    'this is not an xlsx workbook, so it has no sheets. Remove "sheet".',
                )
            ]
        )
    return split_text(decode(content, file), file, kind)


class _Reading:
    def __init__(
        self, grid: Grid, kind: TableKind, areas: Areas | None, decimal: str | None
    ) -> None:
        self.grid, self.kind, self.areas = grid, kind, areas
        self.header = find_header(grid, kind)
        self.columns = {
            name: grid.columns[place] for name, place in self.header.places.items()
        }
        self.parsers = parsers(kind, areas)
        self.keys = {
            key: parse_column(self.columns[key], self.parsers[key])
            for key in kind.keys
            if key in self.columns
        }
        self.roles = find_roles(
            grid, self.header, kind, self.keys, self.parsers, loose=areas is None
        )
        self.figures = [
            value
            for value in kind.values
            if value.name in self.columns and not value.text
        ]
        self.decimal = decimal or decimal_mark(
            {
                value: self.columns[value.name].distinct(self.roles.data)
                for value in self.figures
            },
            grid.delimiter,
        )

    def table(self) -> Table:
        data = self.roles.data & ~self.overlong
        keyed = data.copy()
        for parsed in self.keys.values():
            keyed &= ~parsed.bad
        problems = [
            *self.header.problems,
            *self._row_faults(),
            *self._cell_faults(data),
            *self._units(),
        ]
        if len(self.keys) < len(self.kind.keys):
            return Table(no_rows(self.kind), problems, False, self.grid.sheet)
        rows, duplicates = self._in_key_order(np.flatnonzero(keyed))
        frame = self._frame(rows)
        complete = (
            bool((keyed == self.roles.data).all()) and not self.roles.astray.any()
        )
        problems += [*duplicates, *self._namesake(keyed)]
        if complete and not duplicates and self.roles.totals.any():
            problems += self._totals_faults(frame)
        return Table(
            frame,
            sorted(problems, key=lambda problem: problem.row or 0),
            complete,
            self.grid.sheet,
        )

    @cached_property
    def values(self) -> dict[str, Parsed]:
        found = {}
        for value in self.kind.values:
            if column := self.columns.get(value.name):
                found[value.name] = (
                    parse_column(column, self.parsers[value.name])
                    if value.text
                    else parse_figures(column, value, self.decimal or ".")
                )
        return found

    @cached_property
    def overlong(self) -> Mask:
        """Rows that spill past the header, or in which 1,234 has spilled into a column that is not read."""
        grid, header = self.grid, self.header
        spilled = np.zeros(len(grid), dtype=bool)
        for column in grid.columns[header.width :]:
            spilled |= column.where(bool)
        if grid.delimiter == "," and grid.lengths is not None:
            for place in (header.places[value.name] for value in self.figures):
                if place + 1 < header.width and place + 1 not in header.places.values():
                    split = grid.columns[place + 1].where(
                        re.compile(r"\d{3}(?:\.\d+)?").fullmatch
                    )
                    split &= grid.columns[place].where(
                        re.compile(r"-?\d{1,3}").fullmatch
                    )
                    spilled |= split & (grid.lengths > grid.lengths[header.row])
        return spilled & (self.roles.data | self.roles.totals)

    def _row_faults(self) -> Iterator[Problem]:
        astray = "the row is above the header. Move it below."
        yield from self.grid.problems(
            np.flatnonzero(self.roles.astray), lambda _: astray
        )
        remedy = (
            'Put a cell that holds a comma in quotes, like "1,234", and give'
            if self.grid.delimiter == ","
            else "Give"
        )
        spilled = (
            f"the row has more cells than the header. {remedy} every column a heading."
        )
        yield from self.grid.problems(np.flatnonzero(self.overlong), lambda _: spilled)

    def _cell_faults(self, data: Mask) -> Iterator[Problem]:
        for name, parsed in (self.keys | self.values).items():
            bad = parsed.bad.copy()
            bad[
                [
                    row
                    for row, place in self.grid.flaws
                    if place == self.header.places[name]
                ]
            ] = True
            if self.decimal is None and name in self.values:
                bad &= ~parsed.column.where(TWO_WAYS.match)
                yield from self._two_ways(name, data)
            yield from self.grid.problems(
                np.flatnonzero(bad & data), partial(self._describe, name, parsed), name
            )

    def _describe(self, name: str, parsed: Parsed, row: int) -> str:
        fault = self.grid.flaws.get((row, self.header.places[name])) or parsed.fault(
            row
        )
        keys = ", ".join(
            self.columns[key][row][:60]
            for key in self.keys
            if key != name and self.columns[key][row]
        )
        if keys and (cause := _CAUSE.match(fault)):
            fault = f"{cause[0]} ({keys}){fault[cause.end() :]}"
        return fault

    def _two_ways(self, name: str, data: Mask) -> Iterator[Problem]:
        for row in np.flatnonzero(self.columns[name].where(TWO_WAYS.match) & data)[
            :1
        ].tolist():
            message = (
                f"{quoted(self.columns[name][row])} may have a thousands separator or three decimals, and the other "
                """figures do not show which. Add decimal: "." or decimal: "," to the table's entry."""
            )
            yield self.grid.problem(message, row, name)

    def _units(self) -> Iterator[Problem]:
        for row in np.flatnonzero(self.roles.notes).tolist() if self.figures else ():
            if match := _THOUSANDS.search(" ".join(self.grid.row(row))):
                message = f'the text says "{match[0]}", but figures are read as they stand. Write them in full.'
                yield replace(self.grid.problem(message, row), severity="doubt")

    def _namesake(self, rows: Mask) -> Iterator[Problem]:
        """Where areas go without their noun, "Utah" may be Utah County as well as the state."""
        if not (self.areas and self.areas.namesake and "area" in self.keys):
            return
        areas, column = self.areas, self.columns["area"]
        texts = column.distinct(rows)
        others = [text for text in texts if not areas.is_region_name(text)]
        absent = areas.namesake not in self.keys["area"].at(np.flatnonzero(rows))
        if absent and any(map(areas.is_short_name, others)):
            for row in np.flatnonzero(column.where(areas.is_region_name) & rows)[
                :1
            ].tolist():
                message = f"{quoted(column[row])} could be {areas.codes[REGION]} or {areas.namesake}. Use the code."
                yield self.grid.problem(message, row, "area")

    def _in_key_order(self, rows: Places) -> tuple[Places, list[Problem]]:
        """Each key's first row, sorted so that the file's order cannot matter, and the faults of repeated keys."""
        ranks = np.array([parsed.ranks[rows] for parsed in self.keys.values()])
        order = np.lexsort(ranks[::-1])
        rows, first = (
            rows[order],
            np.count_nonzero(np.diff(ranks[:, order], prepend=-2), axis=0) > 0,
        )
        group = np.cumsum(first)

        def describe(row: int) -> str:
            same = rows[group == group[rows == row]] + 1
            key = ", ".join(self.columns[key][row] for key in self.keys)
            return f"rows {some(same.tolist())} are all for {key}. Keep one."

        second = rows[1:][first[:-1] & ~first[1:]]
        return rows[first], self.grid.problems(np.sort(second), describe)

    def _frame(self, rows: Places) -> pd.DataFrame:
        parsed = self.keys | self.values
        series: dict[str, pd.Series[Any]] = {"row": pd.Series(rows + 1, dtype=int)}
        for name, dtype in _types(self.kind).items():
            series[name] = pd.Series(
                parsed[name].at(rows) if name in parsed else np.full(len(rows), np.nan),
                dtype=dtype,
            )
        if periods := self.keys.get("period"):
            years = np.array(
                [
                    period_years(period) if period else (0, 0)
                    for period in periods.values
                ]
            )
            series["start"], series["end"] = map(
                pd.Series, years[periods.column.codes[rows]].T
            )
        return pd.DataFrame(series)

    def _totals_faults(self, frame: pd.DataFrame) -> Iterator[Problem]:
        rows = np.flatnonzero(self.roles.totals & ~self.overlong)
        if self.kind.name == "areas":
            yield from self._count_faults(rows, self.values, len(frame))
        elif self.areas and len(rows):
            totals = Totals.of(
                self.grid,
                rows,
                frame,
                self.keys,
                self.parsers,
                self.areas.codes[REGION],
            )
            yield from totals.key_faults(self.keys)
            for value in self.figures:
                if (
                    self.decimal
                    and not (self.values[value.name].bad & self.roles.data).any()
                ):
                    yield from totals.faults(
                        value, self.columns[value.name], self.decimal
                    )

    def _count_faults(
        self, rows: Places, values: Mapping[str, Parsed], count: int
    ) -> Iterator[Problem]:
        for row in rows.tolist() if "name" in values else ():
            if (stated := self.columns["name"][row]).isdecimal() and stated != str(
                count
            ):
                message = f"the total is {stated}, but {count} areas are listed. Look for a missing one, or remove it."
                yield self.grid.problem(message, row, "name")
