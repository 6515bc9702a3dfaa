"""The part of net migration that is international, in whole persons."""

from collections.abc import Sequence

import numpy as np

from cohortbook.components.log import Log, Rule
from cohortbook.components.national import beyond, national_series
from cohortbook.demography.arrays import Counts
from cohortbook.demography.rounding import nearest
from cohortbook.projection.integerizing import Integerized
from cohortbook.projection.step import Step
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.vintage import Vintage


def international_migrants(
    vintage: Vintage, steps: Sequence[Step], integerized: Integerized, log: Log
) -> Counts | None:
    """Return international migrants by (period, area), or None if no area has any.

    They are the immigrants who were projected apart, or else follow from a factor.
    """
    apart = np.stack([step.immigrants for step in steps])
    migrants = _by_factor(vintage, integerized, log)
    if apart.any():
        others = 0 if migrants is None else migrants
        migrants = np.where(apart != 0, nearest(apart), others)
    if migrants is not None:
        migrants[:, REGION] = migrants[:, PARTS].sum(-1)
    return migrants


def _by_factor(vintage: Vintage, integerized: Integerized, log: Log) -> Counts | None:
    """Split off a part of net migration, which changes no population.

    I = the area's factor × the nation's rate × the area's person-years. See the
    monograph's `eq-international`.
    """
    settings = vintage.settings
    factor = vintage.choice("migration", "international").astype(float)
    if np.isnan(factor).all():
        return None
    nation = national_series(vintage, "national_migration", "rate")
    people = integerized.totals
    person_years = settings.step * (people[:-1] + people[1:]) / 2
    rate = nation.during(settings.years[:-1], settings.years[1:])
    migrants = nearest(rate[:, None] * np.nan_to_num(factor) * person_years)
    held = beyond(nation, settings.base_year, settings.end_year - 1) & (factor > 0)
    log.add(Rule.NATIONAL_MIGRATION_HELD, people[0].astype(float), where=held)
    return migrants
