"""County estimates by age and sex: wide, long, by single year, and intercensal."""

import re

import pandas as pd

from cohortbook.sources.readers.census_totals import dated_columns
from cohortbook.sources.readers.dating import Censuses, census_matching
from cohortbook.sources.readers.public_file import AGAIN, PublicFile, names_of
from cohortbook.sources.readers.reading import (
    BASE,
    BUREAU,
    CENSUS,
    JULY,
    SEX_CODES,
    Reading,
    Standing,
    UnusableError,
)

OPEN_AGE = 85
# The first age of each group, by the prefix of its columns in a wide file.
_WIDE = {f"AGE{age}{age + 4}": age for age in range(0, OPEN_AGE, 5)}
_WIDE["AGE85PLUS"] = OPEN_AGE
_PLACE = "STATE|COUNTY|CTYNAME"
_HIGHEST_YEAR_CODE = 14
# AGEGRP is usually 0 for the total. In a file that has this code instead, 0 is infants.
_INTERCENSAL_TOTAL = 99


def read_age_estimates(file: PublicFile, censuses: Censuses) -> Reading | None:
    """Read cc-est…-agesex, -alldata or -syasex, in which YEAR is a code for a date."""
    if not file.has("STATE", "COUNTY", "CTYNAME", "YEAR"):
        return None
    if file.has("AGE04_MALE"):
        rows = file.table(f"{_PLACE}|YEAR|({'|'.join(_WIDE)})_(MALE|FEM)")
        counts = _wide_counts(file, rows)
    elif file.has("TOT_MALE", "TOT_FEMALE") and file.has_any("AGE", "AGEGRP"):
        rows = file.table(f"{_PLACE}|YEAR|AGE|AGEGRP|TOT_MALE|TOT_FEMALE")
        counts = _long_counts(file, rows)
    else:
        return None
    _refuse_gaps(file, counts, "code")
    census, intercensal = _series(file, counts, censuses)
    dates = _dates(census, intercensal, int(counts["code"].max()))
    dated = counts.merge(dates, on="code").drop(columns="code")
    keys = ["area", "year", "basis", "age"]
    ages = dated.melt(keys, var_name="sex", value_name="population")
    names = names_of(file.areas(rows, "STATE", "COUNTY"), rows["CTYNAME"])
    return _reading(ages, names, census, intercensal)


def read_intercensal_ages(file: PublicFile) -> Reading | None:
    """Read co-est00int-agesex-5yr, which has a column for each date."""
    columns = dated_columns(file.header)
    if not (columns and file.has("STATE", "COUNTY", "CTYNAME", "SEX", "AGEGRP")):
        return None
    rows = file.table()
    areas = file.areas(rows, "STATE", "COUNTY")
    numbers = file.numbers(rows, ["SEX", "AGEGRP", *columns])
    sex = numbers["SEX"].map(SEX_CODES)
    age = 5 * (numbers["AGEGRP"].astype(int) - 1)
    keys = pd.DataFrame({"area": areas, "sex": sex, "age": age})
    keys = keys[sex.notna() & (age >= 0)]  # SEX and AGEGRP are 0 for a total
    _refuse_gaps(file, keys, "sex")
    by_date = [
        keys.assign(year=year, basis=basis, population=numbers[name])
        for name, (year, basis) in columns.items()
    ]
    ages = pd.concat(by_date, ignore_index=True)
    names = names_of(areas, rows["CTYNAME"])
    return _reading(ages, names, int(ages["year"].min()), intercensal=True)


def _reading(
    ages: pd.DataFrame, names: pd.DataFrame, census: int, intercensal: bool
) -> Reading:
    totals = ages.groupby(["area", "year", "basis"])[["population"]].sum().reset_index()
    frames = {"ages": ages, "totals": totals, "names": names}
    last_year = int(ages["year"].max())
    if intercensal:
        title = f"intercensal county estimates by age and sex, {census}–{census + 10}"
        return Reading(BUREAU, title, frames, Standing.INTERCENSAL, last_year)
    title = f"county estimates by age and sex, vintage {last_year}"
    return Reading(BUREAU, title, frames, Standing.ESTIMATES, last_year)


def _keys(file: PublicFile, rows: pd.DataFrame) -> pd.DataFrame:
    """Each row's `area`, and the `code` in its YEAR column."""
    codes = file.column(rows, "YEAR").astype(int)
    if codes.max() > _HIGHEST_YEAR_CODE:
        raise UnusableError(
            "its YEAR column does not hold the Census Bureau's codes. "
            "Use the file as published"
        )
    return pd.DataFrame({"area": file.areas(rows, "STATE", "COUNTY"), "code": codes})


