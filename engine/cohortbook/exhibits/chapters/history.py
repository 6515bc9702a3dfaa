"""The region's past, from the history table, and its projection decade by decade."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cohortbook.components.observations import with_region_sum
from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.chapters.series import in_order, name_of
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Figure, Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, PERCENT, POINTS, Format, Series
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import DECADE

_RATE_NOTE = "Percentages are of the population at the start of the period."


def past(view: View, measure: str, age: str = "all") -> dict[float, float]:
    """A measure of the region's history, by year.

    Where the region has no figure but every area has one, their sum is taken.
    """
    rows = view.vintage.tables["history"]
    rows = rows[(rows["measure"] == measure) & (rows["age"] == age)]
    years = sorted(map(int, rows["year"].unique()))
    by_area = view.vintage.array(rows, "value", year=years)
    by_year = charts.points(years, with_region_sum(by_area)[REGION])
    return {year: value for year, value in by_year.items() if not np.isnan(value)}


def past_at(
    view: View, years: Sequence[float], measure: str, age: str = "all"
) -> Array:
    """A measure of the region's history in given years, with NaN where it has none."""
    by_year = past(view, measure, age)
    return np.array([by_year.get(year, np.nan) for year in years])


@dataclass(frozen=True)
class _Change:
    """A population at some dates, and the components of its change between them."""

    years: list[float]
    population: Array
    natural_increase: Array
    net_migration: Array

    @property
    def periods(self) -> list[str]:
        return [f"{start}–{end}" for start, end in pairwise(self.years)]

    def counts(self) -> dict[str, Array]:
        return {
            "Total change": np.diff(self.population),
            "Natural increase": self.natural_increase,
            "Net migration": self.net_migration,
        }

    def rates(self) -> dict[str, Array]:
        """The counts as shares of the population at the start of their period."""
        at_start = self.population[:-1]
        return {
            name: ratio(count, at_start, np.nan)
            for name, count in self.counts().items()
        }

    def rows(self) -> list[Row]:
        rows = [
            Row("Population at start", COUNT.each(self.population[:-1])),
            Row("Population at end", COUNT.each(self.population[1:]), strong=True),
        ]
        for name, count in self.counts().items():
            rows.append(Row(name, COUNT.each(count)))
        for name, rate in self.rates().items():
            rows.append(Row(f"{name} (%)", POINTS.each(rate)))
        return rows


def _observed(view: View) -> _Change | None:
    """Past change, or None unless the population is known at two dates."""
    population = past(view, "population")
    years = list(population)
    if len(years) <= 1:
        return None
    return _Change(
        years,
        np.array(list(population.values())),
        past_at(view, years[1:], "natural_change"),
        past_at(view, years[1:], "net_migration"),
    )


def _projected(view: View) -> _Change:
    """Projected change by pairs of periods. The first and last may be short."""
    starts = np.arange(0, len(view.periods), DECADE // view.step)
    dates = [*starts, len(view.periods)]
    natural_increase = view.births - view.deaths
    return _Change(
        [view.years[n] for n in dates],
        view.population[dates, REGION],
        np.add.reduceat(natural_increase[:, REGION], starts),
        np.add.reduceat(view.migrants[:, REGION], starts),
    )


def facts(view: View) -> Facts:
    observed = _observed(view)
    if not observed:
        return {}
    rates = [
        {"name": name.lower(), "rate": Series(observed.periods, rate, PERCENT)}
        for name, rate in observed.rates().items()
        if len(rate) > 1 and np.isfinite(rate).all()
    ]
    return {
        "population": Series(observed.years, observed.population, COUNT),
        "rates": rates,
        "overlaps": observed.years[-1] > view.years[0],
    }


def past_table(view: View) -> Table | None:
    observed = _observed(view)
    if not observed:
        return None
    span = f"{observed.years[0]}–{observed.years[-1]}"
    title = view.titled("Past population and components of change", span)
    notes = [_RATE_NOTE, *view.sources("history")]
    return Table(title, "Measure", columns(observed.periods), observed.rows(), notes)


def decades_table(view: View) -> Table | None:
    """Each series by decade, or None if there is neither a past nor another series."""
    if not (_observed(view) or view.run.others):
        return None
    rows = []
    for series in in_order(view):
        if view.run.others:
            mark = " (main)" if series is view else ""
            rows.append(Row(f"{name_of(series)} series{mark}"))
        rows += _projected(series).rows()
    notes = [_RATE_NOTE]
    if view.short_first:
        notes.append("The first period is shorter than a decade.")
    if view.group_quarters.any():
        notes.append("The total change includes that in group quarters.")
    title = view.titled("Projected population and components of change by decade")
    return Table(title, "Measure", columns(_projected(view).periods), rows, notes)


def counts_figure(view: View) -> Figure | None:
    subject = "Past and projected change per decade"
    return _figure(view, subject, _Change.counts, COUNT)


def rates_figure(view: View) -> Figure | None:
    subject = "Past and projected rates of change per decade"
    return _figure(view, subject, _Change.rates, PERCENT, _RATE_NOTE)


def _figure(
    view: View,
    subject: str,
    measures: Callable[[_Change], Mapping[str, Array]],
    format: Format,
    *notes: str,
) -> Figure | None:
    """Chart the components of change per decade, since periods differ in length."""
    observed = _observed(view)
    if not observed:
        return None
    projected = _projected(view)

    def per_decade(change: _Change) -> dict[str, charts.Points]:
        dates = list(charts.middles(change.periods))
        decades = np.diff(change.years) / DECADE
        return {
            name: charts.points(dates, values / decades)
            for name, values in measures(change).items()
        }

    key = (
        "Past figures are solid and projected ones broken. "
        "Each stands at the middle of its period."
    )
    return charts.over_time(
        view.titled(subject, f"{observed.years[0]}–{view.years[-1]}"),
        per_decade(projected),
        format,
        [key, *notes],
        past=per_decade(observed),
        labels=charts.middles([*observed.periods, *projected.periods]),
        chart=plot.Plot(projected_from=view.last_observed),
    )
