"""Charts of an area's projected population."""

import numpy as np

from cohortbook.demography.arrays import FEMALE, MALE, Array, ratio
from cohortbook.exhibits import palette
from cohortbook.exhibits.charts import plot, svg
from cohortbook.exhibits.model import Figure, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, FINE_POINTS, PERCENT, exact
from cohortbook.exhibits.view import SEXES, View
from cohortbook.vintage.areas import REGION

MOST_AGE_LABELS = 22


def population_figure(view: View, area: int = REGION) -> Figure:
    counted = view.vintage.totals("population")[area]
    known = ~np.isnan(counted)
    past = dict(
        zip(
            np.array(view.vintage.census_years)[known].tolist(),
            counted[known],
            strict=True,
        )
    )
    series = {each.run.scenario: each.population[:, area] for each in view.series}
    chart, first = (
        plot.Plot(projected_from=view.years[0]),
        min(past, default=view.years[0]),
    )
    for n, (name, people) in reversed(list(enumerate(series.items()))):
        label = (
            f"{COUNT(people[-1])} {name}" if len(series) > 1 else str(COUNT(people[-1]))
        )
        chart.line(
            view.years, people, plot.other_pen(n - 1) if n else plot.PROJECTED, label
        )
    chart.line(list(past), list(past.values()), plot.PAST)
    alt = f"Line chart of the population of {view.names[area]}, which {view.by_year(view.population[:, area])}."
    for name, people in list(series.items())[1:]:
        alt += f" In the {name} series it ends at {COUNT(people[-1])}."
    by_year = [
        past,
        *(dict(zip(view.years, people, strict=True)) for people in series.values()),
    ]
    rows = [
        Row(str(year), COUNT.each([values.get(year, np.nan) for values in by_year]))
        for year in sorted({*past, *view.years})
    ]
    heading = [
        *columns(["Past"]),
        *(columns(series, "Projected") if len(series) > 1 else columns(["Projected"])),
    ]
    title = view.titled("Total population", f"{first}–{view.years[-1]}", area)
    data = Table(title, "Year", heading, rows)
    return Figure(
        title, chart.svg(first, view.years[-1]), alt, view.area_note(area), data
    )


def components_figure(view: View, area: int = REGION) -> Figure:
    middles = np.array(view.years[:-1]) + view.step / 2
    births, deaths, migrants = (
        values[:, area] for values in (view.births, view.deaths, view.migrants)
    )
    chart = plot.Plot()
    chart.bars(middles, migrants, 0.6 * view.step, "Net migration")
    chart.line(
        middles, births, plot.Pen(palette.BLUE, "7 2", "circle", hollow=True), "Births"
    )
    chart.line(
        middles,
        deaths,
        plot.Pen(palette.ORANGE, "2 2", "triangle", hollow=True),
        "Deaths",
    )
    alt = (
        f"Chart of the components of change. The number of births {view.by_period(births)}. The number of deaths "
        f"{view.by_period(deaths)}. Net migration {view.by_period(migrants)}."
    )
    notes = [
        "Each value is the total for a period, and stands at its middle.",
        *view.area_note(area),
    ]
    title = view.titled("Projected births, deaths and net migration", area=area)
    rows = [
        Row(period, COUNT.each([births[n], deaths[n], migrants[n]]))
        for n, period in enumerate(view.periods)
    ]
    data = Table(title, "Period", columns(("Births", "Deaths", "Net migration")), rows)
    return Figure(title, chart.svg(view.years[0], view.years[-1]), alt, notes, data)


def pyramid_figure(view: View, area: int = REGION) -> Figure:
    first, last = (
        ratio(view.cells[n, area], view.population[n, area]) for n in (0, -1)
    )
    largest = [view.ages[int(shares.sum(0).argmax())] for shares in (first, last)]
    alt = (
        f"Population pyramid. The largest age group is {largest[0]} in {view.years[0]} and {largest[1]} in "
        f"{view.years[-1]}. The share aged {view.ages[-1]} goes from {PERCENT(first[:, -1].sum())} to "
        f"{PERCENT(last[:, -1].sum())}."
    )
    title = view.titled(
        "Population by age and sex", f"{view.years[0]} and {view.years[-1]}", area
    )
    heading = crossed(
        (f"{year} (%)" for year in (view.years[0], view.years[-1])), SEXES
    )
    data = Table(
        title, "Age", heading, view.age_rows(np.stack([first, last]), FINE_POINTS)
    )
    return Figure(title, _pyramid(view, first, last), alt, view.area_note(area), data)


def _pyramid(view: View, first: Array, last: Array) -> str:
    """The last year as bars, under the base year's outline. The ages run up the middle."""
    height, top, bottom, middle, gap = 214.0, 20.0, 186.0, svg.WIDTH / 2, 18.0
    levels = plot.ticks(0, max(first.max(), last.max(), 0.001), 5, 1e-4)
    scale, thick = (middle - gap - 14) / levels[-1], (bottom - top) / len(view.ages)
    feet = [bottom - n * thick for n in range(len(view.ages))]
    every = 1 if len(feet) <= MOST_AGE_LABELS else 5
    parts = [
        svg.text(middle, foot - thick / 2, age, "middle")
        for foot, age in list(zip(feet, view.ages, strict=True))[::every]
    ]
    for sex, side in ((MALE, -1), (FEMALE, 1)):
        axis = middle + side * gap
        for level in levels:
            x = axis + side * scale * level
            parts.append(
                svg.stroke(svg.outline([(x, top), (x, bottom + 2)]), palette.PALE, 0.5)
            )
            parts.append(svg.text(x, bottom + 9, exact(level, percent=True), "middle"))
        ends = [
            (axis + side * scale * shares[sex]).tolist() for shares in (first, last)
        ]
        bars = (
            svg.box(axis, y - 0.93 * thick, x, y - 0.07 * thick)
            for x, y in zip(ends[1], feet, strict=True)
        )
        steps = [
            (x, y)
            for x, foot in zip(ends[0], feet, strict=True)
            for y in (foot, foot - thick)
        ]
        parts.append(
            svg.tag("path", d="".join(bars), fill=palette.ORANGE, fill_opacity=0.4)
        )
        parts.append(
            svg.stroke(
                svg.outline([(axis, bottom), *steps, (axis, top)]), palette.BLUE, 1.1
            )
        )
        parts.append(
            svg.text(
                axis + side * 2, 8, SEXES[sex], "end" if side < 0 else "", strong=True
            )
        )
    parts += [
        svg.text(middle, 8, "Age", "middle", palette.GREY),
        svg.text(
            middle, height - 6, "Share of the whole population", "middle", palette.GREY
        ),
        svg.tag(
            "path",
            d=svg.box(14, 5, 26, 11),
            fill="none",
            stroke=palette.BLUE,
            stroke_width=1.1,
        ),
        svg.text(30, 8, f"{view.years[0]} (base)", color=palette.BLUE),
        svg.tag(
            "path", d=svg.box(90, 5, 102, 11), fill=palette.ORANGE, fill_opacity=0.4
        ),
        svg.text(106, 8, f"{view.years[-1]} (projected)", color=palette.ORANGE),
    ]
    return svg.picture(svg.WIDTH, height, 9, parts)
