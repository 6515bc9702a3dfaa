"""From a folder, or the name of a bundled vintage, to a checked Vintage."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from cohortbook.errors import InputError, Problem, nearest
from cohortbook.vintage.areas import Areas
from cohortbook.vintage.corrections import apply_corrections
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.finding import find_folder
from cohortbook.vintage.reading.area_table import list_areas
from cohortbook.vintage.reading.reader import Table, no_rows, read_table
from cohortbook.vintage.reading.settings_file import SettingsFile, read_settings
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.validation.doubts import edited_tables, find_doubts
from cohortbook.vintage.validation.plausibility import unlisted_tables
from cohortbook.vintage.validation.rules import find_faults
from cohortbook.vintage.vintage import Vintage


def load(vintage: str | PathLike[str]) -> Vintage:
    """Read, correct and check a vintage. InputError lists every fault that can be found."""
    examined = examine(vintage)
    if examined.errors:
        raise InputError(examined.errors)
    return examined.vintage


@dataclass(frozen=True)
class Examined:
    """A vintage as far as it could be read. With any `errors`, it serves only for finding doubts."""

    vintage: Vintage
    uncorrected: Vintage
    problems: list[Problem]
    damage: Damage
    damage_as_read: Damage

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]

    def doubts(self) -> list[Problem]:
        doubts = [
            *edited_tables(self.vintage, self.damage),
            *find_doubts(self.vintage, self.damage),
        ]
        if self.vintage.corrected:
            damage = Damage(
                self.damage.unsound | self.damage_as_read.unsound,
                set(self.damage.incomplete),
            )
            find_faults(self.uncorrected, damage)
            remaining = {_place(doubt) for doubt in doubts}
            removed = [
                doubt
                for doubt in find_doubts(self.uncorrected, damage)
                if _place(doubt) not in remaining
            ]
            doubts = [
                *(replace(doubt, resolution=self._reason(doubt)) for doubt in removed),
                *doubts,
            ]
        doubts += (
            [] if "tables" in self.damage.unsound else unlisted_tables(self.vintage)
        )
        return [
            *doubts,
            *(problem for problem in self.problems if problem.severity == "doubt"),
        ]

    def _reason(self, doubt: Problem) -> str:
        """The reason of the correction made to the doubted row; failing that, in its table; failing that, anywhere."""
        made = self.vintage.corrected
        in_table = [
            item
            for item in made
            if _place(self.vintage.problem(item.table, "", doubt.row)) == _place(doubt)
        ]
        in_row = [
            item for item in in_table if doubt.row in item.before["row"].to_numpy()
        ]
        return " ".join(item.reason for item in in_row or in_table or made)


def _place(problem: Problem) -> tuple[object, ...]:
    return problem.file, problem.sheet, problem.row


def examine(vintage: str | PathLike[str]) -> Examined:
    """Go on past every fault. InputError is raised only if vintage.yml cannot be read at all."""
    folder = find_folder(vintage)
    file = read_settings(folder)
    tables, areas = _read_tables(folder, file)
    damage = _damage(file, tables, areas)
    rows = {name: table.rows for name, table in tables.items()}
    sheets = {name: table.sheet for name, table in tables.items() if table.sheet}
    uncorrected = Vintage(
        folder,
        file.settings,
        file.lines,
        areas or _as_typed(tables.values()),
        rows,
        sheets=sheets,
    )
    as_read = deepcopy(damage)
    rows, applied, failed = apply_corrections(rows, file, uncorrected.areas, damage)
    corrected = replace(uncorrected, tables=rows, corrected=applied)
    found = [problem for table in tables.values() for problem in table.problems]
    problems = [*file.problems, *found, *failed, *find_faults(corrected, damage)]
    return Examined(
        corrected, uncorrected, list(dict.fromkeys(problems)), damage, as_read
    )


def _read_tables(
    folder: Path, file: SettingsFile
) -> tuple[dict[str, Table], Areas | None]:
    settings, region = file.settings, file.settings.region
    table, areas = list_areas(
        _read_table(folder, file, "areas", None), settings.file_of("areas"), region
    )
    areas = areas if region.code and region.name else None
    return {
        name: table if name == "areas" else _read_table(folder, file, name, areas)
        for name in TABLES
    }, areas


def _read_table(
    folder: Path, file: SettingsFile, name: str, areas: Areas | None
) -> Table:
    settings, kind = file.settings, TABLES[name]
    if name in settings.tables and kind.first_format > settings.format_version > 0:
        message = f'this table needs "format_version: {kind.first_format}". Set that.'
        problem = file.lines.problem(("tables", name), message)
        return Table(no_rows(kind), [problem], complete=False)
    if entry := settings.tables.get(name):
        misnamed = (
            any(place[:2] == ("tables", name) for place in file.broken)
            and not entry.file
        )
        if misnamed and not (folder / settings.file_of(name)).exists():
            return Table(no_rows(kind), complete=False)
        return read_table(folder, settings.file_of(name), entry, kind, areas)
    if ("tables",) in file.broken or name in {
        nearest(typed, TABLES) for typed in settings.tables.keys() - TABLES
    }:
        return Table(no_rows(kind), complete=False)
    if kind.required and not (kind.derived and settings.derives):
        message = f'the table "{name}" is needed. List it here with its source, and add its file.'
        return Table(
            no_rows(kind), [file.lines.problem(("tables",), message)], complete=False
        )
    return Table(no_rows(kind))


def _damage(
    file: SettingsFile, tables: dict[str, Table], areas: Areas | None
) -> Damage:
    # The blocks "fertility" and "group_quarters" share their names with tables, but no rule rests on a block.
    settings = {str(place[0]) for place in file.broken if place} - TABLES.keys()
    unsound = {
        name for name, table in tables.items() if not table.sound and name != "areas"
    }
    incomplete = {name for name, table in tables.items() if not table.complete}
    return Damage(settings | unsound | (set() if areas else {"areas"}), incomplete)


def _as_typed(tables: Iterable[Table]) -> Areas:
    """Stand-ins for areas that are not known, so that each table can still be checked by itself."""
    typed = (
        "",
        *sorted(
            {
                area
                for table in tables
                if "area" in table.rows
                for area in table.rows["area"].unique()
            }
        ),
    )
    return Areas(typed, typed, "")
