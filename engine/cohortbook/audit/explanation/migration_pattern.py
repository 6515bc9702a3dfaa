"""The lines of the pattern of migration by sex and age, as counts and as rates."""

import numpy as np

from cohortbook.audit.explanation import mortality, observed_pattern, special
from cohortbook.audit.explanation.base import BOTH_SEXES
from cohortbook.audit.explanation.lines import (
    Formula,
    Line,
    Number,
    Quantity,
    Section,
    added,
    constant,
    divided,
    greatest,
    mean,
    times,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.demography.arrays import FEMALE, MALE, ratio
from cohortbook.demography.damping import HALF_WEIGHT_COHORT, LOWEST_RATIO
from cohortbook.demography.yearly_rates import LOWEST_RATE, PRIOR_PERSONS
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import SEXES, STEP, youngest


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
    people = special.residents(trace, sex, age)
    if trace.settings.step != STEP:
        yearly = rate(trace, sex, age)
        return trace.let(name, people * yearly / (1 + yearly), engine)
    migrants: Quantity = observed_pattern.migrants(trace, sex, group)
    if trace.run.assumptions.patterns.blended[trace.area]:
        survivors = observed_pattern.survivors(trace, sex, group)
        migrants = survivors * _group_rate(trace, sex, group)
    if label != vintage.groups[group]:
        is_first = youngest(label) == youngest(vintage.groups[group])
        whole_group = special.group_residents(trace, sex, group)
        migrants = migrants * divided(people, whole_group, is_first)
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


@part_of(Section.PATTERN)
def _group_rate(trace: Tracer, sex: int, group: int) -> Line:
    engine = trace.run.assumptions.patterns.group_rates[trace.area, sex, group]
    name = f"Migration rate, {trace.cell(sex, group)}"
    if trace.choice("migration", "pattern") != "blended":
        return trace.checked(name, observed_pattern.rate(trace, sex, group), engine)
    if trace.area == REGION:
        return trace.checked(name, _prior(trace, sex, group), engine)
    see = [trace.setting("migration", "pattern")]
    return trace.let(
        f"Blended {name.lower()}", _blended(trace, sex, group), engine, see
    )


@part_of(Section.PATTERN)
def _prior(trace: Tracer, sex: int, group: int) -> Line:
    """The region's rate, less any change in coverage. See `eq-coverage`."""
    ages = trace.vintage.groups[group]
    coverage_age = trace.choice("migration", "coverage_age")
    if coverage_age is not None and youngest(ages) >= coverage_age:
        see = [trace.setting("migration", "coverage_age")]
        return trace.let(f"The region's rate as used, {ages}", Number(0), see=see)
    if not trace.choice("migration", "pool_sexes"):
        return observed_pattern.rate(trace.region, sex, group)

    rates = [observed_pattern.rate(trace.region, each, group) for each in BOTH_SEXES]
    men, women = (
        observed_pattern.survivors(trace.region, each, group) for each in BOTH_SEXES
    )
    pooled = divided(rates[MALE] * men + rates[FEMALE] * women, men + women)
    see = [trace.setting("migration", "pool_sexes")]
    both = trace.let(f"The region's rate for both sexes, {ages}", pooled, see=see)
    if trace.choice("migration", "coverage_limit") is None:
        return both
    formula = both + _kept_of_sex_gap(trace) * (rates[sex] - both)
    return trace.let(f"The region's rate as used, {trace.cell(sex, group)}", formula)


@part_of(Section.PATTERN)
def _kept_of_sex_gap(trace: Tracer) -> Line:
    """The part of the region's differences by sex that is kept. See `eq-sex-gap`."""
    survivors, rates = observed_pattern.in_every_cell(trace.region)
    shares = ratio(survivors, survivors.sum())
    value = np.sum(shares * (rates[MALE] - rates[FEMALE]))
    terms = "the share of survivors x (the male less the female observed rate)"
    gap = trace.region.over_cells("Gap between the sexes' rates", value, terms)
    limit = trace.setting("migration", "coverage_limit")
    excess = within(1 - divided(limit, greatest(gap, 0 - gap), 1), 0)
    formula = trace.setting("migration", "own_share") * excess
    return trace.let("Part of each sex's difference that is kept", formula)


def _blended(trace: Tracer, sex: int, group: int) -> Quantity:
    """A cohort's rate u_blend, shrunk toward the region's. See `eq-blended`."""
    cell = trace.cell(sex, group)
    own = observed_pattern.rate(trace, sex, group)
    region = observed_pattern.rate(trace.region, sex, group)
    survivors = observed_pattern.survivors(trace, sex, group)
    level = _blending_level(trace)
    formula = within(divided(1 + own, level * (1 + region), 1), LOWEST_RATIO)
    departure = trace.let(f"Departure from the region, {cell}", formula)
    half = constant("Cohort whose own rate has half the weight", HALF_WEIGHT_COHORT)
    formula = trace.setting("migration", "own_share") * survivors / (survivors + half)
    weight = trace.let(f"Weight of that departure, {cell}", formula)
    growth = (1 + _prior(trace, sex, group)) * departure**weight
    if group:
        formula = _to_age_before(trace, sex, group)
        formula = formula / _to_age_before(trace.region, sex, group)
        steady = trace.let(f"Growth that keeps its share, {cell}", formula)
        growth = growth * steady ** trace.setting("migration", "steady_share")
    return growth - 1


@part_of(Section.PATTERN)
def _blending_level(trace: Tracer) -> Line:
    """The area's cohorts at its own rates, over the same cohorts at the region's."""
    survivors, _ = observed_pattern.in_every_cell(trace)

    def grown(whose: str, lender: Tracer) -> Line:
        _, rates = observed_pattern.in_every_cell(lender)
        terms = f"households less migrants x (1 + {whose} observed rate)"
        value = np.sum(survivors * (1 + rates))
        return trace.over_cells(f"Cohorts at {whose} rates", value, terms)

    own = grown("its own", observed_pattern.lender(trace))
    formula = divided(own, grown("the region's", trace.region), 1)
    return trace.let("Level against the region", formula)


def _to_age_before(trace: Tracer, sex: int, group: int) -> Quantity:
    """A group over the one before it, with a person added to each."""
    own = special.group_residents(trace, sex, group) + 1
    before = special.group_residents(trace, sex, group - 1) + 1
    is_open = group == len(trace.vintage.groups) - 1
    return own / (before + own if is_open else before)


def _yearly_rate(trace: Tracer, sex: int, age: int) -> Quantity:
    """u_year = exp(jump + moving average of the parts) - 1. See `eq-smoothing`."""
    reach = trace.choice("migration", "smoothing") // 2
    mirrored = np.pad(range(len(trace.vintage.ages)), reach, mode="symmetric")
    window = mirrored[age : age + 2 * reach + 1].tolist()
    shares = [_yearly_share(trace, sex, *mortality.passage(trace, n)) for n in window]
    exponent = shares[0] if len(set(shares)) == 1 else mean(shares)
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
    own = special.residents(trace, sex, age)
    before: Quantity = special.residents(trace, sex, max(age - 1, 0))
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
