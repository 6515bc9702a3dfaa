"""The tables of past totals: the censuses, and the yearly estimates between them.

A total that is only the sum of a population by age in the same file is left out, so
that correcting one of those ages is one edit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, Array, Mask
from cohortbook.errors import CohortbookError, some
from cohortbook.sources.counties import Counties, counties_only
from cohortbook.sources.provenance import CountTable, Provenance
from cohortbook.sources.readers.reading import BASE, CENSUS, JULY
from cohortbook.sources.selection import Selected, SourceSelection
from cohortbook.sources.states import STATES
from cohortbook.vintage.rows import tidy_rows
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    DECADE,
    ESTIMATES_MONTH,
    STEP,
    decimal_date,
)
from cohortbook.words import listed

HISTORY_YEARS = 30  # before each launch
FIRST_CENSUS = 1980  # no file has the births and deaths of an earlier decade
Date = tuple[int, str]  # a year, and the kind of figure


@dataclass(frozen=True)
class _Decade:
    """A census, and the estimates that start from it: their base, and each July."""

    year: int
    census: Selected  # the count, and beside it 1 where that is the estimates base
    julys: range
    estimates: Selected
    group_quarters: Selected  # each July's


def first_year(base_year: int) -> int:
    """Return the earliest year whose counts a vintage or its earlier launch can use."""
    reach = min(HISTORY_YEARS + DECADE, (base_year - FIRST_CENSUS) // STEP * STEP)
    return base_year - reach


def totals_tables(
    selection: SourceSelection, by_age: Mapping[int, Selected], last_observed: int
) -> list[CountTable]:
    """Return `censuses` and `estimates`, given the earlier populations `by_age`.

    The last series of estimates goes on to `last_observed`.
    """
    counties = selection.counties
    first_census = first_year(counties.year) // DECADE * DECADE
    years = range(first_census, counties.year + 1, DECADE)
    decades = [
        _select_decade(selection, year, last_observed)
        for year in years
        if decimal_date(year, CENSUS_MONTH) < counties.date
    ]
    _require_censuses(counties, decades)
    _require_earlier_total(counties, decades)
    if last_observed > counties.year:
        lacking = np.isnan(decades[-1].estimates.values[:, -1])
        require_later(counties, lacking, "totals", last_observed)
    return [_censuses(counties, decades, by_age), _estimates(counties, decades, by_age)]


def _select_decade(
    selection: SourceSelection, year: int, last_observed: int
) -> _Decade:
    def count(basis: str, rows: pd.DataFrame) -> pd.DataFrame:
        totals = _at_dates([(year, basis)], "population", rows).dropna()
        return totals.assign(revised=float(basis == BASE))

    def whole_series(rows: pd.DataFrame) -> pd.DataFrame:
        return _at_dates([(year, BASE), *dates], "population", rows).dropna()

    julys = range(year, min(year + DECADE, last_observed) + 1)
    dates = [(july, JULY) for july in julys]
    counts = [partial(count, CENSUS), partial(count, BASE)]
    residents = partial(_group_quarters, year, dates)
    return _Decade(
        year=year,
        census=selection.select("totals", counts, 2),
        julys=julys,
        estimates=selection.select("totals", [whole_series], len(dates) + 1),
        group_quarters=selection.select("totals", [residents], len(dates)),
    )


def _group_quarters(year: int, dates: list[Date], rows: pd.DataFrame) -> pd.DataFrame:
    """Return a file's group quarters, if its estimates start at this year's census."""
    starts_here = ((rows["year"] == year) & (rows["basis"] == BASE)).any()
    return _at_dates(dates, "group_quarters", rows) if starts_here else pd.DataFrame()


def _at_dates(dates: list[Date], column: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Return a file's figures by county, with a column for each date."""
    rows = rows[rows["year"].between(dates[0][0], dates[-1][0])]
    if rows.empty or column not in rows:
        return pd.DataFrame()
    wide = rows.pivot(index="area", columns=["year", "basis"], values=column)
    wide = wide.reindex(columns=dates)
    return counties_only(wide.set_axis(range(len(dates)), axis=1))


def _repeats(totals: Array, found: Selected, by_age: Selected | None) -> Mask:
    """Mark the totals that only add up the ages taken from the same file."""
    if by_age is None:
        return np.zeros(len(totals), bool)
    same_file = found.files == by_age.files
    return np.asarray(same_file & (totals == by_age.values.sum(CELLS)))


def _censuses(
    counties: Counties, decades: list[_Decade], by_age: Mapping[int, Selected]
) -> CountTable:
    """Return each census's totals, but for those that another table holds."""
    columns = []
    provenance = Provenance()
    revised = []
    for decade in decades:
        totals = decade.census.values[:, 0].round()
        is_base = decade.census.values[:, 1] > 0
        ages = by_age.get(decade.year) if counties.month == CENSUS_MONTH else None
        totals[_repeats(totals, decade.census, ages)] = np.nan
        if ages is None:
            totals[is_base & (decade.census.files == decade.estimates.files)] = np.nan
        columns.append(totals)
        provenance += decade.census.provenance_of(~np.isnan(totals))
        if (is_base & counties.chosen & ~np.isnan(totals)).any():
            revised.append(decade.year)
    keys = {"area": counties.codes, "year": [decade.year for decade in decades]}
    rows = tidy_rows(keys, population=np.column_stack(columns))
    caveat = f"The totals for {listed(revised)} are the estimates base, not the count."
    return CountTable("censuses", rows, provenance, (caveat,) if revised else ())


