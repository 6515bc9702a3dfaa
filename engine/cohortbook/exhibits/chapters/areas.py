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
    """Each area's relative change over the projection; NaN if it starts empty."""
    return ratio(view.population[-1], view.population[0], np.nan) - 1


class Places:
    """Any area's series, by its name or code: `places["Franklin"].population.last`."""

    def __init__(self, view: View) -> None:
        self._view = view

    def __getitem__(self, name: object) -> Facts:
        view = self._view
        area = view.vintage.areas.index[view.vintage.areas.find(str(name))]
        return {
            "name": view.names[area],
            "population": view.by_year(view.population[:, area]),
            "births": view.flows(view.births[:, area]),
            "deaths": view.flows(view.deaths[:, area]),
            "net_migration": view.flows(view.migrants[:, area]),
        }


def facts(view: View) -> Facts:
    """Which areas grow and shrink, and their sizes and changes for ranking."""
    names = view.names[PARTS]
    change = view.population[-1] - view.population[0]
    return {
        "growing": view.parts(change > 0),
        "shrinking": view.parts(change < 0),
        "growth": Series(names, np.nan_to_num(growth_rates(view)[PARTS]), PERCENT),
        "change": Series(names, change[PARTS], COUNT),
        "largest_first": Series(names, view.population[0, PARTS], COUNT),
        "largest_last": Series(names, view.population[-1, PARTS], COUNT),
        "natural_decrease": view.parts(view.deaths[-1] > view.births[-1]),
    }


def ranking_table(view: View) -> Table | None:
    """The areas with the highest and lowest growth. None if that is all of them."""
    growth = growth_rates(view)
    order = 1 + np.argsort(-growth[PARTS], kind="stable")
    order = order[~np.isnan(growth[order])]
    if len(order) <= 2 * RANKED:
        return None
    first = view.population[0]
    last = view.population[-1]
    natural = (view.births - view.deaths).sum(0)
    counts = np.column_stack([first, last, natural, view.migrants.sum(0), last - first])
    codes = view.vintage.areas.codes
    rows = []
    for label, ranked in (("Highest", order[:RANKED]), ("Lowest", order[-RANKED:])):
        rows.append(Row(label))
        for area in ranked:
            cells = [*COUNT.each(counts[area]), POINTS(growth[area])]
            rows.append(Row(view.names[area], cells, code=codes[area]))
    heading = [
        *columns((view.years[0], view.years[-1]), "Population"),
        *columns(("Natural", "Migration", "Total", "Percent"), f"Change, {view.span}"),
    ]
    notes = []
    if view.group_quarters.any():
        notes.append("The total change includes that in group quarters.")
    notes += view.estimate_note()
    subject = f"The {view.region.area_plural} with the highest and lowest growth"
    return Table(view.titled(subject), view.area_heading, heading, rows, notes)


def totals_table(view: View) -> Table:
    """Each area's population by year, with its growth over the projection."""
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
    """A panel for each area, after one for the region if it has several areas."""
    first = 1 if view.single else 0
    return Panels([_panel(view, area) for area in range(first, len(view.names))])


def _panel(view: View, area: int) -> Panel:
    cells = view.cells[:, area].swapaxes(0, 1)
    rows = view.age_rows(cells, COUNT, cells.sum(-1))
    by_age = Table("Population by age and sex", "Age", crossed(SEXES, view.years), rows)
    rows = component_rows(view, area)
    change = Table("Components of change", "Both sexes", view.period_columns(), rows)
    code = view.vintage.areas.codes[area]
    return Panel(code, view.names[area], [[by_age], [change]], view.area_note(area))
