"""The lines that take one cell through one period, in the engine's order.

`n` is the number of the period, and `age` the place of the age reached.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cohortbook.audit.explanation import (
    base,
    estimates,
    fertility,
    immigration,
    migrants,
    mortality,
)
from cohortbook.audit.explanation.flows import flows
from cohortbook.audit.explanation.lines import (
    Line,
    Number,
    Quantity,
    Section,
    added,
    compounded,
    divided,
    rounded,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.demography.arrays import FEMALE, MALE, Array
from cohortbook.projection.step import CLOSING_WEIGHT
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import SEXES, STEP, period_years

_LIMITED = "its share of the region's, where scaling pro rata is impossible or limited"
_OVERFULL = (
    "its share of the deaths on record, where some cohort is too small for its own"
)


def _has_control(trace: Tracer, n: int) -> bool:
    """Tell whether the region is projected in step `n`, and controls its areas."""
    return trace.settings.control == "region" and not estimates.is_estimated(trace, n)


def is_controlled(trace: Tracer, n: int) -> bool:
    return _has_control(trace, n) and trace.area != REGION


def is_only_a_sum(trace: Tracer, n: int) -> bool:
    return trace.area == REGION and not _has_control(trace, n)


def _cell(trace: Tracer, sex: int, age: int) -> str:
    return f"{SEXES[sex]} {trace.vintage.ages[age]}"


def _blended(trace: Tracer, n: int, make: Callable[[Tracer], Line]) -> Line:
    """Mix a series' own assumption with the main series'. See `eq-blend`.

    In a year with estimates, every series has the main one's alone.
    """
    if estimates.is_estimated(trace, n):
        return make(trace.of_main)
    own = make(trace)
    if trace.steps[n].weight == 1:
        return own
    main = make(trace.of_main)
    if main.equals(own.exact):
        return own
    name = trace.run.scenario
    year = trace.settings.years[n]
    periods = trace.settings.scenarios[name].blend
    spans = {period: period_years(period) for period in periods}
    period = [each for each, (start, end) in spans.items() if start <= year < end][-1]
    weight = trace.general_setting(periods[period], "scenarios", name, "blend", period)
    main = replace(main, name=f"{main.name}, series {trace.main.scenario}")
    return trace.let(f"{own.name}, blended", weight * own + (1 - weight) * main)


def _controlled(trace: Tracer, own: Line, by_area: Array, engine: float) -> Line:
    """Scale an area's own figure by the region's over the sum of all areas'."""
    command = trace.region.command()
    region = trace.region.carried(own.name, by_area[REGION], f"{command} works it out")
    name = f"{own.name}, added up"
    total = trace.over_areas(name, by_area[PARTS].sum(), "this figure")
    see = [trace.general_setting(trace.settings.control, "control")]
    formula = divided(own * region, total)
    return trace.let(f"{own.name}, controlled", formula, engine, see, _LIMITED)


def opening(trace: Tracer, n: int, sexes: base.Sexes, ages: str) -> Line:
    """The household population of some sexes and ages when period `n` starts."""
    if n == 0:
        return base.households(trace, sexes, ages)
    year = trace.settings.years[n]
    cells = trace.steps[n - 1].household[trace.area]
    value = cells[np.ix_(sexes, base.places(trace.vintage.ages, ages))].sum()
    name = f"In households in {year}, {base.who(sexes, ages)}"
    sex = {} if sexes == base.BOTH_SEXES else {"sex": SEXES[sexes[0]]}
    command = trace.command(year, **sex, age=ages)
    source = f"the figure before rounding in {command}, less any group quarters"
    return trace.carried(name, value, source)


@part_of(Section.COHORT)
def starting_cohort(
    trace: Tracer, n: int, sexes: base.Sexes, first: int, last: int
) -> Line:
    """Those at the start of period `n` who reach the ages from `first` to `last`."""
    ages = trace.vintage.ages
    oldest = last if last == len(ages) - 1 else last - 1
    return opening(trace, n, sexes, base.span(ages[first - 1], ages[oldest]))


