"""The past of the whole region, from the history table, and the projection beside it decade by decade."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.chapters.series import in_order, name_of
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Figure, Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, PERCENT, POINTS, Series
from cohortbook.exhibits.view import Facts, View, with_region_sum
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import DECADE


def past(view: View, measure: str, age: str = "all") -> dict[float, float]:
    """The region's figures by year: its own, or the sum where every area has one."""
    rows = view.vintage.tables["history"]
    rows = rows[(rows["measure"] == measure) & (rows["age"] == age)]
    years = sorted(map(int, rows["year"].unique()))
    values = with_region_sum(view.vintage.array(rows, "value", year=years))[REGION]
    return {
        year: value
        for year, value in charts.points(years, values).items()
        if not np.isnan(value)
    }


@dataclass(frozen=True)
class _Change:
    """A population at some dates, and the components of its change between them."""

    years: list[float]
    population: Array
    natural: Array
    migration: Array

    @property
    def periods(self) -> list[str]:
        return [f"{start}–{end}" for start, end in pairwise(self.years)]

    @property
    def counts(self) -> dict[str, Array]:
        return {
            "Total change": np.diff(self.population),
            "Natural increase": self.natural,
            "Net migration": self.migration,
        }

    @property
    def rates(self) -> dict[str, Array]:
        return {
            name: ratio(values, self.population[:-1], np.nan)
            for name, values in self.counts.items()
        }

    def rows(self) -> list[Row]:
        return [
            Row("Population at start", COUNT.each(self.population[:-1])),
            Row("Population at end", COUNT.each(self.population[1:]), True),
            *(Row(name, COUNT.each(values)) for name, values in self.counts.items()),
            *(
                Row(f"{name} (%)", POINTS.each(values))
                for name, values in self.rates.items()
            ),
        ]


def _observed(view: View) -> _Change | None:
    people = past(view, "population")
    years = list(people)
    if len(years) <= 1:
        return None
    flows = (past(view, measure) for measure in ("natural_change", "net_migration"))
    natural, migration = (
        np.array([flow.get(year, np.nan) for year in years[1:]]) for flow in flows
    )
    return _Change(years, np.array(list(people.values())), natural, migration)


def _projected(view: View) -> _Change:
    """By decade from the base year. The last period is shorter where the horizon ends inside one."""
    starts = np.arange(0, len(view.periods), DECADE // view.step)
    natural, migration = (
        np.add.reduceat(flow[:, REGION], starts)
        for flow in (view.births - view.deaths, view.migrants)
    )
    dates = [*starts, len(view.periods)]
    return _Change(
        [view.years[n] for n in dates],
        view.population[dates, REGION],
        natural,
        migration,
    )


def facts(view: View) -> Facts:
    if not (seen := _observed(view)):
        return {}
    rates = {
        name: Series(seen.periods, values, PERCENT)
        for name, values in seen.rates.items()
        if np.isfinite(values).all()
    }
    return {
        "population": Series(seen.years, seen.population, COUNT),
        "rates": [
            {"name": name.lower(), "rate": rate}
            for name, rate in rates.items()
            if len(seen.periods) > 1
        ],
        "overlaps": seen.years[-1] > view.years[0],
    }


_RATE_NOTE = "Percentages are of the population at the start of the period."


def past_table(view: View) -> Table | None:
    if not (seen := _observed(view)):
        return None
    title = view.titled(
        "Past population and components of change", f"{seen.years[0]}–{seen.years[-1]}"
    )
    return Table(
        title,
        "Measure",
        columns(seen.periods),
        seen.rows(),
        [_RATE_NOTE, *view.sources("history")],
    )


def decades_table(view: View) -> Table | None:
    if not (_observed(view) or view.run.others):
        return None
    rows = []
    for series in in_order(view):
        rows += (
            [Row(f"{name_of(series)} series{' (main)' * (series is view)}")]
            if view.run.others
            else []
        )
        rows += _projected(series).rows()
    notes = [
        _RATE_NOTE,
        *["The total change includes that in group quarters."]
        * bool(view.quarters.any()),
    ]
    title = view.titled("Projected population and components of change by decade")
    return Table(title, "Measure", columns(_projected(view).periods), rows, notes)


def figure(view: View, rates: bool) -> Figure | None:
    """Rates are put on one footing, since the periods may differ in length."""
    if not (seen := _observed(view)):
        return None
    ahead = _projected(view)

    def lines(change: _Change) -> dict[str, charts.Points]:
        dates, decades = (
            list(charts.middles(change.periods)),
            np.diff(change.years) / DECADE,
        )
        values = change.rates if rates else change.counts
        return {
            name: charts.points(dates, line / decades) for name, line in values.items()
        }

    subject = (
        "Past and projected rates of change per decade"
        if rates
        else "Past and projected change per decade"
    )
    note = "Past figures are solid and projected ones broken. Each stands at the middle of its period."
    return charts.over_time(
        view.titled(subject, f"{seen.years[0]}–{view.years[-1]}"),
        lines(ahead),
        PERCENT if rates else COUNT,
        [note, *[_RATE_NOTE] * rates],
        past=lines(seen),
        labels=charts.middles([*seen.periods, *ahead.periods]),
        chart=plot.Plot(projected_from=view.years[0]),
    )
