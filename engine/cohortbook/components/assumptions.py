"""Everything that a projection starts from: the base population and the rates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.base.group_quarters import Growth, group_quarters_growth
from cohortbook.components.base.population import Base, base_population
from cohortbook.components.base.projected_ages import in_projected_ages
from cohortbook.components.borrowing import projected_areas
from cohortbook.components.derived_rows import DERIVED_ROW
from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.components.fertility.rates import FertilityRates, fertility_rates
from cohortbook.components.later_estimates import LaterEstimates
from cohortbook.components.log import Log, Rule
from cohortbook.components.migration.immigration import Immigration, project_immigration
from cohortbook.components.migration.path import MigrationRates, migration_rates
from cohortbook.components.migration.patterns import Patterns, migration_patterns
from cohortbook.components.mortality.schedules import schedules
from cohortbook.components.mortality.survival import Mortality, project_mortality
from cohortbook.components.national import NationalMortality, national_mortality
from cohortbook.demography.arrays import CELLS, Array, Mask
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import NATION
from cohortbook.vintage.schema.tables import TABLES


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
    immigration: Immigration | None
    later: LaterEstimates  # that the first steps are controlled to
    patterns: Patterns  # of migration, by sex and age
    closes_nation: bool  # domestic migration is controlled to sum to zero


def assume(
    vintage: DerivedVintage, log: Log, main: Assumptions | None = None
) -> Assumptions:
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
        _log_revision(vintage, log)
    growth = group_quarters_growth(vintage)
    _log_estimates(vintage, base.population.sum(CELLS), log)
    log.add(Rule.GROWTH_UNKNOWN, base.group_quarters.sum(CELLS) * growth.unknown)
    mortality = project_mortality(vintage, observed, national, grouped, log)
    immigration = project_immigration(vintage)
    patterns = migration_patterns(
        vintage,
        grouped.household,
        base.household,
        mortality.survival(0),
        immigration,
        log,
    )
    migration = migration_rates(vintage, immigration)
    return Assumptions(
        base=base,
        grouped=grouped,
        national=national,
        growth=growth,
        fertility=fertility,
        mortality=mortality,
        migration=migration,
        immigration=immigration,
        later=vintage.later,
        patterns=patterns,
        closes_nation=bool(immigration) and _closes_nation(vintage),
    )


def _closes_nation(vintage: DerivedVintage) -> bool:
    """Tell whether the settings close the nation, and all of it is projected."""
    settings = vintage.settings
    is_whole = len(vintage.areas) == len(vintage.written.areas)
    return (
        settings.migration.close_nation and settings.region.code == NATION and is_whole
    )


def _log_revision(vintage: DerivedVintage, log: Log) -> None:
    """Log what the later estimates added to the base population."""
    written = vintage.written.totals("population")[vintage.places_as_written, -1]
    revision = vintage.totals("population")[:, -1] - written
    revision[REGION] = revision[PARTS].sum()
    log.add(Rule.BASE_REVISED, revision)


def _log_estimates(vintage: DerivedVintage, people: Array, log: Log) -> None:
    """Log the tables that are estimated or derived, and the settings that fell back."""

    def log_table(name: str, estimate: str, areas: Mask) -> None:
        description = f"{TABLES[name].title}: {estimate}"
        log.add(Rule.TABLE_ESTIMATED, people, where=areas, description=description)

    written = vintage.written
    for name in sorted(vintage.settings.tables):
        entry = written.settings.tables.get(name)
        if entry and entry.estimated and not TABLES[name].measures:
            log_table(name, entry.estimated, _covered(vintage, written.tables[name]))
        if estimate := vintage.estimates.get(name):
            log_table(name, estimate, _derived_for(vintage, name))
    everywhere = np.ones(len(people), bool)
    for fallback in vintage.fallbacks:
        summary = fallback.summary
        log.add(Rule.SETTING_RELAXED, people, where=everywhere, description=summary)


def _derived_for(vintage: DerivedVintage, table: str) -> Mask:
    """Mark the areas that rest on a table's derived rows.

    An area with rates of its own does not. One with totals of its own may still.
    """
    rows = vintage.tables[table]
    derived = rows["row"] == DERIVED_ROW
    covered = _covered(vintage, rows[derived])
    if "area" in rows and table != "totals":
        covered &= ~np.isin(vintage.areas.codes, rows["area"][~derived].unique())
    return covered


def _covered(vintage: DerivedVintage, rows: pd.DataFrame) -> Mask:
    """Mark the areas that some rows bear on.

    The nation's rows cover every area. So do those of a region that is only a sum,
    since it has no entries of its own.
    """
    codes = vintage.areas.codes
    covered = np.isin(codes, list(rows["area"].unique()) if "area" in rows else codes)
    return np.asarray(covered | (covered[REGION] & ~projected_areas(vintage)[REGION]))
