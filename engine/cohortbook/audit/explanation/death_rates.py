"""The lines of an area's death rates by age group, as they enter its life table."""

import numpy as np

from cohortbook.audit.explanation import base, outlook, past, past_rates, recent
from cohortbook.audit.explanation.lines import (
    Line,
    Quantity,
    Section,
    divided,
    greatest,
    least,
    times,
    within,
)
from cohortbook.audit.explanation.past_rates import RECENT, Back
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.derived_rows import DERIVED_ROW
from cohortbook.components.mortality.past_rates import HIGHEST_RATE, TRACE
from cohortbook.components.observations import Observations
from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.mortality_change import LOWEST_RELATIVE_RISK
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import SEXES, STEP, period_label


@part_of(Section.LIFE_TABLE)
def starting(trace: Tracer, sex: int, group: int) -> Line:
    """The rate that the projection starts from: a row, or derived from the counts."""
    rows = having(
        trace.vintage.latest("death_rates"),
        area=trace.code,
        sex=SEXES[sex],
        age=trace.vintage.groups[group],
    )
    name = f"Death rate, {trace.cell(sex, group)}"
    engine = rows["death_rate"].sum()
    if (rows["row"] != DERIVED_ROW).any():
        rate = trace.cite(name, "death_rates", "death_rate", rows)
    else:
        back = RECENT if recent.rates(trace, "deaths") else 0
        derive = _of_region if trace.area == REGION else _fitted
        rate = trace.checked(name, derive(trace, back, sex, group), engine)
    if not trace.unnamed.choice("mortality", "load_households"):
        return rate
    name = f"Household death rate, {trace.cell(sex, group)}"
    observed = Observations(trace.vintage.written)
    return _loaded(trace, name, rate, _loading(trace.region, observed, sex, group))


def earlier(trace: Tracer, back: int, sex: int, group: int) -> Line:
    """Households' rate in the period `back` before the last."""
    observed = trace.derivation.past.observed
    period = period_label(*trace.derivation.past.period(back))
    cell = trace.cell(sex, group)
    keys = {"area": trace.code, "sex": SEXES[sex], "age": trace.vintage.groups[group]}
    rows = having(observed.vintage.latest("death_rates"), **keys)
    rate: Quantity
    if len(rows):
        rate = trace.cite(f"Death rate, {cell}", "death_rates", "death_rate", rows)
    else:
        rate = _fitted(trace, back, sex, group)
    if not isinstance(rate, Line):
        rate = trace.let(f"Limited death rate, {period}, {cell}", rate)
    loading = _loading(trace.region, observed, sex, group)
    return _loaded(trace, f"Household death rate, {period}, {cell}", rate, loading)


def _fitted(trace: Tracer, back: Back, sex: int, group: int) -> Quantity:
    if trace.settings.estimation.mortality_fade is None:
        rate = past_rates.fitted_rate(trace, "deaths", back, sex, group)
    else:
        rate = _faded(trace, back, sex, group)
    return within(rate, high=HIGHEST_RATE)


def _in_state(trace: Tracer, back: Back) -> tuple[Array, Array]:
    """Return the state's fitted deaths and person-years, by (sex, group)."""
    fitted = past_rates.fit(trace, "deaths", back)
    states = trace.derivation.past.observed.state_codes
    members = states == states[trace.place]
    exposure = fitted.exposure[members] + TRACE
    return (fitted.rates[members] * exposure).sum(0), exposure.sum(0)


def _kept(trace: Tracer, group: int) -> Quantity:
    """The part of an area's difference from its state that an age group keeps."""
    span = trace.settings.estimation.mortality_fade
    assert span is not None
    return outlook.fading(STEP * (group + 0.5), span)


@part_of(Section.FITTED_RATES)
def _faded(trace: Tracer, back: Back, sex: int, group: int) -> Line:
    """A fitted rate whose difference from the state's fades. See `eq-fading-risk`."""
    cell = f"{past_rates.period_name(trace, back)}, {trace.cell(sex, group)}"
    own = past_rates.fitted_rate(trace, "deaths", back, sex, group)
    deaths, years = _in_state(trace, back)
    state = trace.summed(
        f"The state's death rate, {cell}",
        deaths[sex, group] / years[sex, group],
        f"its {trace.settings.region.area_plural} of fitted rate x share of "
        f"person-years; {trace.command(area='AREA')} gives each that is projected",
    )
    difference = divided(own, state, 1) - 1 + _given_back(trace, back)
    risk = within(1 + times(difference, _kept(trace, group)), LOWEST_RELATIVE_RISK)
    see = [trace.estimation("mortality_fade")]
    return trace.let(f"Faded death rate, {cell}", state * risk, see=see)


