"""The lines of survival, past and projected."""

from functools import partial

import numpy as np

from cohortbook.audit.explanation import base, death_rates, national, past, past_rates
from cohortbook.audit.explanation.life_table import survival_ratio
from cohortbook.audit.explanation.lines import (
    Line,
    Number,
    Quantity,
    Section,
    divided,
    mean,
    times,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.derived_rows import DERIVED_ROW
from cohortbook.components.mortality.past_rates import past_survival
from cohortbook.components.mortality.schedules import schedules
from cohortbook.components.registered import registered
from cohortbook.demography.arrays import CELLS, ratio
from cohortbook.demography.cohorts import by_starting_age
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import SEXES, STEP, period_label

_OPEN_RATE = (
    "the life table's, whose open group has no deaths and takes the highest rate"
)


@part_of(Section.LIFE_TABLE)
def survival(trace: Tracer, n: int, sex: int, age: int) -> Line:
    """Survival over period `n` to one of the projection's ages. See `eq-scaling`."""
    mortality = trace.run.assumptions.mortality
    unscaled = within(_unscaled(trace, n, sex, age), high=1)
    factors = [trace.setting("mortality", "scale")]
    if mortality.factor[trace.area] != 1:
        factors.append(_factor(trace))
    formula = unscaled
    if any(factor.exact != 1 for factor in factors):
        formula = within(1 - times(1 - unscaled, *factors), 0)
    name = f"Survival, {trace.settings.periods[n]}, {SEXES[sex]}"
    engine = mortality.survival(n)[trace.area, sex, age]
    see = [trace.setting("mortality", each) for each in ("survival", "trend")]
    if shift := mortality.time_shift[trace.area]:
        see.append(_time_shift(trace, shift))
    return trace.let(f"{name} {trace.vintage.ages[age]}", formula, engine, see)


def _unscaled(trace: Tracer, n: int, sex: int, age: int) -> Quantity:
    """The area's base survival, carried along the nation's. See `eq-lead`."""
    vintage = trace.vintage
    assumptions = trace.run.assumptions
    group = int(vintage.group_of[age])
    has_trend = trace.choice("mortality", "trend") != "constant"
    source = trace.choice("mortality", "survival")
    is_national = source == "national"
    as_grouped = trace.settings.step == STEP and (
        vintage.ages == vintage.groups or age < len(vintage.groups) - 1
    )
    if not assumptions.national or (as_grouped and not has_trend and not is_national):
        return _base_survival(trace, sex, group)

    observed = schedules(vintage, assumptions.national)
    shift = int(assumptions.mortality.time_shift[trace.area])
    then = (int(observed.start[trace.area]), int(observed.end[trace.area]))
    start, end = trace.settings.years[n : n + 2] if has_trend else then
    future = national.survival(trace, start + shift, end + shift, sex, age)
    if is_national:
        return future
    if source == "life_table" and trace.choice("mortality", "relative_risks"):
        return future ** _risk_of_cohort(trace, then, sex, age)
    if trace.settings.step == STEP:
        nation = national.survival(trace, *then, sex, group, grouped=True)
        return future * divided(_base_survival(trace, sex, group), nation)
    group, years = passage(trace, age)
    nation = national.survival(trace, *then, sex, group, grouped=True)
    to_nation = divided(_base_survival(trace, sex, group), nation)
    return future * to_nation ** (Number(1) / years)


def _risk_of_cohort(
    trace: Tracer, then: tuple[int, int], sex: int, age: int
) -> Quantity:
    """The mean relative risk of the two ages that a cohort passes in one step."""
    groups = {int(trace.vintage.group_of[each]) for each in (max(age - 1, 0), age)}
    return mean([_relative_risk(trace, then, sex, group) for group in sorted(groups)])


@part_of(Section.LIFE_TABLE)
def _relative_risk(trace: Tracer, then: tuple[int, int], sex: int, group: int) -> Line:
    """A death rate over the nation's of the same years. See `eq-relative-risk`."""
    own = death_rates.starting(_lender(trace), sex, group)
    nation = national.group_death_rate(trace, *then, sex, group)
    return trace.let(
        f"Relative risk, {trace.cell(sex, group)}",
        divided(own, nation, 1),
        trace.run.assumptions.mortality.relative_risk[trace.area, sex, group],
        [trace.setting("mortality", "relative_risks")],
        _OPEN_RATE,
    )


def passage(trace: Tracer, age: int) -> tuple[int, int]:
    """Return the group whose ratio a single age shares, and how many ages share it."""
    group = min((age + STEP // 2) // STEP, len(trace.vintage.groups) - 1)
    return group, STEP if group else (STEP + 1) // 2


def _time_shift(trace: Tracer, years: int) -> Line:
    setting = trace.setting("mortality", "lead")
    calibration = trace.run.assumptions.mortality.calibration
    if not setting.word or calibration is None:
        return setting
    codes = np.array(trace.vintage.areas.codes)[calibration.pooled].tolist()
    rows = having(trace.vintage.latest("deaths"), area=codes)
    deaths = trace.cite("Deaths that the time shift fits", "deaths", "deaths", rows)
    how = (
        "the shift of the national rates, in whole years, that comes closest to the "
        "registered deaths of the areas together"
    )
    see = [setting, deaths] if deaths.equals(calibration.registered) else [setting]
    return trace.fitted("Years added to the dates of national rates", years, how, see)


@part_of(Section.LIFE_TABLE)
def _base_survival(trace: Tracer, sex: int, group: int) -> Line:
    """Five-year survival to an age group, from the source that `survival` chooses."""
    name = f"Base survival, {trace.cell(sex, group)}"
    engine = trace.run.assumptions.mortality.base[trace.area, sex, group]
    source = trace.choice("mortality", "survival")
    if source == "given":
        return trace.checked(name, _given(trace, sex, group), engine)
    if source == "census":
        return trace.let(name, _from_census(trace, sex, group), engine)
    lender = _lender(trace)
    rate = partial(death_rates.starting, lender, sex)
    formula = survival_ratio(lender, rate, group, len(trace.vintage.groups), STEP)
    return trace.let(name, formula, engine, unless=_OPEN_RATE)


def _lender(trace: Tracer) -> Tracer:
    """The area whose death rates are used: its own, or else the region."""
    has_own = len(having(trace.vintage.latest("death_rates"), area=trace.code))
    return trace if has_own else trace.region


def _given(trace: Tracer, sex: int, group: int) -> Line:
    keys = {"sex": SEXES[sex], "age": trace.vintage.groups[group]}
    lender = trace if len(trace.rows("survival", **keys)) else trace.region
    name = f"Base survival, {trace.cell(sex, group)}"
    return lender.row(name, "survival", "survival", **keys)


def _from_census(trace: Tracer, sex: int, group: int) -> Quantity:
    """The share of a counted cohort that did not die. See `eq-census-survival`."""
    latest = trace.vintage.latest("cohort_deaths")
    latest = having(latest, sex=SEXES[sex], age=trace.vintage.groups[group])
    lender = trace
    if not having(latest, area=trace.code)["cohort"].sum():
        lender = trace.region
    rows = having(latest, area=lender.code)
    if rows.empty:
        rows = latest
    cell = trace.cell(sex, group)
    cohort = lender.cite(f"Census cohort, {cell}", "cohort_deaths", "cohort", rows)
    deaths = lender.cite(f"Its deaths, {cell}", "cohort_deaths", "deaths", rows)
    return (cohort - deaths) / cohort


@part_of(Section.LIFE_TABLE)
def _factor(trace: Tracer) -> Line:
    """The multiplier of qx that gives the area its share of registered deaths."""
    vintage = trace.vintage
    assumptions = trace.run.assumptions
    people = assumptions.grouped
    record = registered(vintage, "deaths")
    latest = vintage.latest("deaths")
    rows = having(latest, area=trace.code)
    period = rows["period"].iloc[0]
    start = int(rows["start"].iloc[0])
    end = int(rows["end"].iloc[0])
    if (rows["row"] == DERIVED_ROW).all():
        counted = past.events(trace, "deaths", 0)
        all_counted = past.events_of_areas(trace, "deaths", 0, projected_only=True)
    else:
        counted = trace.cite(f"Deaths, {period}", "deaths", "deaths", rows)
        parts = having(latest, area=list(vintage.areas.codes[PARTS]))
        name = f"Latest deaths, all {trace.settings.region.area_plural}"
        all_counted = trace.cite(name, "deaths", "deaths", parts)

    qx = 1 - by_starting_age(assumptions.mortality.base)
    dying = (people.household * qx).sum(CELLS)
    in_five_years = trace.over_cells(
        "Deaths in five years at base survival",
        dying[trace.area],
        "base households x (1 - base survival)",
        year=trace.settings.years[1],
    )
    person_years = past.total_at(trace, (start + end) / 2) * (end - start)
    by_area = ratio(dying / STEP, people.population.sum(CELLS)) * record.person_years
    modelled = trace.let(
        f"Modeled deaths, {period}",
        divided(in_five_years / STEP, base.base_total(trace)) * person_years,
        by_area[trace.area],
    )
    all_modelled = trace.over_areas(
        f"Modeled deaths, {period}", by_area[PARTS].sum(), "this figure", modelled
    )
    expected = modelled * divided(all_counted, all_modelled, 1)
    return trace.let(
        "Factor on risks of dying",
        past_rates.standardized_ratio(counted, expected),
        assumptions.mortality.factor[trace.area],
        [trace.setting("mortality", "scale_to_deaths")],
    )


@part_of(Section.PAST_SURVIVAL)
def earlier_survival(trace: Tracer, back: int, sex: int, group: int) -> Line:
    """Households' survival to an age group, in the period `back` before the last."""
    derivation = trace.derivation
    period = period_label(*derivation.past.period(back))
    rate = partial(death_rates.earlier, trace, back, sex)
    formula = survival_ratio(trace, rate, group, len(trace.vintage.groups), STEP)
    engine = past_survival(derivation.past, derivation.mortality, back)
    name = f"Survival, {period}, {trace.cell(sex, group)}"
    return trace.let(name, formula, engine[trace.place, sex, group], unless=_OPEN_RATE)
