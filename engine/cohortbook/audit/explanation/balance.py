"""The last lines of an explanation: the terms that add up to the published figure."""

from dataclasses import replace

import numpy as np

from cohortbook.audit.explanation import base, period
from cohortbook.audit.explanation.lines import Line, Section, added, as_printed
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.demography.arrays import Array
from cohortbook.vintage.areas import PARTS, REGION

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
    if len(sexes) * len(places) > 1 or _is_only_a_sum(trace):
        terms = _summed_terms(trace, n, sexes, ages)
    else:
        terms = _cell_terms(trace, n, sexes[0], places[0])
    step = trace.steps[n]
    closing = (step.household + step.group_quarters)[trace.area]
    engine = closing[np.ix_(sexes, places)].sum()
    unrounded = trace.let("Before rounding", added(terms), engine)
    rounding = trace.fitted("Rounding", figure - unrounded.exact, _ROUNDING)
    # It also takes up what the lines above lost in being printed.
    rounding = replace(rounding, value=as_printed(round(figure - unrounded.value, 9)))
    return trace.let("Published", unrounded + rounding, figure)


def _is_only_a_sum(trace: Tracer) -> bool:
    return trace.area == REGION and trace.settings.control != "region"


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
    if period.is_controlled(trace):
        terms.append(trace.let("Control", period.control(trace, n, sex, age)))
    return terms


def _summed_terms(trace: Tracer, n: int, sexes: base.Sexes, ages: str) -> list[Line]:
    """The terms of several cells, or of a region that is only the sum of its areas."""
    step = trace.steps[n]
    own = step.uncontrolled
    places = base.places(trace.vintage.ages, ages)
    of_areas = _is_only_a_sum(trace)

    def summed(name: str, cells: Array) -> Line:
        chosen = cells[PARTS].sum(0) if of_areas else cells[trace.area]
        value = chosen[np.ix_(sexes, places)].sum()
        add_up = trace.over_areas if of_areas else trace.over_cells
        return add_up(name, value, "this term")

    own_newborn = np.zeros_like(step.cohorts)
    shares = np.stack([step.male_share, 1 - step.male_share], axis=-1)
    own_newborn[..., 0] = own.births.sum(-1, keepdims=True) * shares
    terms = []
    if places[-1] > 0:
        cohort = period.starting_cohort(trace, n, sexes, places[0] or 1, places[-1])
        terms.append(trace.let("Starting cohort", cohort))
    if places[0] == 0:
        terms.append(summed("Births", own_newborn))
    terms.append(summed("Deaths", -own.deaths))

    migration = summed("Net migration", step.spread.migrants)
    is_everyone = (sexes, ages) == (base.BOTH_SEXES, base.ALL_AGES)
    if is_everyone and not of_areas:
        migration = trace.let(migration.name, period.target(trace, n), migration.exact)
    terms.append(migration)

    if trace.run.assumptions.base.group_quarters.any():
        apart = summed("Group quarters", own.group_quarters)
        if not of_areas:
            grown = period.own_group_quarters(trace, n, sexes, ages)
            apart = trace.let(apart.name, grown)
        terms.append(apart)
    if period.is_controlled(trace):
        change = step.household - own.household + own.deaths - step.deaths
        change += step.group_quarters - own.group_quarters
        change[..., 0] += step.newborn - own_newborn[..., 0]
        terms.append(summed("Control", change))
    return terms
