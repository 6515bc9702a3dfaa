"""Everything that a projection starts from: the base population and the rates."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import CELLS, Array
from cohortbook.inputs.areas import REGION
from cohortbook.inputs.tables import TABLES
from cohortbook.inputs.vintage import Vintage
from cohortbook.projection.base import Base, base_population
from cohortbook.projection.borrowing import projected_areas
from cohortbook.projection.fertility import FertilityRates, fertility_rates
from cohortbook.projection.group_quarters import Growth, quarters_growth
from cohortbook.projection.log import Log, Rule
from cohortbook.projection.migration import MigrationRates, Patterns, migration_patterns, migration_rates
from cohortbook.projection.mortality import Mortality, mortality, schedules


@dataclass(frozen=True)
class Assumptions:
    base: Base
    growth: Growth
    fertility: FertilityRates
    mortality: Mortality
    migration: MigrationRates
    patterns: Patterns


def assume(vintage: Vintage, log: Log) -> Assumptions:
    fertility, survival = fertility_rates(vintage), schedules(vintage)
    base = base_population(vintage, fertility.own, survival.survival, log)
    growth, patterns, people = quarters_growth(vintage), migration_patterns(vintage), base.population.sum(CELLS)
    _log_estimated_tables(vintage, people, log)
    log.add(Rule.GROWTH_UNKNOWN, base.group_quarters.sum(CELLS) * growth.unknown)
    instead = "" if patterns.own[REGION] else "No migration pattern, so migrants follow the population"
    log.add(Rule.PATTERN_BORROWED, people, where=~patterns.own, description=instead)
    deaths = mortality(vintage, survival, base.population, log)
    return Assumptions(base, growth, fertility, deaths, migration_rates(vintage), patterns)


def _log_estimated_tables(vintage: Vintage, people: Array, log: Log) -> None:
    """A region that is only a sum has no entries, so its rows are logged for the areas, which they serve."""
    for name, entry in sorted(vintage.settings.tables.items()):
        if entry.estimated and name != "comparison":
            covered = np.isin(vintage.areas.codes, vintage.tables[name]["area"].unique())
            covered |= covered[REGION] & ~projected_areas(vintage)[REGION]
            log.add(Rule.TABLE_ESTIMATED, people, where=covered, description=f"{TABLES[name].title}: {entry.estimated}")
