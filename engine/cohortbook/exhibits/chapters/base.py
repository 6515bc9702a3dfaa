"""The base population, its group quarters, and the other inputs of the run."""

import numpy as np

from cohortbook.components.mortality.schedules import SOURCES
from cohortbook.demography.age_structure import RATE_NOISE, TILT_SPREAD
from cohortbook.demography.arrays import ratio
from cohortbook.demography.fertility import total_fertility
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.model import Column, Figure, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_POINTS,
    FINE_RATE,
    HUNDREDTHS,
    PERCENT,
    POINTS,
    RATE,
    exact,
    words,
)
from cohortbook.exhibits.view import SEXES, Facts, View
from cohortbook.vintage.areas import REGION


def facts(view: View) -> Facts:
    base, settings = view.run.assumptions.base, view.settings
    growth = settings.group_quarters.growth
    return {
        "by_sex": dict(
            zip(
                ("males", "females"),
                COUNT.each(view.cells[0, REGION].sum(-1)),
                strict=True,
            )
        ),
        "estimated": view.parts(base.estimated),
        "quarters_estimated": view.logged_areas("quarters_estimated"),
        "graduated": view.logged_areas("ages_graduated"),
        "split": view.logged_areas("open_group_split"),
        "open_group": view.vintage.groups[-1],
        "rate_noise": exact(RATE_NOISE),
        "tilt_spread": exact(TILT_SPREAD),
        "held_apart": bool(view.quarters[0, REGION]),
        "quarters": view.by_year(view.quarters[:, REGION]),
        "quarters_share": view.by_year(
            ratio(view.quarters, view.population)[:, REGION], PERCENT
        ),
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
        at_home = "In households" if view.run.households else "Households"
        parts |= {
            "Group quarters": base.group_quarters[area],
            at_home: base.household[area],
        }
    values = view.in_groups(
        np.array([[cells.sum(0), *cells] for cells in parts.values()])
    )
    return Table(
        view.titled("Base population by age and sex", view.years[0], area),
        "Age",
        crossed(parts, ("Total", *SEXES)),
        view.age_rows(values, COUNT, values.sum(-1)),
        [
            *_base_notes(view, area),
            *view.sources(
                "population", *(["group_quarters", "students"] * (len(parts) > 1))
            ),
        ],
    )


def _base_notes(view: View, area: int) -> list[str]:
    split = (
        view.vintage.groups[-1] != view.groups[-1]
        and view.cells[0, area, :, len(view.vintage.groups) - 1 :].any()
    )
    return (
        [f"The division of those aged {view.vintage.groups[-1]} by age is estimated."]
        if split
        else []
    )


def single_years_figure(view: View) -> Figure | None:
    if not view.yearly:
        return None
    people = view.run.integerized.population[0, REGION, :, :-1]
    notes = [f"The open group, {view.ages[-1]}, is left out."]
    if graduated := view.logged_areas("ages_graduated"):
        notes.append(f"For {graduated}, single years are estimated from the groups.")
    title = view.titled("Base population by single year of age", view.years[0])
    return charts.by_age(title, dict(zip(SEXES, people, strict=True)), COUNT, notes)


def schedules_table(view: View, area: int = REGION) -> Table:
    """Survival is that of the first period, since a region that is a sum has no rates of its own."""
    steps, patterns = view.run.steps[: view.steps_each], view.run.assumptions.patterns
    lived = view.in_groups(np.sum([step.expected[area] for step in steps], 0))
    survival = ratio(
        lived,
        lived + view.in_groups(np.sum([step.deaths[area] for step in steps], 0)),
        np.nan,
    )
    heading = columns(SEXES, "Yearly survival rate" if view.yearly else "Survival rate")
    rows, subject = (
        view.age_rows(survival, FINE_RATE if view.yearly else RATE),
        "Survival",
    )
    note = f"The first row's survival is that of births; the last row's is that of everyone aged {view.youngest[-2]}+."
    notes = [
        "Survival is the mean over the period's years and the group's ages."
        if view.yearly
        else note
    ]
    moving = view.home if area == REGION and patterns.own[view.home] else area
    if patterns.own[moving]:
        subject += " and the pattern of migration"
        if view.yearly or patterns.as_rates[moving]:
            heading += columns(SEXES, f"Net migration in {words(view.step)} years (%)")
            group = np.minimum(np.arange(len(view.ages)), len(view.vintage.groups) - 1)
            pattern = view.age_rows(patterns.group_rates[moving][:, group], POINTS)
            notes.append(
                "Migration is as the inputs give it, before any smoothing or adjustment."
            )
        else:
            heading += columns(SEXES, "Pattern of net migrants")
            pattern = view.age_rows(patterns.cells[moving], COUNT)
        rows = [
            Row(left.label, [*left.cells, *right.cells])
            for left, right in zip(rows, pattern, strict=True)
        ]
    return Table(
        view.titled(f"{subject} by age and sex", view.periods[0], area),
        "Age reached",
        heading,
        rows,
        [
            *notes,
            *view.sources(
                *_survival_tables(view), "migrants_by_age", "migration_by_age"
            ),
        ],
    )


def _survival_tables(view: View) -> list[str]:
    return [
        table
        for choice, table in SOURCES.items()
        if view.using("mortality", "survival", choice)
    ]


def assumptions_table(view: View) -> Table:
    given = view.run.assumptions
    tfr = view.mean_of_periods(
        total_fertility(given.fertility.asfr, view.settings.step)
    )
    rate = view.compounded(view.asked_rate)
    ends = sorted({0, len(view.periods) - 1})
    heading = [
        *columns([view.periods[n] for n in ends], "Total fertility"),
        Column("Mortality factor"),
        *columns(view.periods, "Net migration rate (percent)"),
    ]
    cells = [
        [
            *HUNDREDTHS.each(tfr[ends, n]),
            HUNDREDTHS(factor),
            *FINE_POINTS.each(rate[:, n]),
        ]
        for n, factor in enumerate(given.mortality.factor * given.mortality.scale)
    ]
    if view.using("fertility", "male_share", "own"):
        heading.append(Column("Male share of births"))
        cells = [
            [*row, RATE(share)]
            for row, share in zip(cells, given.fertility.male_share, strict=True)
        ]
    if view.quarters[0, REGION]:
        heading.append(Column("Group quarters growth (%)"))
        cells = [
            [*row, POINTS(rate)]
            for row, rate in zip(cells, given.growth.rate, strict=True)
        ]
    rates = "Migration and growth are" if view.quarters[0, REGION] else "Migration is"
    notes = [
        f"{rates} per period. The mortality factor multiplies the probabilities of dying."
    ]
    if view.projected[REGION]:
        notes.append(
            f"These are the rates before the {view.region.area_plural} are scaled to the {view.region.noun}."
        )
    title = view.titled(
        "Assumptions"
        if view.single
        else f"Assumptions for each {view.region.area_noun}"
    )
    return Table(
        title, view.area_heading, heading, view.area_rows(cells, view.projected), notes
    )
