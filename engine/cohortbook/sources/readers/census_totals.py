"""County totals: yearly estimates and components, intercensal totals, past censuses."""

import re

import pandas as pd

from cohortbook.sources.readers.public_file import PublicFile, area_codes, names_of
from cohortbook.sources.readers.reading import (
    APRIL_1,
    BASE,
    BUREAU,
    CENSUS,
    JULY,
    JULY_1,
    Reading,
    Standing,
)

# By basis: a pattern for the names of its columns, which captures the year.
_DATED = {
    CENSUS: r"CENSUS(\d{4})POP",
    BASE: r"ESTIMATESBASE(\d{4})",
    JULY: r"POPESTIMATE(\d{4})",
}
_COMPONENTS = "(BIRTHS|DEATHS|INTERNATIONALMIG|DOMESTICMIG).*"
# How the files mark a county that did not exist at a census.
_NO_COUNTY = ("", "X", ".")


def dated_columns(header: list[str]) -> dict[str, tuple[int, str]]:
    """The year and basis of each column of population."""
    dated = {}
    for name in header:
        for basis, pattern in _DATED.items():
            if match := re.fullmatch(pattern, name):
                dated[name] = (int(match[1]), basis)
    return dated


def read_estimates(file: PublicFile) -> Reading | None:
    """Read a series of county totals, such as co-est2010-alldata or co-est00int-tot."""
    columns = dated_columns(file.header)
    years = [year for year, basis in columns.values() if basis == JULY]
    if not years or not file.has("STATE", "COUNTY", "CTYNAME"):
        return None
    if file.has_any("AGEGRP", "SEX", "PLACE"):
        return None
    patterns = ["STATE|COUNTY|CTYNAME|GQ.*", *_DATED.values(), _COMPONENTS]
    rows = file.table("|".join(patterns))
    areas = file.areas(rows, "STATE", "COUNTY")
    file.refuse_repeats(areas.to_frame())
    totals = [_totals(file, rows, areas, name, *date) for name, date in columns.items()]
    frames = {
        "names": names_of(areas, rows["CTYNAME"]),
        "totals": pd.concat(totals, ignore_index=True),
    }
    subject = "county estimates"
    if file.has(f"BIRTHS{years[0]}"):
        subject = "county estimates and components of change"
        components = [_components(file, rows, areas, year) for year in years]
        frames["components"] = pd.concat(components, ignore_index=True)
    first = min(years)
    last = max(years)
    if any(basis == CENSUS and year > first for year, basis in columns.values()):
        title = f"intercensal county estimates, {first}–{first + 10}"
        return Reading(BUREAU, title, frames, Standing.INTERCENSAL, last)
    title = f"{subject}, vintage {last}"
    return Reading(BUREAU, title, frames, Standing.ESTIMATES, last)


def _totals(
    file: PublicFile,
    rows: pd.DataFrame,
    areas: "pd.Series[str]",
    column: str,
    year: int,
    basis: str,
) -> pd.DataFrame:
    """The `totals` frame for one column of population."""
    totals = pd.DataFrame({"area": areas, "year": year, "basis": basis})
    if basis == CENSUS:
        totals["population"] = file.column(rows, column, _NO_COUNTY)
        return _complete_states(totals.dropna())
    totals["population"] = file.column(rows, column)
    group_quarters = f"GQESTIMATESBASE{year}" if basis == BASE else f"GQESTIMATES{year}"
    if group_quarters in rows:
        totals["group_quarters"] = file.column(rows, group_quarters)
    return totals


def _complete_states(counts: pd.DataFrame) -> pd.DataFrame:
    """Census counts, without the states whose counties do not make the state's total.

    The files leave out the people of a county that has been abolished since.
    """
    state = counts["area"].str[:2]
    stated = state.map(counts.set_index("area")["population"])
    counties = counts.groupby(state)["population"].transform("sum") - stated
    return counts[stated.isna() | (counties == stated)]


