"""The years that a vintage starts from: those that are asked for, or the latest."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from cohortbook.errors import CohortbookError
from cohortbook.sources.readers.reading import JULY
from cohortbook.sources.readers.recognise import Source
from cohortbook.sources.request import (
    defaults_of,
    follows_outlook,
    last_of_series,
    steps_yearly,
)
from cohortbook.sources.states import State
from cohortbook.vintage.schema.labels import STEP


@dataclass(frozen=True)
class Latest:
    """The last years that some files cover, for one state or for every state.

    The `estimates` are the totals and components that continue the `ages` without a
    gap. They can be used only if the ages are known `in_july`, as the estimates are.
    The `newest` estimates may start afresh from a later census. `vital_years` are those
    in which some count of births or deaths by age ends.
    """

    ages: int
    in_july: bool
    estimates: int
    newest: int
    vital_years: frozenset[int]


@dataclass(frozen=True)
class Years:
    """A base year, and the values of the options that let later figures in."""

    base: int
    estimates: int | None = None
    rates: int | None = None
    outlook: int | None = None


def years_from(base_year: int, method: str, estimates_through: int | None) -> Years:
    """Return the years for a user who names the base year.

    To ask for later estimates is not to ask for a later national outlook.
    """
    if estimates_through in (None, base_year):
        return Years(base_year)
    outlook = base_year if follows_outlook(defaults_of(method)) else None
    return Years(base_year, estimates_through, outlook=outlook)


def years_from_today(
    latest: Latest, method: str, estimates_through: int | None
) -> tuple[Years, list[str]]:
    """Return the years for a user who names no base year, and sentences about them.

    Births and deaths by age, and national outlooks, go as far as the estimates do.
    """
    base = latest.ages
    remarks = [f"The base year is {base}, the latest with ages by county."]
    through = estimates_through or latest.estimates
    obstacle = "" if estimates_through else _obstacle(latest, method)
    if obstacle and through > base:
        remarks.append(f"The estimates through {through} are left out: {obstacle}.")
        return Years(base), remarks

    if through > base:
        remarks.append(f"The years through {through} follow the Bureau's estimates.")
        if follows_outlook(defaults_of(method)):
            remarks.append("A national outlook published by then may be used.")
    if latest.newest > latest.estimates:
        remarks.append(
            f"The estimates through {latest.newest} are left out: they start from a "
            "later census. To start from them, add their county estimates by age and "
            "sex (cc-est…-agesex) after --from."
        )
    if through == base:
        return Years(base), remarks
    later_vital_years = [year for year in latest.vital_years if base < year <= through]
    return Years(base, through, max(later_vital_years, default=None)), remarks


def _obstacle(latest: Latest, method: str) -> str:
    """Say why later years cannot be tied to the estimates, if they cannot."""
    if not steps_yearly(method):
        return f"method {method} steps by {STEP} years"
    if not latest.in_july:
        return f"no file gives the ages on July 1, {latest.ages}"
    return ""


def latest_years(sources: Iterable[Source], state: State) -> Latest:
    """Find the last years that the files cover, in each state of the nation too."""
    files = [source.reading.frames for source in sources]

    def of_kind(*kinds: str) -> list[pd.DataFrame]:
        return [frames[kind] for frames in files for kind in kinds if kind in frames]

    with_ages = _years_covered(of_kind("ages"), state)
    if not with_ages:
        raise CohortbookError(
            f"No file gives the counties of {state.name} by age and sex in any one "
            "year. Add the census's table P12 or the county estimates by age and sex "
            "(cc-est…-agesex) after --from."
        )
    base_year = max(with_ages)
    july_ages = [rows[rows["basis"] == JULY] for rows in of_kind("ages")]

    # A file that has components of migration has each July's totals too.
    estimates = [rows for rows in of_kind("components") if "international" in rows]
    continuing = [rows for rows in estimates if rows["year"].min() <= base_year]
    last = max(_years_covered(continuing, state) | {base_year})
    vital_years = [set(rows["year"].tolist()) for rows in of_kind("births", "deaths")]
    return Latest(
        ages=base_year,
        in_july=base_year in _years_covered(july_ages, state),
        estimates=min(last, last_of_series(base_year)),
        newest=max(_years_covered(estimates, state) | {base_year}),
        vital_years=frozenset().union(*vital_years),
    )


def _years_covered(frames: Iterable[pd.DataFrame], state: State) -> set[int]:
    """Return the years in which the rows have counties of every state asked for."""
    years: dict[str, set[int]] = {code: set() for code in state.members}
    for rows in frames:
        pairs = rows[["area", "year"]].drop_duplicates()
        for area, year in zip(pairs["area"], pairs["year"], strict=True):
            if len(area) == 5 and area[:2] in years:
                years[area[:2]].add(year)
    return set.intersection(*years.values())
