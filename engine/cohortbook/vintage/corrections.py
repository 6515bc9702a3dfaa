"""Applying the corrections that vintage.yml declares."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from cohortbook.errors import Problem, sentence, suggest
from cohortbook.vintage.areas import Areas
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.columns import Parser, is_suppressed, parsers
from cohortbook.vintage.reading.settings_file import SettingsFile
from cohortbook.vintage.rows import rows_with
from cohortbook.vintage.schema.settings import Correction, Settings
from cohortbook.vintage.schema.tables import TABLES


@dataclass(frozen=True)
class Corrected:
    """A correction as it was applied.

    `before` has the rows that it picked, as they were, and `after` their new values.
    """

    table: str
    where: Mapping[str, object]
    before: pd.DataFrame
    after: Mapping[str, object]
    reason: str


def apply_corrections(
    tables: Mapping[str, pd.DataFrame], file: SettingsFile, areas: Areas, damage: Damage
) -> tuple[dict[str, pd.DataFrame], list[Corrected], list[Problem]]:
    """Return the corrected tables, the corrections made, and the faults of the others.

    A table that misses one of its corrections is added to `damage`.
    """
    corrected = dict(tables)
    applied = []
    problems = []
    broken = {place[:2] for place in file.broken}
    for n, correction in enumerate(file.settings.corrections):
        place = ("corrections", n)
        is_readable = place not in broken and correction.table not in damage.incomplete
        if is_readable and "areas" not in damage.unsound:
            try:
                _require_table(correction.table, corrected, file.settings)
                applied.append(_apply(correction, corrected, areas))
                continue
            except ValueError as error:
                problems.append(file.lines.problem(place, sentence(error)))
        if correction.table != "areas":
            damage.unsound.add(correction.table)
    return corrected, applied, problems


def _require_table(
    name: str, tables: Mapping[str, pd.DataFrame], settings: Settings
) -> None:
    """Raise ValueError unless the vintage has a table of this name to correct."""
    if name == "areas":
        raise ValueError("the areas table cannot be corrected here. Edit its file")
    with_rows = [other for other, rows in tables.items() if len(rows)]
    if name in with_rows:
        return
    if name in TABLES and TABLES[name].derived and settings.derives:
        raise ValueError(
            f'"{name}" is derived from the counts on each run. Correct those, or '
            "supply that table with rows of your own"
        )
    hint = suggest(name, with_rows) or " Name one that it lists"
    raise ValueError(f'the vintage has no table "{name}".{hint}')


def _apply(
    correction: Correction, tables: dict[str, pd.DataFrame], areas: Areas
) -> Corrected:
    """Replace a table in `tables` by its corrected copy. ValueError says why not."""
    kind = TABLES[correction.table]
    columns = parsers(kind, areas)
    keys = {key: columns[key] for key in kind.keys}
    values = {value.name: columns[value.name] for value in kind.values}
    where = _parsed(correction.where, keys)
    after = _parsed(correction.set, values)
    for value in kind.values:
        if is_suppressed(value, correction.set.get(value.name, "")):
            after["suppressed"] = 1.0

    rows = tables[kind.name].copy()
    before = rows_with(rows, **where)
    if before.empty:
        raise ValueError(
            f'no row of "{kind.name}" matches "where". '
            "Correct it, or remove the correction"
        )
    for column, figure in after.items():
        rows.loc[before.index, column] = pd.Series(figure, before.index, dtype=float)
    if correction.drop:
        rows = rows.drop(before.index).reset_index(drop=True)
    tables[kind.name] = rows
    return Corrected(kind.name, where, before, after, correction.reason)


def _parsed(
    texts: Mapping[str, str], columns: Mapping[str, Parser]
) -> dict[str, object]:
    """Parse the text given for each column, in the table's order of columns."""
    if unknown := texts.keys() - columns.keys():
        column = min(unknown)
        hint = suggest(column, columns) or f" Use one of {', '.join(columns)}"
        raise ValueError(f'"{column}" cannot be used there.{hint}')
    return {
        column: parser(texts[column])
        for column, parser in columns.items()
        if column in texts
    }
