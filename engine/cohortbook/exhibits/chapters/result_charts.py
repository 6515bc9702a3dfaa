"""Charts of an area's projected population."""

import numpy as np

from cohortbook.demography.arrays import FEMALE, MALE, Array, ratio
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.charts import plot, svg
from cohortbook.exhibits.model import Column, Figure, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, FINE_POINTS, PERCENT, exact
from cohortbook.exhibits.palette import BLUE, GREY, ORANGE, PALE
from cohortbook.exhibits.view import SEXES, View
from cohortbook.vintage.areas import REGION
from cohortbook.words import listed

MOST_AGE_LABELS = 22
_BIRTHS_PEN = plot.Pen(BLUE, "7 2", "circle", hollow=True)
_DEATHS_PEN = plot.Pen(ORANGE, "2 2", "triangle", hollow=True)


def past_population(view: View, area: int) -> dict[float, float]:
    """An area's total population in each past year that has a count or an estimate."""
    totals = view.vintage.totals("population")[area]
    by_year = charts.points(view.vintage.census_years, totals)
    if view.has_estimates:
        estimates = _every_step(view, area)
        years = range(view.years[0] + 1, view.last_observed + 1)
        by_year |= {year: estimates[year] for year in years}
    return {year: total for year, total in by_year.items() if not np.isnan(total)}


def _every_step(view: View, area: int) -> dict[float, float]:
    return charts.points(view.settings.years, view.totals[:, area])


def projected_years(view: View) -> list[int]:
    """The years of a projected line: the last observed, and those shown after it."""
    later = [year for year in view.years if year > view.last_observed]
    return [view.last_observed, *later]


def projected_population(view: View, area: int) -> list[float]:
    """An area's total population in the `projected_years`."""
    by_year = _every_step(view, area)
    return [by_year[year] for year in projected_years(view)]


def population_figure(view: View, area: int = REGION) -> Figure:
    """An area's total population, past and in every series."""
    past = past_population(view, area)
    years = projected_years(view)
    series = {
        each.run.scenario: projected_population(each, area) for each in view.series
    }
    several = len(series) > 1
    first = min(past, default=view.years[0])

    chart = plot.Plot(projected_from=view.last_observed)
    # The main series is drawn last, so that it lies on top.
    for n, (name, people) in reversed(list(enumerate(series.items()))):
        last = str(COUNT(people[-1]))
        label = f"{last} {name}" if several else last
        chart.line(years, people, charts.pen(n), label)
    chart.line(list(past), list(past.values()), plot.PAST)

    main = view.by_year(view.population[:, area])
    alt = f"Line chart of the population of {view.names[area]}, which {main}."
    for name, people in list(series.items())[1:]:
        alt += f" In the {name} series it ends at {COUNT(people[-1])}."

    lines = [past, *(charts.points(years, people) for people in series.values())]
    rows = []
    for year in sorted({*past, *years}):
        values = [line.get(year, np.nan) for line in lines]
        rows.append(Row(str(year), COUNT.each(values)))
    projected = columns(series, "Projected") if several else [Column("Projected")]
    title = view.titled("Total population", f"{first}–{view.years[-1]}", area)
    data = Table(title, "Year", [Column("Past"), *projected], rows)
    drawn = chart.svg(first, view.years[-1])
    return Figure(title, drawn, alt, view.area_note(area), data)


def charted(view: View, counts: Array) -> Array:
    """Events by period as a chart shows them: a year, if the first period is short."""
    return counts / view.lengths if view.short_first else counts


def charted_note(view: View) -> str:
    value = "yearly mean" if view.short_first else "total"
    return f"Each value is the {value} for a period, and stands at its middle."