def _wide_counts(file: PublicFile, rows: pd.DataFrame) -> pd.DataFrame:
    """Area, code, age, male and female, from a column for each age and sex."""
    keys = _keys(file, rows)
    groups = []
    for prefix, age in _WIDE.items():
        male = file.column(rows, f"{prefix}_MALE")
        female = file.column(rows, f"{prefix}_FEM")
        groups.append(keys.assign(age=age, male=male, female=female))
    return pd.concat(groups)


def _long_counts(file: PublicFile, rows: pd.DataFrame) -> pd.DataFrame:
    """Area, code, age, male and female, from a row for each single age or group."""
    if "AGE" in rows:
        age = file.column(rows, "AGE").astype(int)
    else:
        group = file.column(rows, "AGEGRP").astype(int)
        first_ages = dict(enumerate(_WIDE.values(), start=1))
        if (group == _INTERCENSAL_TOTAL).any():
            first_ages |= {0: 0, 1: 1}
        age = group.map(first_ages)
    male = file.column(rows, "TOT_MALE")
    female = file.column(rows, "TOT_FEMALE")
    counts = _keys(file, rows).assign(age=age, male=male, female=female)
    return counts[counts["age"] <= OPEN_AGE].astype({"age": int})  # without totals


def _refuse_gaps(file: PublicFile, counts: pd.DataFrame, key: str) -> None:
    """Refuse the file unless every area has each age once, for each value of `key`."""
    ages = set(counts["age"])
    groups = set(_WIDE.values())
    if ages not in (groups, groups | {1}, set(range(OPEN_AGE + 1))):
        raise UnusableError("it lacks some ages. Use the file as published")
    file.refuse_repeats(counts[["area", key, "age"]])
    short = counts[counts.groupby(["area", key])["age"].transform("size") < len(ages)]
    if len(short):
        message = f"county {short['area'].iloc[0]} lacks some ages here. {AGAIN}"
        file.refuse(message, int(short.index[0]))


def _series(
    file: PublicFile, counts: pd.DataFrame, censuses: Censuses
) -> tuple[int, bool]:
    """The census that the series starts from, and whether the series is intercensal."""
    ages = counts["age"].to_numpy()
    if 1 in ages and 2 not in ages:  # only that series has the groups 0 and 1-4
        return 2000, True
    named = re.search(r"est(20\d\d)(int)?", file.name.lower())
    if named:
        return (int(named[1]) - 1) // 10 * 10, bool(named[2])
    opening = counts[counts["code"] == 1]
    totals = opening.groupby("area")[["male", "female"]].sum().sum(axis=1)
    census = census_matching(totals, censuses, "cc-est2019-agesex-39.csv")
    return census, census < 2020 and not _opens_with_census(counts)


def _opens_with_census(counts: pd.DataFrame) -> bool:
    """Whether code 1 is the census count, rather than the estimates' base.

    If so, codes 2 and 3 are three months apart, and the age structure shifts far less
    between them than in the year from code 3 to code 4.
    """
    by_code = counts.pivot(index=["area", "age"], columns="code", values="female")
    changes = by_code.reindex(columns=[2, 3, 4]).diff(axis=1)
    shifts = changes.abs().groupby("area").sum()
    a_year_apart = (shifts[3] / shifts[4]).median() > 0.6
    return not a_year_apart


def _dates(census: int, intercensal: bool, last_code: int) -> pd.DataFrame:
    """The `year` and `basis` that each `code` of YEAR stands for."""
    julys = [(census + n, JULY) for n in range(_HIGHEST_YEAR_CODE)]
    if intercensal:
        dates = [(census, BASE), *julys[:10], (census + 10, CENSUS), julys[10]]
    elif census >= 2020:
        dates = [(census, BASE), *julys]
    else:
        dates = [(census, CENSUS), (census, BASE), *julys[:11]]
    by_code = dict(enumerate(dates, start=1))
    if not intercensal and census < 2020 and last_code == 14:
        # A decade's last vintage may give code 13 to an estimate for census day, and
        # 14 to its last July. That estimate is not the census, so it is left out.
        by_code[14] = by_code.pop(13)
    rows = [(code, year, basis) for code, (year, basis) in by_code.items()]
    return pd.DataFrame(rows, columns=["code", "year", "basis"])
