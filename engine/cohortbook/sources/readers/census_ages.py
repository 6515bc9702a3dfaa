"""County estimates by age and sex: wide, long, by single year, and intercensal."""

import re

import pandas as pd

from cohortbook.sources.readers.census_totals import BUREAU, dated_columns
from cohortbook.sources.readers.dating import Censuses, census_matching
from cohortbook.sources.readers.public_file import AGAIN, PublicFile, names_of
from cohortbook.sources.readers.reading import (
    BASE,
    CENSUS,
    JULY,
    Reading,
    Standing,
    UnusableError,
)

OPEN_AGE = 85
_WIDE = {f"AGE{age}{age + 4}": age for age in range(0, OPEN_AGE, 5)} | {
    "AGE85PLUS": OPEN_AGE
}
_PLACE = "STATE|COUNTY|CTYNAME"
_INTERCENSAL_TOTAL = 99  # the code of AGEGRP that marks a file in which 0 means infants, and not the total


def read_age_estimates(file: PublicFile, censuses: Censuses) -> Reading | None:
    """The files in which YEAR is a code."""
    if not file.has("STATE", "COUNTY", "CTYNAME", "YEAR"):
        return None
    if file.has("AGE04_MALE"):
        rows = file.table(f"{_PLACE}|YEAR|({'|'.join(_WIDE)})_(MALE|FEM)")
        counts = _wide(file, rows)
    elif file.has("TOT_MALE", "TOT_FEMALE") and {"AGE", "AGEGRP"} & set(file.header):
        rows = file.table(f"{_PLACE}|YEAR|AGE|AGEGRP|TOT_MALE|TOT_FEMALE")
        counts = _long(file, rows)
    else:
        return None
    _refuse_gaps(file, counts, "code")
    first, intercensal = _series(file, counts, censuses)
    dates = pd.DataFrame(
        _dates(first, intercensal, int(counts["code"].max())),
        columns=["code", "year", "basis"],
    )
    ages = counts.merge(dates, on="code").drop(columns="code")
    ages = ages.melt(
        ["area", "year", "basis", "age"], var_name="sex", value_name="population"
    )
    return _reading(
        ages,
        names_of(file.areas(rows, "STATE", "COUNTY"), rows["CTYNAME"]),
        first,
        intercensal,
    )


def read_intercensal_ages(file: PublicFile) -> Reading | None:
    """co-est00int-agesex-5yr, with a column for each date. SEX and AGEGRP are 0 for a total."""
    columns = dated_columns(file.header)
    if not (columns and file.has("STATE", "COUNTY", "CTYNAME", "SEX", "AGEGRP")):
        return None
    rows = file.table()
    areas, numbers = (
        file.areas(rows, "STATE", "COUNTY"),
        file.numbers(rows, ["SEX", "AGEGRP", *columns]),
    )
    keys = pd.DataFrame(
        {"area": areas, "sex": numbers["SEX"].map({1: "male", 2: "female"})}
    )
    keys = (
        keys.assign(age=5 * (numbers["AGEGRP"].astype(int) - 1))
        .dropna()
        .query("age >= 0")
    )
    _refuse_gaps(file, keys, "sex")
    ages = pd.concat(
        (
            keys.assign(year=year, basis=basis, population=numbers[name])
            for name, (year, basis) in columns.items()
        ),
        ignore_index=True,
    )
    return _reading(
        ages,
        names_of(areas, rows["CTYNAME"]),
        int(ages["year"].min()),
        intercensal=True,
    )


def _reading(
    ages: pd.DataFrame, names: pd.DataFrame, first: int, intercensal: bool
) -> Reading:
    totals = ages.groupby(["area", "year", "basis"])[["population"]].sum().reset_index()
    frames, last = (
        {"ages": ages, "totals": totals, "names": names},
        int(ages["year"].max()),
    )
    if intercensal:
        title = f"intercensal county estimates by age and sex, {first}–{first + 10}"
        return Reading(BUREAU, title, frames, Standing.INTERCENSAL, last)
    return Reading(
        BUREAU,
        f"county estimates by age and sex, vintage {last}",
        frames,
        Standing.ESTIMATES,
        last,
    )


