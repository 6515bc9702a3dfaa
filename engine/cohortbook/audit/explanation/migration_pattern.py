"""The lines of the pattern of migration by sex and age, as counts and as rates."""

import numpy as np

from cohortbook.audit.explanation import base, cohort_residuals, mortality
from cohortbook.audit.explanation.lines import (
    Formula,
    Line,
    Number,
    Quantity,
    Section,
    added,
    constant,
    divided,
    mean,
    times,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.derived_rows import DERIVED_ROW
from cohortbook.components.migration.patterns import counts_and_rates
from cohortbook.demography.damping import HALF_WEIGHT_COHORT, LOWEST_RATIO
from cohortbook.demography.migration_limits import FEWEST_AT_RISK
from cohortbook.demography.yearly_rates import LOWEST_RATE, PRIOR_PERSONS
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import SEXES, STEP, period_years, youngest


@part_of(Section.PATTERN)
def rate(trace: Tracer, sex: int, age: int) -> Line:
    """Net migrants in one step per survivor, at one of the projection's ages."""
    if trace.settings.step == STEP:
        return _group_rate(trace, sex, int(trace.vintage.group_of[age]))
    engine = trace.run.assumptions.patterns.rates[trace.area, sex, age]
    name = f"Yearly migration rate, {SEXES[sex]} {trace.vintage.ages[age]}"
    see = [trace.setting("migration", "smoothing")]
    return trace.let(name, _yearly_rate(trace, sex, age), engine, see)


@part_of(Section.PATTERN)
def count(trace: Tracer, sex: int, age: int) -> Line:
    """Net migrants in one step, at one of the projection's ages."""
    vintage = trace.vintage
    group = int(vintage.group_of[age])
    label = vintage.ages[age]
    name = f"Pattern as a count, {SEXES[sex]} {label}"
    engine = trace.run.assumptions.patterns.cells[trace.area, sex, age]
    people = base.households(trace, (sex,), label)
    if trace.settings.step != STEP:
        yearly = rate(trace, sex, age)
        return trace.let(name, people * yearly / (1 + yearly), engine)
    migrants: Quantity = _observed_count(trace, sex, group)
    if trace.run.assumptions.patterns.blended[trace.area]:
        migrants = _survivors(trace, sex, group) * _group_rate(trace, sex, group)
    if label != vintage.groups[group]:
        is_first = youngest(label) == youngest(vintage.groups[group])
        migrants = migrants * divided(people, _households(trace, sex, group), is_first)
    return trace.checked(name, migrants, engine)


def factors(trace: Tracer, age: int) -> list[Quantity]:
    """The pattern's multipliers at one age: `age_factors`, or 0 from `stop_age`."""
    label = trace.vintage.ages[age]
    stop_age = trace.choice("migration", "stop_age")
    if stop_age and youngest(label) >= stop_age:
        see = [trace.setting("migration", "stop_age")]
        return [trace.let(f"Factor on migration at {label}", Number(0), see=see)]
    group = trace.vintage.groups[trace.vintage.group_of[age]]
    if group in trace.choice("migration", "age_factors"):
        return [trace.setting("migration", "age_factors", group)]
    return []


def _households(trace: Tracer, sex: int, group: int) -> Line:
    return base.households(trace, (sex,), trace.vintage.groups[group])


def _in_table(trace: Tracer, table: str, sex: int, group: int) -> Quantity | None:
    """The mean of a table's cell over the `observed` periods, or its latest value."""
    vintage = trace.vintage
    named = list(trace.choice("migration", "observed"))
    rows = having(vintage.past(table), period=named) if named else vintage.latest(table)
    rows = having(rows, area=trace.code, sex=SEXES[sex], age=vintage.groups[group])
    are_counts = table == "migrants_by_age"
    column = "net_migrants" if are_counts else "rate"
    terms = []
    for period, row, engine in rows[["period", "row", column]].to_numpy():
        title = "Net migrants" if are_counts else "Cohort rate"
        name = f"{title}, {period}, {trace.cell(sex, group)}"
        term: Quantity
        if row == DERIVED_ROW:
            derive = (
                cohort_residuals.net_migrants if are_counts else cohort_residuals.rate
            )
            term = trace.checked(name, derive(trace, sex, group), engine)
        else:
            term = trace.cite(name, table, column, having(rows, row=row))
        start, end = period_years(period)
        rescaled = are_counts and trace.choice("migration", "rescale_pattern")
        if rescaled and end - start != STEP:
            term = term * STEP / (end - start)
        terms.append(term)
    return mean(terms) if terms else None


@part_of(Section.PATTERN)
def _observed_count(trace: Tracer, sex: int, group: int) -> Line:
    """Net migrants in five years. See `eq-migration-rates`."""
    name = f"Net migrants in five years, {trace.cell(sex, group)}"
    counts, _, _ = counts_and_rates(
        trace.vintage, trace.run.assumptions.grouped.household
    )
    engine = np.nan_to_num(counts[trace.area, sex, group])
    if migrants := _in_table(trace, "migrants_by_age", sex, group):
        return trace.checked(name, migrants, engine)
    if given := _in_table(trace, "migration_by_age", sex, group):
        migrants = _households(trace, sex, group) * divided(given, 1 + given)
        return trace.let(name, migrants, engine)
    if trace.area == REGION and engine:
        return trace.over_areas(name, engine, "this figure")
    return trace.let(name, Number(0), engine)


@part_of(Section.PATTERN)
def _observed_rate(trace: Tracer, sex: int, group: int) -> Line:
    """Net migrants in five years per survivor: the area's own, or the region's."""
    if not trace.run.assumptions.patterns.own[trace.area] and trace.area != REGION:
        return _observed_rate(trace.region, sex, group)
    name = f"Observed migration rate, {trace.cell(sex, group)}"
    if given := _in_table(trace, "migration_by_age", sex, group):
        return given if isinstance(given, Line) else trace.let(name, given)
    migrants = _observed_count(trace, sex, group)
    at_risk = within(_households(trace, sex, group) - migrants, FEWEST_AT_RISK)
    return trace.let(name, migrants / at_risk)


def _survivors(trace: Tracer, sex: int, group: int) -> Line:
    formula = _households(trace, sex, group) - _observed_count(trace, sex, group)
    name = f"Households less migrants, {trace.cell(sex, group)}"
    return trace.let(name, within(formula, 0))


@part_of(Section.PATTERN)
def _group_rate(trace: Tracer, sex: int, group: int) -> Line:
    patterns = trace.run.assumptions.patterns
    engine = patterns.group_rates[trace.area, sex, group]
    name = f"Migration rate, {trace.cell(sex, group)}"
    if not patterns.blended[trace.area] or trace.area == REGION:
        return trace.checked(name, _observed_rate(trace, sex, group), engine)
    see = [trace.setting("migration", "pattern")]
    return trace.let(
        f"Blended {name.lower()}", _blended(trace, sex, group), engine, see
    )


def _blended(trace: Tracer, sex: int, group: int) -> Quantity:
    """A cohort's rate u_blend, shrunk toward the region's. See `eq-blended`."""
    cell = trace.cell(sex, group)
    own = _observed_rate(trace, sex, group)
    region = _observed_rate(trace.region, sex, group)
    survivors = _survivors(trace, sex, group)
    level = _blending_level(trace)
    formula = within(divided(1 + own, level * (1 + region), 1), LOWEST_RATIO)
    departure = trace.let(f"Departure from the region, {cell}", formula)
    half = constant("Cohort whose own rate has half the weight", HALF_WEIGHT_COHORT)
    formula = trace.setting("migration", "own_share") * survivors / (survivors + half)
    weight = trace.let(f"Weight of that departure, {cell}", formula)
    growth = (1 + region) * departure**weight
    if group:
        formula = _to_age_before(trace, sex, group)
        formula = formula / _to_age_before(trace.region, sex, group)
        steady = trace.let(f"Growth that keeps its share, {cell}", formula)
        growth = growth * steady ** trace.setting("migration", "steady_share")
    return growth - 1


def _blending_level(trace: Tracer) -> Line:
    """The area's cohorts at its own rates, over the same cohorts at the region's."""
    assumptions = trace.run.assumptions
    households = assumptions.grouped.household
    counts, rates, _ = counts_and_rates(trace.vintage, households)
    survivors = np.maximum(households - np.nan_to_num(counts), 0)[trace.area]

    def grown(whose: str, area: int) -> Line:
        value = np.sum(survivors * (1 + np.nan_to_num(rates[area])))
        terms = f"households less migrants x (1 + {whose} observed rate)"
        return trace.over_cells(f"Cohorts at {whose} rates", value, terms)

    lender = trace.area if assumptions.patterns.own[trace.area] else REGION
    formula = divided(grown("its own", lender), grown("the region's", REGION), 1)
    return trace.let("Level against the region", formula)


def _to_age_before(trace: Tracer, sex: int, group: int) -> Quantity:
    """A group over the one before it, with a person added to each."""
    own = _households(trace, sex, group) + 1
    before = _households(trace, sex, group - 1) + 1
    is_open = group == len(trace.vintage.groups) - 1
    return own / (before + own if is_open else before)


def _yearly_rate(trace: Tracer, sex: int, age: int) -> Quantity:
    """u_year = exp(jump + moving average of the parts) - 1. See `eq-smoothing`."""
    reach = trace.choice("migration", "smoothing") // 2
    mirrored = np.pad(range(len(trace.vintage.ages)), reach, mode="symmetric")
    window = mirrored[age : age + 2 * reach + 1].tolist()
    shares = [_yearly_share(trace, sex, *mortality.passage(trace, n)) for n in window]
    exponent = mean(shares)
    if not np.isnan(trace.run.assumptions.patterns.age_ratios[trace.area, sex, age]):
        exponent = _college_ratio(trace, sex, age) + exponent
    return Formula("exp", exponent) - 1


@part_of(Section.PATTERN)
def _yearly_share(trace: Tracer, sex: int, group: int, years: int) -> Line:
    """One year's share of a group's log ratio, less that of college ages."""
    five_year = within(_group_rate(trace, sex, group), LOWEST_RATE)
    log: Quantity = Formula("ln", 1 + five_year)
    ratios = trace.run.assumptions.patterns.age_ratios[trace.area, sex]
    terms = []
    for age in np.flatnonzero(~np.isnan(ratios)).tolist():
        weight = (STEP - abs(age - STEP * group)) / STEP
        if weight > 0:
            terms.append(times(_college_ratio(trace, sex, age), weight))
    if terms:
        log = log - added(terms)
    return trace.let(f"Yearly log ratio, {trace.cell(sex, group)}", log / years)


@part_of(Section.PATTERN)
def _college_ratio(trace: Tracer, sex: int, age: int) -> Line:
    """The log of the growth that keeps an age at its base size. See `eq-college`."""
    ages = trace.vintage.ages
    first_year = trace.settings.years[1]
    name = f"Survival, {trace.settings.periods[0]}, {SEXES[sex]} {ages[age]}"
    value = trace.run.assumptions.mortality.survival(0)[trace.area, sex, age]
    command = trace.command(first_year, sex=SEXES[sex], age=ages[age])
    survival = trace.carried(name, value, f"{command} works it out")
    own = base.households(trace, (sex,), ages[age])
    before: Quantity = base.households(trace, (sex,), ages[max(age - 1, 0)])
    if age == len(ages) - 1:
        before = before + own
    prior = constant("Persons added to steady an age ratio", PRIOR_PERSONS)
    ratios = trace.run.assumptions.patterns.age_ratios
    return trace.let(
        f"Log age ratio, {SEXES[sex]} {ages[age]}",
        Formula("ln", (own + prior) / (survival * before + prior)),
        np.log1p(ratios[trace.area, sex, age]),
        [trace.setting("migration", "college_ages")],
    )
