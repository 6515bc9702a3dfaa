"""Everything that a projection starts from: the base population and the rates."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.base.group_quarters import Growth, group_quarters_growth
from cohortbook.components.base.population import Base, base_population
from cohortbook.components.base.projected_ages import in_projected_ages
from cohortbook.components.borrowing import projected_areas
from cohortbook.components.fertility.rates import FertilityRates, fertility_rates
from cohortbook.components.log import Log, Rule
from cohortbook.components.migration.path import MigrationRates, migration_rates
from cohortbook.components.migration.patterns import Patterns, migration_patterns
from cohortbook.components.mortality.schedules import schedules
from cohortbook.components.mortality.survival import Mortality, project_mortality
from cohortbook.components.national import NationalMortality, national_mortality
from cohortbook.demography.arrays import CELLS, Array
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Assumptions:
    """The base population and the projected rates of one series."""

    base: Base  # in the projection's ages
    grouped: Base  # in the tables' five-year groups
    national: NationalMortality | None
    growth: Growth  # of group quarters
    fertility: FertilityRates
    mortality: Mortality
    migration: MigrationRates
    patterns: Patterns  # of migration, by sex and age


def assume(vintage: Vintage, log: Log, main: Assumptions | None = None) -> Assumptions:
    """Work out a series' base population and rates from its tables and settings.

    A series other than the main one shares the base population of `main`.
    """
    national = main.national if main else national_mortality(vintage)
    fertility = fertility_rates(vintage, log)
    observed = schedules(vintage, national)
    if main:
        grouped = main.grouped
        base = main.base
    else:
        grouped = base_population(vintage, fertility.own, observed.survival, log)
        base = in_projected_ages(vintage, grouped, national, log)
    growth = group_quarters_growth(vintage)
    _log_estimated_tables(vintage, base.population.sum(CELLS), log)
    log.add(Rule.GROWTH_UNKNOWN, base.group_quarters.sum(CELLS) * growth.unknown)
    mortality = project_mortality(vintage, observed, national, grouped, log)
    patterns = migration_patterns(
        vintage, grouped.household, base.household, mortality.survival(0), log
    )
    migration = migration_rates(vintage)
    return Assumptions(
        base, grouped, national, growth, fertility, mortality, migration, patterns
    )


def _log_estimated_tables(vintage: Vintage, people: Array, log: Log) -> None:
    """Log each table that is marked as an estimate, for the areas that it covers.

    The nation's rows cover every area. So do those of a region that is only a sum,
    since it has no entries of its own.
    """
    codes = vintage.areas.codes
    for name, entry in sorted(vintage.settings.tables.items()):
        if not entry.estimated or TABLES[name].measures:
            continue
        rows = vintage.tables[name]
        covered = np.isin(
            codes, list(rows["area"].unique()) if "area" in rows else codes
        )
        covered |= covered[REGION] & ~projected_areas(vintage)[REGION]
        description = f"{TABLES[name].title}: {entry.estimated}"
        log.add(Rule.TABLE_ESTIMATED, people, where=covered, description=description)
