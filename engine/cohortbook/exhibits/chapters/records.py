"""The past as the input tables record it, by area: births, deaths, populations and migration."""

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.exhibits.model import Column, Table, columns
from cohortbook.exhibits.numbers import COUNT, POINTS, dashed
from cohortbook.exhibits.view import View, periods_of, span_of, with_region_sum
from cohortbook.vintage.schema.labels import period_years

FLOWS = {
    "in": ("In-migrants", 1, 0),
    "out": ("Out-migrants", 0, 1),
    "net": ("Net migrants (in less out)", 1, -1),
    "gross": ("Gross migrants (in plus out)", 1, 1),
}


def _counts(view: View, table: str, column: str) -> tuple[list[str], Array]:
    rows = view.vintage.past(table)
    periods = periods_of(rows)
    return periods, with_region_sum(view.vintage.array(rows, column, period=periods))


def _by_period(
    view: View,
    table: str,
    subject: str,
    periods: list[str],
    values: Array,
    summed: bool,
) -> Table | None:
    if not periods:
        return None
    heading = columns(map(dashed, periods), subject if len(periods) > 1 else "")
    years = [period_years(period) for period in periods]
    if (
        summed
        and len(periods) > 1
        and [end for _, end in years[:-1]] == [start for start, _ in years[1:]]
    ):
        heading, values = (
            [*heading, Column("Total", subject)],
            np.column_stack([values, values.sum(1)]),
        )
    return Table(
        view.titled(f"{subject}{view.by_area}", span_of(periods)),
        view.area_heading,
        heading,
        view.area_rows(map(COUNT.each, values), ~np.isnan(values).all(1)),
        view.sources(table),
    )


def events_table(view: View, table: str) -> Table | None:
    """`births` or `deaths`."""
    return _by_period(
        view, table, f"Registered {table}", *_counts(view, table, table), summed=False
    )


def flows_table(view: View, flow: str) -> Table | None:
    subject, arrivals, departures = FLOWS[flow]
    (periods, moved_in), (_, moved_out) = (
        _counts(view, "migration_flows", f"{way}_migrants") for way in ("in", "out")
    )
    values = arrivals * moved_in + departures * moved_out
    return _by_period(view, "migration_flows", subject, periods, values, summed=True)


def residual_table(view: View) -> Table | None:
    periods, values = _counts(view, "net_migration", "net_migrants")
    return _by_period(
        view, "net_migration", "Residual net migration", periods, values, summed=True
    )


def populations_table(view: View) -> Table:
    years = view.vintage.census_years
    population, quarters = (
        view.vintage.totals(name) for name in ("population", "group_quarters")
    )
    known = ~np.isnan(quarters).all(0)
    heading = columns(years, "Population")
    for group in (
        "Group quarters",
        "In households" if view.run.households else "Households",
    ):
        heading += columns(np.array(years)[known], group)
    values = np.column_stack(
        [population, quarters[:, known], (population - quarters)[:, known]]
    )
    cells = [COUNT.each(row) for row in values]
    if len(years) > 1:
        heading.append(Column(f"Change {years[0]}–{years[-1]} (%)"))
        change = ratio(population[:, -1], population[:, 0], np.nan) - 1
        cells = [
            [*row, POINTS(growth)] for row, growth in zip(cells, change, strict=True)
        ]
    when = f"{years[0]}–{years[-1]}" if len(years) > 1 else years[0]
    title = view.titled(f"Population{view.by_area}", when)
    sources = view.sources("totals" if view.vintage.has("totals") else "population")
    return Table(title, view.area_heading, heading, view.area_rows(cells), sources)
