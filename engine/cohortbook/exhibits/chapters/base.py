"""The base population, its group quarters, and the rates that the run starts from."""

import numpy as np

from cohortbook.components.mortality.schedules import SOURCES
from cohortbook.demography.age_structure import RATE_NOISE, TILT_SPREAD
from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.fertility import total_fertility
from cohortbook.exhibits.chapters.coverage import PATTERN_TABLES, derived_for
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
from cohortbook.words import listed


def facts(view: View) -> Facts:
    """The base by sex, what in it is estimated, and how group quarters are treated."""
    settings = view.settings.group_quarters
    growth = settings.growth
    males, females = COUNT.each(view.cells[0, REGION].sum(-1))
    group_quarters = view.group_quarters[:, REGION]
    share = ratio(group_quarters, view.population[:, REGION])
    return {
        "by_sex": {"males": males, "females": females},
        "estimated": view.parts(view.run.assumptions.base.estimated),
        "quarters_estimated": view.logged_areas("quarters_estimated"),
        "graduated": view.logged_areas("ages_graduated"),
        "split": view.logged_areas("open_group_split"),
        "open_group": view.vintage.groups[-1],
        "rate_noise": exact(RATE_NOISE),
        "tilt_spread": exact(TILT_SPREAD),
        "held_apart": bool(group_quarters[0]),
        "quarters": view.by_year(group_quarters),
        "quarters_share": view.by_year(share, PERCENT),
        "growth": growth if growth == "past" else exact(growth, percent=True),
        "past_growth": view.using("group_quarters", "growth", "past"),
        "growth_limit": exact(settings.growth_limit, percent=True),
        "growth_limited": view.logged_areas("growth_limited"),
        "growth_unknown": view.logged_areas("growth_unknown"),
        "students": view.logged_areas("students_held_apart"),
        "students_moved": COUNT(view.logged("students_held_apart")["persons"].sum()),
    }


def base_table(view: View, area: int = REGION) -> Table:
    """An area's base population by age and sex, and any group quarters in it."""
    base = view.run.assumptions.base
    parts = {"Population": base.population[area]}
    tables = ["population"]
    if view.group_quarters[0, REGION]:
        in_households = "In households" if view.run.households else "Households"
        parts["Group quarters"] = base.group_quarters[area]
        parts[in_households] = base.household[area]
        tables += ["group_quarters", "students"]
    with_totals = np.array([[cells.sum(0), *cells] for cells in parts.values()])
    values = view.fives.in_groups(with_totals)
    return Table(
        view.titled("Base population by age and sex", view.years[0], area),
        "Age",
        crossed(parts, ("Total", *SEXES)),
        view.age_rows(values, COUNT, values.sum(-1)),
        [*_open_group_note(view, area), *_revision_note(view), *view.sources(*tables)],
    )


def _revision_note(view: View) -> list[str]:
    if not view.logged_areas("base_revised"):
        return []
    return ["The ages are scaled to the totals of the latest series of estimates."]


def _open_group_note(view: View, area: int) -> list[str]:
    """A note, if the run split the inputs' open age group and anyone is in it."""
    groups = view.vintage.groups
    oldest = view.cells[0, area, :, len(groups) - 1 :]
    if groups[-1] == view.groups[-1] or not oldest.any():
        return []
    return [f"The division of those aged {groups[-1]} by age is estimated."]


def single_years_figure(view: View) -> Figure | None:
    """The region's base population by single year of age, if the run has those."""
    if not view.yearly:
        return None
    people = view.run.integerized.population[0, REGION, :, :-1]
    notes = [f"The open group, {view.vintage.ages[-1]}, is left out."]
    if view.logged_areas("open_group_split") and view.groups == view.vintage.groups:
        notes.append(f"The division of those aged {view.ages[-1]} is estimated.")
    if graduated := view.logged_areas("ages_graduated"):
        notes.append(f"For {graduated}, single years are estimated from the groups.")
    title = view.titled("Base population by single year of age", view.years[0])
    return charts.by_age(title, dict(zip(SEXES, people, strict=True)), COUNT, notes)


