"""Everything that a projection starts from: the base population and the rates."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.base.group_quarters import Growth, quarters_growth
from cohortbook.components.base.population import Base, base_population
from cohortbook.components.base.projected_ages import in_projected_ages
from cohortbook.components.borrowing import projected_areas
from cohortbook.components.fertility.rates import FertilityRates, fertility_rates
from cohortbook.components.log import Log, Rule
from cohortbook.components.migration.path import MigrationRates, migration_rates
from cohortbook.components.migration.patterns import Patterns, migration_patterns
from cohortbook.components.mortality.schedules import schedules
from cohortbook.components.mortality.survival import Mortality, mortality
from cohortbook.components.national import NationalMortality, national_mortality
from cohortbook.demography.arrays import CELLS, Array
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Assumptions:
    base: Base  # in the projection's ages
    grouped: Base  # in the tables' five-year groups
    national: NationalMortality | None
    growth: Growth
    fertility: FertilityRates
    mortality: Mortality
    migration: MigrationRates
    patterns: Patterns


def assume(vintage: Vintage, log: Log, main: Assumptions | None = None) -> Assumptions:
    """Every series starts from the `main` one's base population."""
    national = main.national if main else national_mortality(vintage)
    fertility, survival = fertility_rates(vintage, log), schedules(vintage, national)
    if main:
        grouped, base = main.grouped, main.base
    else:
        grouped = base_population(vintage, fertility.own, survival.survival, log)
        base = in_projected_ages(vintage, grouped, national, log)
    growth = quarters_growth(vintage)
    _log_estimated_tables(vintage, base.population.sum(CELLS), log)
    log.add(Rule.GROWTH_UNKNOWN, base.group_quarters.sum(CELLS) * growth.unknown)
    deaths = mortality(vintage, survival, national, grouped, log)
    patterns = migration_patterns(
        vintage, grouped.household, base.household, deaths.survival(0), log
    )
    return Assumptions(
        base,
        grouped,
        national,
        growth,
        fertility,
        deaths,
        migration_rates(vintage),
        patterns,
    )


def _log_estimated_tables(vintage: Vintage, people: Array, log: Log) -> None:
    """A region that is only a sum has no entries, so its rows are logged for the areas, as the nation's are."""
    for name, entry in sorted(vintage.settings.tables.items()):
        if entry.estimated and not TABLES[name].measures:
            rows = vintage.tables[name]
            covered = np.isin(
                vintage.areas.codes,
                list(rows["area"].unique()) if "area" in rows else vintage.areas.codes,
            )
            covered |= covered[REGION] & ~projected_areas(vintage)[REGION]
            log.add(
                Rule.TABLE_ESTIMATED,
                people,
                where=covered,
                description=f"{TABLES[name].title}: {entry.estimated}",
            )
