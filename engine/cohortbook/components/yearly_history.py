"""Each area's population and components of change, year by year, as they are on record.

Nothing is modeled here: a figure that the inputs do not give is NaN.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.components.observations import with_region_sum
from cohortbook.demography.arrays import Array, ratio
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.rows import rows_with
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    DECADE,
    ESTIMATES_MONTH,
    decimal_date,
    last_census,
    period_label,
    split_at_censuses,
)


@dataclass(frozen=True)
class YearlyHistory:
    """Whole persons by (area, year), with the region first.

    `years` are dated in the month of the base population. `population` has a column for
    each, and the flows have one for each span between two of them.
    """

    years: range
    population: Array
    births: Array
    deaths: Array
    international: Array
    domestic: Array
    # In a year with a census: its total, less the old series' estimate for that day.
    closure: Array

    @property
    def periods(self) -> list[str]:
        return [period_label(*span) for span in pairwise(self.years)]

    @property
    def change(self) -> Array:
        return np.diff(self.population)

    @property
    def natural(self) -> Array:
        return self.births - self.deaths

    @property
    def net_migration(self) -> Array:
        return self.international + self.domestic

    @property
    def migration_rate(self) -> Array:
        """Net migrants per person at the start of the year."""
        return ratio(self.net_migration, self.population[:, :-1], np.nan)

    @property
    def residual(self) -> Array:
        """The change that neither a component nor an error of closure accounts for."""
        explained = self.natural + self.net_migration + np.nan_to_num(self.closure)
        return self.change - explained


@lru_cache(maxsize=4)  # every county's profile asks for the same
def yearly_history(vintage: DerivedVintage, years: range) -> YearlyHistory:
    """Gather the projected areas' record from the first of `years` to the last.

    The region has its own figure where it has one, and otherwise its areas' sum.
    """
    month = vintage.settings.estimation.base_month
    dates = [decimal_date(year, month) for year in years]
    censuses = range(last_census(dates[0]) - DECADE, years[-1] + 1, DECADE)
    series = {census: _read_series(vintage, census) for census in censuses}

    def migrants(origin: str) -> Array:
        by_year = [_migrants(series, origin, *span) for span in pairwise(dates)]
        return _finished(np.column_stack(by_year))

    closures = [_closure(vintage, series, *span) for span in pairwise(dates)]
    return YearlyHistory(
        years=years,
        population=_finished(_population(vintage, series, years)),
        births=_finished(_events(vintage, "births", years)),
        deaths=_finished(_events(vintage, "deaths", years)),
        international=migrants("international"),
        domestic=migrants("domestic"),
        closure=_finished(np.column_stack(closures)),
    )


def since_last_census_but_one(vintage: DerivedVintage) -> range:
    """The years from the last census but one to the last year that is observed."""
    settings = vintage.settings
    last = settings.last_observed
    census = last_census(decimal_date(last, settings.estimation.base_month))
    return range(census - DECADE, last + 1)


@dataclass(frozen=True)
class _Series:
    """The estimates that start from one census, by (area, date).

    The `dates` are census day and then each July. `migrants` has each origin's net
    migrants between those dates, so that its first span is a part of a year.
    """

    dates: Array
    population: Array
    migrants: dict[str, Array]

    def at(self, date: float) -> Array:
        """The population at a date, on the line between the two estimates around it."""
        units = np.eye(len(self.dates))
        weights = np.array([np.interp(date, self.dates, unit) for unit in units])
        return _weighted_sum(self.population, weights)

    def between(self, origin: str, start: float, end: float) -> Array:
        """The net migrants between two dates. A year that they cut is split evenly."""
        overlaps = np.diff(np.clip(self.dates, start, end))
        return _weighted_sum(self.migrants[origin], overlaps / np.diff(self.dates))


def _weighted_sum(values: Array, weights: Array) -> Array:
    """Sum the columns that have any weight, so that a gap elsewhere does no harm."""
    used = weights > 0
    return np.asarray((values[:, used] * weights[used]).sum(-1))


def _read_series(vintage: DerivedVintage, census: int) -> _Series:
    tables = vintage.written.tables
    julys = range(census, census + DECADE + 1)
    estimates = rows_with(tables["estimates"], series=census)
    base_rows = rows_with(estimates, month=CENSUS_MONTH, year=census)
    july_rows = rows_with(estimates, month=ESTIMATES_MONTH)
    base = vintage.array(base_rows, "population")
    totals = vintage.array(july_rows, "population", year=julys)
    if vintage.settings.estimation.base_month == ESTIMATES_MONTH:
        # An estimate is left blank where the population by age gives it.
        listed = ~np.isnan(vintage.array(july_rows, "year", year=julys))
        totals = np.where(listed & np.isnan(totals), _counted(vintage, julys), totals)
    components = rows_with(tables["components"], series=census)
    dates = [decimal_date(july, ESTIMATES_MONTH) for july in julys]
    return _Series(
        dates=np.array([decimal_date(census, CENSUS_MONTH), *dates]),
        population=with_region_sum(np.column_stack([base, totals])),
        migrants={
            origin: vintage.array(components, origin, year=julys)
            for origin in ("international", "domestic")
        },
    )


def _counted(vintage: DerivedVintage, years: Sequence[int]) -> Array:
    """The totals that the tables `totals` and `population` give, by (area, year)."""
    written = vintage.written
    totals = written.totals("population")[vintage.places_as_written]
    if len(written.areas) > len(vintage.areas):
        totals[REGION] = np.nan  # it may count areas that are not projected
    by_year = dict(zip(written.census_years, totals.T, strict=True))
    unknown = np.full(len(totals), np.nan)
    return np.column_stack([by_year.get(year, unknown) for year in years])


def _population(
    vintage: DerivedVintage, series: dict[int, _Series], years: range
) -> Array:
    """The estimate for each year, or else its count."""
    month = vintage.settings.estimation.base_month
    dates = [decimal_date(year, month) for year in years]
    estimates = np.column_stack([series[last_census(date)].at(date) for date in dates])
    return np.where(np.isnan(estimates), _counted(vintage, years), estimates)


def _events(vintage: DerivedVintage, table: str, years: range) -> Array:
    """The rows of `births` or `deaths` that are for a single year."""
    periods = [period_label(*span) for span in pairwise(years)]
    return vintage.array(vintage.written.tables[table], table, period=periods)


def _migrants(
    series: dict[int, _Series], origin: str, start: float, end: float
) -> Array:
    """The net migrants of a year. One with a census takes a part from each series."""
    parts = [
        series[last_census(since)].between(origin, since, until)
        for since, until in split_at_censuses(start, end)
    ]
    return np.asarray(np.sum(parts, axis=0))


def _closure(
    vintage: DerivedVintage, series: dict[int, _Series], start: float, end: float
) -> Array:
    """The error of closure of a census in this year, or NaN if there is none."""
    census = last_census(end)
    if census == last_census(start):
        return np.full(len(vintage.areas), np.nan)
    day = decimal_date(census, CENSUS_MONTH)
    new = series[census].at(day)
    if day == end:
        new = _population(vintage, series, range(census, census + 1))[:, 0]
    return new - series[census - DECADE].at(day)


def _finished(values: Array) -> Array:
    """Round to whole persons, but only once the region has been summed."""
    return with_region_sum(values).round()