def _women(trace: Tracer, n: int, ages: str) -> Line:
    """The women of some ages who bear the period's children."""
    start = opening(trace, n, (FEMALE,), ages)
    weight = CLOSING_WEIGHT[trace.settings.order]
    if not weight:
        return start
    engine = (
        trace.steps[n].women[trace.area, base.places(trace.vintage.ages, ages)].sum()
    )
    end = trace.fitted(
        f"Women {ages} at the period's end",
        start.exact + (engine - start.exact) / weight,
        "a first pass of this period, with births from the women at its start; "
        f"{trace.command(sex='female', age=ages)} shows the second",
        [trace.general_setting(trace.settings.order, "order")],
    )
    if weight == 1:
        return end
    return trace.let(f"Women {ages}", start + weight * (end - start), engine)


@part_of(Section.BIRTHS)
def _births_by_age(trace: Tracer, n: int, ages: str) -> Line:
    """The births to mothers of some ages within one group. See `eq-births`."""
    places = base.places(trace.vintage.ages, ages)
    group = int(trace.vintage.group_of[places[0]])
    asfr = _blended(trace, n, lambda each: fertility.asfr(each, n, group))
    formula = _women(trace, n, ages) * asfr * trace.settings.step
    engine = trace.steps[n].own_births[trace.area, places].sum()
    return trace.let(f"Births to mothers {ages}", formula, engine)


@part_of(Section.BIRTHS)
def _births(trace: Tracer, n: int, controlled: bool) -> Line:
    vintage = trace.vintage
    step = trace.steps[n]
    mothers = vintage.mother_ages if is_controlled(trace, n) else vintage.mother_groups
    terms = [_births_by_age(trace, n, ages) for ages in mothers]
    if not controlled:
        engine = step.own_births[trace.area].sum()
        return trace.let("Births, both sexes", added(terms), engine)
    for i, ages in enumerate(mothers):
        age = vintage.ages.index(ages)
        by_area = step.own_births[:, age]
        terms[i] = _controlled(trace, terms[i], by_area, step.births[trace.area, age])
    engine = step.births[trace.area].sum()
    return trace.let("Births, both sexes, controlled", added(terms), engine)


@part_of(Section.BIRTHS)
def own_newborn(trace: Tracer, n: int, sex: int) -> Line:
    """The births of one sex, at the area's own rates or as on record."""
    share = _blended(trace, n, fertility.male_share)
    if estimates.is_estimated(trace, n):
        births = estimates.events(trace, "births", n)
    else:
        births = _births(trace, n, False)
    formula = births * (share if sex == MALE else 1 - share)
    engine = flows(trace, n).births[trace.area, sex, 0]
    return trace.let(f"Births, {SEXES[sex]}", formula, engine)


@part_of(Section.BIRTHS)
def cohort(trace: Tracer, n: int, sex: int, age: int) -> Line:
    """Those who would reach an age if none died or moved. See `eq-cohorts`."""
    if age:
        return starting_cohort(trace, n, (sex,), age, age)
    if not is_controlled(trace, n):
        return own_newborn(trace, n, sex)
    step = trace.steps[n]
    births = _births(trace, n, True)
    share = _blended(trace, n, fertility.male_share)
    own_males = trace.let("Males among controlled births", births * share)
    by_area = step.births.sum(-1) * step.male_share
    males = _controlled(trace, own_males, by_area, step.newborn[trace.area, MALE])
    if sex == MALE:
        return males
    engine = step.newborn[trace.area, sex]
    return trace.let("Births, female, controlled", within(births - males, 0), engine)


@part_of(Section.DEATHS)
def own_deaths(trace: Tracer, n: int, sex: int, age: int) -> Line:
    """A cell's deaths at its own rate, or its share of those on record."""
    survival = _blended(trace, n, lambda each: mortality.survival(each, n, sex, age))
    formula = cohort(trace, n, sex, age) * (1 - survival)
    engine = trace.steps[n].own_deaths[trace.area, sex, age]
    name = f"Deaths, {_cell(trace, sex, age)}"
    if not estimates.is_estimated(trace, n):
        return trace.let(name, formula, engine)

    step = trace.steps[n]
    modeled = trace.let(f"Modeled deaths, {_cell(trace, sex, age)}", formula, engine)
    total = step.own_deaths[trace.area].sum()
    all_modeled = trace.over_cells("Modeled deaths, all ages", total, "this figure")
    scaled = divided(modeled * estimates.events(trace, "deaths", n), all_modeled)
    see = [trace.estimation("estimates_through")]
    return trace.let(name, scaled, step.deaths[trace.area, sex, age], see, _OVERFULL)