def _components(
    file: PublicFile, rows: pd.DataFrame, areas: "pd.Series[str]", year: int
) -> pd.DataFrame:
    """The `components` frame for the year to July 1, or from census day in its year."""
    start = year + APRIL_1 if file.has(f"ESTIMATESBASE{year}") else year - 1 + JULY_1
    end = year + JULY_1
    frame = pd.DataFrame({"area": areas, "year": year, "start": start, "end": end})
    frame["births"] = file.column(rows, f"BIRTHS{year}")
    frame["deaths"] = file.column(rows, f"DEATHS{year}")
    for origin in ("international", "domestic"):
        column = f"{origin.upper()}MIG{year}"
        if column in rows:
            frame[origin] = file.column(rows, column, signed=True)
    return frame


def read_past_censuses(file: PublicFile) -> Reading | None:
    """Read cencounts: each county's population at the censuses of 1900 to 1990."""
    if not file.has("FIPS", "POP1900", "POP1990"):
        return None
    rows = file.table()
    codes = file.column(rows, "FIPS")
    # A county that was abolished before there were codes has one like 40039.1.
    coded = codes % 1 == 0
    areas = area_codes(codes[coded])
    file.refuse_repeats(areas.to_frame())
    columns = [name for name in rows.columns if re.fullmatch(r"POP\d{4}", name)]
    counts = file.numbers(rows[coded], columns, _NO_COUNTY)
    counts = counts.rename(columns=lambda name: name.removeprefix("POP"))
    frames = {"totals": _census_totals(counts.assign(area=areas))}
    title = "population of counties by decennial census, 1900–1990"
    return Reading(BUREAU, title, frames, Standing.COMPILATION, 1990)


def _census_totals(counts: pd.DataFrame) -> pd.DataFrame:
    """A `totals` frame, from a column of areas and a column for each census year."""
    totals = counts.melt("area", var_name="year", value_name="population").dropna()
    return totals.astype({"year": int}).assign(basis=CENSUS)


def read_1980s(file: PublicFile) -> Reading | None:
    """Read comp8090, the components of change of the 1980s.

    Each area has an A row of totals, and a B row of ten counts of births and then ten
    of deaths.
    """
    if not re.match(r"A \d{5} +\d+ +\d+ .*\nB \d{5} ", "\n".join(file.top[:2])):
        return None
    lines = {
        row: line.split()
        for row, line in enumerate(file.text.splitlines(), start=1)
        if line.strip("\x1a \t")
    }
    births = [f"births {n}" for n in range(1, 11)]
    deaths = [f"deaths {n}" for n in range(1, 11)]
    counts = _records(file, lines, "A", ["1980", "1990"])
    events = _records(file, lines, "B", [*births, *deaths])
    # The first period has fifteen months, and the last has nine.
    julys = [year + JULY_1 for year in range(1981, 1990)]
    dates = [1980 + APRIL_1, *julys, 1990 + APRIL_1]
    periods = []
    for n in range(10):
        period = events[["area", births[n], deaths[n]]]
        period = period.set_axis(["area", "births", "deaths"], axis=1)
        periods.append(period.assign(year=1981 + n, start=dates[n], end=dates[n + 1]))
    components = pd.concat(periods, ignore_index=True)
    frames = {"totals": _census_totals(counts), "components": components}
    title = "county components of change, 1980–1990"
    return Reading(BUREAU, title, frames, Standing.INTERCENSAL, 1990)


def _records(
    file: PublicFile, lines: dict[int, list[str]], letter: str, figures: list[str]
) -> pd.DataFrame:
    """The `area` and the first `figures` of each line that starts with a letter."""
    columns = ["FIPS", *figures]
    cells = {
        row: words[1 : len(columns) + 1]
        for row, words in lines.items()
        if words[0] == letter
    }
    file.refuse_ragged(cells, len(columns), "the row is cut short")
    rows = pd.DataFrame(cells.values(), index=list(cells), columns=columns)
    records = file.numbers(rows, columns)
    records["area"] = area_codes(records.pop("FIPS"))
    file.refuse_repeats(records[["area"]])
    return records
