"""The assumptions beside the national projections of `national_outlook`.

Each publisher's last edition is shown, of those that the settings allow.
"""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.editions import Edition, latest_edition
from cohortbook.components.migration.estimated import national_immigrants
from cohortbook.demography.arrays import FEMALE, MALE, Array
from cohortbook.exhibits.chapters.fertility import total_fertility_rates
from cohortbook.exhibits.chapters.immigration import nation_as_assumed
from cohortbook.exhibits.chapters.national_mortality import projected_expectancy
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Figure, Row, Table, columns
from cohortbook.exhibits.numbers import COUNT, HUNDREDTHS, TENTHS, Format
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import DECADE


@dataclass(frozen=True)
class _Measure:
    """A column of the outlook, with this projection's figure in each period."""

    column: str
    heading: str
    format: Format
    ours: Array
    whose: str  # the label of our figures


def _measures(view: View) -> list[_Measure]:
    tfr = total_fertility_rates(view, view.fives.asfr[:, REGION])
    males, females = projected_expectancy(view).T[[MALE, FEMALE]]
    region = f"{view.region.name}, in this projection"
    return [
        _Measure("tfr", "Total fertility rate", HUNDREDTHS, tfr, region),
        _Measure("male_expectancy", "Life expectancy, males", TENTHS, males, region),
        _Measure(
            "female_expectancy", "Life expectancy, females", TENTHS, females, region
        ),
        _Measure(
            "net_immigration",
            "Net immigrants to the nation a year",
            COUNT,
            _assumed_immigration(view),
            "As assumed in this projection",
        ),
    ]


def _assumed_immigration(view: View) -> Array:
    """The nation's yearly net immigrants by period, or NaN if none are assumed."""
    nation = nation_as_assumed(view)
    if nation is None:
        return np.full(len(view.periods), np.nan)
    starts = np.array(view.years[:-1]) - view.years[0]
    return np.asarray(np.add.reduceat(nation, starts) / view.lengths)


def _editions(view: View, column: str) -> list[Edition]:
    """Each publisher's last edition with a column, of those published in time."""
    publishers = view.vintage.tables["national_outlook"]["publisher"].unique()
    found = [
        latest_edition(view.vintage, column, publisher=publisher)
        for publisher in sorted(publishers)
    ]
    return [edition for edition in found if edition]


def _name(edition: Edition) -> str:
    return f"{edition.publisher}, {edition.made}"


def _by_period(view: View, edition: Edition) -> Array:
    """The mean of the years that end in each period; NaN if the edition lacks any."""
    firsts = np.array(view.years[:-1]) + 1
    lasts = np.array(view.years[1:])
    years = edition.figures.years
    covered = (years.min() <= firsts) & (lasts <= years.max())
    return np.where(covered, edition.figures.during(firsts, lasts + 1)[:, 0], np.nan)


def facts(view: View) -> Facts:
    """Each measure in the last period, ours and the publishers'. Empty without any."""
    measures: Facts = {}
    editions = {}
    for measure in _measures(view):
        theirs = []
        for edition in _editions(view, measure.column):
            editions[_name(edition)] = edition
            figure = _by_period(view, edition)[-1]
            if np.isfinite(figure):
                theirs.append(f"the {edition.publisher}'s {measure.format(figure)}")
        comparable = theirs and np.isfinite(measure.ours[-1])
        found = {"ours": measure.format(measure.ours[-1]), "theirs": theirs}
        measures[measure.column] = found if comparable else {}
    if not editions:
        return {}
    names = [f"the {each.publisher}'s of {each.made}" for each in editions.values()]
    return {**measures, "editions": names}


def table(view: View) -> Table | None:
    """Our figures and each publisher's, by period. None if no edition is allowed."""
    rows = []
    for measure in _measures(view):
        editions = _editions(view, measure.column)
        if not editions:
            continue
        rows.append(Row(measure.heading))
        if np.isfinite(measure.ours).any():
            cells = measure.format.each(measure.ours)
            rows.append(Row(measure.whose, cells, strong=True))
        for edition in editions:
            cells = measure.format.each(_by_period(view, edition))
            rows.append(Row(_name(edition), cells))
    if not rows:
        return None
    notes = [
        "The publishers' figures are projections for the nation, in every period. Each "
        "is the mean of the years that end in the period, interpolated between those "
        "that the inputs give. A dash marks a period that an edition does not cover.",
        "Total fertility is in children per woman, and life expectancy in years at "
        "birth.",
        *view.sources("national_outlook"),
    ]
    title = view.titled("The assumptions beside national projections")
    return Table(title, "Projection", columns(view.periods), rows, notes)


def immigration_figure(view: View) -> Figure | None:
    """The nation's net immigration: past, as assumed, and in each edition."""
    nation = nation_as_assumed(view)
    if nation is None or view.last_observed == view.years[-1]:
        return None
    past_years = range(view.last_observed - 2 * DECADE, view.last_observed + 1)
    past = charts.points(past_years, national_immigrants(view.vintage, past_years))
    past = {year: migrants for year, migrants in past.items() if np.isfinite(migrants)}

    years = range(view.last_observed + 1, view.years[-1] + 1)
    lines = {"Assumed": charts.points(years, nation[-len(years) :])}
    for edition in _editions(view, "net_immigration"):
        given = edition.figures.years
        if covered := [year for year in years if given.min() <= year <= given.max()]:
            migrants = edition.figures.at(covered)[:, 0]
            lines[edition.publisher] = charts.points(covered, migrants)

    title = f"Net immigration to the nation, {min(past)}–{view.years[-1]}"
    notes = [
        "The solid line is the estimates, for years that end in July.",
        *view.sources("national_immigration", "national_outlook"),
    ]
    chart = plot.Plot(projected_from=view.last_observed)
    return charts.over_time(
        title, lines, COUNT, notes, past={"Assumed": past}, chart=chart
    )
