"""The lines of an area's past net migration at all ages."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from cohortbook.audit.explanation import past
from cohortbook.audit.explanation.lines import (
    Line,
    Number,
    Quantity,
    Section,
    added,
    compounded,
    divided,
    mean,
    rounded,
    times,
)
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.migration.residuals import dated_components
from cohortbook.demography.arrays import Array
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import (
    ESTIMATES_MONTH,
    STEP,
    last_census,
    period_label,
    period_years,
    split_at_censuses,
)


def _observation(trace: Tracer, n: int) -> tuple[str, str]:
    """Return the period and the source of the area's `n`th observation."""
    rows = having(trace.run.assumptions.migration.history.rows, area=trace.code)
    return rows["period"].iloc[n], rows["source"].iloc[n]


def _per_five_years(trace: Tracer, persons: Quantity, period: str) -> Quantity:
    start, end = period_years(period)
    return compounded(persons / past.total_at(trace, start), end - start, STEP)


@part_of(Section.PAST_MIGRATION)
def observed_rate(trace: Tracer, n: int) -> Line:
    """The `n`th observation, per five years and per person at its start."""
    period, source = _observation(trace, n)
    if source == "rate":
        start, end = period_years(period)
        name = f"Stated migration rate, {period}"
        stated = trace.row(name, "migration_rates", "rate", period=period)
        rate = compounded(stated, end - start, STEP)
    elif source == "flows":
        rate = _per_five_years(trace, _net_flow(trace, period), period)
    else:
        rate = _per_five_years(trace, _net_migrants(trace, period), period)
    engine = trace.run.assumptions.migration.history.rate[trace.area, n]
    return trace.checked(f"Five-year rate, {period} ({source})", rate, engine)


@part_of(Section.PAST_MIGRATION)
def nonrecurring_rate(trace: Tracer, n: int) -> Line:
    """The part of the `n`th observation's rate that is set aside."""
    period, _ = _observation(trace, n)
    name = f"Nonrecurring rate, {period}"
    engine = trace.run.assumptions.migration.history.nonrecurring[trace.area, n]
    if not engine:
        return trace.let(name, Number(0))
    recurring = _net_migrants(trace, period) - _nonrecurring(trace, period)
    rate = observed_rate(trace, n) - _per_five_years(trace, recurring, period)
    return trace.let(name, rate, engine)


@part_of(Section.PAST_MIGRATION)
def natural_rate(trace: Tracer, n: int) -> Line:
    """The growth in the `n`th observation's years that is not migration."""
    period, _ = _observation(trace, n)
    start, end = period_years(period)
    growth = past.total_at(trace, end) - past.total_at(trace, start)
    rate = _per_five_years(trace, growth, period) - observed_rate(trace, n)
    engine = trace.run.assumptions.migration.history.natural[trace.area, n]
    return trace.let(f"Rate of natural increase, {period}", rate, engine)


def mean_over(
    trace: Tracer,
    since: float,
    until: float,
    values: Array | None = None,
    observation: Callable[[Tracer, int], Line] = observed_rate,
) -> Quantity:
    """The mean over some years of the observations that have one of `values`."""
    history = trace.run.assumptions.migration.history
    weights = history.weights(since, until)[trace.area]
    known = ~np.isnan((history.rate if values is None else values)[trace.area])
    used = np.flatnonzero((weights > 0) & known).tolist()
    return mean([observation(trace, n) for n in used], weights[used].tolist())


def mean_rate(trace: Tracer, since: int, until: int) -> Line:
    name = f"Mean migration rate, {period_label(since, until)}"
    engine = trace.run.assumptions.migration.history.mean(since, until)[trace.area]
    return trace.checked(name, mean_over(trace, since, until), engine)


def _net_flow(trace: Tracer, period: str) -> Quantity:
    def flow(title: str, column: str) -> Line:
        rows = trace.rows("migration_flows", period=period)
        if rows.empty:
            parts = list(trace.vintage.areas.codes)
            rows = trace.rows("migration_flows", area=parts, period=period)
        return trace.cite(f"{title}, {period}", "migration_flows", column, rows)

    return flow("In-migrants", "in_migrants") - flow("Out-migrants", "out_migrants")


