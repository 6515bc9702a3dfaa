"""The series of a vintage with scenarios, side by side and one by one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.chapters.migration import origins
from cohortbook.exhibits.chapters.provenance import changes
from cohortbook.exhibits.chapters.results import broad_ages, split_note, year_columns
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Exhibit, Figure, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, PERCENT, POINTS, Series, dashed, exact
from cohortbook.exhibits.view import SEXES, Facts, View, sentence
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.settings import SCENARIO_COMPONENTS

_CHARTS = ("total", "young", "middle", "old")


def in_order(view: View) -> list[View]:
    """The series as vintage.yml lists them."""
    names = list(view.settings.scenarios) or [view.run.scenario]
    return sorted(view.series, key=lambda series: names.index(series.run.scenario))


def name_of(series: View) -> str:
    return series.run.scenario[:1].upper() + series.run.scenario[1:]


def _populations(series: View) -> dict[str, Array]:
    return {"All ages": series.population[:, REGION], **broad_ages(series)}


def facts(view: View) -> Facts:
    """`each` is empty where there is one series."""
    if not view.run.others:
        return {"each": []}
    names = [series.run.scenario for series in in_order(view)]
    ends = np.array(
        [
            [people[-1] for people in _populations(series).values()]
            for series in in_order(view)
        ]
    )
    main = _populations(view)
    gaps = ratio(np.ptp(ends, axis=0), [people[-1] for people in main.values()])
    return {
        "main": view.run.scenario,
        "names": names,
        "each": [_described(view, series) for series in in_order(view)],
        "blended": any(scenario.blend for scenario in view.settings.scenarios.values()),
        "last": Series(names, ends[:, 0], COUNT),
        "gap": PERCENT(gaps[0]),
        "gaps": Series([label.lower() for label in main][1:], gaps[1:], PERCENT),
    }


def _described(view: View, series: View) -> Facts:
    scenario = view.settings.scenarios[series.run.scenario]
    sections = {
        component: getattr(scenario, component) for component in SCENARIO_COMPONENTS
    }
    texts = [scenario.description, *(section.note for section in sections.values())]
    own_rules = set(series.run.adjustments["description"]) - set(
        view.run.adjustments["description"]
    )
    return {
        "name": series.run.scenario,
        "main": series is view,
        "description": " ".join(sentence(text) for text in texts if text),
        "changes": {
            component: changes(section) for component, section in sections.items()
        },
        "blend": [
            f"{exact(weight, True)} in {dashed(period)}"
            for period, weight in sorted(scenario.blend.items())
        ],
        "population": view.by_year(series.population[:, REGION]),
        "own_rules": sorted(rule[:1].lower() + rule[1:] for rule in own_rules),
    }


def makers(view: View) -> dict[str, Callable[[View], Exhibit | None]]:
    """Each gives None where there is one series."""
    every: dict[str, Callable[[View], Exhibit | None]] = {
        "tbl-series": ages_table,
        "tbl-series-areas": areas_table,
        **{
            f"fig-series-{name}": partial(figure, group=n)
            for n, name in enumerate(_CHARTS)
        },
    }
    for n in range(len(view.run.series)):
        every[f"tbl-series-components-{n + 1}"] = partial(components_table, place=n)
        every[f"tbl-series-population-{n + 1}"] = partial(population_table, place=n)
    return every if view.run.others else dict.fromkeys(every, lambda _: None)


def ages_table(view: View) -> Table:
    by_series, rows = (
        {name_of(series): _populations(series) for series in in_order(view)},
        [],
    )
    for label in _populations(view):
        rows.append(Row(label))
        for name, groups in by_series.items():
            people = groups[label]
            change = [
                COUNT(people[-1] - people[0]),
                POINTS(ratio(people[-1], people[0], np.nan) - 1),
            ]
            rows.append(
                Row(name, [*COUNT.each(people), *change], name == name_of(view))
            )
    heading = [*year_columns(view), *columns(("Number", "%"), "Change")]
    notes = ["The main series is in bold.", *split_note(view), *view.region_note()]
    return Table(
        view.titled("Population in each series, by broad age group"),
        "Series",
        heading,
        rows,
        notes,
    )


def figure(view: View, group: int) -> Figure:
    label = list(_populations(view))[group]
    lines = {
        name_of(series): charts.points(view.years, _populations(series)[label])
        for series in view.series
    }
    subject = f"Population aged {label.lower()}" if group else "Total population"
    notes = [
        f"The main series is {view.run.scenario}. The scale need not start at zero.",
        *view.region_note(),
    ]
    chart = plot.Plot(height=150, from_zero=False)
    return charts.over_time(
        view.titled(f"{subject} in each series"), lines, COUNT, notes, chart=chart
    )


def areas_table(view: View) -> Table | None:
    if view.single:
        return None
    names, last = (
        list(map(name_of, in_order(view))),
        np.array([series.population[-1] for series in in_order(view)]),
    )
    growth = ratio(last, view.population[0], np.nan) - 1
    cells = [
        [*COUNT.each(people), *POINTS.each(change)]
        for people, change in zip(last.T, growth.T, strict=True)
    ]
    heading = crossed(
        (f"Population in {view.years[-1]}", f"Change from {view.years[0]} (%)"), names
    )
    title = view.titled(f"Population in each series{view.by_area}", view.years[-1])
    return Table(
        title, view.area_heading, heading, view.area_rows(cells), view.estimate_note()
    )


def components_table(view: View, place: int) -> Table:
    series = in_order(view)[place]
    people, births, deaths = (
        values[:, REGION]
        for values in (series.population, series.births, series.deaths)
    )
    rows = [
        Row("Population at end", COUNT.each(people[1:]), True),
        Row("Change", COUNT.each(np.diff(people))),
        Row("Natural increase", COUNT.each(births - deaths), True),
        Row("Births", COUNT.each(births)),
        Row("Deaths", COUNT.each(deaths)),
        Row("Net migration", COUNT.each(series.migrants[:, REGION]), True),
        *(Row(origin, COUNT.each(net)) for origin, net in origins(series).items()),
    ]
    if series.quarters[0, REGION]:
        rows.append(
            Row(
                "Change in group quarters",
                COUNT.each(np.diff(series.quarters[:, REGION])),
                True,
            )
        )
    title = view.titled(f"Components of change in the {series.run.scenario} series")
    return Table(title, "Component", columns(view.periods), rows, view.region_note())


def population_table(view: View, place: int) -> Table:
    series, rows = in_order(view)[place], []
    cells = series.cells[:, REGION]
    for label, people in zip(
        (*SEXES, "Both sexes"), (*cells.swapaxes(0, 1), cells.sum(1)), strict=True
    ):
        rows += [Row(label), *view.age_rows(people, COUNT, people.sum(-1))]
    title = view.titled(
        f"Population by age and sex in the {series.run.scenario} series"
    )
    return Table(title, "Age", year_columns(view), rows, view.region_note())
