"""Decennial tables by sex and age: P12 (everyone) and PCO1 (group quarters).

They come from American FactFinder, data.census.gov or the API. All three number the
cells alike: the total, then for each sex its total and its age groups.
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
    BUREAU,
    CENSUS,
    Reading,
    UndatedError,
    UnusableError,
)


@dataclass(frozen=True)
class Layout:
    """A census table: its name, the kind of frame that it gives, and its cells."""

    table: str
    kind: str
    variable: str  # a pattern for its columns' names, which captures the cell's number
    ages: tuple[int, ...]  # where each age group starts

    @property
    def size(self) -> int:
        """The number of cells, totals included."""
        return 2 * len(self.ages) + 3


_GROUPS = tuple(range(0, 90, 5))
_P12_AGES = tuple(sorted([*_GROUPS, 18, 21, 22, 62, 67]))
P12 = Layout("P12", "ages", r"(?:P012|P12_)(\d{3,4})N?", _P12_AGES)
PCO1 = Layout("PCO1", "group_quarters", r"(?:PCO001|PCO1_)(\d{3,4})N?", _GROUPS)
_FACTFINDER = r"V?D(\d{2,3})"
_TOTAL = 1  # the number of the cell for everyone
# The names of that cell which only one census uses.
_YEARS = {"VD01": 2000, "D001": 2010, "P12_001N": 2020, "PCO1_001N": 2020}


def read_census_table(file: PublicFile, censuses: Censuses) -> Reading | None:
    """Read the counties' rows of table P12 or PCO1, as CSV or as the API's JSON."""
    layout = _layout(file)
    if layout is None:
        return None
    rows = _county_rows(file)
    areas = rows["area"]
    cells = _cells(file, rows, layout)
    year = _year(file, rows, layout, cells[_TOTAL].set_axis(areas), censuses)
    counts = _by_sex_and_age(file, cells, layout).join(areas).reset_index(drop=True)
    frames = {layout.kind: counts.assign(year=year, basis=CENSUS)}
    if layout is P12:
        totals = areas.to_frame().assign(year=year, basis=CENSUS)
        frames["totals"] = totals.assign(population=cells[_TOTAL])
    if "NAME" in rows:
        # A county's name may be followed by a mark of revision, and by its state's.
        names = rows["NAME"].str.replace(r"(,|\(r\d).*", "", regex=True)
        frames["names"] = names_of(areas, names)
    product = "Summary File 1"
    if year >= 2020:
        product = "Demographic and Housing Characteristics File"
    title = f"{year} census, {product}, table {layout.table}"
    return Reading(BUREAU, title, frames, edition=year)


def _is_json(file: PublicFile) -> bool:
    return file.top[0].lstrip().startswith("[")


def _layout(file: PublicFile) -> Layout | None:
    """The table that the file holds, or None if it is not a census table by age."""
    header = " ".join(file.top) if _is_json(file) else file.top[0].upper()
    names = re.findall(r"\w+", header)
    for layout in (P12, PCO1):
        if any(re.fullmatch(layout.variable, name) for name in names):
            return layout
    if not file.has("GEO.ID") or "Under 5 years" not in "".join(file.top[1:2]):
        return None
    # FactFinder's columns are the same for a table of everyone and for a table of one
    # race or one kind of group quarters. Only the file's name tells them apart.
    size = sum(bool(re.fullmatch(_FACTFINDER, name)) for name in names)
    if size == PCO1.size and re.search(r"PCO0*1(?![0-9A-Z])", file.name.upper()):
        return PCO1
    if size == P12.size and not re.search(r"P0?12[A-Z](?![A-Z])", file.name.upper()):
        return P12
    raise UnusableError("it is a census table other than P12 and PCO1")


def _county_rows(file: PublicFile) -> pd.DataFrame:
    """The file's rows for counties, with their codes in a new column, `area`."""
    rows = _json_rows(file) if _is_json(file) else file.table()
    rows = rows.rename(columns={"GEO.ID": "GEO_ID", "GEO.DISPLAY-LABEL": "NAME"})
    if "GEO_ID" in rows:
        rows = rows[rows["GEO_ID"].astype(str).str.fullmatch(r"0500000US\d{5}")]
        areas = area_codes(rows["GEO_ID"].astype(str).str[-5:].astype(float))
    elif "STATE" in rows and "COUNTY" in rows:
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
        file.refuse_ragged(dict(enumerate(body, start=2)), len(header))
        columns = [name.upper() for name in header]
        rows = pd.DataFrame(body, columns=columns, index=range(2, len(body) + 2))
    except (ValueError, TypeError, AttributeError, RecursionError):
        file.refuse(f"this is not a whole answer of the Census API. {AGAIN}")
    return rows.loc[:, ~rows.columns.duplicated()]


def _cells(file: PublicFile, rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The figures, with their cell numbers as columns."""
    names = {}
    for name in rows.columns:
        if match := re.fullmatch(f"{layout.variable}|{_FACTFINDER}", name):
            names[int(match[1] or match[2])] = name
    if set(names) != set(range(1, layout.size + 1)):
        raise UnusableError(
            f"it has {len(names)} of the {layout.size} cells of table {layout.table}. "
            "Get all of them"
        )
    # A mark like (r47421) points to a later revision. The figure before it is the
    # count that the cells add up to.
    total = rows[names[_TOTAL]].astype(str).str.replace(r"\(r\d+\)", "", regex=True)
    cells = file.numbers(rows.assign(**{names[_TOTAL]: total}), names.values())
    return cells.set_axis(list(names), axis=1)


def _by_sex_and_age(
    file: PublicFile, cells: pd.DataFrame, layout: Layout
) -> pd.DataFrame:
    """The cells in long form. The file is refused if they do not make its totals."""
    first_cells = {"male": 3, "female": len(layout.ages) + 4}
    groups = []
    for sex, first_cell in first_cells.items():
        for cell, age in enumerate(layout.ages, start=first_cell):
            group = {"sex": sex, "age": age, "population": cells[cell]}
            groups.append(pd.DataFrame(group))
    counts = pd.concat(groups)
    sums = counts["population"].groupby(level=0).sum()
    wrong = sums.index[sums != cells[_TOTAL]]
    if len(wrong):
        row = int(wrong[0])
        message = (
            f"the ages add up to {sums[row]:,.0f}, but the total is "
            f"{cells[_TOTAL][row]:,.0f}. {AGAIN}"
        )
        file.refuse(message, row)
    return counts


def _year(
    file: PublicFile,
    rows: pd.DataFrame,
    layout: Layout,
    totals: "pd.Series[float]",
    censuses: Censuses,
) -> int:
    """The census year: from the columns' names, the totals, or else the file's name."""
    for column, year in _YEARS.items():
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
