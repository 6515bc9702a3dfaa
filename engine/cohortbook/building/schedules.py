"""The nation's fertility and death rates by five-year age group: from the files, or else the shipped schedule."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from cohortbook.building.counties import AGES, OPEN_AGE
from cohortbook.building.library import Library
from cohortbook.demography.arrays import Array
from cohortbook.sources.readers.recognise import Source
from cohortbook.vintage.schema.labels import SEXES, STEP

SHIPPED = Path(__file__).with_name("national_schedule.csv")
MOTHERS = slice(3, 9)  # the age groups 15-19 to 44
_CREDIT = {
    "fertility": "cohortbook's national schedule, summarized from the Human Fertility Database",
    "mortality": "cohortbook's national schedule, summarized from the Social Security Administration's life tables",
}


@dataclass(frozen=True)
class Schedule:
    """Rates by (sex, age), averaged over `years`. Men's fertility is zero."""

    rates: Array
    years: tuple[int, ...]
    sources: tuple[Source, ...]
    credit: str  # for the shipped schedule, which is not a file of the user's


class National:
    """`fertility` or `mortality` in any years. Projected rates are never taken for observed ones."""

    def __init__(self, library: Library, measure: str, base_year: int) -> None:
        summarise = (
            summarise_fertility if measure == "fertility" else summarise_mortality
        )
        observed = [
            (source, rows[~rows["projected"]])
            for source, rows in library.of(f"national_{measure}")
        ]
        self._files = [
            (source, summarise(rows[rows["year"] >= 1980]))
            for source, rows in observed
            if len(rows)
        ]
        shipped = _shipped()
        self._shipped = shipped[
            (shipped["measure"] == measure) & (shipped["year"] <= base_year)
        ]
        self._measure = measure

    def during(self, first: int, last: int) -> Schedule:
        """The mean of the years from `first` to `last` that are on hand; failing any, the nearest earlier year."""
        sexes = set(self._shipped["sex"])
        taken = {}
        for source, rows in reversed(self._files):
            for sex, part in rows[rows["year"].between(first, last)].groupby("sex"):
                taken[sex] = (source, part)
        if set(taken) == sexes:
            rows, credit = pd.concat(part for _, part in taken.values()), ""
        else:
            years = self._shipped["year"]
            nearest = years[years <= max(last, years.min())].max()
            rows, credit, taken = (
                self._shipped[years.between(min(first, nearest), nearest)],
                _CREDIT[self._measure],
                {},
            )
        rates = (
            rows.groupby(["sex", "age"])["rate"]
            .mean()
            .unstack()
            .reindex(index=SEXES, columns=AGES)
        )
        sources = tuple(dict.fromkeys(source for source, _ in taken.values()))
        return Schedule(
            np.nan_to_num(rates.to_numpy(float)),
            tuple(sorted(set(rows["year"]))),
            sources,
            credit,
        )


@cache
def _shipped() -> pd.DataFrame:
    return pd.read_csv(SHIPPED, comment="#")


def _groups(rows: pd.DataFrame) -> "pd.Series[str]":
    return (rows["age"].clip(upper=OPEN_AGE) // STEP).map(dict(enumerate(AGES)))


def summarise_fertility(rows: pd.DataFrame) -> pd.DataFrame:
    """The plain mean of each group's single ages."""
    rows = rows.assign(age=_groups(rows), sex="female", rate=rows["asfr"])
    return (
        rows[rows["age"].isin(AGES[MOTHERS])]
        .groupby(["year", "sex", "age"])[["rate"]]
        .mean()
        .reset_index()
    )


def summarise_mortality(rows: pd.DataFrame) -> pd.DataFrame:
    """Each group's deaths over its years lived in the life table."""
    rows = rows.assign(
        age=_groups(rows), deaths=rows["death_rate"] * rows["years_lived"]
    )
    sums = rows.groupby(["year", "sex", "age"])[["deaths", "years_lived"]].sum()
    return (sums["deaths"] / sums["years_lived"]).rename("rate").reset_index()
