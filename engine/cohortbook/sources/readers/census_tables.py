"""Decennial tables by sex and age: P12 (everyone) and PCO1 (group quarters).

They come from American FactFinder, data.census.gov or the API. All three number the cells alike: the total, then for
each sex its total and its age groups.
"""

import json
import re
from dataclasses import dataclass

import pandas as pd

from cohortbook.sources.readers.dating import Censuses, census_matching, census_named
from cohortbook.sources.readers.public_file import (
    AGAIN,
    PublicFile,
    area_codes,
    names_of,
)
from cohortbook.sources.readers.reading import (
    CENSUS,
    Reading,
    UndatedError,
    UnusableError,
)
from cohortbook.vintage.schema.labels import SEXES


@dataclass(frozen=True)
class Layout:
    table: str
    kind: str
    variable: (
        str  # a pattern for the names of its columns, which captures the cell's number
    )
    ages: tuple[int, ...]

    @property
    def size(self) -> int:
        return 2 * len(self.ages) + 3


P12 = Layout(
    "P12",
    "ages",
    r"(?:P012|P12_)(\d{3,4})N?",
    (
        0,
        5,
        10,
        15,
        18,
        20,
        21,
        22,
        25,
        30,
        35,
        40,
        45,
        50,
        55,
        60,
        62,
        65,
        67,
        70,
        75,
        80,
        85,
    ),
)
PCO1 = Layout(
    "PCO1", "quarters", r"(?:PCO001|PCO1_)(\d{3,4})N?", tuple(range(0, 90, 5))
)
_FACTFINDER = r"V?D(\d{2,3})"


def read_census_table(file: PublicFile, censuses: Censuses) -> Reading | None:
    layout = _layout(file)
    if layout is None:
        return None
    rows = _county_rows(file)
    cells = _cells(file, rows, layout)
    year = _year(file, rows, layout, cells[1].set_axis(rows["area"]), censuses)
    counts = (
        _by_sex_and_age(file, cells, layout)
        .join(rows["area"])
        .assign(year=year, basis=CENSUS)
    )
    frames = {layout.kind: counts.reset_index(drop=True)}
    if layout is P12:
        frames["totals"] = pd.DataFrame(
            {
                "area": rows["area"],
                "year": year,
                "basis": CENSUS,
                "population": cells[1],
            }
        )
    if "NAME" in rows:
        frames["names"] = names_of(
            rows["area"], rows["NAME"].str.replace(r"(,|\(r\d).*", "", regex=True)
        )
    product = (
        "Summary File 1"
        if year < 2020
        else "Demographic and Housing Characteristics File"
    )
    return Reading(
        "US Census Bureau",
        f"{year} census, {product}, table {layout.table}",
        frames,
        edition=year,
    )


def _is_json(file: PublicFile) -> bool:
    return file.top[0].lstrip().startswith("[")


def _layout(file: PublicFile) -> Layout | None:
    names = re.findall(
        r"\w+", " ".join(file.top) if _is_json(file) else file.top[0].upper()
    )
    for layout in (P12, PCO1):
        if any(re.fullmatch(layout.variable, name) for name in names):
            return layout
    if not file.has("GEO.ID") or "Under 5 years" not in "".join(file.top[1:2]):
        return None
    # FactFinder's columns are the same for a table of everyone and for a table of one race or one kind of quarters.
    size = sum(bool(re.fullmatch(_FACTFINDER, name)) for name in names)
    if size == PCO1.size and re.search(r"PCO0*1(?![0-9A-Z])", file.name.upper()):
        return PCO1
    if size == P12.size and not re.search(r"P0?12[A-Z](?![A-Z])", file.name.upper()):
        return P12
    raise UnusableError("it is a census table other than P12 and PCO1")


def _county_rows(file: PublicFile) -> pd.DataFrame:
    rows = _json_rows(file) if _is_json(file) else file.table()
    rows = rows.rename(columns={"GEO.ID": "GEO_ID", "GEO.DISPLAY-LABEL": "NAME"})
    if "GEO_ID" in rows:
        rows = rows[rows["GEO_ID"].astype(str).str.fullmatch(r"0500000US\d{5}")]
        areas = area_codes(rows["GEO_ID"].astype(str).str[-5:].astype(float))
    elif {"STATE", "COUNTY"} <= set(rows.columns):
        areas = file.areas(rows, "STATE", "COUNTY")
    else:
        areas = pd.Series([], dtype=object)
    if areas.empty:
        raise UnusableError("it has no rows for counties")
    file.refuse_repeats(areas.to_frame())
    return pd.concat([rows, areas.rename("area")], axis=1)


def _json_rows(file: PublicFile) -> pd.DataFrame:
    try:
        header, *body = json.loads(file.text)
        for row in (
            n for n, cells in enumerate(body, start=2) if len(cells) != len(header)
        ):
            file.refuse(
                f"the row does not have the header's {len(header)} cells. {AGAIN}", row
            )
        rows = pd.DataFrame(
            body,
            columns=[name.upper() for name in header],
            index=range(2, len(body) + 2),
        )
    except (ValueError, TypeError, AttributeError, RecursionError):
        file.refuse(f"this is not a whole answer of the Census API. {AGAIN}")
    return rows.loc[:, ~rows.columns.duplicated()]


def _cells(file: PublicFile, rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The figures, with their cell numbers as columns."""
    matches = (
        re.fullmatch(f"{layout.variable}|{_FACTFINDER}", name) for name in rows.columns
    )
    names = {int(match[1] or match[2]): match[0] for match in matches if match}
    if set(names) != set(range(1, layout.size + 1)):
        raise UnusableError(
            f"it has {len(names)} of the {layout.size} cells of table {layout.table}. Get all of them"
        )
    # A mark like (r47421) points to a later revision; the figure before it is the count that the cells add up to.
    total = rows[names[1]].astype(str).str.replace(r"\(r\d+\)", "", regex=True)
    cells = file.numbers(rows.assign(**{names[1]: total}), names.values())
    return cells.set_axis(list(names), axis=1)


def _by_sex_and_age(
    file: PublicFile, cells: pd.DataFrame, layout: Layout
) -> pd.DataFrame:
    firsts = dict(zip(SEXES, (3, len(layout.ages) + 4), strict=True))
    counts = pd.concat(
        pd.DataFrame({"sex": sex, "age": age, "population": cells[first + n]})
        for sex, first in firsts.items()
        for n, age in enumerate(layout.ages)
    )
    sums = counts["population"].groupby(level=0).sum()
    for row in sums.index[sums != cells[1]][:1]:
        file.refuse(
            f"the ages add up to {sums[row]:,.0f}, but the total is {cells[1][row]:,.0f}. {AGAIN}",
            int(row),
        )
    return counts


def _year(
    file: PublicFile,
    rows: pd.DataFrame,
    layout: Layout,
    totals: "pd.Series[float]",
    censuses: Censuses,
) -> int:
    for column, year in (
        ("VD01", 2000),
        ("D001", 2010),
        ("P12_001N", 2020),
        ("PCO1_001N", 2020),
    ):
        if column in rows:
            return year
    if layout is PCO1:
        return 2010  # the 2000 census had no such table
    try:
        return census_matching(totals, censuses, "DECENNIALSF12010.P12-Data.csv")
    except UndatedError:
        if named := census_named(file.name):
            return named
        raise
