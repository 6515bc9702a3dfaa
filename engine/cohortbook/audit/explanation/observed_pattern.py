"""The lines of past migration in five years by age group, which a pattern starts from.

It leaves out the special population, and any immigrants who are projected apart.
"""

import numpy as np

from cohortbook.audit.explanation import cohort_residuals, immigration, special
from cohortbook.audit.explanation.lines import (
    Line,
    Number,
    Quantity,
    Section,
    divided,
    mean,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, having, part_of
from cohortbook.components.derived_rows import DERIVED_ROW
from cohortbook.components.migration.patterns import counts_and_rates
from cohortbook.demography.arrays import Array
from cohortbook.demography.migration_limits import FEWEST_AT_RISK, LOWEST_COHORT_RATE
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.labels import DECADE, SEXES, STEP, period_years


def lender(trace: Tracer) -> Tracer:
    """The area whose observed rates are used: its own, or else the region."""
    return trace if trace.run.assumptions.patterns.own[trace.area] else trace.region


def _with_immigrants(trace: Tracer) -> tuple[Array, Array, Array]:
    """Return the area's residents, net migrants and their rates, by (sex, group)."""
    households = trace.run.assumptions.grouped.household
    residents = np.maximum(households - trace.vintage.special_population, 0)
    counts, rates, _ = counts_and_rates(trace.vintage, residents)
    return residents[trace.area], counts[trace.area], rates[trace.area]


def in_every_cell(trace: Tracer) -> tuple[Array, Array]:
    """Return what `survivors` and `rate` give, by (sex, group), for sums over them."""
    residents, counts, rates = _with_immigrants(trace)
    if _loses_immigrants(trace):
        yearly = _yearly_immigrants(trace).exact
        abroad = STEP * yearly * immigration.working(trace).groups
        at_risk = np.maximum(residents - counts, FEWEST_AT_RISK)
        lowest = np.minimum(rates, LOWEST_COHORT_RATE)
        rates = np.maximum(rates - abroad / at_risk, lowest)
        counts = counts - abroad
    return np.maximum(residents - np.nan_to_num(counts), 0), np.nan_to_num(rates)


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
def _all_migrants(trace: Tracer, sex: int, group: int) -> Line:
    """Net migrants in five years, immigrants included. See `eq-migration-rates`."""
    name = f"Net migrants in five years, {trace.cell(sex, group)}"
    _, counts, _ = _with_immigrants(trace)
    engine = np.nan_to_num(counts[sex, group])
    if migrants := _in_table(trace, "migrants_by_age", sex, group):
        return trace.checked(name, migrants, engine)
    if given := _in_table(trace, "migration_by_age", sex, group):
        migrants = special.group_residents(trace, sex, group) * divided(
            given, 1 + given
        )
        return trace.let(name, migrants, engine)
    if trace.area == REGION and engine:
        return trace.over_areas(name, engine, "this figure")
    return trace.let(name, Number(0), engine)


def _at_risk(trace: Tracer, sex: int, group: int) -> Quantity:
    residents = special.group_residents(trace, sex, group)
    return within(residents - _all_migrants(trace, sex, group), FEWEST_AT_RISK)


@part_of(Section.PATTERN)
def _rate_of_all(trace: Tracer, sex: int, group: int) -> Line:
    """Net migrants in five years per survivor, immigrants included."""
    name = f"Observed migration rate, {trace.cell(sex, group)}"
    if given := _in_table(trace, "migration_by_age", sex, group):
        return given if isinstance(given, Line) else trace.let(name, given)
    migrants = _all_migrants(trace, sex, group)
    return trace.let(name, migrants / _at_risk(trace, sex, group))


def _loses_immigrants(trace: Tracer) -> bool:
    """Tell whether the area has past migrants by age, to take immigrants out of."""
    if not immigration.is_apart(trace):
        return False
    _, counts, _ = _with_immigrants(trace)
    return not np.isnan(counts).any()


def _yearly_immigrants(trace: Tracer) -> Line:
    """The mean yearly immigrants in the latest period of migration by age."""
    for table in ("migration_by_age", "migrants_by_age"):
        rows = having(trace.vintage.latest(table), area=trace.code)
        if len(rows):
            return immigration.yearly_mean(trace, *period_years(rows["period"].iloc[0]))
    last = trace.settings.last_observed
    return immigration.yearly_mean(trace, last - DECADE, last)


@part_of(Section.PATTERN)
def _immigrants(trace: Tracer, sex: int, group: int) -> Line:
    share = immigration.group_share(trace, sex, group)
    name = f"Immigrants in five years, {trace.cell(sex, group)}"
    return trace.let(name, STEP * _yearly_immigrants(trace) * share)


@part_of(Section.PATTERN)
def migrants(trace: Tracer, sex: int, group: int) -> Line:
    """Net migrants in five years."""
    everyone = _all_migrants(trace, sex, group)
    if not _loses_immigrants(trace):
        return everyone
    name = f"Domestic migrants in five years, {trace.cell(sex, group)}"
    return trace.let(name, everyone - _immigrants(trace, sex, group))


@part_of(Section.PATTERN)
def rate(trace: Tracer, sex: int, group: int) -> Line:
    """Net migrants in five years per survivor: the area's own, or the region's."""
    trace = lender(trace)
    everyone = _rate_of_all(trace, sex, group)
    if not _loses_immigrants(trace):
        return everyone
    domestic = everyone - _immigrants(trace, sex, group) / _at_risk(trace, sex, group)
    lowest = everyone if everyone.exact < LOWEST_COHORT_RATE else LOWEST_COHORT_RATE
    name = f"Domestic migration rate, {trace.cell(sex, group)}"
    return trace.let(name, within(domestic, lowest))


@part_of(Section.PATTERN)
def survivors(trace: Tracer, sex: int, group: int) -> Line:
    """The residents of an age group who did not come by migration."""
    formula = special.group_residents(trace, sex, group) - migrants(trace, sex, group)
    name = f"Households less migrants, {trace.cell(sex, group)}"
    return trace.let(name, within(formula, 0))
