"""The lines of the past population and its events, which derived rates rest on."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cohortbook.audit.explanation import base
from cohortbook.audit.explanation.lines import (
    Line,
    Quantity,
    Section,
    added,
    divided,
    rounded,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.base.past_totals import Intercensal
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import (
    CENSUS_MONTH,
    DECADE,
    ESTIMATES_MONTH,
    STEP,
    decimal_date,
    period_label,
)

ByDate = dict[float, Callable[[], Quantity]]  # each is made only if it is needed


def on_line(date: float, known: ByDate) -> Quantity:
    """Read a date on the line between the nearest known ones, level beyond the ends."""
    before = max((each for each in known if each <= date), default=min(known))
    after = min((each for each in known if each >= date), default=max(known))
    first = known[before]()
    if before == after:
        return first
    return first + (date - before) / (after - before) * (known[after]() - first)


@part_of(Section.PAST_TOTALS)
def total_at(trace: Tracer, date: float) -> Line:
    """The population at a date, as the projection reads it from `totals`."""
    vintage = trace.vintage
    totals = vintage.totals("population")[trace.area]
    known: ByDate = {
        year: partial(_listed_total, trace, year)
        for year, total in zip(vintage.census_years, totals, strict=True)
        if not np.isnan(total)
    }
    engine = vintage.total_at("population", np.array([trace.area]), np.array([date]))
    name = f"Population at {date:g}, between totals"
    return trace.checked(name, on_line(date, known), engine[0])


@part_of(Section.PAST_TOTALS)
def _listed_total(trace: Tracer, year: int) -> Line:
    """A year's total: as stated, as derived, or the sum of its ages or its areas."""
    vintage = trace.vintage
    if year == trace.settings.base_year:
        return base.base_total(trace)
    engine = vintage.totals("population")[trace.area, vintage.census_years.index(year)]
    if len(trace.rows("totals", year=year)):
        return _stated_total(trace, year)
    if len(having(vintage.tables["totals"], area=trace.code, year=year)):
        return past_total(trace, year)
    by_age = _sum_of_ages(trace, year)
    if by_age.equals(engine):
        return by_age
    name = f"Population in {year}"
    parts = list(vintage.areas.codes[PARTS])
    stated = trace.row(name, "totals", "population", area=parts, year=year)
    if stated.equals(engine):
        return stated
    return trace.over_areas(name, engine, "this total")


def _stated_total(trace: Tracer, year: int) -> Line:
    return trace.row(f"Population in {year}", "totals", "population", year=year)


def _sum_of_ages(trace: Tracer, year: int) -> Line:
    if year == trace.settings.base_year:
        return base.base_total(trace)
    rows = base.rows_by_age(trace, "population", year, base.BOTH_SEXES, base.ALL_AGES)
    name = f"Population in {year}, all ages"
    return trace.cite(name, "population", "population", rows)


@part_of(Section.PAST_TOTALS)
def past_total(trace: Tracer, year: int) -> Line:
    """The derived total of a year that ends or starts a past period."""
    past = trace.derivation.past
    totals = past.totals.population[:, past.totals.years.index(year)]
    if trace.area == REGION:
        value = float(past.observed.region_sum(totals))
        return trace.over_areas(f"Population in {year}", value, "this total")
    whole = rounded(_yearly_total(trace, year), totals[trace.place])
    return trace.checked(f"Population in {year}, rounded", whole, totals[trace.place])


@part_of(Section.PAST_TOTALS)
def person_years(trace: Tracer, back: int) -> Line:
    """The years lived in the period `back` before the last, from its yearly totals."""
    past = trace.derivation.past
    start, end = past.period(back)
    first, *middle, last = (_yearly_total(trace, n) for n in range(start, end + 1))
    formula = added([first / 2, *middle, last / 2])
    engine = past.totals.person_years[trace.place, -1 - back]
    return trace.let(f"Person-years, {period_label(start, end)}", formula, engine)


@part_of(Section.PAST_TOTALS)
def _yearly_total(trace: Tracer, year: int) -> Line:
    total = on_line(trace.derivation.past.observed.date(year), _on_record(trace))
    if isinstance(total, Line):
        return total
    return trace.let(f"Population in {year}", total)


