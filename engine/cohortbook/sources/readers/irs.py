"""Each county's total inflow and outflow of persons, from the IRS's tax returns."""

import io
import re

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from cohortbook.sources.readers.public_file import PublicFile, area_codes
from cohortbook.sources.readers.reading import Reading, Standing, UnusableError

PUBLISHER = "Internal Revenue Service"
TITLE = "Statistics of Income, county-to-county migration"
_TOTAL = 96  # in place of the other state: all migrants, from the US and abroad
_SUPPRESSED = ("-1", "-1.0", "d")
_WORKBOOK = (b"\xd0\xcf\x11\xe0", b"PK\x03\x04")  # how .xls and .xlsx files begin
_SHEETS = {"in": "County Inflow", "out": "County Outflow"}
_SHEET_COLUMNS = {0: "state", 1: "county", 2: "other", 7: "n2"}


def read_flows(file: PublicFile) -> Reading | None:
    """Read a year's flows in one direction, such as countyinflow1415.csv."""
    places = ("Y1_STATEFIPS", "Y1_COUNTYFIPS", "Y2_STATEFIPS", "Y2_COUNTYFIPS")
    if not file.has(*places, "N2"):
        return None
    years = re.search(r"(?<!\d)(?:20)?(\d\d)[-_]?(?:20)?(\d\d)(?!\d)", file.name)
    if not years or int(years[2]) != int(years[1]) + 1:
        raise UnusableError(
            "only its name can show its years, and does not. "
            "Name it like countyinflow1415.csv"
        )
    year = 2000 + int(years[2])
    # The county's own code comes first. For an inflow, that is the second year's.
    inflow = file.header.index("Y2_STATEFIPS") < file.header.index("Y1_STATEFIPS")
    own = "Y2" if inflow else "Y1"
    other = "Y1" if inflow else "Y2"
    names = {
        f"{own}_STATEFIPS": "state",
        f"{own}_COUNTYFIPS": "county",
        f"{other}_STATEFIPS": "other",
        "N2": "n2",
    }
    rows = file.table("|".join(names)).rename(columns=names)
    flows = _total_flows(file, rows, year, "in" if inflow else "out")
    return Reading(PUBLISHER, TITLE, {"flows": flows}, edition=year)


def read_flow_workbook(file: PublicFile) -> Reading | None:
    """Read a state's workbook, with the sheets County Inflow and County Outflow."""
    if not file.content.startswith(_WORKBOOK):
        return None
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        if not set(_SHEETS.values()) <= set(book.sheet_names):
            return None
        sheets = {
            direction: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for direction, name in _SHEETS.items()
        }
    except CalamineError:
        return None
    years = re.search(r"Calendar Years \d{4}\W+(\d{4})", str(sheets["in"][:5]))
    if not years:
        raise UnusableError(
            "its title does not give its calendar years. Use the workbook as published"
        )
    year = int(years[1])
    flows = []
    for direction, cells in sheets.items():
        rows = pd.DataFrame(cells, index=range(1, len(cells) + 1))
        rows = rows.reindex(columns=list(_SHEET_COLUMNS)).rename(columns=_SHEET_COLUMNS)
        holds_data = pd.to_numeric(rows["state"], errors="coerce") > 0
        flows.append(_total_flows(file, rows[holds_data], year, direction))
    frames = {"flows": pd.concat(flows, ignore_index=True)}
    return Reading(PUBLISHER, TITLE, frames, edition=year)


def read_flow_totals(file: PublicFile) -> Reading | None:
    """Read the compilation of many years' totals, whose YEAR is the first of a pair."""
    if not file.has("YEAR", "FIPS", "EXMPT_IN", "EXMPT_OUT"):
        return None
    rows = file.table()
    keys = file.numbers(rows, ["YEAR", "FIPS"])
    persons = file.numbers(rows, ["EXMPT_IN", "EXMPT_OUT"], ("", *_SUPPRESSED))
    file.refuse_repeats(keys)
    wide = persons.set_axis(["in", "out"], axis=1)
    wide = wide.assign(area=area_codes(keys["FIPS"]), year=keys["YEAR"].astype(int) + 1)
    flows = wide.melt(["area", "year"], var_name="direction", value_name="persons")
    title = f"{TITLE}, as compiled by Robert Dinterman"
    return Reading(PUBLISHER, title, {"flows": flows}, Standing.COMPILATION)


def _total_flows(
    file: PublicFile, rows: pd.DataFrame, year: int, direction: str
) -> pd.DataFrame:
    """The `flows` frame, from the rows that give all of a county's migrants."""
    totals = rows[file.column(rows, "other") == _TOTAL]
    areas = file.areas(totals, "state", "county")
    persons = file.column(totals, "n2", _SUPPRESSED)
    file.refuse_repeats(areas.to_frame())
    return pd.DataFrame(
        {"area": areas, "year": year, "direction": direction, "persons": persons}
    )
