"""Rates fitted to the latest years' births or deaths, and not to a five-year period."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.base.past_ages import newborn
from cohortbook.components.local_rates import FittedRates, LocalRates, is_normal
from cohortbook.components.past import Past
from cohortbook.components.past_events import in_each_year
from cohortbook.components.standard import Standard
from cohortbook.demography.arrays import Array, ratio, total
from cohortbook.demography.intercensal import survivors
from cohortbook.demography.standardization import common_level
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import STEP, period_label

REACH = 15  # years back from the last observed one, within which years are looked for


@dataclass(frozen=True)
class RecentRates(FittedRates):
    """Rates whose differences between areas are those of some recent `years`.

    Their common level is that of the `latest_years` among them. A year is named by its
    end, and runs from the base month.
    """

    years: tuple[int, ...]
    latest_years: tuple[int, ...]
    latest_exposure: Array
    latest_events: Array

    @property
    def period(self) -> str:
        """The span of the latest years, which the rates stand for."""
        return period_label(self.latest_years[0] - 1, self.latest_years[-1])

    @property
    def to_latest(self) -> float:
        """The latest years' events, over those that the pooled years' rates give."""
        pooled = self.shape * super().level[:, None, None]
        return common_level(self.latest_events, pooled * self.latest_exposure)

    @property
    def level(self) -> Array:
        """What each area's shape is multiplied by. See `eq-latest-level`."""
        return super().level * self.to_latest


def recent_rates(
    past: Past,
    table: str,
    standard: Standard,
    local: LocalRates | None,
    pooled: int,
    latest: int,
) -> RecentRates | None:
    """Fit rates to the last `pooled` years of `births` or `deaths` that are on record.

    The `latest` of them set the common level. Return None if no year has a count for
    every projected area. Only women in households are exposed to births.
    """
    observed = past.observed
    events = _yearly_events(past, table)
    years = list(events)[-pooled:]
    if not years:
        return None

    exposures = {}
    for year in years:
        people = mid_year_ages(past, year)
        if table == "births":
            people = observed.in_households(people)
        exposures[year] = people * ~np.isnan(events[year])[:, None, None]

    latest_years = years[-latest:]
    return RecentRates(
        schedule=standard.during(years[0] - 1, years[-1]),
        local=local,
        exposure=np.sum([exposures[year] for year in years], axis=0),
        events=np.nansum([events[year] for year in years], axis=0),
        years=tuple(years),
        latest_years=tuple(latest_years),
        latest_exposure=np.sum([exposures[year] for year in latest_years], axis=0),
        latest_events=np.nansum([events[year] for year in latest_years], axis=0),
    )


def _yearly_events(past: Past, table: str) -> dict[int, Array]:
    """Return the events by area of each usable year, in order."""
    observed = past.observed
    settings = observed.vintage.settings
    last = settings.last_observed
    rows = observed.vintage.tables[table]
    rows = rows[rows["end"] <= last]
    if table == "deaths":
        month = observed.date(0)
        skipped = settings.estimation.skip_death_years
        rows = rows[is_normal(rows["start"] + month, rows["end"] + month, skipped)]

    edges = range(last - REACH, last + 1, STEP)
    counts = in_each_year(observed.vintage, rows, table, edges)[PARTS]
    by_year = counts.reshape(len(counts), -1).T
    return {
        year: events
        for year, events in enumerate(by_year, edges[0] + 1)
        if not np.isnan(events[observed.projected]).any()
    }


def mid_year_ages(past: Past, year: int) -> Array:
    """Return the population by (area, sex, group) half a year before a year's date.

    It lies on the line between the populations five years apart on either side. After
    the base year it is controlled to the later estimates.
    """
    populations = [*past.ages.populations, _five_years_on(past)]
    offsets = STEP * (np.arange(len(populations)) - past.ages.steps)
    date = year - 0.5 - past.observed.base_year
    weights = [np.interp(date, offsets, unit) for unit in np.eye(len(offsets))]
    people = np.tensordot(weights, populations, 1)
    if date < 0:
        return people

    base = past.observed.population.sum((1, 2))
    totals = np.vstack([base, past.later.population[:, PARTS]])
    mid_year = totals[int(date) : int(date) + 2].mean(0)
    return np.asarray(
        people * np.nan_to_num(ratio(mid_year[:, None, None], total(people)), nan=1)
    )


def _five_years_on(past: Past) -> Array:
    """Age all areas together by five years, each keeping its share of each group."""
    base = past.observed.population
    everyone = base.sum(0)
    births = newborn(past.births.counts[:, -1].sum())
    return ratio(base, everyone) * survivors(everyone, births, past.survival)