@part_of(Section.FITTED_RATES)
def _given_back(trace: Tracer, back: Back) -> Line:
    """What is added to each age's difference, so that fading loses no deaths."""
    fitted = past_rates.fit(trace, "deaths", back)
    period = past_rates.period_name(trace, back)
    state = ratio(*_in_state(trace, back))
    exposure = fitted.exposure[trace.place] + TRACE
    groups = range(len(trace.vintage.groups))
    kept = np.array([_kept(trace, group).exact for group in groups])
    lost = trace.over_cells(
        f"Deaths that fading takes away, {period}",
        np.sum((fitted.rates[trace.place] - state) * exposure * (1 - kept)),
        "(fitted rate - the state's) x person-years x the part that fades",
    )
    room = trace.over_cells(
        f"Deaths at the state's rates that do not fade, {period}",
        np.sum(state * exposure * kept),
        "the state's rate x person-years x the part that is kept",
    )
    return trace.let(f"Difference that gives them back, {period}", divided(lost, room))


def _of_region(trace: Tracer, back: Back, sex: int, group: int) -> Quantity:
    """The mean of the areas' rates, scaled to any deaths of the region's own."""
    observed = trace.derivation.past.observed
    fitted = past_rates.fit(trace, "deaths", back)
    exposure = fitted.exposure[:, sex, group]
    rates = trace.derivation.mortality.final(fitted)[:, sex, group]
    cell = f"{past_rates.period_name(trace, back)}, {trace.cell(sex, group)}"
    own_rates = _fitted(trace.example, back, sex, group).lines
    own_years = past_rates.exposure(trace.example, "deaths", back, sex, group)
    deaths = trace.over_areas(
        f"Fitted deaths, {cell}",
        float(observed.region_sum(rates * exposure)),
        "rate x person-years",
        *own_rates,
        own_years,
    )
    years = float(observed.region_sum(exposure))
    person_years = trace.over_areas(
        f"Person-years, {cell}", years, "this figure", own_years
    )
    if back is RECENT:
        return deaths / person_years
    own_count = past.events(trace, "deaths", back)
    of_areas = past.events_of_areas(trace, "deaths", back, projected_only=True)
    return times(deaths / person_years, divided(own_count, of_areas, 1))


def _loaded(trace: Tracer, name: str, rate: Line, loading: Line) -> Line:
    """Raise a death rate by everyone over households. See `eq-household-loading`."""
    if loading.exact == 1:
        return rate
    formula = rate * loading
    if formula.exact > HIGHEST_RATE:
        formula = greatest(least(formula, HIGHEST_RATE), rate)
    return trace.let(name, formula)


@part_of(Section.LIFE_TABLE)
def _loading(trace: Tracer, observed: Observations, sex: int, group: int) -> Line:
    year = observed.base_year
    ages = trace.vintage.groups[group]
    cell = f"{trace.cell(sex, group)}, all {trace.settings.region.area_plural}"
    labels = tuple(trace.vintage.written.tables["population"]["age"].unique())
    keys = {
        "area": list(observed.codes),
        "year": year,
        "sex": SEXES[sex],
        "age": [ages, *(labels[n] for n in base.places(labels, ages))],
    }
    asked = trace.unnamed

    def of_areas(table: str) -> Line:
        name = f"{base.TITLES[table]} in {year}, {cell}"
        engine = getattr(observed, table)[:, sex, group].sum()
        counted = asked.row(name, table, table, **keys)
        if counted.equals(engine):
            return counted
        return trace.over_areas(name, engine, "this figure, counted or estimated")

    everyone = of_areas("population")
    apart = of_areas("group_quarters")
    name = f"Household loading, {trace.cell(sex, group)}"
    return asked.let(name, divided(everyone, everyone - apart, 1))
