"""The lines that follow the people of several cells through several steps.

A five-year age group of a yearly run is traced back along its cohorts, so that those
aged 20-24 in 2030 start from those aged 15-19 in 2025.
"""

from dataclasses import dataclass, replace

import numpy as np

from cohortbook.audit.explanation import base, estimates, period
from cohortbook.audit.explanation.flows import flows
from cohortbook.audit.explanation.lines import Line, Section, added
from cohortbook.audit.explanation.tracing import Tracer, put_in
from cohortbook.demography.arrays import Array
from cohortbook.vintage.areas import PARTS


@dataclass(frozen=True)
class StepLines:
    """What one step adds to the cohorts' households, and takes from them."""

    births: Line | None
    deaths: Line
    migrants: Line
    control: Line | None
    closing: Line  # the households at its end


def summed(
    trace: Tracer,
    n: int,
    name: str,
    cells: Array,
    sexes: base.Sexes,
    places: list[int],
    *see: Line,
) -> Line:
    """State the sum of some of step `n`'s cells, which are (area, sex, age)."""
    of_areas = period.is_only_a_sum(trace, n)
    chosen = cells[PARTS].sum(0) if of_areas else cells[trace.area]
    value = chosen[np.ix_(sexes, places)].sum()
    add_up = trace.over_areas if of_areas else trace.over_cells
    return add_up(name, value, "this term", *see, year=trace.other_year(n))


def _is_whole_area(trace: Tracer, n: int, sexes: base.Sexes, places: list[int]) -> bool:
    is_everyone = sexes == base.BOTH_SEXES and len(places) == len(trace.vintage.ages)
    return is_everyone and not period.is_only_a_sum(trace, n)


def has_whole_target(
    trace: Tracer, n: int, sexes: base.Sexes, places: list[int]
) -> bool:
    """Tell whether these cells' net migration is the area's target."""
    return _is_whole_area(trace, n, sexes, places) and not period.is_closed(trace, n)


def follow(
    trace: Tracer, sexes: base.Sexes, places: list[int]
) -> tuple[Line | None, list[StepLines]]:
    """Return the cohorts' households when the followed steps start, and those steps.

    `places` are the ages reached in the last. Cohorts that are born later have no
    opening figure.
    """
    last_step = trace.followed[-1]
    is_open = places[-1] == len(trace.vintage.ages) - 1
    opening = None
    people: Line | None = None
    steps = []
    for n in trace.followed:
        ahead = last_step - n
        first = places[0] - ahead
        last = places[-1] if is_open else places[-1] - ahead
        if last < 0:
            continue
        if people is None and last > 0:
            people = opening = period.starting_cohort(
                trace, n, sexes, max(first, 1), last
            )
        reached = list(range(max(first, 0), last + 1))
        steps.append(_step(trace, n, sexes, reached, people))
        people = steps[-1].closing
    return opening, steps


def _step(
    trace: Tracer, n: int, sexes: base.Sexes, places: list[int], opening: Line | None
) -> StepLines:
    """Take the cohorts' `opening` households through step `n`, to the ages `places`."""
    moved = flows(trace, n)
    labels = trace.vintage.ages
    who = base.who(sexes, base.span(labels[places[0]], labels[places[-1]]))
    about = f"{trace.settings.periods[n]}, {who}"

    example_deaths, example_migrants = _example(trace, n, sexes, places)
    name = f"Deaths, {about}"
    deaths = summed(trace, n, name, moved.deaths, sexes, places, *example_deaths)

    def total(title: str, cells: Array, *see: Line) -> Line:
        line = summed(trace, n, f"{title}, {about}", cells, sexes, places, *see)
        if see:
            return line
        return replace(line, source="sum over the same cells", see=[deaths])

    births = None
    if places[0] == 0:
        births = summed(trace, n, f"Births, {about}", moved.births, sexes, places)
    if estimates.is_estimated(trace, n) and _is_whole_area(trace, n, sexes, places):
        births = births and _on_record(trace, n, "births", births)
        deaths = _on_record(trace, n, "deaths", deaths)

    migrants = total("Net migrants", moved.migrants, *example_migrants)
    parts = [
        total("Immigrants", moved.immigrants),
        total("Turnover of the special population", moved.turnover),
    ]
    parts = [part for part in parts if abs(part.exact) > 1e-9]
    if has_whole_target(trace, n, sexes, places):
        migrants = trace.let(migrants.name, period.target(trace, n), migrants.exact)
    elif parts:
        rest = moved.migrants - moved.immigrants - moved.turnover
        parts.append(total("Other net migrants", rest))
        migrants = trace.let(
            migrants.name, added(parts), migrants.exact, example_migrants
        )

    control = (
        total("Control", moved.control) if period.is_controlled(trace, n) else None
    )
    alive = added(line for line in (opening, births) if line) - deaths
    closing = trace.let(
        f"In households in {trace.settings.years[n + 1]}, {who}",
        added(line for line in (alive, migrants, control) if line),
        trace.steps[n].household[trace.area][np.ix_(sexes, places)].sum(),
    )
    put_in(Section.YEARS, closing)
    return StepLines(births, deaths, migrants, control, closing)


def _on_record(trace: Tracer, n: int, table: str, total: Line) -> Line:
    return trace.let(total.name, estimates.events(trace, table, n), total.exact)


def _example(
    trace: Tracer, n: int, sexes: base.Sexes, places: list[int]
) -> tuple[list[Line], list[Line]]:
    """Work out one term of the last step's deaths and of its migrants, for one sex."""
    if n != trace.followed[-1] or len(sexes) > 1 or period.is_only_a_sum(trace, n):
        return [], []
    cell = (sexes[0], places[0])
    return [period.own_deaths(trace, n, *cell)], [period.net_migrants(trace, n, *cell)]
