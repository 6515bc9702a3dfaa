"""Applying the corrections that vintage.yml declares."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from cohortbook.errors import Problem, sentence, suggest
from cohortbook.vintage.areas import Areas
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.columns import Parser, parsers
from cohortbook.vintage.reading.settings_file import SettingsFile
from cohortbook.vintage.schema.settings import Correction
from cohortbook.vintage.schema.tables import TABLES


@dataclass(frozen=True)
class Corrected:
    """A correction as it was applied: the rows that it picked, as the file has them, and their new values."""

    table: str
    where: Mapping[str, object]
    before: pd.DataFrame
    after: Mapping[str, object]
    reason: str


def apply_corrections(
    tables: Mapping[str, pd.DataFrame], file: SettingsFile, areas: Areas, damage: Damage
) -> tuple[dict[str, pd.DataFrame], list[Corrected], list[Problem]]:
    """A table that misses one of its corrections is added to `damage`."""
    corrected, applied, problems = dict(tables), [], []
    broken = {place[:2] for place in file.broken}
    for n, correction in enumerate(file.settings.corrections):
        if (
            ("corrections", n) in broken
            or correction.table in damage.incomplete
            or "areas" in damage.unsound
        ):
            damage.unsound |= {correction.table} - {"areas"}
            continue
        try:
            applied.append(_apply(correction, corrected, areas))
        except ValueError as error:
            damage.unsound |= {correction.table} - {"areas"}
            problems.append(file.lines.problem(("corrections", n), sentence(error)))
    return corrected, applied, problems


def _apply(
    correction: Correction, tables: dict[str, pd.DataFrame], areas: Areas
) -> Corrected:
    name = correction.table
    if name == "areas":
        raise ValueError("the areas table cannot be corrected here. Edit its file")
    if name not in tables or tables[name].empty:
        hint = (
            suggest(name, (other for other, rows in tables.items() if len(rows)))
            or " Name one that it lists"
        )
        raise ValueError(f'the vintage has no table "{name}".{hint}')
    kind, frame = TABLES[name], tables[name].copy()
    columns = parsers(kind, areas)
    where = _parsed(correction.where, {key: columns[key] for key in kind.keys})
    after = _parsed(
        correction.set, {value.name: columns[value.name] for value in kind.values}
    )
    picked = (frame[list(where)] == pd.Series(where)).all(axis=1)
    if not picked.any():
        raise ValueError(
            f'no row of "{name}" matches "where". Correct it, or remove the correction'
        )
    before = frame[picked].copy()
    for column, value in after.items():
        frame[column] = frame[column].mask(
            picked, pd.Series(value, index=frame.index, dtype=float)
        )
    tables[name] = frame[~picked].reset_index(drop=True) if correction.drop else frame
    return Corrected(name, where, before, after, correction.reason)


def _parsed(
    texts: Mapping[str, str], columns: Mapping[str, Parser]
) -> dict[str, object]:
    for column in sorted(texts.keys() - columns.keys()):
        hint = suggest(column, columns) or f" Use one of {', '.join(columns)}"
        raise ValueError(f'"{column}" cannot be used there.{hint}')
    return {
        column: parser(texts[column])
        for column, parser in columns.items()
        if column in texts
    }
