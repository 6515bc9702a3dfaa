"""The part of net migration that is international. It changes no population."""

import numpy as np

from cohortbook.components.log import Log, Rule
from cohortbook.components.national import beyond, national_series
from cohortbook.demography.arrays import CELLS, Counts
from cohortbook.demography.rounding import nearest
from cohortbook.projection.integerizing import Integerized
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.vintage import Vintage


def international_migrants(
    vintage: Vintage, integerized: Integerized, log: Log
) -> Counts | None:
    """International migrants by (period, area), or None if no area has a factor.

    I = the area's factor × the nation's rate × the area's person-years. See the
    monograph's `eq-international`.
    """
    settings = vintage.settings
    factor = vintage.choice("migration", "international").astype(float)
    if np.isnan(factor).all():
        return None
    nation = national_series(vintage, "national_migration", "rate")
    people = integerized.population.sum(CELLS)
    person_years = settings.step * (people[:-1] + people[1:]) / 2
    rate = nation.during(settings.years[:-1], settings.years[1:])
    migrants = nearest(rate[:, None] * np.nan_to_num(factor) * person_years)
    migrants[:, REGION] = migrants[:, PARTS].sum(-1)
    held = beyond(nation, settings.base_year, settings.end_year - 1) & (factor > 0)
    log.add(Rule.NATIONAL_MIGRATION_HELD, people[0].astype(float), where=held)
    return migrants
