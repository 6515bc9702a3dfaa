"""The lines of one period's net migrants: the target, the pattern, and plus-minus."""

import numpy as np

from cohortbook.audit.explanation import base, migration_path, migration_pattern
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
from cohortbook.demography.arrays import CELLS
from cohortbook.projection.target_migration import Target, target_migration
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import DECADE, SEXES


@part_of(Section.MIGRANTS)
def all_survivors(trace: Tracer, n: int) -> Line:
    total = trace.steps[n].expected[trace.area].sum()
    return trace.over_cells("Survivors, all ages", total, "the survivors")


def _decade_start(trace: Tracer, n: int) -> int:
    """Return the number of steps before the decade that step `n` lies in."""
    return n - n % (DECADE // trace.settings.step)


def _target(trace: Tracer, n: int) -> Target:
    """Return what the tracer's assumptions ask for in step `n`."""
    people = trace.run.assumptions.base.population.sum(CELLS)
    if steps := _decade_start(trace, n):
        people = trace.steps[steps - 1].population
    return target_migration(trace.run.assumptions, n, trace.steps[n].expected, people)


def _is_summed(trace: Tracer, n: int) -> bool:
    rates = trace.run.assumptions.migration
    return bool(rates.summed[trace.area] and not rates.overridden[n, trace.area])


@part_of(Section.MIGRANTS)
def target(trace: Tracer, n: int) -> Line:
    """The area's net migration at all ages in step `n`. See `eq-close`."""
    rates = trace.run.assumptions.migration
    engine = _target(trace, n)
    survivors = all_survivors(trace, n)
    see = []
    net: Quantity
    if rates.on_path[trace.area] or rates.overridden[n, trace.area]:
        net = migration_path.rate(trace, n) * survivors
    else:
        see.append(trace.setting("migration", "path"))
        if _is_summed(trace, n):
            total = engine.pattern[trace.area].sum()
            net = trace.over_cells("Pattern, all ages", total, "the pattern")
        else:
            net = _from_decade(trace, n)
    if rates.shift[trace.area]:
        net = net + migration_path.shift(trace) * survivors
    return trace.let("Target net migration", net, engine.net[trace.area], see)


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
    """The net migrants of one cell that plus-minus starts from."""
    patterns = trace.run.assumptions.patterns
    area = trace.area
    engine = _target(trace, n)
    migrants: Quantity
    if patterns.as_rates[area]:
        migrants = migration_pattern.rate(trace, sex, age) * survivors
        if patterns.blended[area] and not _is_summed(trace, n):
            migrants = _pro_rata(trace, n, migrants, survivors)
    elif patterns.own[area] and not engine.abandoned[area]:
        migrants = migration_pattern.count(trace, sex, age)
    elif area == REGION or not patterns.cells[REGION].any():
        migrants = Number(0)
    else:
        value = trace.steps[n].expected[REGION, sex, age]
        in_region = trace.over_areas("Survivors", value, "this figure", survivors)
        share = divided(survivors, in_region)
        migrants = migration_pattern.count(trace.region, sex, age) * share
    return trace.let(
        f"Pattern, {SEXES[sex]} {trace.vintage.ages[age]}",
        times(migrants, *migration_pattern.factors(trace, age)),
        engine.pattern[area, sex, age],
        [trace.setting("migration", "apply")],
    )


def _pro_rata(trace: Tracer, n: int, migrants: Quantity, survivors: Line) -> Quantity:
    """Scale all closing cohorts alike, so that they hold the target."""
    rates = trace.run.assumptions.patterns.rates[trace.area]
    total = np.sum(trace.steps[n].expected[trace.area] * (1 + rates))
    terms = "survivors x (1 + blended rate)"
    closing = trace.over_cells("Closing cohorts at the blended rates", total, terms)
    wanted = all_survivors(trace, n) + target(trace, n)
    factor = trace.let("Pro-rata factor", divided(wanted, closing, 1))
    return (survivors + migrants) * factor - survivors


def plus_minus(
    trace: Tracer, n: int, cell: Line, net: Line, survivors: Line
) -> Quantity:
    """Take one `cell` of the pattern to the area's total. See `eq-plus-minus`."""
    step = trace.steps[n]
    area = trace.area
    shift = step.spread.shift[area].item()
    remainder = step.spread.remainder[area].item()
    migrants: Quantity = cell
    if abs(shift) > 1e-10 or remainder:
        cells = step.pattern[area]
        total = trace.over_cells("Pattern, all ages", cells.sum(), "the pattern")
        unmet = net - total
        if cells.any():
            terms = "the pattern without its sign"
            gross = trace.over_cells("Gross pattern", np.abs(cells).sum(), terms)
            k = trace.let("Plus-minus constant", within(unmet / gross, -1, 1), shift)
            migrants = cell + k * Formula("abs", cell)
            unmet = unmet - k * gross
        if remainder:
            left = trace.let("What the pattern cannot carry", unmet, remainder)
            migrants = migrants + left * divided(survivors, all_survivors(trace, n))
    if withheld := step.spread.withheld[area].sum():
        terms = "the departures that exceed a cohort's survivors"
        excess = trace.over_cells("Departures withheld", withheld, terms)
        room = all_survivors(trace, n) + net + excess
        kept = within(1 - divided(excess, room), 0)
        migrants = within(survivors + migrants, 0) * kept - survivors
    return migrants
