"""Whether the estimates that a projection was not tied to lie within its intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.errors import CohortbookError
from cohortbook.evaluation.flags import kinds
from cohortbook.evaluation.flags.bounds import Bounds
from cohortbook.evaluation.intervals import LEVELS, Intervals
from cohortbook.evaluation.record import in_tables, years_in_tables
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    DECADE,
    ESTIMATES_MONTH,
    decimal_date,
)
from cohortbook.vintage.schema.settings import Settings
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Estimate:
    """The totals on the first of one month, by area without the region; NaN if none."""

    year: int
    month: int
    totals: Array


def held_estimates(vintage: Vintage) -> Iterator[Estimate]:
    """Yield what a vintage's tables give for the years that it projects.

    Those of `totals` and `population` are dated in the base month.
    """
    settings = vintage.settings
    years = range(settings.last_observed + 1, settings.end_year + 1)
    rows = vintage.tables["estimates"].dropna(subset="population")
    rows = rows[rows["year"].isin(years)].sort_values("series", kind="stable")
    rows = rows.drop_duplicates(["area", "year", "month"], keep="last")
    for _, dated in rows.groupby(["year", "month"]):
        totals = vintage.array(dated, "population")[PARTS]
        yield Estimate(int(dated["year"].iloc[0]), int(dated["month"].iloc[0]), totals)
    for year in years_in_tables(vintage).intersection(years):
        if observed := in_tables(vintage, year):
            yield Estimate(year, _base_month(settings), observed.totals)


def estimates_in_files(vintage: Vintage, paths: Sequence[Path]) -> list[Estimate]:
    """Return the latest totals that public files give for a year that is projected."""
    from cohortbook.evaluation.outcomes import Outcomes
    from cohortbook.sources.readers.recognise import collect

    settings = vintage.settings
    files = collect(paths)
    outcomes = Outcomes(vintage, files.sources)
    years = range(settings.last_observed + 1, settings.end_year + 1)
    for year in sorted(outcomes.years.intersection(years), reverse=True):
        july = outcomes.in_july(year)
        if not np.isnan(july).all():
            return [Estimate(year, ESTIMATES_MONTH, july)]
        if census := outcomes.observed(year):
            return [Estimate(year, CENSUS_MONTH, census.totals)]
    message = (
        f"The files have no population for the vintage's {settings.region.area_plural} "
        f"from {years[0]} to {years[-1]}, the years that it projects. After --from, "
        "give the Census Bureau's co-estYEAR-alldata.csv of such a year."
    )
    passed_over = [f"  Passed over {name}: {why}." for name, why in files.passed_over]
    raise CohortbookError("\n".join([message, *passed_over]))


def later_estimate(
    run: Run, estimates: Sequence[Estimate], intervals: Intervals
) -> Bounds:
    """Bound each area's latest estimate by the interval at its date.

    A date between two of the projection's lies on the line between them. Of two
    estimates for one date, the one that is listed last is taken.
    """
    settings = run.vintage.settings
    base_month = _base_month(settings)
    dates = [decimal_date(year, base_month) for year in settings.years]
    launch = decimal_date(settings.last_observed, base_month)
    level = LEVELS.index(settings.flags.interval)
    totals = run.integerized.totals

    years = np.zeros(len(run.vintage.areas), int)
    estimated, projected, width = np.full((3, len(years)), np.nan)
    for estimate in sorted(estimates, key=lambda each: (each.year, each.month)):
        date = decimal_date(estimate.year, estimate.month)
        persons = np.insert(estimate.totals, REGION, estimate.totals.sum())
        known = ~np.isnan(persons)
        # The weight of each of the projection's years at that date.
        weights = [np.interp(date, dates, unit) for unit in np.eye(len(dates))]
        years[known] = estimate.year
        estimated[known] = persons[known]
        projected[known] = (weights @ totals)[known]
        width[known] = intervals.at(date - launch)[known, level]
    return Bounds(
        kind=kinds.LATER_ESTIMATE,
        period=years,
        value=estimated,
        low=np.floor(projected * np.exp(-width)),
        high=np.ceil(projected * np.exp(width)),
        reference_period=years,
        reference=projected,
    )


def _base_month(settings: Settings) -> int:
    """Format 1 states no month, so there a census year's base is taken as April's."""
    if settings.derives or settings.base_year % DECADE:
        return settings.estimation.base_month
    return CENSUS_MONTH
