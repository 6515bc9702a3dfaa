"""The lines of projected fertility, and of the male share of births."""

from dataclasses import replace

import numpy as np

from cohortbook.audit.explanation import national, outlook, past, past_rates, recent
from cohortbook.audit.explanation.lines import (
    Line,
    Number,
    Quantity,
    Section,
    divided,
    times,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.derived_rows import DERIVED_ROW
from cohortbook.demography.arrays import FEMALE, MALE
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.rows import latest_of
from cohortbook.vintage.schema.labels import SEXES, STEP, period_years
from cohortbook.vintage.schema.settings import MALE_SHARES


@part_of(Section.FERTILITY)
def asfr(trace: Tracer, n: int, group: int) -> Line:
    """The birth rate of mothers of one age group in period `n`."""
    rates = trace.run.assumptions.fertility
    lender = trace.region if rates.borrowed[trace.area] else trace
    age = trace.vintage.groups[group]
    latest = having(trace.vintage.latest("fertility"), area=lender.code)
    period = latest["period"].iloc[0]
    last = _observed(lender, period, group)
    trend = trace.setting("fertility", "trend")
    see = [trend]
    rate: Quantity = last
    if age in trace.choice("fertility", "hold_ages"):
        see.append(trace.setting("fertility", "hold_ages"))
    elif rates.unsteady[trace.area]:
        see.append(trace.setting("fertility", "fewest_births"))
        see.append(trace.setting("fertility", "largest_change"))
    elif trend.word == "linear" and not rates.trendless[trace.area]:
        rate = _linear(trace, n, last, _earlier(lender, period, group))
    elif not np.isnan(rates.to_nation[trace.area, group]):
        end = _step_end(trace, n)
        then = _nation(trace, *period_years(period), group)
        now = _nation(trace, end - trace.settings.step, end, group)
        rate = last * now / then
    if _step_end(trace, n) < trace.settings.years[n + 1]:
        see.append(trace.setting("fertility", "hold_from"))
    rate = within(times(rate, trace.setting("fertility", "scale")), 0)
    engine = rates.asfr[n, trace.area, trace.vintage.group_of == group][0]
    name = f"Birth rate, {trace.settings.periods[n]}, {age}"
    return trace.let(name, rate, engine, see)


def _nation(trace: Tracer, start: int, end: int, group: int) -> Line:
    """What a group's rate moves with: the outlook's total, or the nation's rate."""
    if outlook.is_followed(trace, "fertility"):
        return outlook.total_fertility(trace.unnamed, start, end)
    return national.fertility(trace, start, end, group)


def _step_end(trace: Tracer, n: int) -> int:
    end = trace.settings.years[n + 1]
    return int(min(end, trace.choice("fertility", "hold_from") or end))


def _linear(trace: Tracer, n: int, last: Line, earlier: Quantity) -> Quantity:
    """Repeat a share of the last change. See `eq-fertility`."""
    elapsed = _step_end(trace, n) - trace.settings.base_year
    if elapsed <= 0:
        return last
    ahead = (elapsed + (STEP - trace.settings.step) / 2) / STEP
    return last + ahead * trace.setting("fertility", "trend_share") * (last - earlier)


def _earlier(trace: Tracer, period: str, group: int) -> Quantity:
    """The rate five years before the last, on the line through the last two periods."""
    start, end = period_years(period)
    rows = having(trace.vintage.past("fertility"), area=trace.code)
    before = latest_of(rows[rows["end"] <= start])["period"].iloc[0]
    previous = _observed(trace, before, group)
    apart = (start + end - sum(period_years(before))) / 2
    if apart == STEP:
        return previous
    last = _observed(trace, period, group)
    return last + (previous - last) * STEP / apart


@part_of(Section.FITTED_RATES)
def _observed(trace: Tracer, period: str, group: int) -> Line:
    """A past period's rate: a row of `fertility`, or derived from the counts."""
    age = trace.vintage.groups[group]
    name = f"Birth rate, {period}, {age}"
    keys = {"area": trace.code, "period": period}
    rows = having(trace.vintage.tables["fertility"], **keys)
    engine = having(rows, age=age)["asfr"].sum()
    if (rows["row"] != DERIVED_ROW).any():
        if trace.rows("fertility", age=age, **keys).empty:
            how = f"{trace.settings.file_of('fertility')} has no row for this age"
            return trace.fitted(name, engine, how)
        return trace.row(name, "fertility", "asfr", age=age, **keys)
    back: past_rates.Back = past_rates.RECENT
    if not recent.rates(trace, "births"):
        back = (trace.settings.base_year - period_years(period)[1]) // STEP
    if trace.area == REGION:
        return trace.let(name, _of_region(trace, back, group, engine), engine)
    rate = past_rates.fitted_rate(trace, "births", back, FEMALE, group)
    return trace.checked(name, within(rate, high=1), engine)


def _of_region(
    trace: Tracer, back: past_rates.Back, group: int, engine: float
) -> Quantity:
    """The mean of the areas' rates, scaled to any births of the region's own."""
    observed = trace.derivation.past.observed
    scale: Quantity = Number(1)
    if back is not past_rates.RECENT:
        own_count = past.events(trace, "births", back)
        of_areas = past.events_of_areas(trace, "births", back, projected_only=True)
        scale = divided(own_count, of_areas, 1)
    exposure = past_rates.fit(trace, "births", back).exposure[:, FEMALE, group]
    years = float(observed.region_sum(exposure))
    cell = f"{past_rates.period_name(trace, back)}, {trace.cell(FEMALE, group)}"
    births = engine * years / (scale.exact or 1)
    fitted = trace.over_areas(f"Fitted births, {cell}", births, "rate x person-years")
    women = trace.over_areas(f"Person-years, {cell}", years, "those in households")
    return times(divided(fitted, women), scale)


@part_of(Section.FERTILITY)
def male_share(trace: Tracer) -> Line:
    """The share of births that are male: as set, or as last registered."""
    setting = trace.setting("fertility", "male_share")
    if not setting.word:
        return setting
    latest = trace.vintage.latest("births_by_sex")
    lender = trace
    rows = having(latest, area=trace.code)
    if not rows["births"].sum():
        lender = replace(trace, area=REGION)
        rows = having(latest, area=lender.code)
    if not rows["births"].sum():
        rows = having(latest, area=list(trace.vintage.areas.codes[PARTS]))
    boys = having(rows, sex=SEXES[MALE])
    males = lender.cite("Registered male births", "births_by_sex", "births", boys)
    both = lender.cite("Registered births by sex", "births_by_sex", "births", rows)
    engine = trace.run.assumptions.fertility.male_share[trace.area]
    share = within(divided(males, both), *MALE_SHARES)
    return trace.let("Male share of births", share, engine, [setting])
