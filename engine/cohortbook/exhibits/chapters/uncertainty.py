"""The intervals around each total: fan charts, a table, and where their widths came from."""

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.evaluation.intervals import LEVELS, intervals
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Column, Figure, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, HUNDREDTHS, PERCENT, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import DECADE

_LEVELS = [str(exact(level / 100, percent=True)) for level in LEVELS]
_HEADING = crossed((f"{level} interval" for level in _LEVELS), ("Low", "High"))


def _ends(view: View) -> Array:
    """By (year, area, level, end)."""
    return np.stack(intervals(view.run).around(view.run), axis=-1)[
        :: view.steps_each
    ].astype(float)


def middling_area(view: View) -> int:
    """The area of median size."""
    order = np.argsort(view.population[0, PARTS], kind="stable")
    return 1 + int(order[len(order) // 2])


def area_facts(view: View, area: int) -> Facts:
    ends = _ends(view)[-1, area]
    levels = [
        {
            "level": name,
            "low": COUNT(low),
            "high": COUNT(high),
            "misses": round(100 / (100 - level)),
        }
        for name, level, (low, high) in zip(_LEVELS, LEVELS, ends, strict=True)
    ]
    return {"name": view.names[area], "inner": levels[0], "outer": levels[1]}


def facts(view: View) -> Facts:
    found = intervals(view.run)
    defaults = found.defaults
    return {
        "whole": area_facts(view, REGION),
        "middling": area_facts(view, middling_area(view)),
        "launch": defaults.launch,
        "scored": defaults.launch + DECADE,
        "tested_years": DECADE,
        "counties": COUNT(defaults.counties),
        "power": HUNDREDTHS(defaults.power),
        "postdates": defaults.launch + DECADE > view.years[0],
        "own": found.areas_scored,
        "own_scale": HUNDREDTHS(found.own_scale),
        "scale": HUNDREDTHS(found.scale),
    }


def fan_figure(view: View, area: int = REGION) -> Figure:
    ends, people = _ends(view)[:, area], view.population[:, area]
    counted = view.vintage.totals("population")[area]
    known = ~np.isnan(counted)
    past = np.array(view.vintage.census_years)[known]
    chart = plot.Plot(projected_from=view.years[0], from_zero=False)
    for n in reversed(range(len(LEVELS))):
        chart.band(view.years, ends[:, n, 0], ends[:, n, 1], f"{_LEVELS[n]} interval")
    chart.line(view.years, people, plot.PROJECTED, "Projected")
    chart.line(past, counted[known], plot.PAST)
    ranges = [
        f"the {name} interval from {COUNT(a)} to {COUNT(b)}"
        for name, (a, b) in zip(_LEVELS, ends[-1], strict=True)
    ]
    alt = (
        f"Fan chart of the population of {view.names[area]}, which {view.by_year(people)}. "
        f"In {view.years[-1]}, {ranges[0]} lies within {ranges[1]}."
    )
    title = view.titled(
        "Total population with its intervals", f"{past.min()}–{view.years[-1]}", area
    )
    rows = [
        Row(str(year), COUNT.each([people[n], *ends[n].ravel()]))
        for n, year in enumerate(view.years)
    ]
    notes = [
        "The darker band is the narrower interval. The scale may not start at zero.",
        *view.area_note(area),
    ]
    data = Table(title, "Year", [Column("Projected"), *_HEADING], rows)
    return Figure(title, chart.svg(past.min(), view.years[-1]), alt, notes, data)


def middling_figure(view: View) -> Figure | None:
    return None if view.single else fan_figure(view, middling_area(view))


def table(view: View) -> Table:
    ends, people = _ends(view)[-1], view.population[-1]
    spans = ratio(ends[:, 0, 1] - ends[:, 0, 0], people, np.nan)
    cells = [
        [*COUNT.each([total, *limits.ravel()]), PERCENT(span)]
        for total, limits, span in zip(people, ends, spans, strict=True)
    ]
    heading = [Column("Projected"), *_HEADING, *columns(["Span"])]
    notes = [
        f"The span is that of the {_LEVELS[0]} interval, as a share of the projection.",
        "The file data/intervals.csv has every year.",
    ]
    title = view.titled(
        f"Intervals for the total population{view.by_area}", view.years[-1]
    )
    return Table(title, view.area_heading, heading, view.area_rows(cells), notes)