def components_figure(view: View, area: int = REGION) -> Figure:
    """An area's births and deaths as lines, over its net migration as bars."""
    births = charted(view, view.births[:, area])
    deaths = charted(view, view.deaths[:, area])
    migrants = charted(view, view.migrants[:, area])
    chart = plot.Plot(projected_from=view.last_observed if view.has_estimates else None)
    chart.bars(view.middles, migrants, 0.6 * view.lengths, "Net migration")
    chart.line(view.middles, births, _BIRTHS_PEN, "Births")
    chart.line(view.middles, deaths, _DEATHS_PEN, "Deaths")
    alt = (
        "Chart of the components of change. "
        f"The number of births {view.flows(view.births[:, area])}. "
        f"The number of deaths {view.flows(view.deaths[:, area])}. "
        f"Net migration {view.flows(view.migrants[:, area])}."
    )
    notes = [charted_note(view), *view.area_note(area)]
    title = view.titled("Projected births, deaths and net migration", area=area)
    rows = [
        Row(period, COUNT.each([births[n], deaths[n], migrants[n]]))
        for n, period in enumerate(view.periods)
    ]
    unit = "Yearly mean" if view.short_first else ""
    heading = columns(("Births", "Deaths", "Net migration"), unit)
    data = Table(title, "Period", heading, rows)
    return Figure(title, chart.svg(view.years[0], view.years[-1]), alt, notes, data)


def pyramid_figure(view: View, area: int = REGION) -> Figure:
    """An area's population pyramid, in the base year and the last."""
    years = (view.years[0], view.years[-1])
    first = ratio(view.cells[0, area], view.population[0, area])
    last = ratio(view.cells[-1, area], view.population[-1, area])
    largest = [view.ages[int(shares.sum(0).argmax())] for shares in (first, last)]
    oldest = [PERCENT(shares[:, -1].sum()) for shares in (first, last)]
    alt = (
        "Population pyramid. The largest age group is "
        f"{largest[0]} in {years[0]} and {largest[1]} in {years[1]}. "
        f"The share aged {view.ages[-1]} goes from {oldest[0]} to {oldest[1]}."
    )
    title = view.titled("Population by age and sex", listed(years), area)
    heading = crossed((f"{year} (%)" for year in years), SEXES)
    rows = view.age_rows(np.stack([first, last]), FINE_POINTS)
    data = Table(title, "Age", heading, rows)
    return Figure(title, _pyramid(view, first, last), alt, view.area_note(area), data)


def _pyramid(view: View, first: Array, last: Array) -> str:
    """Draw the last year's shares as bars, under the outline of the base year's."""
    height = 214.0
    top = 20.0
    bottom = 186.0
    middle = svg.WIDTH / 2
    gap = 18.0  # on each side of the middle, for the ages
    levels = plot.ticks(0, max(first.max(), last.max(), 0.001), 5, 1e-4)
    scale = (middle - gap - 14) / levels[-1]
    thickness = (bottom - top) / len(view.ages)
    feet = [bottom - n * thickness for n in range(len(view.ages))]

    def filled(path: str) -> str:
        return svg.tag("path", d=path, fill=ORANGE, fill_opacity=0.4)

    stride = 1 if len(feet) <= MOST_AGE_LABELS else 5
    parts = [
        svg.text(middle, feet[n] - thickness / 2, view.ages[n], "middle")
        for n in range(0, len(feet), stride)
    ]
    for sex, side, anchor in ((MALE, -1, "end"), (FEMALE, 1, "")):
        axis = middle + side * gap
        for level in levels:
            x = axis + side * scale * level
            parts.append(svg.rule((x, top), (x, bottom + 2), PALE))
            parts.append(svg.text(x, bottom + 9, exact(level, percent=True), "middle"))
        bars = ""
        outline = [(axis, bottom)]
        for n, y in enumerate(feet):
            x = axis + side * scale * last[sex, n]
            bars += svg.box(axis, y - 0.93 * thickness, x, y - 0.07 * thickness)
            x = axis + side * scale * first[sex, n]
            outline += [(x, y), (x, y - thickness)]
        parts.append(filled(bars))
        parts.append(svg.stroke(svg.outline([*outline, (axis, top)]), BLUE, 1.1))
        parts.append(svg.text(axis + side * 2, 8, SEXES[sex], anchor, strong=True))
    parts += [
        svg.text(middle, 8, "Age", "middle", GREY),
        svg.text(middle, height - 6, "Share of the whole population", "middle", GREY),
        svg.stroke(svg.box(14, 5, 26, 11), BLUE, 1.1),
        svg.text(30, 8, f"{view.years[0]} (base)", color=BLUE),
        filled(svg.box(90, 5, 102, 11)),
        svg.text(106, 8, f"{view.years[-1]} (projected)", color=ORANGE),
    ]
    return svg.picture(svg.WIDTH, height, 9, parts)
