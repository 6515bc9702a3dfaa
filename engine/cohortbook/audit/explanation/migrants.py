"""The lines of one period's net migrants: the target, the pattern, and plus-minus."""

import numpy as np

from cohortbook.audit.explanation import (
    base,
    estimates,
    immigration,
    migration_path,
    migration_pattern,
    mortality,
    special,
)
from cohortbook.audit.explanation.lines import (
    Formula,
    Line,
    Number,
    Quantity,
    Section,
    divided,
    times,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.demography.arrays import CELLS, Array
from cohortbook.projection.target_migration import (
    Target,
    estimated_target,
    target_migration,
)
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import DECADE, SEXES


@part_of(Section.MIGRANTS)
def all_survivors(trace: Tracer, n: int) -> Line:
    total = trace.steps[n].expected[trace.area].sum()
    name = trace.dated("Survivors, all ages", n)
    return trace.over_cells(name, total, "the survivors", year=trace.other_year(n))


def _decade_start(trace: Tracer, n: int) -> int:
    """Return the number of steps before the decade that step `n` lies in."""
    return n - n % (DECADE // trace.settings.step)


def _target(trace: Tracer, n: int) -> Target:
    """Return what the tracer's assumptions ask for in step `n`."""
    if estimates.is_estimated(trace, n):
        step = trace.steps[n]
        return estimated_target(trace.run.assumptions, n, step.expected, step.net)
    people = trace.run.assumptions.base.population.sum(CELLS)
    if steps := _decade_start(trace, n):
        people = trace.steps[steps - 1].population
    return target_migration(trace.run.assumptions, n, trace.steps[n].expected, people)


def _is_summed(trace: Tracer, n: int) -> bool:
    rates = trace.run.assumptions.migration
    has_total = rates.overridden[n, trace.area] or estimates.is_estimated(trace, n)
    return bool(rates.summed[trace.area] and not has_total)


def _is_still(trace: Tracer, n: int) -> bool:
    """Tell whether nobody moves in step `n`."""
    has_no_path = trace.choice("migration", "path") == "none"
    return bool(has_no_path and not estimates.is_estimated(trace, n))


@part_of(Section.MIGRANTS)
def target(trace: Tracer, n: int) -> Line:
    """The area's net migration at all ages in step `n`. See `eq-close`."""
    name = trace.dated("Target net migration", n)
    engine = _target(trace, n).net[trace.area]
    path = trace.setting("migration", "path")
    if estimates.is_estimated(trace, n):
        name = trace.dated("Net migration that meets the estimate", n)
        see = [trace.estimation("estimates_through")]
        return trace.let(name, _to_estimate(trace, n), engine, see)
    if _is_still(trace, n):
        return trace.let(name, Number(0), engine, [path])

    rates = trace.run.assumptions.migration
    overridden = rates.overridden[n, trace.area]
    survivors = all_survivors(trace, n)
    see = []
    net: Quantity
    if rates.on_path[trace.area] or overridden:
        net = migration_path.rate(trace, n) * survivors
    else:
        see.append(path)
        if _is_summed(trace, n):
            total = _target(trace, n).pattern[trace.area].sum()
            net = _sum_of_cells(trace, n, "Pattern, all ages", total, "the pattern")
        else:
            net = _from_decade(trace, n)
    if rates.shift[trace.area]:
        net = net + migration_path.shift(trace) * survivors

    is_domestic = _is_summed(trace, n) or (path.word == "damped" and not overridden)
    if is_domestic and immigration.is_apart(trace):
        domestic = trace.let(trace.dated("Domestic net migration", n), net)
        net = domestic + immigration.immigrants(trace, n)
    return trace.let(name, net, engine, see)


def _sum_of_cells(trace: Tracer, n: int, name: str, value: float, terms: str) -> Line:
    """State a sum over the sexes and ages of step `n`."""
    year = trace.other_year(n)
    return trace.over_cells(trace.dated(name, n), value, terms, year=year)


def _to_estimate(trace: Tracer, n: int) -> Quantity:
    """The net migration that takes the survivors to a year's estimate."""
    year = trace.settings.years[n + 1]
    households: Quantity = estimates.population(trace, year)
    if apart := trace.steps[n].group_quarters[trace.area].sum():
        name = "Group quarters, all ages"
        households = households - _sum_of_cells(trace, n, name, apart, "this term")
    return households - all_survivors(trace, n)


def _from_decade(trace: Tracer, n: int) -> Quantity:
    """A step's part of the decade's rate. See `eq-decade`."""
    people = base.base_total(trace)
    if steps := _decade_start(trace, n):
        year = trace.settings.years[steps]
        value = trace.steps[steps - 1].population[trace.area]
        terms = "the population before rounding"
        people = trace.over_cells(f"Population in {year}", value, terms, year=year)
    rate = trace.setting("migration", "decade_rate")
    return rate * trace.settings.step / DECADE * people


@part_of(Section.MIGRANTS)
def pattern(trace: Tracer, n: int, sex: int, age: int, survivors: Line) -> Line:
    """The net migrants of one cell that plus-minus starts from, without immigrants.

    The special population leaves as it ages, and is replaced. See `eq-turnover`.
    """
    cell = f"{SEXES[sex]} {trace.vintage.ages[age]}"
    name = f"Pattern, {cell}"
    engine = _target(trace, n).pattern[trace.area, sex, age]
    if _is_still(trace, n):
        return trace.let(name, Number(0), engine, [trace.setting("migration", "path")])

    see = [trace.setting("migration", "apply")]
    arriving = special.at_age(trace, sex, age)
    aging = special.at_age(trace, sex, max(age - 1, 0))
    if arriving.is_nil and aging.is_nil:
        formula = _of_residents(trace, n, sex, age, survivors)
        return trace.let(name, formula, engine, see)

    formula = within(aging * mortality.survival(trace, 0, sex, age), high=survivors)
    leavers = trace.let(f"Special population that leaves, {cell}", formula)
    turnover = trace.let(f"Turnover, {cell}", arriving - leavers)
    staying = trace.let(f"Surviving residents, {cell}", survivors - leavers)
    formula = _of_residents(trace, n, sex, age, staying)
    residents = trace.let(f"Pattern of residents, {cell}", formula, see=see)
    return trace.let(name, residents + turnover, engine)


def _surviving_residents(trace: Tracer, n: int) -> Array:
    """Return the survivors by (sex, age), less the special population that leaves."""
    survivors = trace.steps[n].expected[trace.area]
    leavers = trace.run.assumptions.patterns.special_survivors[trace.area]
    return np.asarray(np.maximum(survivors - leavers, 0))


def _of_residents(
    trace: Tracer, n: int, sex: int, age: int, survivors: Line
) -> Quantity:
    """The pattern of all but the special population, from rates or from counts."""
    patterns = trace.run.assumptions.patterns
    area = trace.area
    migrants: Quantity
    if patterns.as_rates[area]:
        migrants = migration_pattern.rate(trace, sex, age) * survivors
        if patterns.blended[area] and not _is_summed(trace, n):
            migrants = (survivors + migrants) * _pro_rata(trace, n) - survivors
    elif patterns.own[area] and not _target(trace, n).abandoned[area]:
        migrants = migration_pattern.count(trace, sex, age)
    elif area == REGION or not patterns.cells[REGION].any():
        migrants = Number(0)
    else:
        value = _surviving_residents(trace.region, n)[sex, age]
        in_region = trace.over_areas("Survivors", value, "this figure", survivors)
        share = divided(survivors, in_region)
        migrants = migration_pattern.count(trace.region, sex, age) * share
    return times(migrants, *migration_pattern.factors(trace, age))


@part_of(Section.MIGRANTS)
def _pro_rata(trace: Tracer, n: int) -> Line:
    """What scales all closing cohorts of residents to the target (`eq-pro-rata`)."""
    patterns = trace.run.assumptions.patterns
    special_total = patterns.special[trace.area].sum()
    total = np.sum(_surviving_residents(trace, n) * (1 + patterns.rates[trace.area]))
    who = "surviving residents" if special_total else "survivors"
    name = "Closing cohorts at the blended rates"
    closing = _sum_of_cells(trace, n, name, total, f"{who} x (1 + blended rate)")

    wanted = all_survivors(trace, n) + target(trace, n)
    if immigration.is_apart(trace):
        wanted = wanted - immigration.immigrants(trace, n)
    if special_total:
        name = "Special population, all ages"
        wanted = wanted - trace.over_cells(name, special_total, "this figure")
    return trace.let(trace.dated("Pro-rata factor", n), divided(wanted, closing, 1))


def plus_minus(
    trace: Tracer,
    n: int,
    cell: Line,
    net: Quantity,
    cohort: Quantity,
    everyone: Quantity,
) -> Quantity:
    """Take one `cell` of the pattern to the area's `net` total. See `eq-plus-minus`.

    `cohort` is the cell's survivors and immigrants, and `everyone` is all cells'.
    """
    step = trace.steps[n]
    area = trace.area
    shift = step.spread.shift[area].item()
    remainder = step.spread.remainder[area].item()
    migrants: Quantity = cell
    if abs(shift) > 1e-10 or remainder:
        cells = step.pattern[area]
        total = _sum_of_cells(trace, n, "Pattern, all ages", cells.sum(), "the pattern")
        unmet = net - total
        if cells.any():
            terms = "the pattern without its sign"
            gross = _sum_of_cells(trace, n, "Gross pattern", np.abs(cells).sum(), terms)
            k = trace.let("Plus-minus constant", within(unmet / gross, -1, 1), shift)
            migrants = cell + k * Formula("abs", cell)
            unmet = unmet - k * gross
        if remainder:
            left = trace.let("What the pattern cannot carry", unmet, remainder)
            migrants = migrants + left * divided(cohort, everyone)
    if withheld := step.spread.withheld[area].sum():
        terms = "the departures that exceed a cohort's survivors"
        excess = _sum_of_cells(trace, n, "Departures withheld", withheld, terms)
        kept = within(1 - divided(excess, everyone + net + excess), 0)
        migrants = within(cohort + migrants, 0) * kept - cohort
    return migrants
