"""County totals: the yearly estimates with their components, the intercensal totals, and past censuses."""

import re

import pandas as pd

from cohortbook.sources.readers.public_file import (
    AGAIN,
    PublicFile,
    area_codes,
    names_of,
)
from cohortbook.sources.readers.reading import (
    APRIL_1,
    BASE,
    CENSUS,
    JULY,
    JULY_1,
    Reading,
    Standing,
)

BUREAU = "US Census Bureau"
DATED = {
    CENSUS: r"CENSUS(\d{4})POP",
    BASE: r"ESTIMATESBASE(\d{4})",
    JULY: r"POPESTIMATE(\d{4})",
}
_COMPONENTS = {
    "births": "BIRTHS",
    "deaths": "DEATHS",
    "international": "INTERNATIONALMIG",
    "domestic": "DOMESTICMIG",
}
_NO_COUNTY = (
    "",
    "X",
    ".",
)  # how the files mark a county that did not exist at a census


def dated_columns(header: list[str]) -> dict[str, tuple[int, str]]:
    """The year and basis of each column of population."""
    found = (
        (re.fullmatch(pattern, name), basis)
        for name in header
        for basis, pattern in DATED.items()
    )
    return {match[0]: (int(match[1]), basis) for match, basis in found if match}


def read_estimates(file: PublicFile) -> Reading | None:
    """co-est2010-alldata, co-est00int-tot and their like."""
    columns = dated_columns(file.header)
    years = [year for year, basis in columns.values() if basis == JULY]
    if not (years and file.has("STATE", "COUNTY", "CTYNAME")) or {
        "AGEGRP",
        "SEX",
        "PLACE",
    } & set(file.header):
        return None
    rows = file.table(
        "|".join(
            [
                "STATE|COUNTY|CTYNAME|GQ.*",
                *DATED.values(),
                *(f"{c}.*" for c in _COMPONENTS.values()),
            ]
        )
    )
    areas = file.areas(rows, "STATE", "COUNTY")
    file.refuse_repeats(areas.to_frame())
    frames = {
        "names": names_of(areas, rows["CTYNAME"]),
        "totals": pd.concat(
            (_totals(file, rows, areas, name, *when) for name, when in columns.items()),
            ignore_index=True,
        ),
    }
    if file.has(f"BIRTHS{years[0]}"):
        frames["components"] = pd.concat(
            (_components(file, rows, areas, year) for year in years), ignore_index=True
        )
    if any(basis == CENSUS and year > min(years) for year, basis in columns.values()):
        title = f"intercensal county estimates, {min(years)}–{min(years) + 10}"
        return Reading(BUREAU, title, frames, Standing.INTERCENSAL, max(years))
    title = f"county estimates{' and components of change' * ('components' in frames)}, vintage {max(years)}"
    return Reading(BUREAU, title, frames, Standing.ESTIMATES, max(years))


def _totals(
    file: PublicFile,
    rows: pd.DataFrame,
    areas: "pd.Series[str]",
    column: str,
    year: int,
    basis: str,
) -> pd.DataFrame:
    population = file.numbers(rows, [column], _NO_COUNTY if basis == CENSUS else ())[
        column
    ]
    totals = pd.DataFrame(
        {"area": areas, "year": year, "basis": basis, "population": population}
    ).dropna()
    if basis == CENSUS:
        # Where a county has been abolished since, this column leaves its people out. It is not a full count there.
        state = totals["area"].str[:2]
        stated = state.map(totals.set_index("area")["population"])
        totals = totals[
            stated.isna()
            | (totals.groupby(state)["population"].transform("sum") == 2 * stated)
        ]
    quarters = {BASE: f"GQESTIMATESBASE{year}", JULY: f"GQESTIMATES{year}"}.get(basis)
    if quarters is not None and quarters in rows:
        totals["group_quarters"] = file.numbers(rows, [quarters])[quarters]
    return totals


