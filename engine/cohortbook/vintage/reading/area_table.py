"""From the rows of the areas table to the Areas."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from cohortbook.errors import Problem, some
from cohortbook.vintage.areas import Areas, plain_code
from cohortbook.vintage.reading.reader import Table
from cohortbook.vintage.schema.limits import MOST_AREAS, MOST_PROBLEMS
from cohortbook.vintage.schema.settings import Region

_NATION, _COUNTY_DIGITS = ("US", "USA", "00"), 5


def list_areas(table: Table, file: str, region: Region) -> tuple[Table, Areas | None]:
    """The table with its lost zeros restored, and its areas if all of them are known."""
    rows = table.rows
    own = (rows["area"] == region.code) | (
        (rows["area"] == region.code.lstrip("0")) & (rows["name"] == region.name)
    )
    codes = [region.code] * int(own.sum()) + _restored(
        list(rows["area"][~own]), region.code
    )
    rows = pd.concat([rows[own], rows[~own]]).assign(area=pd.array(codes, dtype=object))
    rows = rows.astype({"area": object}).sort_values(["area", "row"], ignore_index=True)
    parts = rows[rows["area"] != region.code]
    faults = (
        [Problem(file, *fault, sheet=table.sheet) for fault in _faults(parts)]
        if table.complete
        else []
    )
    table = replace(table, rows=rows, problems=[*table.problems, *faults])
    if (
        not table.complete
        or not 0 < len(parts) <= MOST_AREAS
        or parts["name"].isna().any()
    ):
        return table, None
    parts = parts.drop_duplicates("area")
    return table, Areas(
        (region.code, *parts["area"]), (region.name, *parts["name"]), region.area_noun
    )


def _restored(typed: list[str], region: str) -> list[str]:
    """Undo what a spreadsheet does to codes, where that makes them all begin with the region's or be US counties'."""
    codes = [plain_code(code) for code in typed]
    if not codes or not all(code.isdecimal() for code in codes):
        return typed
    if region.upper() in _NATION and {len(code) for code in codes} <= {
        _COUNTY_DIGITS - 1,
        _COUNTY_DIGITS,
    }:
        return [code.zfill(_COUNTY_DIGITS) for code in codes]
    zeros = region[: len(region) - len(region.lstrip("0"))]
    padded = [code if code.startswith("0") else zeros + code for code in codes]
    alike = (
        len({len(code) for code in padded}) == 1 and len(padded[0]) >= len(region) + 2
    )
    return (
        padded if alike and all(code.startswith(region) for code in padded) else typed
    )


def _faults(parts: pd.DataFrame) -> Iterator[tuple[str, int | None]]:
    if parts.empty:
        yield "no area is listed besides the region. Add each.", None
    elif len(parts) > MOST_AREAS:
        yield (
            f"there are {len(parts):,} areas, and the limit is {MOST_AREAS:,}. Divide them among vintages.",
            None,
        )
    else:
        for code, same in list(
            parts[parts.duplicated("area", keep=False)].groupby("area")["row"]
        )[:MOST_PROBLEMS]:
            yield (
                f"rows {some(same)} are all for {code!s}. Keep one.",
                int(same.iloc[1]),
            )