def schedules_table(view: View, area: int = REGION) -> Table:
    """An area's survival rates by age and sex, and its own migration pattern if any."""
    survival = _first_period_survival(view, area)
    if view.yearly:
        heading = columns(SEXES, "Yearly survival rate")
        rows = view.age_rows(survival, FINE_RATE)
        notes = ["Survival is the mean over the period's years and the group's ages."]
    else:
        heading = columns(SEXES, "Survival rate")
        rows = view.age_rows(survival, RATE)
        notes = [
            "The first row's survival is that of births; the last row's is that of "
            f"everyone aged {view.youngest[-2]}+."
        ]

    subject = "Survival"
    patterns = view.run.assumptions.patterns
    owner = (
        view.representative
        if area == REGION and patterns.own[view.representative]
        else area
    )
    if patterns.own[owner]:
        subject = "Survival and the pattern of migration"
        if view.yearly or patterns.as_rates[owner]:
            heading += columns(SEXES, f"Net migration in {words(view.step)} years (%)")
            # Ages beyond the inputs' open group repeat its rate.
            group = np.minimum(np.arange(len(view.ages)), len(view.vintage.groups) - 1)
            pattern = view.age_rows(patterns.group_rates[owner][:, group], POINTS)
            stage = _stage_of_pattern(view, owner)
            notes.append(f"Migration is {stage}, before any smoothing or adjustment.")
            notes += _left_out_note(view, owner)
        else:
            heading += columns(SEXES, "Pattern of net migrants")
            pattern = view.age_rows(patterns.cells[owner], COUNT)
        rows = [
            Row(left.label, [*left.cells, *right.cells])
            for left, right in zip(rows, pattern, strict=True)
        ]

    tables = [
        table
        for choice, table in SOURCES.items()
        if view.using("mortality", "survival", choice)
    ]
    notes += view.sources(*tables, "migrants_by_age", "migration_by_age")
    title = view.titled(f"{subject} by age and sex", view.periods[0], area)
    return Table(title, "Age reached", heading, rows, notes)


def _left_out_note(view: View, area: int) -> list[str]:
    """A note on the migrants who are not in an area's pattern, if there are any."""
    assumed = view.run.assumptions
    parts = []
    if assumed.immigration and assumed.immigration.apart[area]:
        parts.append("immigrants")
    if assumed.patterns.special[area].any():
        parts.append("the special population")
    return [f"It leaves out {listed(parts)}."] if parts else []


def _stage_of_pattern(view: View, area: int) -> str:
    """How far an area's rates of migration by age have been worked on, as a phrase."""
    if view.run.assumptions.patterns.blended[area]:
        return "as blended"
    if derived_for(view, *PATTERN_TABLES)[area]:
        return "as derived from the counts"
    return "as the inputs give it"


def _first_period_survival(view: View, area: int) -> Array:
    """Survivors over survivors plus deaths in the first period, by (sex, age).

    It is measured from the results, since a region that is the sum of its areas has
    no rates of its own.
    """
    steps = view.run.steps[view.fives.steps[0]]
    survivors = view.fives.in_groups(np.sum([step.expected[area] for step in steps], 0))
    deaths = view.fives.in_groups(np.sum([step.deaths[area] for step in steps], 0))
    return ratio(survivors, survivors + deaths, np.nan)


def assumptions_table(view: View) -> Table:
    """Each projected area's fertility, mortality and migration, before any control."""
    assumed = view.run.assumptions
    tfr_by_step = total_fertility(assumed.fertility.asfr, view.settings.step)
    tfr = view.fives.mean_of_periods(tfr_by_step)
    factors = assumed.mortality.factor * assumed.mortality.scale
    migration = view.compounded(view.target_rate)
    last = len(view.periods) - 1
    estimated = sum(year <= view.last_observed for year in view.years[1:])
    ends = sorted({min(estimated, last), last})
    heading = [
        *columns([view.periods[n] for n in ends], "Total fertility"),
        Column("Mortality factor"),
        *columns(view.periods, "Net migration rate (percent)"),
    ]
    cells = [
        [*HUNDREDTHS.each([*tfr[ends, n], factor]), *FINE_POINTS.each(migration[:, n])]
        for n, factor in enumerate(factors)
    ]
    if view.using("fertility", "male_share", "own"):
        heading.append(Column("Male share of births"))
        for row, share in zip(cells, assumed.fertility.male_share, strict=True):
            row.append(RATE(share))
    rates_are = "Migration is"
    if view.group_quarters[0, REGION]:
        rates_are = "Migration and growth are"
        heading.append(Column("Group quarters growth (%)"))
        for row, growth in zip(cells, assumed.growth.rate, strict=True):
            row.append(POINTS(growth))

    region = view.region
    notes = [
        f"{rates_are} per {view.rate_period}. "
        "The mortality factor multiplies the probabilities of dying."
    ]
    if assumed.immigration:
        notes.append("Net migration includes immigration.")
    if view.projected[REGION]:
        notes.append(
            f"These are the rates before the {region.area_plural} are scaled to the "
            f"{region.noun}."
        )
    title = "Assumptions" if view.single else f"Assumptions for each {region.area_noun}"
    rows = view.area_rows(cells, view.projected)
    return Table(view.titled(title), view.area_heading, heading, rows, notes)
