"""The lines of past birth and death rates: standard, local, and fitted to events.

`events` is "births" or "deaths". `back` counts periods before the last, or is `RECENT`.
"""

import numpy as np
import pandas as pd

from cohortbook.audit.explanation import base, past, recent
from cohortbook.audit.explanation.lines import (
    Line,
    Quantity,
    Section,
    added,
    constant,
    divided,
    greatest,
    least,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.local_rates import RELIABLE, FittedRates, LocalRates
from cohortbook.components.standard import Standard
from cohortbook.demography.arrays import FEMALE
from cohortbook.demography.standardization import PRIOR_EVENTS
from cohortbook.vintage.schema.labels import (
    MOST_SUPPRESSED,
    NATION,
    SEXES,
    STEP,
    UNIDENTIFIED,
    period_label,
)

Back = int | None
RECENT = None  # the recent years, in place of a five-year period

_RATE = {"births": "birth rate", "deaths": "death rate"}
_COLUMN = {"births": "asfr", "deaths": "death_rate"}


def standardized_ratio(observed: Quantity, expected: Quantity) -> Quantity:
    """Observed over expected events, shrunk toward one. See `eq-scaling`."""
    prior = constant("Events added to steady a ratio", PRIOR_EVENTS)
    return (observed + prior) / (expected + prior)


def fit(trace: Tracer, events: str, back: Back) -> FittedRates:
    """Return the engine's working of one period's rates."""
    derivation = trace.derivation
    if back is RECENT:
        return recent.working(trace, events)
    if events == "deaths":
        return derivation.mortality.periods[back]
    assert derivation.fertility is not None
    return derivation.fertility.periods[period_name(trace, back)]


def period_name(trace: Tracer, back: Back) -> str:
    if back is RECENT:
        return "recent years"
    return period_label(*trace.derivation.past.period(back))


def _standard(trace: Tracer, events: str) -> Standard:
    derivation = trace.derivation
    if events == "births" and derivation.fertility:
        return derivation.fertility.standard
    return derivation.mortality.standard


def _years(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


@part_of(Section.FITTED_RATES)
def fitted_rate(trace: Tracer, events: str, back: Back, sex: int, group: int) -> Line:
    """An area's rate: its shape by age, times its level. See `eq-fitted-rates`."""
    shape = _shape(trace, events, back, sex, group)
    level = _level(trace, events, back, sex, group if events == "deaths" else None)
    name = (
        f"Fitted {_RATE[events]}, {period_name(trace, back)}, {trace.cell(sex, group)}"
    )
    engine = fit(trace, events, back).rates[trace.place, sex, group]
    return trace.let(name, shape * level, engine)


@part_of(Section.FITTED_RATES)
def exposure(trace: Tracer, events: str, back: Back, sex: int, group: int) -> Line:
    """The person-years at risk: everyone's for deaths, and households' for births."""
    if back is RECENT:
        return recent.exposure(trace, events, sex, group)
    everyone = past.exposure(trace, back, sex, group)
    apart = past.group_quarters(trace, sex, group)
    if events == "deaths" or apart is None:
        return everyone
    name = f"Person-years in households, {period_name(trace, back)}"
    name = f"{name}, {trace.cell(sex, group)}"
    engine = fit(trace, events, back).exposure[trace.place, sex, group]
    return trace.let(name, within(everyone - STEP * apart, 0), engine)


def _level(trace: Tracer, events: str, back: Back, sex: int, group: int | None) -> Line:
    """What takes an area's shape to its events. `group` is the term to be shown."""
    fitted = fit(trace, events, back)
    period = period_name(trace, back)
    name = f"Expected {events}, {period}"
    engine = fitted.expected[trace.place]
    if group is None:
        mothers = np.flatnonzero(fitted.shape[trace.place, FEMALE]).tolist()
        terms = [
            _shape(trace, events, back, sex, n) * exposure(trace, events, back, sex, n)
            for n in mothers
        ]
        expected = trace.let(name, added(terms), engine)
    else:
        shape = _shape(trace, events, back, sex, group)
        years = exposure(trace, events, back, sex, group)
        expected = trace.over_cells(name, engine, "rate x person-years", shape, years)
    plural = trace.settings.region.area_plural
    everywhere = f"all the {plural} in {trace.settings.file_of('areas')}"
    all_expected = trace.summed(
        f"{name}, all {plural}",
        fitted.expected.sum(),
        f"{everywhere}; {trace.command(area='AREA')} gives each that is projected",
        expected,
    )
    if back is RECENT:
        own_events = recent.events(trace, events)
        all_events = recent.events_of_areas(trace, events)
    else:
        own_events = past.events(trace, events, back)
        all_events = past.events_of_areas(trace, events, back)
    common = trace.let(
        f"Common level of {events}, {period}",
        divided(all_events, all_expected, 1),
        fitted.common_level,
    )
    level = common * standardized_ratio(own_events, common * expected)
    if back is RECENT:
        level = level * recent.to_latest(trace, events)
    return trace.let(f"Level of {events}, {period}", level, fitted.level[trace.place])


@part_of(Section.LOCAL_RATES)
def _shape(trace: Tracer, events: str, back: Back, sex: int, group: int) -> Line:
    """The standard rate, times the ratio of any local rate to the nation's."""
    fitted = fit(trace, events, back)
    standard = _standard_rate(trace, events, fitted.schedule.years, sex, group)
    local = fitted.local
    if local is None:
        return standard
    name = f"Shape of {events}, {period_name(trace, back)}, {trace.cell(sex, group)}"
    engine = fitted.shape[trace.place, sex, group]
    if local.rows[events][local.rows["suppressed"] == 1].notna().any():
        how = (
            f"the standard, adjusted by {trace.settings.file_of(_table(events))}; not "
            "shown, since that file holds counts that it marks as suppressed"
        )
        return trace.fitted(name, engine, how, [standard])
    own = _local_rate(trace, events, back, trace.code, sex, group)
    if local.last_year > trace.past_end:
        nation = _local_rate(trace, events, back, NATION, sex, group)
    else:
        nation = _reference(trace, events, local, sex, group)
    return trace.let(name, divided(standard * own, nation), engine)


def _reference(
    trace: Tracer, events: str, local: LocalRates, sex: int, group: int
) -> Line:
    schedule = _standard(trace, events).during(local.first_year, local.last_year)
    return _standard_rate(trace, events, schedule.years, sex, group)


@part_of(Section.LOCAL_RATES)
def _standard_rate(
    trace: Tracer, events: str, years: tuple[int, ...], sex: int, group: int
) -> Line:
    """The mean of the standard's rates in some years."""
    standard = _standard(trace, events)
    chosen = [standard.years.index(year) for year in years]
    engine = standard.rates[chosen, sex, group].mean()
    rows = trace.region.rows(standard.table)
    labels = tuple(rows["age"].unique())
    ages = [labels[n] for n in base.places(labels, trace.vintage.groups[group])]
    rows = having(rows, age=ages, **{"year" if "year" in rows else "end": list(years)})
    if "sex" in rows:
        rows = having(rows, sex=SEXES[sex])
    when = _years(years[0], years[-1])
    name = f"Standard {_RATE[events]}, {when}, {trace.cell(sex, group)}"
    asked = trace.unnamed
    if ages != [trace.vintage.groups[group]]:
        how = (
            "mean over these years of the group's deaths / person-years in the "
            f"single-year life table of {trace.where(standard.table, rows)}"
        )
        return asked.fitted(name, engine, how)
    if len(years) == 1:
        cited = asked.cite(name, standard.table, _COLUMN[events], rows)
        return asked.checked(name, cited, engine)
    total = asked.cite(f"{name}, added up", standard.table, _COLUMN[events], rows)
    return asked.let(name, total / len(years), engine)


@part_of(Section.LOCAL_RATES)
def _local_rate(
    trace: Tracer, events: str, back: Back, code: str, sex: int, group: int
) -> Line:
    """The rate of a place in the events by age: an area, its state or the nation.

    With too few events, it is shrunk toward a wider place's rate. A hidden count is
    known only by its bounds, and no line gives a figure for it.
    """
    local = _local(trace, events, back)
    rows = _rows_of(trace, local, events, code)
    if rows.empty:
        return _donor(trace, events, back, code, sex, group)
    rows = having(rows, sex=SEXES[sex], age=trace.vintage.groups[group])
    cell = _about(trace, local, code, trace.cell(sex, group))
    name = f"Local {_RATE[events]}, {cell}"
    years = _person_years(trace, events, back, code, sex, group)
    if not years.exact > 0:
        return trace.let(name, _borrowed(trace, events, back, code, sex, group))
    counted = trace.cite(f"{events.capitalize()}, {cell}", _table(events), events, rows)
    hidden = rows[rows[events].isna()]
    if hidden.empty and counted.exact >= RELIABLE:
        return trace.let(name, counted / years)
    borrowed = trace.let(
        f"Borrowed {_RATE[events]}, {cell}",
        _borrowed(trace, events, back, code, sex, group),
    )
    expected = borrowed * years
    count: Quantity = counted
    if len(hidden):
        known = [counted] if len(hidden) < len(rows) else []
        low, high = _bounds(trace, events, hidden, cell)
        count = greatest(expected, added([*known, low]))
        if high:
            count = least(count, added([*known, high]))
    if count.exact >= RELIABLE:
        return trace.let(name, count / years)
    return trace.let(name, borrowed * standardized_ratio(count, expected))


def _table(events: str) -> str:
    return f"{events}_by_age"


def _local(trace: Tracer, events: str, back: Back) -> LocalRates:
    local = fit(trace, events, back).local
    assert local is not None
    return local


def _state(trace: Tracer) -> str:
    return str(trace.derivation.past.observed.state_codes[trace.place])


def _about(trace: Tracer, local: LocalRates, code: str, cells: str) -> str:
    """Name the years and cells of local rates, and any place but the area itself."""
    state = _state(trace)
    places = {NATION: "nation", state: "state", state + UNIDENTIFIED: "small counties"}
    words = [_years(local.first_year, local.last_year), cells]
    return ", ".join(words if code == trace.code else [*words, places[code]])


def _rows_of(trace: Tracer, local: LocalRates, events: str, code: str) -> pd.DataFrame:
    """Return a place's rows. A state's missing cells are its counties' exact ones."""
    own = having(local.rows, area=code)
    if code != _state(trace):
        return own
    observed = trace.derivation.past.observed
    members = observed.state_codes == code
    codes = [*np.array(observed.codes)[members].tolist(), code + UNIDENTIFIED]
    parts = having(local.rows, area=codes)
    if not local.own[members].all() and having(parts, area=codes[-1]).empty:
        return own
    inexact = parts[[events, "person_years"]].isna().any(axis=1)
    cells = [parts[key] for key in ("area", "sex", "age")]
    parts = parts[~inexact.groupby(cells).transform("any")]
    lacking = ~(parts["sex"] + parts["age"]).isin(own["sex"] + own["age"])
    return pd.concat([own, parts[lacking]])


def _person_years(
    trace: Tracer, events: str, back: Back, code: str, sex: int, group: int
) -> Line:
    """The exposure of a place's cell. An area with none uses its base population."""
    local = _local(trace, events, back)
    every = _rows_of(trace, local, events, code)
    rows = having(every, sex=SEXES[sex], age=trace.vintage.groups[group])
    name = f"Years at risk, {_about(trace, local, code, trace.cell(sex, group))}"
    if rows["person_years"].notna().all():
        return trace.cite(name, _table(events), "person_years", rows)
    if code != trace.code:
        return trace.cite(name, _table(events), "person_years", rows.iloc[:0])
    lengths = every["last_year"] - every["first_year"] + 1
    years = int(lengths.groupby([every["sex"], every["age"]]).sum().max())
    return trace.let(name, years * past.population(trace, 0, sex, group))


def _bounds(
    trace: Tracer, events: str, hidden: pd.DataFrame, cell: str
) -> tuple[Line, Line | None]:
    """The least and, if it is known, the most that some hidden counts add up to."""
    marked = (hidden["suppressed"] == 1) & hidden["at_least"].isna()
    low = hidden["at_least"].fillna(marked.astype(float)).sum()
    usual = marked.map({True: MOST_SUPPRESSED, False: np.inf})
    high = hidden["at_most"].fillna(usual).sum()
    what = (
        f"{trace.where(_table(events), hidden)} of their bounds, which are 1 and "
        f"{MOST_SUPPRESSED} for a bare mark of suppression"
    )
    at_least = trace.summed(f"Hidden {events} at least, {cell}", low, what)
    if np.isinf(high):
        return at_least, None
    return at_least, trace.summed(f"Hidden {events} at most, {cell}", high, what)


def _donor(
    trace: Tracer, events: str, back: Back, code: str, sex: int, group: int
) -> Line:
    """The rate of the next wider place."""
    local = _local(trace, events, back)
    state = _state(trace)
    if code == NATION:
        return _reference(trace, events, local, sex, group)
    if code == state:
        wider = NATION
    elif code == trace.code and not local.own[trace.place]:
        wider = state + UNIDENTIFIED
    else:
        wider = state
    return _local_rate(trace, events, back, wider, sex, group)


def _borrowed(
    trace: Tracer, events: str, back: Back, code: str, sex: int, group: int
) -> Quantity:
    donor = _donor(trace, events, back, code, sex, group)
    return donor * _local_level(trace, events, back, code)


@part_of(Section.LOCAL_RATES)
def _local_level(trace: Tracer, events: str, back: Back, code: str) -> Line:
    """A place's exact counts, over those that the wider place's rates would give."""
    local = _local(trace, events, back)
    rows = _rows_of(trace, local, events, code)
    exact = []
    expected = 0.0
    for (sex_label, age), cell in rows.groupby(["sex", "age"]):
        if cell[events].isna().any() or age not in trace.vintage.groups:
            continue
        sex = SEXES.index(sex_label)
        group = trace.vintage.groups.index(age)
        years = _person_years(trace, events, back, code, sex, group).exact
        if years > 0:
            exact += cell["row"].tolist()
            expected += years * _donor(trace, events, back, code, sex, group).exact
    about = _about(trace, local, code, "cells with exact counts")
    if not exact:
        return constant(f"Local level of {events}, without any exact count", 1)
    rows = having(rows, row=exact)
    counted = trace.cite(
        f"{events.capitalize()}, {about}", _table(events), events, rows
    )
    what = "those cells of the wider place's rate x years at risk"
    at_donor_rates = trace.summed(
        f"Expected {events}, {about}", expected, what, counted
    )
    ratio = standardized_ratio(counted, at_donor_rates)
    return trace.let(f"Local level of {events}, {about}", ratio)
