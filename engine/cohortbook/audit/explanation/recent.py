"""The lines of the recent years' events and person-years, which rates start from.

`table` is "births" or "deaths", and a year is named by its end.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from cohortbook.audit.explanation import base, estimates, past
from cohortbook.audit.explanation.lines import (
    Line,
    Quantity,
    Section,
    added,
    divided,
    times,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.components.base.past_ages import newborn
from cohortbook.components.recent_rates import RecentRates, mid_year_ages
from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.intercensal import survivors
from cohortbook.vintage.schema.labels import STEP, period_label

_SETTINGS = {
    "births": ("fertility_years",),
    "deaths": ("mortality_years", "skip_death_years"),
}


def rates(trace: Tracer, table: str) -> RecentRates | None:
    """Return the engine's working of the recent rates, if it starts from them."""
    derivation = trace.derivation
    fitted = derivation.mortality if table == "deaths" else derivation.fertility
    return fitted.recent if fitted else None


def working(trace: Tracer, table: str) -> RecentRates:
    recent = rates(trace, table)
    assert recent is not None
    return recent


def _periods(years: Sequence[int]) -> list[str]:
    return [period_label(year - 1, year) for year in years]


@part_of(Section.PAST_EVENTS)
def events(trace: Tracer, table: str) -> Line:
    """The area's events in the pooled years."""
    recent = working(trace, table)
    name = f"{table.capitalize()}, {estimates.periods_of(recent.years)}"
    engine = recent.events[trace.place]
    see = [trace.estimation(setting) for setting in _SETTINGS[table]]
    yearly = trace.rows(table, period=_periods(recent.years))
    if len(yearly) == len(recent.years):
        counted = trace.cite(name, table, table, yearly)
        return trace.let(f"{table.capitalize()}, recent years", counted, engine, see)
    rows = trace.rows(table)
    rows = rows[(rows["start"] < recent.years[-1]) & (rows["end"] >= recent.years[0])]
    how = f"these years' even share of {trace.where(table, rows)}"
    return trace.fitted(name, engine, how, see)


@part_of(Section.PAST_EVENTS)
def events_of_areas(trace: Tracer, table: str, latest: bool = False) -> Line:
    """All listed areas' events in the pooled years, or in the `latest` of them."""
    recent = working(trace, table)
    years = recent.latest_years if latest else recent.years
    engine = (recent.latest_events if latest else recent.events).sum()
    plural = trace.settings.region.area_plural
    name = f"{table.capitalize()}, {estimates.periods_of(years)}, all {plural}"
    codes = list(trace.derivation.past.observed.codes)
    counted = trace.unnamed.row(name, table, table, area=codes, period=_periods(years))
    if counted.equals(engine):
        return counted
    what = f"all the {plural} of these years' even share of {table}"
    return trace.unnamed.summed(name, engine, f"{what}, in {_rows_of(trace, table)}")


def _rows_of(trace: Tracer, table: str) -> str:
    return f"{trace.settings.file_of(table)}, under the periods that hold them"


@part_of(Section.FITTED_RATES)
def to_latest(trace: Tracer, table: str) -> Line:
    """What takes the pooled years' rates to the latest years' events.

    See `eq-latest-level`.
    """
    recent = working(trace, table)
    period = estimates.periods_of(recent.latest_years)
    pooled_rates = recent.rates / recent.to_latest
    plural = trace.settings.region.area_plural
    expected = trace.unnamed.summed(
        f"{table.capitalize()} at the recent years' rates, {period}, all {plural}",
        float(np.sum(pooled_rates * recent.latest_exposure)),
        f"sex, age and all the {plural} of shape x level x mid-year population; "
        f"{trace.command(area='AREA')} gives each that is projected",
    )
    formula = divided(events_of_areas(trace, table, latest=True), expected, 1)
    name = f"Change in the level of {table}, to {period}"
    return trace.unnamed.let(name, formula, recent.to_latest)


@part_of(Section.PAST_AGES)
def exposure(trace: Tracer, table: str, sex: int, group: int) -> Line:
    """The pooled years' person-years: everyone's for deaths, households' for births."""
    recent = working(trace, table)
    people: list[Quantity] = [
        _mid_year(trace, year, sex, group) for year in recent.years
    ]
    apart = past.group_quarters(trace, sex, group)
    if table == "births" and apart is not None:
        people = [within(everyone - apart, 0) for everyone in people]
    name = f"Person-years, {estimates.periods_of(recent.years)}"
    engine = recent.exposure[trace.place, sex, group]
    return trace.let(f"{name}, {trace.cell(sex, group)}", added(people), engine)


def _mid_year(trace: Tracer, year: int, sex: int, group: int) -> Line:
    """A group's population half a year before a year's date."""
    earlier = trace.derivation.past
    known: past.ByDate = {}
    for back in range(earlier.ages.steps + 1):
        known[-back * STEP] = partial(past.population, trace, back, sex, group)
    known[STEP] = partial(_five_years_on, trace, sex, group)

    date = year - 0.5 - trace.past_end
    people = past.on_line(date, known)
    if date > 0:
        people = times(people, _to_estimates(trace, year))
    name = f"Mid-year population, {period_label(year - 1, year)}"
    engine = mid_year_ages(earlier, year)[trace.place, sex, group]
    return trace.let(f"{name}, {trace.cell(sex, group)}", people, engine)


def _aged(trace: Tracer) -> Array:
    """Return the area's base population, changed as all areas' is by aging it."""
    earlier = trace.derivation.past
    everyone = earlier.observed.population.sum(0)
    births = newborn(earlier.births.counts[:, -1].sum())
    change = ratio(survivors(everyone, births, earlier.survival), everyone)
    return np.asarray(earlier.observed.population[trace.place] * change)


def _five_years_on(trace: Tracer, sex: int, group: int) -> Line:
    plural = trace.settings.region.area_plural
    how = (
        f"its share of all {plural}' group, once they are aged five years at "
        "standard survival"
    )
    name = f"Population aged to {trace.past_end + STEP}, {trace.cell(sex, group)}"
    see = [past.population(trace, 0, sex, group)]
    return trace.fitted(name, _aged(trace)[sex, group], how, see)


@part_of(Section.PAST_AGES)
def _to_estimates(trace: Tracer, year: int) -> Line:
    """What controls the mid-year ages of a year after the base to its estimates."""
    base_year = trace.past_end
    opening = base.base_total(trace)
    aged = trace.over_cells(
        f"Population aged to {base_year + STEP}, all ages",
        _aged(trace).sum(),
        "the aged population",
    )
    ends: past.ByDate = {0.0: lambda: opening, float(STEP): lambda: aged}
    on_line = past.on_line(year - 0.5 - base_year, ends)

    start = opening if year == base_year + 1 else estimates.population(trace, year - 1)
    mid_year = (start + estimates.population(trace, year)) / 2
    name = f"Control to the mid-year estimate, {period_label(year - 1, year)}"
    return trace.let(name, divided(mid_year, on_line))