def _on_record(trace: Tracer) -> ByDate:
    """Every total that is counted or estimated. A later source displaces an earlier."""
    past = trace.derivation.past
    date = past.observed.date
    base_year = trace.past_end
    known: ByDate = {}
    for year in trace.rows("population")["year"].unique().tolist():
        known[date(year)] = partial(_sum_of_ages, trace, year)
    for decade in past.totals.intercensal:
        if np.isnan(decade.opening_gap[trace.place]):
            continue
        end = min(decade.dates[0] + DECADE, date(base_year))
        for year in range(decade.census_year, decade.census_year + DECADE + 1):
            if decade.dates[0] < date(year) < end:
                known[date(year)] = partial(_intercensal, trace, decade, date(year))
    for day, totals in past.totals.censuses.items():
        if not np.isnan(totals[trace.place]):
            known[day] = partial(_census, trace, int(day))
    for year in trace.rows("totals")["year"].tolist():
        known[date(year)] = partial(_stated_total, trace, year)
    known[date(base_year)] = partial(_sum_of_ages, trace, base_year)
    return {day: total for day, total in known.items() if day <= date(base_year)}


@part_of(Section.PAST_TOTALS)
def _census(trace: Tracer, year: int) -> Line:
    """A census total, from the first table that has it."""
    in_april = trace.settings.estimation.base_month == CENSUS_MONTH
    if in_april and len(trace.rows("totals", year=year)):
        return _stated_total(trace, year)
    if len(trace.rows("censuses", year=year)):
        return trace.row(f"Census of {year}", "censuses", "population", year=year)
    if in_april and len(trace.rows("population", year=year)):
        return _sum_of_ages(trace, year)
    return _estimate(trace, year, year, CENSUS_MONTH)


def _estimate(trace: Tracer, series: int, year: int, month: int) -> Line:
    name = f"Estimate for July {year}, series {series}"
    if month == CENSUS_MONTH:
        name = f"Estimates base of {year}"
    keys = {"series": series, "year": year, "month": month}
    return trace.row(name, "estimates", "population", **keys)


def _estimates(trace: Tracer, series: int) -> ByDate:
    """A decade's estimates. A July without one takes the sum of its ages."""
    known: ByDate = {}
    if trace.settings.estimation.base_month == ESTIMATES_MONTH:
        for year in trace.rows("population")["year"].unique().tolist():
            if series <= year <= series + DECADE:
                july = decimal_date(year, ESTIMATES_MONTH)
                known[july] = partial(_sum_of_ages, trace, year)
    rows = trace.rows("estimates", series=series).dropna(subset="population")
    for year, month in zip(rows["year"], rows["month"], strict=True):
        estimate = partial(_estimate, trace, series, year, month)
        known[decimal_date(year, month)] = estimate
    return known


def _intercensal(trace: Tracer, decade: Intercensal, date: float) -> Quantity:
    """An estimate with its share of the error of closure. See `eq-intercensal`."""
    series = decade.census_year
    total = on_line(date, _estimates(trace, series))
    opening = decade.opening_gap[trace.place]
    if opening:
        total = total + _gap(trace, series, series)
    if decade.closing_gap[trace.place] != opening:
        growth: Quantity = _gap(trace, series, series + DECADE)
        if opening:
            growth = growth - _gap(trace, series, series)
        total = total + float(date - decade.dates[0]) / DECADE * growth
    return within(total, 0)


@part_of(Section.PAST_TOTALS)
def _gap(trace: Tracer, series: int, year: int) -> Line:
    """A census, less what one series of estimates gives for its day."""
    day = decimal_date(year, CENSUS_MONTH)
    if day in trace.derivation.past.totals.censuses:
        census = _census(trace, year)
    else:
        census = _sum_of_ages(trace, trace.past_end)
    estimate = on_line(day, _estimates(trace, series))
    return trace.let(f"Census of {year} less series {series}", census - estimate)


@part_of(Section.PAST_EVENTS)
def events(trace: Tracer, table: str, back: int) -> Line:
    """The `births` or `deaths` of the period `back` before the last."""
    past = trace.derivation.past
    start, end = past.period(back)
    period = period_label(start, end)
    name = f"{table.capitalize()}, {period}"
    record = getattr(past, table)
    by_period = record.region if trace.area == REGION else record.counts[trace.place]
    engine = by_period[-1 - back]
    rows = trace.rows(table)
    rows = rows[(rows["start"] < end) & (rows["end"] > start)]
    for candidates in (having(rows, period=period), rows):
        counted = trace.cite(name, table, table, candidates)
        if counted.equals(engine):
            return counted
    if len(rows):
        how = f"five times the yearly mean, in those years, of {counted.source}"
    elif trace.area == REGION:
        return events_of_areas(trace, table, back, projected_only=True)
    elif back:
        how = "not on record: the crude rate of the periods around it x person-years"
    elif table == "births":
        how = "not on record: the children under five, survived back at standard rates"
    else:
        how = "not on record: the sum over sex and age of standard rate x person-years"
    return trace.fitted(name, engine, how)


