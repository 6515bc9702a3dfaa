"""Each area's projection, and how the areas compare."""

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.chapters.results import component_rows, year_columns
from cohortbook.exhibits.model import (
    Column,
    Panel,
    Panels,
    Row,
    Table,
    columns,
    crossed,
)
from cohortbook.exhibits.numbers import COUNT, PERCENT, POINTS, Series
from cohortbook.exhibits.view import SEXES, Facts, View
from cohortbook.vintage.areas import PARTS

RANKED = 5  # areas at each end of the ranking


def growth_rates(view: View) -> Array:
    return ratio(view.population[-1], view.population[0], np.nan) - 1


class Places:
    """Any area's series, by its name or code: `places["Franklin"].population.last`."""

    def __init__(self, view: View) -> None:
        self._view = view

    def __getitem__(self, name: object) -> Facts:
        view = self._view
        area = view.vintage.areas.index[view.vintage.areas.find(str(name))]
        flows = {
            "births": view.births,
            "deaths": view.deaths,
            "net_migration": view.migrants,
        }
        series = {
            measure: view.by_period(values[:, area])
            for measure, values in flows.items()
        }
        return {
            "name": view.names[area],
            "population": view.by_year(view.population[:, area]),
            **series,
        }


def facts(view: View) -> Facts:
    change = view.population[-1] - view.population[0]
    return {
        "growing": view.parts(change > 0),
        "shrinking": view.parts(change < 0),
        "growth": Series(
            view.names[PARTS], np.nan_to_num(growth_rates(view)[PARTS]), PERCENT
        ),
        "change": Series(view.names[PARTS], change[PARTS], COUNT),
        "largest_first": Series(view.names[PARTS], view.population[0, PARTS], COUNT),
        "largest_last": Series(view.names[PARTS], view.population[-1, PARTS], COUNT),
        "natural_decrease": view.parts(view.deaths[-1] > view.births[-1]),
    }


def ranking_table(view: View) -> Table | None:
    growth = growth_rates(view)
    order = [
        int(area)
        for area in 1 + np.argsort(-growth[PARTS], kind="stable")
        if not np.isnan(growth[area])
    ]
    if len(order) <= 2 * RANKED:
        return None
    first, last = view.population[0], view.population[-1]
    natural, migrants = (view.births - view.deaths).sum(0), view.migrants.sum(0)
    rows = []
    for label, chosen in (("Highest", order[:RANKED]), ("Lowest", order[-RANKED:])):
        rows.append(Row(label))
        for n in chosen:
            counts = COUNT.each(
                [first[n], last[n], natural[n], migrants[n], last[n] - first[n]]
            )
            rows.append(
                Row(
                    view.names[n],
                    [*counts, POINTS(growth[n])],
                    code=view.vintage.areas.codes[n],
                )
            )
    heading = [
        *columns((view.years[0], view.years[-1]), "Population"),
        *columns(("Natural", "Migration", "Total", "Percent"), f"Change, {view.span}"),
    ]
    notes = (
        ["The total change includes that in group quarters."]
        if view.quarters.any()
        else []
    )
    title = view.titled(
        f"The {view.region.area_plural} with the highest and lowest growth"
    )
    return Table(
        title, view.area_heading, heading, rows, [*notes, *view.estimate_note()]
    )


def totals_table(view: View) -> Table:
    cells = [
        [*COUNT.each(people), POINTS(growth)]
        for people, growth in zip(view.population.T, growth_rates(view), strict=True)
    ]
    return Table(
        view.titled(f"Projected population{view.by_area}"),
        view.area_heading,
        [*year_columns(view), Column("Change (%)")],
        view.area_rows(cells),
        view.estimate_note(),
    )


def panels(view: View) -> Panels:
    return Panels(
        [_panel(view, area) for area in range(int(view.single), len(view.names))]
    )


def _panel(view: View, area: int) -> Panel:
    cells = view.cells[:, area].swapaxes(0, 1)
    by_age = Table(
        "Population by age and sex",
        "Age",
        crossed(SEXES, view.years),
        view.age_rows(cells, COUNT, cells.sum(-1)),
    )
    change = Table(
        "Components of change",
        "Both sexes",
        columns(view.periods),
        component_rows(view, area),
    )
    return Panel(
        view.vintage.areas.codes[area],
        view.names[area],
        [[by_age], [change]],
        view.area_note(area),
    )