@part_of(Section.DEATHS)
def deaths(trace: Tracer, n: int, sex: int, age: int) -> Line:
    if not is_controlled(trace, n):
        return own_deaths(trace, n, sex, age)
    step = trace.steps[n]
    by_area = step.own_deaths[:, sex, age]
    engine = step.deaths[trace.area, sex, age]
    return _controlled(trace, own_deaths(trace, n, sex, age), by_area, engine)


@part_of(Section.DEATHS)
def survivors(trace: Tracer, n: int, sex: int, age: int) -> Line:
    formula = within(cohort(trace, n, sex, age) - deaths(trace, n, sex, age), 0)
    engine = trace.steps[n].expected[trace.area, sex, age]
    return trace.let(f"Survivors, {_cell(trace, sex, age)}", formula, engine)


@part_of(Section.MIGRANTS)
def target(trace: Tracer, n: int) -> Line:
    return _blended(trace, n, lambda each: migrants.target(each, n))


@part_of(Section.IMMIGRATION)
def immigrants(trace: Tracer, n: int) -> Line:
    """The area's immigrants at all ages, where they are projected apart."""
    return _blended(trace, n, lambda each: immigration.immigrants(each, n))


@part_of(Section.MIGRANTS)
def net_migrants(trace: Tracer, n: int, sex: int, age: int) -> Line:
    """A cell's net migrants before any control."""
    step = trace.steps[n]
    name = f"Net migrants, {_cell(trace, sex, age)}"
    alive = survivors(trace, n, sex, age)
    everyone = migrants.all_survivors(trace, n)
    cell = _blended(trace, n, lambda each: migrants.pattern(each, n, sex, age, alive))
    net = target(trace, n)
    spread = step.spread.migrants[trace.area, sex, age]
    if not step.immigrants[trace.area]:
        formula = migrants.plus_minus(trace, n, cell, net, alive, everyone)
        return _closed(trace, n, sex, age, trace.let(name, formula, spread))

    arrivals, all_arrivals = _arrivals(trace, n, sex, age)
    formula = migrants.plus_minus(
        trace, n, cell, net - all_arrivals, alive + arrivals, everyone + all_arrivals
    )
    others = f"Domestic migrants, {_cell(trace, sex, age)}"
    both = trace.let(name, arrivals + trace.let(others, formula, spread))
    return _closed(trace, n, sex, age, both)


def _arrivals(trace: Tracer, n: int, sex: int, age: int) -> tuple[Line, Line]:
    """A cell's immigrants, and all cells'. Net emigration stops at an empty cohort."""
    total = immigrants(trace, n)
    series = trace if trace.run.assumptions.immigration else trace.of_main
    formula: Quantity = total * immigration.age_share(series, sex, age)
    formula = within(formula, 0 - survivors(trace, n, sex, age))
    arrivals = trace.let(f"Immigrants, {_cell(trace, sex, age)}", formula)

    arrived = flows(trace, n).immigrants[trace.area].sum()
    if np.isclose(arrived, trace.steps[n].immigrants[trace.area], rtol=1e-10):
        return arrivals, total
    terms = "the immigrants, as limited by the survivors"
    return arrivals, trace.over_cells("Immigrants, all ages", arrived, terms)


def is_closed(trace: Tracer, n: int) -> bool:
    """Tell whether step `n` controls the nation's domestic migration to zero."""
    if estimates.is_estimated(trace, n):
        return False
    weight = trace.steps[n].weight
    own = weight > 0 and trace.run.assumptions.closes_nation
    return own or (weight < 1 and trace.main.assumptions.closes_nation)


def _closed(trace: Tracer, n: int, sex: int, age: int, unclosed: Line) -> Line:
    """Scale a closing cohort so that domestic migrants sum to zero (`eq-closure`)."""
    if not is_closed(trace, n):
        return unclosed
    step = trace.steps[n]
    cell = _cell(trace, sex, age)
    moved = flows(trace, n)
    arrived = (step.expected + moved.immigrants)[PARTS, sex, age].sum()
    domestic = step.spread.migrants[PARTS, sex, age].sum()
    nation = trace.over_areas(f"Survivors and immigrants, {cell}", arrived, "these")
    gap = trace.over_areas(f"Domestic migrants, {cell}", domestic, "this figure")
    alive = survivors(trace, n, sex, age)
    closing: Quantity = nation
    if trace.area != REGION:
        closing = (alive + unclosed) * divided(nation, nation + gap)
    return trace.let(
        f"Net migrants in a closed nation, {cell}",
        closing - alive,
        moved.migrants[trace.area, sex, age],
        [trace.setting("migration", "close_nation")],
    )