def _keys(file: PublicFile, rows: pd.DataFrame) -> pd.DataFrame:
    codes = file.numbers(rows, ["YEAR"])["YEAR"].astype(int)
    if codes.max() > 14:
        raise UnusableError(
            "its YEAR column does not hold the Census Bureau's codes. Use the file as published"
        )
    return pd.DataFrame({"area": file.areas(rows, "STATE", "COUNTY"), "code": codes})


def _wide(file: PublicFile, rows: pd.DataFrame) -> pd.DataFrame:
    keys = _keys(file, rows)
    cells = file.numbers(
        rows, [f"{name}_{sex}" for name in _WIDE for sex in ("MALE", "FEM")]
    )
    return pd.concat(
        keys.assign(age=age, male=cells[f"{name}_MALE"], female=cells[f"{name}_FEM"])
        for name, age in _WIDE.items()
    )


def _long(file: PublicFile, rows: pd.DataFrame) -> pd.DataFrame:
    column = "AGE" if "AGE" in rows else "AGEGRP"
    cells = file.numbers(rows, [column, "TOT_MALE", "TOT_FEMALE"])
    age = cells[column].astype(int)
    if column == "AGEGRP":
        first_ages = {group: 5 * (group - 1) for group in range(1, 19)}
        age = age.map(
            first_ages | ({0: 0, 1: 1} if (age == _INTERCENSAL_TOTAL).any() else {})
        )
    counts = _keys(file, rows).assign(
        age=age, male=cells["TOT_MALE"], female=cells["TOT_FEMALE"]
    )
    return counts[counts["age"] <= OPEN_AGE].astype({"age": int})


def _refuse_gaps(file: PublicFile, counts: pd.DataFrame, key: str) -> None:
    ages = set(counts["age"])
    if ages not in ({*_WIDE.values()}, {1, *_WIDE.values()}, {*range(OPEN_AGE + 1)}):
        raise UnusableError("it lacks some ages. Use the file as published")
    file.refuse_repeats(counts[["area", key, "age"]])
    short = counts[counts.groupby(["area", key])["age"].transform("size") < len(ages)]
    if len(short):
        file.refuse(
            f"county {short['area'].iloc[0]} lacks some ages here. {AGAIN}",
            int(short.index[0]),
        )


def _series(
    file: PublicFile, counts: pd.DataFrame, censuses: Censuses
) -> tuple[int, bool]:
    """The census that the series starts from, and whether the series is intercensal."""
    if 1 in counts["age"].to_numpy() and 2 not in counts["age"].to_numpy():
        return 2000, True
    if match := re.search(r"est(20\d\d)(int)?", file.name.lower()):
        return (int(match[1]) - 1) // 10 * 10, bool(match[2])
    opening = (
        counts[counts["code"] == 1]
        .groupby("area")[["male", "female"]]
        .sum()
        .sum(axis=1)
    )
    first = census_matching(opening, censuses, "cc-est2019-agesex-39.csv")
    return first, first < 2020 and not _opens_with_census(counts)


def _opens_with_census(counts: pd.DataFrame) -> bool:
    """If so, codes 2 and 3 are three months apart, and ages shift far less between them than in the next year."""
    by_code = counts.pivot(
        index=["area", "age"], columns="code", values="female"
    ).reindex(columns=[2, 3, 4])
    shifts = by_code.diff(axis=1).abs().groupby("area").sum()
    return not (shifts[3] / shifts[4]).median() > 0.6


def _dates(first: int, intercensal: bool, last_code: int) -> list[tuple[int, int, str]]:
    """What each code of YEAR stands for."""
    julys = [(year, JULY) for year in range(first, first + 14)]
    if intercensal:
        dates = [(first, BASE), *julys[:10], (first + 10, CENSUS), julys[10]]
    elif first >= 2020:
        dates = [(first, BASE), *julys]
    else:
        # A decade's last vintage may put an estimate for census day before its last July. That is not the census.
        dates = [
            (first, CENSUS),
            (first, BASE),
            *julys[:10],
            *[(0, "")] * (last_code == 14),
            julys[10],
        ]
    return [
        (code, year, basis)
        for code, (year, basis) in enumerate(dates, start=1)
        if basis
    ]