@part_of(Section.PAST_EVENTS)
def events_of_areas(
    trace: Tracer, table: str, back: int, projected_only: bool = False
) -> Line:
    """The events of a past period, in all listed areas or in the projected ones."""
    past = trace.derivation.past
    observed = past.observed
    kept = observed.projected | (not projected_only)
    period = period_label(*past.period(back))
    which = "all" if kept.all() else "the projected"
    name = (
        f"{table.capitalize()}, {period}, {which} {trace.settings.region.area_plural}"
    )
    engine = getattr(past, table).counts[kept, -1 - back].sum()
    codes = np.array(observed.codes)[kept].tolist()
    asked = trace.unnamed
    start, end = past.period(back)
    years = [period_label(year, year + 1) for year in range(start, end)]
    for periods in ([period], years):
        counted = asked.row(name, table, table, area=codes, period=periods)
        if counted.equals(engine):
            return counted
    return trace.over_areas(name, engine, f"their {table}, counted or estimated")


@part_of(Section.PAST_AGES)
def population(trace: Tracer, back: int, sex: int, group: int) -> Line:
    """The population of a sex and age group, `back` periods before the base year."""
    past = trace.derivation.past
    year = trace.past_end - back * STEP
    ages = trace.vintage.groups[group]
    name = f"Population in {year}, {trace.cell(sex, group)}"
    engine = past.ages.populations[-1 - back][trace.place, sex, group]
    file = trace.settings.file_of("population")
    if not back:
        line = _at_end(trace, "population", sex, group)
        if line.equals(engine):
            return line
        how = f"the total, at the shares by age of the whole region in {file}"
        see = [_sum_of_ages(trace, year)]
        return trace.fitted(f"{name}, pro rata", engine, how, see)
    total = past_total(trace, year)
    if year not in past.ages.counted_years:
        if past.ages.counted_years:
            how = f"a least-squares fit between {year - STEP} and {year + STEP}"
        else:
            how = f"survived backward from {year + STEP}"
        how = f"{how}, from all rows of {file}, scaled to the total"
        return trace.fitted(name, engine, how, [total])
    rows = base.rows_by_age(trace, "population", year, (sex,), ages)
    counted = trace.cite(name, "population", "population", rows)
    if counted.equals(engine):
        return counted
    scaled = divided(counted * total, _sum_of_ages(trace, year))
    return trace.let(f"{name}, scaled to the total", scaled, engine)


def _at_end(trace: Tracer, table: str, sex: int, group: int) -> Line:
    """A group's `population` or `group_quarters` where the past periods end."""
    ages = trace.vintage.groups[group]
    held_apart = trace.derivation.past.observed.held_apart
    if trace.at_census is None or (table != "population" and held_apart is not None):
        return base.persons(trace, table, (sex,), ages)
    rows = base.rows_by_age(trace, table, trace.past_end, (sex,), ages)
    name = f"{base.TITLES[table]} in {trace.past_end}, {trace.cell(sex, group)}"
    return trace.cite(name, table, table, rows)


def group_quarters(trace: Tracer, sex: int, group: int) -> Line | None:
    """The group quarters that are taken out of past populations, if there are any."""
    engine = trace.derivation.past.observed.group_quarters[trace.place, sex, group]
    if not engine:
        return None
    line = _at_end(trace, "group_quarters", sex, group)
    if line.equals(engine):
        return line
    name = f"Group quarters, {trace.cell(sex, group)}, pro rata"
    how = "the total in group quarters, at the whole region's shares by age"
    return trace.fitted(name, engine, how)


@part_of(Section.PAST_AGES)
def households(trace: Tracer, back: int, sex: int, group: int) -> Line:
    """A past population, less the group quarters of the base year."""
    everyone = population(trace, back, sex, group)
    apart = group_quarters(trace, sex, group)
    if apart is None:
        return everyone
    year = trace.past_end - back * STEP
    name = f"In households in {year}, {trace.cell(sex, group)}"
    return trace.let(name, within(everyone - apart, 0))


@part_of(Section.PAST_AGES)
def exposure(trace: Tracer, back: int, sex: int, group: int) -> Line:
    """A period's person-years at one sex and age, from the ages at its two ends."""
    past = trace.derivation.past
    start, end = past.period(back)
    cell = population(trace, back + 1, sex, group) + population(trace, back, sex, group)
    both_ends = past_total(trace, start) + past_total(trace, end)
    formula = divided(person_years(trace, back) * cell, both_ends)
    name = f"Person-years, {period_label(start, end)}, {trace.cell(sex, group)}"
    return trace.let(name, formula, past.ages.exposure(back)[trace.place, sex, group])
