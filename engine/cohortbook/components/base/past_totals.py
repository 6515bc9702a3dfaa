"""Each area's total population at five-year steps back from the base year."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cohortbook.components.observations import Observations, region_first
from cohortbook.demography.arrays import CELLS, Array, Mask
from cohortbook.demography.intercensal import close_on_censuses
from cohortbook.demography.interpolation import fill_linearly
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    DECADE,
    ESTIMATES_MONTH,
    STEP,
    decimal_date,
    period_label,
)

ByDate = dict[float, Array]  # totals by area, with NaN for none, at decimal dates


@dataclass(frozen=True)
class Intercensal:
    """One decade's yearly estimates, and their gaps to the census at each end.

    `estimates` is by (area, date): their base, and then each July. Where the decade has
    no closing census, the `closing_gap` is the opening one.
    """

    census_year: int
    dates: Array
    estimates: Array
    opening_gap: Array
    closing_gap: Array

    def at(self, date: float) -> Array:
        """Return the totals at a date, closed on the censuses."""
        elapsed = (date - self.dates[0]) / DECADE
        estimate = _on_line(date, self.dates, self.estimates)
        return close_on_censuses(estimate, self.opening_gap, self.closing_gap, elapsed)


@dataclass(frozen=True)
class PastTotals:
    """Totals by (area, year), with the base year last.

    A total is `known` where it was counted or estimated, and is not merely on the
    straight line between two others. `person_years` is by (area, period), from the
    totals of every year.
    """

    years: tuple[int, ...]
    population: Array
    known: Mask
    person_years: Array
    censuses: ByDate
    intercensal: tuple[Intercensal, ...]

    @property
    def periods(self) -> list[str]:
        return [period_label(year, year + STEP) for year in self.years[:-1]]


def past_totals(observed: Observations) -> PastTotals:
    """Derive the totals from the censuses, the estimates and any stated totals."""
    base = observed.base_year
    censuses = _censuses(observed)
    counted = censuses | {observed.date(base): observed.population.sum(CELLS)}
    series = [_intercensal(observed, int(date), counted) for date in censuses]
    intercensal = tuple(decade for decade in series if decade)
    on_record = _overlaid(
        _sums_of_ages(observed),
        *(_yearly(observed, decade) for decade in intercensal),
        counted,
        _stated_totals(observed),
    )
    years = range(base - _reach(observed, on_record), base + 1)
    dates = np.array([observed.date(year) for year in years])
    every_date = np.union1d(dates, list(on_record))
    nothing = np.full(len(observed.codes), np.nan)
    totals = np.column_stack([on_record.get(date, nothing) for date in every_date])
    yearly = fill_linearly(totals, every_date)[:, np.isin(every_date, dates)]
    mid_year = (yearly[:, :-1] + yearly[:, 1:]) / 2
    return PastTotals(
        years=tuple(years[::STEP]),
        population=yearly[:, ::STEP].round(),
        known=_known(totals, every_date, years[::STEP]),
        person_years=mid_year.reshape(len(yearly), -1, STEP).sum(-1),
        censuses=censuses,
        intercensal=intercensal,
    )


def totals_rows(observed: Observations, totals: PastTotals) -> pd.DataFrame:
    """Return the known totals before the base year that `totals` does not state."""
    years = totals.years[:-1]
    stated = observed.array(observed.vintage.tables["totals"], "population", year=years)
    derived = totals.known[:, :-1] & np.isnan(stated)
    population = np.where(derived, totals.population[:, :-1], np.nan)
    no_region = np.full(len(years), np.nan)
    everywhere = np.ones(len(observed.vintage.areas), bool)
    values = region_first(no_region, population)
    return observed.rows(everywhere, {"year": years}, population=values)


def _overlaid(*layers: ByDate) -> ByDate:
    """Join totals by date. A later layer's take the place of an earlier one's."""
    joined: ByDate = {}
    for layer in layers:
        for date, totals in layer.items():
            joined[date] = np.where(np.isnan(totals), joined.get(date, np.nan), totals)
    return {
        date: totals for date, totals in joined.items() if not np.isnan(totals).all()
    }


def _by_year(observed: Observations, rows: pd.DataFrame) -> dict[int, Array]:
    years = sorted(rows["year"].unique().tolist())
    return dict(
        zip(years, observed.array(rows, "population", year=years).T, strict=True)
    )


def _stated_totals(observed: Observations) -> ByDate:
    by_year = _by_year(observed, observed.vintage.past("totals"))
    return {observed.date(year): totals for year, totals in by_year.items()}


def _sums_of_ages(observed: Observations) -> ByDate:
    vintage = observed.vintage
    return {
        observed.date(year): vintage.in_year("population", year)[PARTS].sum(CELLS)
        for year in vintage.census_years
    }


def _censuses(observed: Observations) -> ByDate:
    """Return each earlier census: its count, its ages' sum, or the estimates base."""
    estimates = observed.vintage.past("estimates")
    bases = _by_year(observed, estimates[estimates["month"] == CENSUS_MONTH])
    counts = _by_year(observed, observed.vintage.past("censuses"))
    on_census_day = _overlaid(
        {decimal_date(year, CENSUS_MONTH): totals for year, totals in bases.items()},
        _sums_of_ages(observed),
        {decimal_date(year, CENSUS_MONTH): totals for year, totals in counts.items()},
        _stated_totals(observed),
    )
    years = range(0, observed.base_year + 1, DECADE)
    days = [decimal_date(year, CENSUS_MONTH) for year in years]
    base_date = observed.date(observed.base_year)
    return {
        day: on_census_day[day]
        for day in days
        if day in on_census_day and day < base_date
    }