def _estimates(
    counties: Counties, decades: list[_Decade], by_age: Mapping[int, Selected]
) -> CountTable:
    """Return each series' base and Julys, blank where `population` has them.

    A series that goes on past the base year keeps its own total for that year, since
    each vintage revises the last.
    """
    frames = []
    provenance = Provenance()
    for decade in decades:
        totals = decade.estimates.values.round()
        bases = totals[:, 0]
        julys = totals[:, 1:]
        if counties.month == ESTIMATES_MONTH:
            for n, year in enumerate(decade.julys):
                repeats = _repeats(julys[:, n], decade.estimates, by_age.get(year))
                ends_at_base = year == counties.year == decade.julys[-1]
                julys[repeats | ends_at_base, n] = np.nan
        keys = {"area": counties.codes, "series": [decade.year]}
        base_keys = {**keys, "year": [decade.year], "month": [CENSUS_MONTH]}
        july_keys = {**keys, "year": decade.julys, "month": [ESTIMATES_MONTH]}
        residents = decade.group_quarters.values.round()
        frames.append(tidy_rows(base_keys, population=bases))
        frames.append(tidy_rows(july_keys, population=julys, group_quarters=residents))
        provenance += decade.estimates.provenance + decade.group_quarters.provenance
    rows = pd.concat(frames).sort_values("area", kind="stable")
    caveat = "These are the Census Bureau's estimates, not counts."
    return CountTable("estimates", rows, provenance, (caveat,))


def require_later(
    counties: Counties, lacking: Mask, figures: str, through: int
) -> None:
    """Refuse to go on if a chosen county is `lacking` figures after the base year."""
    if (lacking := lacking & counties.chosen).any():
        raise CohortbookError(
            f"No file gives the {figures} of {some(counties.named(lacking))} through "
            f"{through}. Add the county estimates of that year or a later one "
            f"(co-est{through}-alldata.csv) after --from, or give --base-year "
            f"{counties.year} with an earlier --estimates-through, or none."
        )


def _require_censuses(counties: Counties, decades: list[_Decade]) -> None:
    """Require a census at least five years back, and a place for everyone counted.

    A census that only the earlier launch could use need not place everyone.
    """
    needed = (counties.year - STEP) // DECADE * DECADE
    earliest = (counties.year - HISTORY_YEARS) // DECADE * DECADE
    for decade in reversed([each for each in decades if each.year >= earliest]):
        lacking = np.isnan(decade.census.values[:, 0]) & counties.chosen
        if len(decade.census.unplaced) and (counties.chosen.all() or lacking.any()):
            raise _unmatched(counties, decade, lacking)
        if decade.year == needed and lacking.any():
            raise CohortbookError(
                f"No file gives the {needed} population of "
                f"{some(counties.named(lacking))}, so migration cannot be measured. "
                "Add that census or the county estimates that start from it after "
                "--from. If a county was formed since, say from which with --crosswalk."
            )


def _require_earlier_total(counties: Counties, decades: list[_Decade]) -> None:
    """Require a total for some year that lies a multiple of five years back."""
    years = set(range(counties.year - HISTORY_YEARS, counties.year, STEP))
    known = np.zeros(len(counties.codes), bool)
    for decade in decades:
        counted = ~np.isnan(decade.census.values[:, 0])
        if decade.year in years:
            known |= counted
        if years & set(decade.julys):
            known |= counted & ~np.isnan(decade.estimates.values[:, 0])
    if (lacking := ~known & counties.chosen).any():
        raise CohortbookError(
            f"No file gives the population of {some(counties.named(lacking))} five or "
            f"ten years before {counties.year}, so migration cannot be measured. Add "
            "the county estimates of those years after --from."
        )


def _unmatched(counties: Counties, decade: _Decade, lacking: Mask) -> CohortbookError:
    old = decade.census.unplaced
    states = some(sorted({STATES[code[:2]].name for code in old.index}))
    lines = [
        f"{states}: {old.sum():,.0f} people were counted in {decade.year} under codes "
        f"that the base population of {counties.year} does not have "
        f"({some(old.index, 8)}), and no crosswalk says where they belong."
    ]
    last_resort = (
        "if the base file lacks these counties, get it whole, or pick counties with "
        "--county."
    )
    if lacking.any():
        names = some(counties.named(lacking), 9)
        lines.append(f"These areas of {counties.year} have no past: {names}.")
        last_resort = (
            "add --pool-unmatched, which gives every new area the past rates of the "
            "old counties together."
        )
    lines += [
        "What can be done:",
        "  - give a base population on the old counties, such as table P12 of a census,"
        " or an earlier --base-year;",
        "  - say what became of each old county with --crosswalk FILE"
        " (columns year,old,new,share,note);",
        f"  - {last_resort}",
    ]
    return CohortbookError("\n".join(lines))