def _components(
    file: PublicFile, rows: pd.DataFrame, areas: "pd.Series[str]", year: int
) -> pd.DataFrame:
    """A year runs from July to June, but a census year's starts on census day."""
    start = year + APRIL_1 if file.has(f"ESTIMATESBASE{year}") else year - 1 + JULY_1
    frame = pd.DataFrame(
        {"area": areas, "year": year, "start": start, "end": year + JULY_1}
    )
    for name, prefix in _COMPONENTS.items():
        column, vital = f"{prefix}{year}", name in ("births", "deaths")
        if vital or column in rows:
            frame[name] = file.numbers(rows, [column], signed=not vital)[column]
    return frame


def read_past_censuses(file: PublicFile) -> Reading | None:
    """cencounts: each county's population at the censuses of 1900 to 1990."""
    if not file.has("FIPS", "POP1900", "POP1990"):
        return None
    rows = file.table()
    codes = file.numbers(rows, ["FIPS"])["FIPS"]
    coded = (
        codes % 1 == 0
    )  # a county that was abolished before there were codes has one like 40039.1
    rows, areas = rows[coded], area_codes(codes[coded])
    file.refuse_repeats(areas.to_frame())
    counts = file.numbers(
        rows,
        [name for name in rows.columns if re.fullmatch(r"POP\d{4}", name)],
        _NO_COUNTY,
    )
    totals = counts.rename(columns=lambda name: int(name[3:])).assign(area=areas)
    totals = (
        totals.melt("area", var_name="year", value_name="population")
        .dropna()
        .astype({"year": int})
    )
    frames = {"totals": totals.assign(basis=CENSUS)}
    return Reading(
        BUREAU,
        "population of counties by decennial census, 1900–1990",
        frames,
        Standing.COMPILATION,
        1990,
    )


def read_1980s(file: PublicFile) -> Reading | None:
    """comp8090: an A row of totals for each area, and a B row of ten counts of births and then ten of deaths."""
    if len(file.top) < 2 or not re.match(
        r"A \d{5} +\d+ +\d+ .*\nB \d{5} ", "\n".join(file.top[:2])
    ):
        return None
    lines = {
        n: line.split()
        for n, line in enumerate(file.text.splitlines(), start=1)
        if line.strip("\x1a \t")
    }
    a_rows = _records(file, lines, "A", ["FIPS", "1980", "1990"])
    b_rows = _records(
        file,
        lines,
        "B",
        [
            "FIPS",
            *(f"{event} {n}" for event in ("births", "deaths") for n in range(1, 11)),
        ],
    )
    totals = (
        a_rows.drop(columns="FIPS")
        .melt("area", var_name="year", value_name="population")
        .astype({"year": int})
    )
    # The first period has fifteen months and the last has nine.
    edges = [
        1980 + APRIL_1,
        *(year + JULY_1 for year in range(1981, 1990)),
        1990 + APRIL_1,
    ]
    components = pd.concat(
        b_rows[["area", f"births {n}", f"deaths {n}"]]
        .set_axis(["area", "births", "deaths"], axis=1)
        .assign(year=1980 + n, start=edges[n - 1], end=edges[n])
        for n in range(1, 11)
    )
    frames = {
        "totals": totals.assign(basis=CENSUS),
        "components": components.reset_index(drop=True),
    }
    return Reading(
        BUREAU,
        "county components of change, 1980–1990",
        frames,
        Standing.INTERCENSAL,
        1990,
    )


def _records(
    file: PublicFile, lines: dict[int, list[str]], letter: str, columns: list[str]
) -> pd.DataFrame:
    cells = {
        n: words[1 : len(columns) + 1]
        for n, words in lines.items()
        if words[0] == letter
    }
    for row in (n for n, words in cells.items() if len(words) < len(columns)):
        file.refuse(f"the row is cut short. {AGAIN}", row)
    records = file.numbers(
        pd.DataFrame(cells.values(), index=list(cells), columns=columns), columns
    )
    records["area"] = area_codes(records["FIPS"])
    file.refuse_repeats(records[["area"]])
    return records
