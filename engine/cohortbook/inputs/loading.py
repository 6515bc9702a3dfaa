"""From a folder, or the name of a bundled vintage, to a checked Vintage."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import pandas as pd

from cohortbook import bundle
from cohortbook.errors import InputError, Problem, suggest
from cohortbook.inputs.areas import Areas
from cohortbook.inputs.corrections import apply_corrections
from cohortbook.inputs.doubts import find_doubts
from cohortbook.inputs.reader import read_table, tidy
from cohortbook.inputs.rules import find_faults
from cohortbook.inputs.settings import Settings
from cohortbook.inputs.settings_file import FILE, read_settings
from cohortbook.inputs.tables import TABLES
from cohortbook.inputs.vintage import Vintage


def find_folder(vintage: str | PathLike[str]) -> Path:
    """A folder of that name comes before a bundled vintage."""
    path = Path(vintage)
    bundled = {folder.parent.name: folder.parent for folder in sorted(bundle.VINTAGES.glob(f"*/{FILE}"))}
    if path.name == FILE and path.is_file():
        return path.parent
    if (path / FILE).is_file():
        return path
    if str(vintage) in bundled:
        return bundled[str(vintage)]
    cause = f"the folder has no {FILE}" if path.is_dir() else "there is no such folder or bundled vintage"
    hint = suggest(str(vintage), bundled) or f" Name a vintage's folder, or one of: {', '.join(bundled)}."
    raise InputError([Problem(str(vintage), f"{cause}.{hint}")])


def load(vintage: str | PathLike[str]) -> Vintage:
    """Read, correct and check a vintage. InputError lists every fault of the first stage that has any."""
    uncorrected = _read(find_folder(vintage))
    return _correct(uncorrected)


def load_with_doubts(vintage: str | PathLike[str]) -> tuple[Vintage, list[Problem]]:
    """Load a vintage and list its doubts, including those that its corrections remove."""
    uncorrected = _read(find_folder(vintage))
    corrected = _correct(uncorrected)
    doubts = find_doubts(corrected)
    if corrected.corrected and not find_faults(uncorrected):
        remaining = {(doubt.file, doubt.row) for doubt in doubts}
        removed = [doubt for doubt in find_doubts(uncorrected) if (doubt.file, doubt.row) not in remaining]
        doubts = [*(replace(doubt, resolution=_reason(corrected, doubt)) for doubt in removed), *doubts]
    return corrected, doubts


def _reason(vintage: Vintage, doubt: Problem) -> str:
    """The reason of the correction made to the doubted row; failing that, in its table; failing that, anywhere."""
    in_table = [item for item in vintage.corrected if vintage.settings.file_of(item.table) == doubt.file]
    in_row = [item for item in in_table if doubt.row in item.before["row"].to_numpy()]
    return " ".join(item.reason for item in in_row or in_table or vintage.corrected)


def _read(folder: Path) -> Vintage:
    settings, lines = read_settings(folder)
    missing = [name for name, kind in TABLES.items() if kind.required and name not in settings.tables]
    if missing:
        message = 'the table "{}" is needed. List it here with its source, and add its file.'
        raise InputError(lines.problem(("tables",), message.format(name)) for name in missing)
    tables = {"areas": read_table(folder, settings.file_of("areas"), TABLES["areas"], None)}
    areas = _areas(tables["areas"], settings)
    problems: list[Problem] = []
    for name, kind in TABLES.items():
        if name not in settings.tables:
            tables[name] = tidy(pd.DataFrame(columns=["row", *kind.columns]), kind)
        elif name != "areas":
            try:
                tables[name] = read_table(folder, settings.file_of(name), kind, areas)
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(problems)
    return Vintage(folder, settings, lines, areas, tables)


def _areas(rows: pd.DataFrame, settings: Settings) -> Areas:
    region = settings.region
    rows = rows[rows["area"] != region.code]
    if rows.empty:
        raise InputError([Problem(settings.file_of("areas"), "no area is listed besides the region. Add each.")])
    return Areas((region.code, *rows["area"]), (region.name, *rows["name"]), region.area_noun)


def _correct(vintage: Vintage) -> Vintage:
    tables, applied = apply_corrections(vintage.tables, vintage.settings, vintage.areas, vintage.lines)
    corrected = replace(vintage, tables=tables, corrected=applied)
    if faults := find_faults(corrected):
        raise InputError(faults)
    return corrected
