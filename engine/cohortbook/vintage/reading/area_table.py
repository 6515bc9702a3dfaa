"""From the rows of the areas table to the Areas."""

from dataclasses import replace

import pandas as pd

from cohortbook.errors import Problem, some
from cohortbook.vintage.areas import Areas, plain_code
from cohortbook.vintage.reading.reader import Table
from cohortbook.vintage.schema.limits import MOST_AREAS, MOST_PROBLEMS
from cohortbook.vintage.schema.settings import Region

_NATION = ("US", "USA", "00")
_COUNTY_DIGITS = 5


def list_areas(table: Table, file: str, region: Region) -> tuple[Table, Areas | None]:
    """The areas table with its codes restored and checked, and the Areas that it lists.

    The Areas are None unless every code and name could be read.
    """
    rows = _with_codes_restored(table.rows, region)
    if not table.complete:
        return replace(table, rows=rows), None
    parts = rows[rows["area"] != region.code]
    faults = [replace(fault, sheet=table.sheet) for fault in _faults(parts, file)]
    table = replace(table, rows=rows, problems=[*table.problems, *faults])
    if parts.empty or len(parts) > MOST_AREAS or parts["name"].isna().any():
        return table, None
    parts = parts.drop_duplicates("area")
    codes = (region.code, *parts["area"])
    names = (region.name, *parts["name"])
    return table, Areas(codes, names, region.area_noun)


def _with_codes_restored(rows: pd.DataFrame, region: Region) -> pd.DataFrame:
    """The rows in order of code, with what a spreadsheet did to the codes undone."""
    lost_zeros = rows["area"] == region.code.lstrip("0")
    is_region = rows["area"] == region.code
    is_region |= lost_zeros & (rows["name"] == region.name)
    rows = rows.copy()
    rows.loc[is_region, "area"] = region.code
    typed = list(rows["area"][~is_region])
    rows.loc[~is_region, "area"] = _restored(typed, region.code)
    return rows.sort_values(["area", "row"], ignore_index=True)


def _restored(typed: list[str], region: str) -> list[str]:
    """Codes with their leading zeros back, and without separators or decimals.

    They are left as typed unless that makes them the codes of US counties, or codes of
    one length that all begin with the region's.
    """
    codes = [plain_code(code) for code in typed]
    if not codes or not all(code.isdecimal() for code in codes):
        return typed
    like_counties = set(map(len, codes)) <= {_COUNTY_DIGITS - 1, _COUNTY_DIGITS}
    if region.upper() in _NATION and like_counties:
        return [code.zfill(_COUNTY_DIGITS) for code in codes]
    leading_zeros = region.removesuffix(region.lstrip("0"))
    padded = [code if code.startswith("0") else leading_zeros + code for code in codes]
    length = len(padded[0])
    alike = all(len(code) == length and code.startswith(region) for code in padded)
    return padded if alike and length >= len(region) + 2 else typed


def _faults(parts: pd.DataFrame, file: str) -> list[Problem]:
    """No areas, too many, or codes that prove the same once they are restored."""
    if parts.empty:
        return [Problem(file, "no area is listed besides the region. Add each.")]
    if len(parts) > MOST_AREAS:
        message = (
            f"there are {len(parts):,} areas, and the limit is {MOST_AREAS:,}. "
            "Divide them among vintages."
        )
        return [Problem(file, message)]
    repeated = parts[parts.duplicated("area", keep=False)]
    problems = []
    for code, rows in repeated.groupby("area")["row"]:
        message = f"rows {some(rows)} are all for {code!s}. Keep one."
        problems.append(Problem(file, message, int(rows.iloc[1])))
    return problems[:MOST_PROBLEMS]
