"""Past births, deaths, populations and migration by area, as given or derived."""

from itertools import pairwise

import numpy as np

from cohortbook.components.observations import with_region_sum
from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.model import Column, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, POINTS, dashed
from cohortbook.exhibits.view import View, periods_of, span_of
from cohortbook.vintage.schema.labels import period_years

# Each flow's subject, and the weights of in-migrants and out-migrants in it.
FLOWS = {
    "in": ("In-migrants", 1, 0),
    "out": ("Out-migrants", 0, 1),
    "net": ("Net migrants (in less out)", 1, -1),
    "gross": ("Gross migrants (in plus out)", 1, 1),
}


def _counts(view: View, table: str, column: str) -> Array:
    """A column of an input table, by (area, past period)."""
    rows = view.vintage.past(table)
    return with_region_sum(view.vintage.array(rows, column, period=periods_of(rows)))


def _counts_table(
    view: View, table: str, subject: str, counts: Array, with_total: bool
) -> Table | None:
    """Counts by area for an input table's past periods. None if it has none.

    `with_total` adds a column for their sum, if the periods follow one another.
    """
    periods = periods_of(view.vintage.past(table))
    if not periods:
        return None
    several = len(periods) > 1
    heading = columns(map(dashed, periods), subject if several else "")
    neighbours = pairwise(map(period_years, periods))
    unbroken = all(end == start for (_, end), (start, _) in neighbours)
    if with_total and several and unbroken:
        heading.append(Column("Total", subject))
        counts = np.column_stack([counts, counts.sum(1)])
    title = view.titled(f"{subject}{view.by_area}", span_of(periods))
    rows = view.area_rows(map(COUNT.each, counts), ~np.isnan(counts).all(1))
    return Table(title, view.area_heading, heading, rows, view.sources(table))


def events_table(view: View, table: str) -> Table | None:
    """Registered events by area and period. `table` is `births` or `deaths`."""
    events = _counts(view, table, table)
    return _counts_table(view, table, f"Registered {table}", events, with_total=False)


def flows_table(view: View, flow: str) -> Table | None:
    """One of the `FLOWS` of migrants, by area and period."""
    subject, in_weight, out_weight = FLOWS[flow]
    moved_in = _counts(view, "migration_flows", "in_migrants")
    moved_out = _counts(view, "migration_flows", "out_migrants")
    migrants = in_weight * moved_in + out_weight * moved_out
    return _counts_table(view, "migration_flows", subject, migrants, with_total=True)


def residual_table(view: View) -> Table | None:
    """Net migration measured as a residual, by area and period."""
    migrants = _counts(view, "net_migration", "net_migrants")
    subject = "Residual net migration"
    return _counts_table(view, "net_migration", subject, migrants, with_total=True)


def populations_table(view: View) -> Table:
    """Each area's past populations, with their group quarters where those are known."""
    years = view.vintage.census_years
    population = view.vintage.totals("population")
    group_quarters = view.vintage.totals("group_quarters")
    household = population - group_quarters
    known = ~np.isnan(group_quarters).all(0)
    known_years = np.array(years)[known]
    in_households = "In households" if view.run.households else "Households"
    heading = columns(years, "Population")
    heading += crossed(("Group quarters", in_households), list(known_years))
    counts = np.hstack([population, group_quarters[:, known], household[:, known]])
    cells = [COUNT.each(row) for row in counts]
    span = str(years[0])
    if len(years) > 1:
        span = f"{years[0]}–{years[-1]}"
        heading.append(Column(f"Change {span} (%)"))
        change = ratio(population[:, -1], population[:, 0], np.nan) - 1
        for row, growth in zip(cells, change, strict=True):
            row.append(POINTS(growth))
    title = view.titled(f"Population{view.by_area}", span)
    sources = view.sources("totals" if view.vintage.has("totals") else "population")
    return Table(title, view.area_heading, heading, view.area_rows(cells), sources)
