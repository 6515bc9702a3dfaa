"""What differs between two vintages' tables and settings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cohortbook.publish.release.manifest import in_force
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.vintage import Vintage

NOTHING = "nothing"


@dataclass(frozen=True)
class Change:
    file: str
    what: str  # a cell's keys and column, or a setting
    before: str
    after: str
    row: int | None = None

    def __str__(self) -> str:
        return f"{self.file}{f', row {self.row}' if self.row else ''}: {self.what}: {self.before} -> {self.after}"


def changed_rows(old: Vintage, new: Vintage) -> dict[str, pd.DataFrame]:
    """By table, the rows that differ once corrections are applied. Columns of the old side end in `_old`."""
    changed = {}
    for name, kind in TABLES.items():
        if old.has(name) or new.has(name):
            before, after = (
                vintage.tables[name][["row", *kind.columns]] for vintage in (old, new)
            )
            rows = before.merge(
                after, on=list(kind.keys), how="outer", suffixes=("_old", "")
            )
            differs = pd.concat(
                [_differs(rows, value.name) for value in kind.values], axis=1
            ).any(axis=1)
            if differs.any():
                changed[name] = rows[differs]
    return changed


def _differs(rows: pd.DataFrame, column: str) -> "pd.Series[bool]":
    before, after = rows[f"{column}_old"], rows[column]
    return (before != after) & ~(before.isna() & after.isna())


def cell_changes(
    old: Vintage, new: Vintage, table: str, rows: pd.DataFrame
) -> Iterator[Change]:
    kind = TABLES[table]
    names = {
        **dict(zip(old.areas.codes, old.areas.names, strict=True)),
        **dict(zip(new.areas.codes, new.areas.names, strict=True)),
    }
    for row in rows.to_dict("records"):
        keys = [
            f"{names[row[key]]} ({row[key]})" if key == "area" else str(row[key])
            for key in kind.keys
        ]
        for value in kind.values:
            before, after = (
                as_text(row[column]) for column in (f"{value.name}_old", value.name)
            )
            if before != after:
                place = None if pd.isna(row["row"]) else int(row["row"])
                yield Change(
                    new.settings.file_of(table),
                    ", ".join([*keys, value.name]),
                    before,
                    after,
                    place,
                )


def setting_changes(old: Vintage, new: Vintage) -> list[Change]:
    return list(
        mapping_changes("vintage.yml", in_force(old.settings), in_force(new.settings))
    )


def mapping_changes(
    file: str, old: Mapping[str, Any], new: Mapping[str, Any], within: str = ""
) -> Iterator[Change]:
    for key in dict.fromkeys([*old, *new]):
        before, after, name = old.get(key), new.get(key), f"{within}{key}"
        if before == after:
            continue
        if isinstance(before or {}, dict) and isinstance(after or {}, dict):
            yield from mapping_changes(file, before or {}, after or {}, f"{name}.")
        elif any(
            isinstance(side, list) and side and isinstance(side[0], dict)
            for side in (before, after)
        ):
            yield from _block_changes(file, name, before or [], after or [])
        else:
            yield Change(file, name, as_text(before), as_text(after))


def _block_changes(
    file: str, name: str, old: list[Any], new: list[Any]
) -> Iterator[Change]:
    """Exceptions and corrections have no names, so they are matched by their content."""
    removed, added = (
        [block for block in old if block not in new],
        [block for block in new if block not in old],
    )
    if not removed and not added:
        yield Change(file, name, "one order", "another")
    for block in removed:
        yield Change(file, name, as_text(block), NOTHING)
    for block in added:
        yield Change(file, name, NOTHING, as_text(block))


def as_text(value: object) -> str:
    if isinstance(value, dict):
        filled = {
            key: item for key, item in value.items() if item not in (None, {}, [])
        }
        return (
            "{"
            + ", ".join(f"{key}: {as_text(item)}" for key, item in filled.items())
            + "}"
        )
    if isinstance(value, list):
        return f"[{', '.join(map(as_text, value))}]"
    if value is None or value != value:
        return NOTHING
    return (
        f"{value:,.12g}"
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )
