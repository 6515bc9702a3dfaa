"""Applying the corrections that vintage.yml declares."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from cohortbook.errors import InputError, suggest
from cohortbook.inputs.areas import Areas
from cohortbook.inputs.reader import Parser, parsers
from cohortbook.inputs.settings import Correction, Settings
from cohortbook.inputs.settings_file import Lines
from cohortbook.inputs.tables import TABLES


@dataclass(frozen=True)
class Corrected:
    """A correction as it was applied: the rows that it picked, as the file has them, and their new values."""

    table: str
    where: Mapping[str, object]
    before: pd.DataFrame
    after: Mapping[str, object]
    reason: str


def apply_corrections(
    tables: Mapping[str, pd.DataFrame], settings: Settings, areas: Areas, lines: Lines
) -> tuple[dict[str, pd.DataFrame], list[Corrected]]:
    corrected, applied, problems = dict(tables), [], []
    for n, correction in enumerate(settings.corrections):
        try:
            applied.append(_apply(correction, corrected, areas))
        except ValueError as error:
            message = str(error)
            problems.append(lines.problem(("corrections", n), message if message[-1] in "?." else f"{message}."))
    if problems:
        raise InputError(problems)
    return corrected, applied


def _apply(correction: Correction, tables: dict[str, pd.DataFrame], areas: Areas) -> Corrected:
    name = correction.table
    if name == "areas":
        raise ValueError("the areas table cannot be corrected here. Edit its file")
    if name not in tables or tables[name].empty:
        raise ValueError(f'the vintage has no table "{name}".{suggest(name, tables.keys() - {name})}')
    kind, frame = TABLES[name], tables[name].copy()
    columns = parsers(kind, areas)
    where = _parsed(correction.where, {key: columns[key] for key in kind.keys})
    after = _parsed(correction.set, {value.name: columns[value.name] for value in kind.values})
    picked = (frame[list(where)] == pd.Series(where)).all(axis=1)
    if not picked.any():
        raise ValueError(f'no row of "{name}" matches "where". Correct it, or remove the correction')
    before = frame[picked].copy()
    for column, value in after.items():
        frame[column] = frame[column].mask(picked, pd.Series(value, index=frame.index))
    tables[name] = frame[~picked].reset_index(drop=True) if correction.drop else frame
    return Corrected(name, where, before, after, correction.reason)


def _parsed(texts: Mapping[str, str], columns: Mapping[str, Parser]) -> dict[str, object]:
    for column in texts.keys() - columns.keys():
        raise ValueError(f'"{column}" cannot be used there. Use one of {", ".join(columns)}')
    return {column: parser(texts[column]) for column, parser in columns.items() if column in texts}