@part_of(Section.GROUP_QUARTERS)
def own_group_quarters(trace: Tracer, n: int, sexes: base.Sexes, ages: str) -> Line:
    """Group quarters at the end of period `n`, before any control (`eq-quarters`)."""
    year = trace.settings.years[n + 1]
    periods = (year - trace.settings.base_year) / STEP
    start = base.persons(trace, "group_quarters", sexes, ages)
    cells = trace.steps[n].uncontrolled.group_quarters[trace.area]
    engine = cells[np.ix_(sexes, base.places(trace.vintage.ages, ages))].sum()
    name = f"Group quarters in {year}, {base.who(sexes, ages)}"
    grown = trace.let(name, start * (1 + _growth(trace)) ** periods, engine)
    total = cells.sum()
    if not estimates.is_estimated(trace, n) or not total:
        return grown

    # A year with estimates has a whole number of them, within its population.
    scaled = trace.steps[n].group_quarters[trace.area]
    everyone = trace.over_cells(f"Group quarters in {year}, added up", total, "them")
    estimate = estimates.population(trace, year)
    whole = within(rounded(everyone, scaled.sum()), high=estimate)
    if whole is everyone:
        return grown
    engine = scaled[np.ix_(sexes, base.places(trace.vintage.ages, ages))].sum()
    return trace.let(f"{name}, scaled", grown * whole / everyone, engine)


def _growth(trace: Tracer) -> Line:
    """The growth of group quarters in five years: as set, or as in the past."""
    setting = trace.setting("group_quarters", "growth")
    if not setting.word:
        return setting
    growth = trace.run.assumptions.growth
    name = "Growth of group quarters in five years"
    engine = growth.rate[trace.area]
    if growth.unknown[trace.area]:
        return trace.let(name, Number(0), engine, [setting])
    vintage = trace.vintage
    known = ~np.isnan(vintage.totals("group_quarters")[trace.area, :-1])
    then = vintage.census_years[np.flatnonzero(known)[-1]]
    now = trace.settings.base_year
    change = _group_quarters_total(trace, now) / _group_quarters_total(trace, then) - 1
    limit = trace.setting("group_quarters", "growth_limit")
    rate = within(compounded(change, now - then, STEP), 0 - limit, limit)
    return trace.let(name, rate, engine, [setting])


def _group_quarters_total(trace: Tracer, year: int) -> Line:
    vintage = trace.vintage
    name = f"Group quarters in {year}, total"
    totals = vintage.totals("group_quarters")[trace.area]
    engine = totals[vintage.census_years.index(year)]
    for table in ("totals", "group_quarters"):
        counted = trace.row(name, table, "group_quarters", year=year)
        if counted.equals(engine):
            return counted
    return trace.over_areas(name, engine, "this figure")


@part_of(Section.CONTROL)
def control(trace: Tracer, n: int, sex: int, age: int) -> Line:
    """What scaling to the region adds to a cell, through every component."""
    step = trace.steps[n]
    own = step.uncontrolled
    cell = (trace.area, sex, age)
    formula = survivors(trace, n, sex, age) + net_migrants(trace, n, sex, age)
    name = f"In households at the end, {_cell(trace, sex, age)}"
    before = trace.let(name, within(formula, 0), own.household[cell])
    after = _controlled(trace, before, own.household[:, sex, age], step.household[cell])
    changes: dict[str, Quantity] = {}
    if age == 0:
        changes["births"] = cohort(trace, n, sex, 0) - own_newborn(trace, n, sex)
    changes["deaths"] = own_deaths(trace, n, sex, age) - deaths(trace, n, sex, age)
    changes["migration"] = after - before
    if trace.run.assumptions.base.group_quarters.any():
        before = own_group_quarters(trace, n, (sex,), trace.vintage.ages[age])
        by_area = own.group_quarters[:, sex, age]
        after = _controlled(trace, before, by_area, step.group_quarters[cell])
        changes["group quarters"] = after - before
    lines = [trace.let(f"Control through {key}", each) for key, each in changes.items()]
    return trace.let("Control through all components", added(lines))
