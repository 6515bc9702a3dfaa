"""County migration as the IRS counts it from tax returns: each county's total inflow and outflow, in persons."""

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
_WORKBOOK = (b"\xd0\xcf\x11\xe0", b"PK\x03\x04")


def read_flows(file: PublicFile) -> Reading | None:
    """countyinflow1415.csv and its like. The county's own code comes first: the second year's for an inflow."""
    if not file.has(
        "Y1_STATEFIPS", "Y1_COUNTYFIPS", "Y2_STATEFIPS", "Y2_COUNTYFIPS", "N2"
    ):
        return None
    years = re.search(r"(?<!\d)(?:20)?(\d\d)[-_]?(?:20)?(\d\d)(?!\d)", file.name)
    if not years or int(years[2]) != int(years[1]) + 1:
        raise UnusableError(
            "only its name can show its years, and does not. Name it like countyinflow1415.csv"
        )
    inflow = file.header.index("Y2_STATEFIPS") < file.header.index("Y1_STATEFIPS")
    own, other = ("Y2", "Y1") if inflow else ("Y1", "Y2")
    names = {
        f"{own}_STATEFIPS": "state",
        f"{own}_COUNTYFIPS": "county",
        f"{other}_STATEFIPS": "other",
        "N2": "n2",
    }
    rows = file.table("|".join(names)).rename(columns=names)
    year = 2000 + int(years[2])
    return Reading(
        PUBLISHER,
        TITLE,
        {"flows": _totals(file, rows, year, "in" if inflow else "out")},
        edition=year,
    )


def read_flow_workbook(file: PublicFile) -> Reading | None:
    """A state's workbook, with the sheets County Inflow and County Outflow."""
    if not file.content.startswith(_WORKBOOK):
        return None
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        names = {way: f"County {way.title()}flow" for way in ("in", "out")}
        if not set(names.values()) <= set(book.sheet_names):
            return None
        sheets = {
            way: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for way, name in names.items()
        }
    except CalamineError:
        return None
    years = re.search(r"Calendar Years \d{4}\W+(\d{4})", str(sheets["in"][:5]))
    if not years:
        raise UnusableError(
            "its title does not give its calendar years. Use the workbook as published"
        )
    flows = []
    for direction, cells in sheets.items():
        rows = pd.DataFrame(cells, index=range(1, len(cells) + 1)).reindex(
            columns=[0, 1, 2, 7]
        )
        rows = rows.set_axis(["state", "county", "other", "n2"], axis=1)
        flows.append(
            _totals(
                file,
                rows[pd.to_numeric(rows["state"], errors="coerce") > 0],
                int(years[1]),
                direction,
            )
        )
    return Reading(
        PUBLISHER,
        TITLE,
        {"flows": pd.concat(flows, ignore_index=True)},
        edition=int(years[1]),
    )


def read_flow_totals(file: PublicFile) -> Reading | None:
    """Robert Dinterman's compilation of the totals, in which `year` is the first of the pair."""
    if not file.has("YEAR", "FIPS", "EXMPT_IN", "EXMPT_OUT"):
        return None
    rows = file.table()
    keys, persons = (
        file.numbers(rows, ["YEAR", "FIPS"]),
        file.numbers(rows, ["EXMPT_IN", "EXMPT_OUT"], ("", *_SUPPRESSED)),
    )
    file.refuse_repeats(keys)
    flows = persons.set_axis(["in", "out"], axis=1).assign(
        area=area_codes(keys["FIPS"]), year=keys["YEAR"].astype(int) + 1
    )
    frames = {
        "flows": flows.melt(
            ["area", "year"], var_name="direction", value_name="persons"
        )
    }
    return Reading(
        PUBLISHER,
        f"{TITLE}, as compiled by Robert Dinterman",
        frames,
        Standing.COMPILATION,
    )


def _totals(
    file: PublicFile, rows: pd.DataFrame, year: int, direction: str
) -> pd.DataFrame:
    rows = rows[file.numbers(rows, ["other"])["other"] == _TOTAL]
    areas, persons = (
        file.areas(rows, "state", "county"),
        file.numbers(rows, ["n2"], _SUPPRESSED)["n2"],
    )
    file.refuse_repeats(areas.to_frame())
    return pd.DataFrame(
        {"area": areas, "year": year, "direction": direction, "persons": persons}
    )