def _in_table(trace: Tracer, period: str, column: str) -> float:
    rows = having(trace.vintage.tables["net_migration"], area=trace.code, period=period)
    return float(rows[column].sum())


@part_of(Section.PAST_MIGRATION)
def _net_migrants(trace: Tracer, period: str) -> Line:
    """A row of `net_migration`, or the residual that is derived in its place."""
    name = f"Net migrants, {period}"
    if len(trace.rows("net_migration", period=period)):
        return trace.row(name, "net_migration", "net_migrants", period=period)
    engine = _in_table(trace, period, "net_migrants")
    if trace.area == REGION:
        terms = "their net migrants, moved by any counts of the region's own"
        return trace.over_areas(name, engine, terms)
    start, end = period_years(period)
    ends = range(start + STEP, end + 1, STEP)
    halves = [_timed(trace, (trace.settings.base_year - year) // STEP) for year in ends]
    return trace.checked(name, rounded(added(halves), engine), engine)


@part_of(Section.PAST_MIGRATION)
def residual(trace: Tracer, back: int) -> Line:
    """A past period's change in population, less natural increase (`eq-residual`)."""
    derivation = trace.derivation
    start, end = derivation.past.period(back)
    name = f"Residual migration, {period_label(start, end)}"
    net = derivation.residuals.net[:, -1 - back]
    if trace.area == REGION:
        total = float(derivation.past.observed.region_sum(net))
        return trace.over_areas(name, total, "their residuals")
    given = trace.rows("net_migration")
    given = given[(given["start"] < end) & (given["end"] > start)]
    stated = trace.cite(name, "net_migration", "net_migrants", given)
    if stated.equals(net[trace.place]):
        return stated
    change = past.past_total(trace, end) - past.past_total(trace, start)
    births = past.events(trace, "births", back)
    deaths = past.events(trace, "deaths", back)
    unless = f"these years' even share of {trace.where('net_migration', given)}"
    return trace.let(name, change - births + deaths, net[trace.place], unless=unless)


def _timed(trace: Tracer, back: int) -> Line:
    """A period's residual, or its half of a decade's where flows divide that."""
    residuals = trace.derivation.residuals
    name = f"Migration as timed by flows, {_period(trace, back)}"
    engine = residuals.timed[trace.place, -1 - back]
    ends_midway = residuals.by_flows[trace.place, -1 - back]
    if not ends_midway and not residuals.by_flows[trace.place, -2 - back]:
        return residual(trace, back)
    later = back - 1 if ends_midway else back
    decade = residual(trace, later + 1) + residual(trace, later)
    rise = STEP * (_yearly_flow(trace, later) - _yearly_flow(trace, later + 1))
    return trace.let(
        name, (decade - rise if ends_midway else decade + rise) / 2, engine
    )


def _period(trace: Tracer, back: int) -> str:
    return period_label(*trace.derivation.past.period(back))


def _yearly_flow(trace: Tracer, back: int) -> Line:
    start, end = trace.derivation.past.period(back)
    period = period_label(start, end)
    rows = trace.rows("migration_flows")
    rows = rows[(rows["start"] >= start) & (rows["end"] <= end)]
    arrived = trace.cite(
        f"In-migrants, {period}", "migration_flows", "in_migrants", rows
    )
    left = trace.cite(
        f"Out-migrants, {period}", "migration_flows", "out_migrants", rows
    )
    years = int((rows["end"] - rows["start"]).sum())
    return trace.let(f"Yearly net flow, {period}", (arrived - left) / years)


@part_of(Section.PAST_MIGRATION)
def _nonrecurring(trace: Tracer, period: str) -> Line:
    """What the Bureau's estimates leave unexplained, and the change in group quarters.

    See `eq-nonrecurring`.
    """
    name = f"Nonrecurring migrants, {period}"
    if len(trace.rows("net_migration", period=period)):
        return trace.row(name, "net_migration", "nonrecurring", period=period)
    engine = _in_table(trace, period, "nonrecurring")
    if trace.area == REGION:
        return trace.over_areas(name, engine, "this figure")
    residuals = trace.derivation.residuals
    start, end = period_years(period)
    back = (trace.settings.base_year - end) // STEP
    date = trace.derivation.past.observed.date
    parts = split_at_censuses(date(start), date(end))
    terms: list[Quantity] = []
    unexplained = residuals.unexplained[trace.place, -1 - back]
    if not np.isnan(unexplained):
        estimated = added(_estimated_migration(trace, *part) for part in parts)
        bureau = trace.let(f"The Bureau's net migrants, {period}", estimated)
        gap = residual(trace, back) - bureau
        terms.append(trace.let(f"Unexplained residual, {period}", gap, unexplained))
    change = residuals.group_quarters_change[trace.place, -1 - back]
    if not np.isnan(change):
        formula = added(_group_quarters_change(trace, *part) for part in parts)
        terms.append(trace.let(f"Change in group quarters, {period}", formula, change))
    return trace.let(f"{name}, rounded", rounded(added(terms), engine), engine)


def _estimated_migration(trace: Tracer, start: float, end: float) -> Quantity:
    """The Bureau's net migrants between two dates. A year that they cut is divided."""
    series = last_census(start)
    rows = dated_components(trace.rows("components", series=series))
    overlap = rows["end"].clip(upper=end) - rows["start"].clip(lower=start)
    rows = rows.assign(share=overlap / (rows["end"] - rows["start"]))
    rows = rows[rows["share"] > 0].sort_values("year")
    terms = []
    for _, alike in rows.groupby(rows["share"].diff().ne(0).cumsum()):
        years = " to ".join(map(str, sorted({*alike["year"].iloc[[0, -1]]})))
        both = added(
            trace.cite(
                f"{kind.capitalize()} migrants, {years}, series {series}",
                "components",
                kind,
                alike,
            )
            for kind in ("domestic", "international")
        )
        terms.append(times(both, float(alike["share"].iloc[0])))
    return added(terms)


def _group_quarters_change(trace: Tracer, start: float, end: float) -> Quantity:
    series = last_census(start)

    def in_july(year: int) -> Line:
        name = f"Group quarters in July {year}, series {series}"
        keys = {"series": series, "year": year, "month": ESTIMATES_MONTH}
        return trace.row(name, "estimates", "group_quarters", **keys)

    return in_july(int(end)) - in_july(int(start))


@part_of(Section.PAST_MIGRATION)
def decade_rate(trace: Tracer, decade: int, per_survivor: bool = True) -> Line:
    """The five-year rate of a past decade, of which the latest is 0."""
    derivation = trace.derivation
    width = derivation.decades.years_each // STEP
    backs = range((decade + 1) * width - 1, decade * width - 1, -1)
    years = [derivation.past.period(back)[0] for back in backs]
    years.append(years[-1] + STEP)
    migrants = added(residual(trace, back) for back in backs)
    if per_survivor:
        at_risk = added(past.past_total(trace, end) for _, end in pairwise(years))
        at_risk = at_risk - migrants
        engine = derivation.decades.per_survivor[trace.place + 1, decade]
    else:
        at_risk = added(past.past_total(trace, start) for start in years[:-1])
        engine = derivation.decades.recent[trace.place + 1]
    per = "survivor" if per_survivor else "person"
    name = f"Five-year rate per {per}, {period_label(years[0], years[-1])}"
    return trace.let(name, divided(migrants, at_risk), engine)


@part_of(Section.PAST_MIGRATION)
def trend(trace: Tracer) -> Line:
    """The mean rate of the last two decades."""
    decades = trace.derivation.decades
    on_record = min(decades.per_survivor.shape[1], 2)
    rates = [decade_rate(trace, decade) for decade in range(on_record)]
    return trace.let("Trend rate", mean(rates), decades.trend[trace.place + 1])
