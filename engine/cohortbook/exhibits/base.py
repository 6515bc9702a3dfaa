"""The base population, its group quarters, and the other inputs of the run."""

import numpy as np

from cohortbook.demography.age_structure import RATE_NOISE, TILT_SPREAD
from cohortbook.demography.arrays import ratio
from cohortbook.exhibits.fertility import total_fertility_rates
from cohortbook.exhibits.model import Column, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import COUNT, FINE_POINTS, HUNDREDTHS, PERCENT, POINTS, RATE, exact
from cohortbook.exhibits.view import SEXES, Facts, View
from cohortbook.inputs.areas import REGION
from cohortbook.projection.mortality import SOURCES


def facts(view: View) -> Facts:
    base, settings = view.run.assumptions.base, view.settings
    growth = settings.group_quarters.growth
    return {
        "by_sex": dict(zip(("males", "females"), COUNT.each(view.cells[0, REGION].sum(-1)), strict=True)),
        "estimated": view.parts(base.estimated),
        "quarters_estimated": view.logged_areas("quarters_estimated"),
        "rate_noise": exact(RATE_NOISE),
        "tilt_spread": exact(TILT_SPREAD),
        "held_apart": bool(view.quarters[0, REGION]),
        "quarters": view.by_year(view.quarters[:, REGION]),
        "quarters_share": view.by_year(ratio(view.quarters, view.population)[:, REGION], PERCENT),
        "growth": growth if growth == "past" else exact(growth, percent=True),
        "past_growth": view.using("group_quarters", "growth", "past"),
        "growth_limit": exact(settings.group_quarters.growth_limit, percent=True),
        "growth_limited": view.logged_areas("growth_limited"),
        "growth_unknown": view.logged_areas("growth_unknown"),
        "students": view.logged_areas("students_held_apart"),
        "students_moved": COUNT(view.logged("students_held_apart")["persons"].sum()),
    }


def base_table(view: View, area: int = REGION) -> Table:
    base = view.run.assumptions.base
    parts = {"Population": base.population[area]}
    if view.quarters[0, REGION]:
        parts |= {"Group quarters": base.group_quarters[area], "Households": base.household[area]}
    values = np.array([[cells.sum(0), *cells] for cells in parts.values()])
    return Table(
        view.titled("Base population by age and sex", view.years[0], area),
        "Age",
        crossed(parts, ("Total", *SEXES)),
        view.age_rows(values, COUNT, values.sum(-1)),
        view.sources("population", *(["group_quarters", "students"] if len(parts) > 1 else [])),
    )


def schedules_table(view: View, area: int = REGION) -> Table:
    """Survival is that of the first period, since a region that is a sum has no rates of its own."""
    step, patterns = view.run.steps[0], view.run.assumptions.patterns
    survival = ratio(step.expected, step.expected + step.deaths, np.nan)[area]
    heading, rows = columns(SEXES, "Survival rate"), view.age_rows(survival, RATE)
    if patterns.own[area]:
        heading += columns(SEXES, "Pattern of net migrants")
        pattern = view.age_rows(patterns.cells[area], COUNT)
        rows = [Row(left.label, [*left.cells, *right.cells]) for left, right in zip(rows, pattern, strict=True)]
    note = f"The first row's survival is that of births; the last row's is that of everyone aged {view.youngest[-2]}+."
    subject = "Survival and the pattern of migration" if patterns.own[area] else "Survival"
    return Table(
        view.titled(f"{subject} by age and sex", view.periods[0], area),
        "Age reached",
        heading,
        rows,
        [note, *view.sources(*_survival_tables(view), "migrants_by_age")],
    )


def _survival_tables(view: View) -> list[str]:
    return [table for choice, table in SOURCES.items() if view.using("mortality", "survival", choice)]


def assumptions_table(view: View) -> Table:
    given = view.run.assumptions
    tfr = total_fertility_rates(view, given.fertility.asfr)
    ends = sorted({0, len(view.periods) - 1})
    heading = [
        *columns([view.periods[n] for n in ends], "Total fertility"),
        Column("Mortality factor"),
        *columns(view.periods, "Net migration rate (percent)"),
    ]
    cells = [
        [*HUNDREDTHS.each(tfr[ends, n]), HUNDREDTHS(factor), *FINE_POINTS.each(given.migration.rate[:, n])]
        for n, factor in enumerate(given.mortality.factor)
    ]
    if view.quarters[0, REGION]:
        heading.append(Column("Group quarters growth (%)"))
        cells = [[*row, POINTS(rate)] for row, rate in zip(cells, given.growth.rate, strict=True)]
    notes = ["Migration and growth are per period. The mortality factor multiplies the probabilities of dying."]
    if view.projected[REGION]:
        notes.append(f"These are the rates before the {view.region.area_plural} are scaled to the {view.region.noun}.")
    title = view.titled(f"Assumptions for each {view.region.area_noun}")
    return Table(title, view.area_heading, heading, view.area_rows(cells, view.projected), notes)
