"""The last lines of an explanation: the terms that add up to the published figure."""

from dataclasses import replace

import numpy as np

from cohortbook.audit.explanation import base, cohorts, period
from cohortbook.audit.explanation.flows import flows
from cohortbook.audit.explanation.lines import Line, Section, added, as_printed
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.demography.arrays import Array

_ROUNDING = "to whole persons, so that ages, areas and components add up exactly"


@part_of(Section.BALANCE)
def published(trace: Tracer, n: int, sexes: base.Sexes, ages: str) -> Line:
    """The population of some sexes and ages after period `n`, which is -1 for none."""
    places = base.places(trace.vintage.ages, ages)
    people = trace.run.integerized.population[n + 1, trace.area]
    figure = float(people[np.ix_(sexes, places)].sum())
    if n < 0:
        counted = base.persons(trace, "population", sexes, ages)
        return trace.let("Published", counted, figure)
    see = []
    if len(sexes) * len(places) == 1 and not period.is_only_a_sum(trace, n):
        terms = _cell_terms(trace, n, sexes[0], places[0])
    elif trace.settings.tabulate == "five_years":
        opening, steps = cohorts.follow(trace, sexes, places)
        terms = _tabulated_terms(trace, opening, steps, sexes, ages)
        see.append(steps[-1].closing)
    else:
        terms = _summed_terms(trace, n, sexes, ages)
    step = trace.steps[n]
    closing = (step.household + step.group_quarters)[trace.area]
    engine = closing[np.ix_(sexes, places)].sum()
    unrounded = trace.let("Before rounding", added(terms), engine, see)
    rounding = trace.fitted("Rounding", figure - unrounded.exact, _ROUNDING)
    # It also takes up what the lines above lost in being printed.
    rounding = replace(rounding, value=as_printed(round(figure - unrounded.value, 9)))
    return trace.let("Published", unrounded + rounding, figure)


def _cell_terms(trace: Tracer, n: int, sex: int, age: int) -> list[Line]:
    """The terms of one sex and age, each worked out from the vintage's rows."""
    if age:
        first = trace.let("Starting cohort", period.cohort(trace, n, sex, age))
    else:
        first = trace.let("Births", period.own_newborn(trace, n, sex))
    terms = [
        first,
        trace.let("Deaths", 0 - period.own_deaths(trace, n, sex, age)),
        trace.let("Net migration", period.net_migrants(trace, n, sex, age)),
    ]
    if trace.run.assumptions.base.group_quarters.any():
        apart = period.own_group_quarters(trace, n, (sex,), trace.vintage.ages[age])
        terms.append(trace.let("Group quarters", apart))
    if period.is_controlled(trace, n):
        terms.append(trace.let("Control", period.control(trace, n, sex, age)))
    return terms


def _summed_terms(trace: Tracer, n: int, sexes: base.Sexes, ages: str) -> list[Line]:
    """The terms of several cells, or of a region that is only the sum of its areas."""
    moved = flows(trace, n)
    places = base.places(trace.vintage.ages, ages)

    def summed(name: str, cells: Array) -> Line:
        return cohorts.summed(trace, n, name, cells, sexes, places)

    terms = []
    if places[-1] > 0:
        cohort = period.starting_cohort(trace, n, sexes, places[0] or 1, places[-1])
        terms.append(trace.let("Starting cohort", cohort))
    if places[0] == 0:
        terms.append(summed("Births", moved.births))
    terms.append(summed("Deaths", -moved.deaths))

    migration = summed("Net migration", moved.migrants)
    if cohorts.has_whole_target(trace, n, sexes, places):
        migration = trace.let(migration.name, period.target(trace, n), migration.exact)
    terms.append(migration)

    terms += _group_quarters(trace, n, sexes, ages)
    if period.is_controlled(trace, n):
        terms.append(summed("Control", moved.control + _quarters_control(trace, n)))
    return terms


def _tabulated_terms(
    trace: Tracer,
    opening: Line | None,
    steps: list[cohorts.StepLines],
    sexes: base.Sexes,
    ages: str,
) -> list[Line]:
    """The terms of several cells, added up over the steps since the last table."""
    places = base.places(trace.vintage.ages, ages)
    n = trace.followed[-1]
    terms = [] if opening is None else [trace.let("Starting cohort", opening)]

    if births := [step.births for step in steps if step.births]:
        terms.append(trace.let("Births", added(births)))
    terms.append(trace.let("Deaths", 0 - added(step.deaths for step in steps)))
    terms.append(trace.let("Net migration", added(step.migrants for step in steps)))
    apart = _group_quarters(trace, n, sexes, ages)
    terms += apart

    controls = [step.control for step in steps if step.control]
    if apart and period.is_controlled(trace, n):
        change = _quarters_control(trace, n)
        name = "Control of group quarters"
        controls.append(cohorts.summed(trace, n, name, change, sexes, places))
    if controls:
        terms.append(trace.let("Control", added(controls)))
    return terms


def _group_quarters(trace: Tracer, n: int, sexes: base.Sexes, ages: str) -> list[Line]:
    """The term for group quarters, if any are held apart."""
    if not trace.run.assumptions.base.group_quarters.any():
        return []
    name = "Group quarters"
    if not period.is_only_a_sum(trace, n):
        return [trace.let(name, period.own_group_quarters(trace, n, sexes, ages))]
    places = base.places(trace.vintage.ages, ages)
    cells = trace.steps[n].group_quarters
    return [cohorts.summed(trace, n, name, cells, sexes, places)]


def _quarters_control(trace: Tracer, n: int) -> Array:
    step = trace.steps[n]
    return step.group_quarters - step.uncontrolled.group_quarters