def _intercensal(
    observed: Observations, year: int, counted: ByDate
) -> Intercensal | None:
    """Set a decade's estimates against its censuses, where they reach both ends."""
    rows = observed.vintage.past("estimates")
    rows = rows[rows["series"] == year]
    if rows.empty:
        return None
    julys = range(year, min(year + DECADE, observed.base_year) + 1)
    opening = decimal_date(year, CENSUS_MONTH)
    dates = np.array(
        [opening, *(decimal_date(july, ESTIMATES_MONTH) for july in julys)]
    )
    dated = rows.assign(date=rows["year"] + rows["month"].map(partial(decimal_date, 0)))
    estimates = observed.array(dated, "population", date=dates.tolist())
    for date, totals in _sums_of_ages(observed).items():
        for n in np.flatnonzero(dates[1:] == date) + 1:
            estimates[:, n] = np.where(
                np.isnan(estimates[:, n]), totals, estimates[:, n]
            )
    lacks_an_end = np.isnan(estimates[:, [0, -1]]).any(1, keepdims=True)
    estimates = np.where(lacks_an_end, np.nan, fill_linearly(estimates, dates))
    closing = opening + DECADE
    opening_gap = counted[opening] - estimates[:, 0]
    closing_gap = counted.get(closing, np.nan) - _on_line(closing, dates, estimates)
    closing_gap = np.where(np.isnan(closing_gap), opening_gap, closing_gap)
    return Intercensal(year, dates, estimates, opening_gap, closing_gap)


def _on_line(date: float, dates: Array, values: Array) -> Array:
    """Interpolate each row of `values`, whose columns stand at `dates`."""
    weights = [np.interp(date, dates, unit) for unit in np.eye(len(dates))]
    return values @ np.array(weights)


def _yearly(observed: Observations, decade: Intercensal) -> ByDate:
    """Return a decade's totals in the base month of each year inside it."""
    opening = decade.dates[0]
    end = min(opening + DECADE, observed.date(observed.base_year))
    years = range(decade.census_year, decade.census_year + DECADE + 1)
    dates = [observed.date(year) for year in years]
    return {date: decade.at(date) for date in dates if opening < date < end}


def _reach(observed: Observations, on_record: ByDate) -> int:
    """Return how many years back the totals go: whole periods, and at least one."""
    history = max(observed.vintage.settings.migration.history_years, DECADE)
    years_on_record = observed.base_year - int(min(on_record))
    return max(min(history, years_on_record) // STEP * STEP, STEP)


def _known(totals: Array, dates: Array, years: range) -> Mask:
    """Mark the years in which an area has a total, whatever its month.

    An area whose earlier totals all fall between those years is taken as known in the
    first of them that its totals surround.
    """
    on_record = ~np.isnan(totals)
    in_year = dates.astype(int)[:, None] == np.array(years)
    known = on_record @ in_year
    surrounded = dates[on_record.argmax(1), None] < np.array(years)
    first_surrounded = surrounded & (surrounded.cumsum(1) == 1)
    return np.asarray(known | (first_surrounded & (known.sum(1, keepdims=True) < 2)))
