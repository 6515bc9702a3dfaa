"""Everything that a projection starts from: the base population and the rates."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import CELLS
from cohortbook.inputs.tables import TABLES
from cohortbook.inputs.vintage import Vintage
from cohortbook.projection.base import Base, base_population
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
    for name, entry in sorted(vintage.settings.tables.items()):
        if entry.estimated and name != "comparison":
            rows = vintage.tables[name]
            covered = np.isin(vintage.areas.codes, rows["area"].unique())
            log.add(Rule.TABLE_ESTIMATED, people, where=covered, description=f"{TABLES[name].title}: {entry.estimated}")
    log.add(Rule.GROWTH_UNKNOWN, base.group_quarters.sum(CELLS) * growth.unknown)
    log.add(Rule.PATTERN_BORROWED, people, where=~patterns.own)
    deaths = mortality(vintage, survival, base.population, log)
    return Assumptions(base, growth, fertility, deaths, migration_rates(vintage), patterns)
