"""The base population in the projection's ages, where those are finer or go further than the tables' groups."""

import numpy as np

from cohortbook.components.base.population import Base
from cohortbook.components.log import Log, Rule
from cohortbook.components.national import NationalMortality
from cohortbook.demography.arrays import CELLS, Array, incomplete, ratio
from cohortbook.demography.graduation import graduate, split_open
from cohortbook.demography.rounding import apportion, nearest
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.vintage import Vintage


def in_projected_ages(
    vintage: Vintage, grouped: Base, national: NationalMortality | None, log: Log
) -> Base:
    """Every group keeps its total. Group quarters follow the population within each group."""
    if national is None or vintage.ages == vintage.groups:
        return grouped
    year, shape = vintage.settings.base_year, grouped.population
    if vintage.settings.step != STEP:
        counted = vintage.single_years(year)
        shape = np.where(
            incomplete(counted)[:, None, None], graduate(shape, STEP), counted
        )
        log.add(
            Rule.AGES_GRADUATED,
            grouped.population.sum(CELLS),
            where=incomplete(counted),
        )
    if vintage.ages[-1] != vintage.groups[-1]:
        shape = split_open(shape, national.Lx.at([year]))
        log.add(Rule.OPEN_GROUP_SPLIT, grouped.population[..., -1].sum(-1))
    population = _within_groups(
        vintage, shape, grouped.population, np.full_like(shape, np.inf)
    )
    share = ratio(grouped.group_quarters, grouped.population)[..., vintage.group_of]
    quarters = _within_groups(
        vintage, population * share, grouped.group_quarters, population
    )
    return Base(population, quarters, grouped.estimated)


def _within_groups(
    vintage: Vintage, values: Array, totals: Array, limit: Array
) -> Array:
    """Whole persons that add up to each group, and to the region."""
    whole = np.empty_like(values)
    for group in range(len(vintage.groups)):
        ages = vintage.group_of == group
        whole[..., ages] = apportion(
            values[..., ages], nearest(totals[..., group]), high=limit[..., ages]
        )
    whole[REGION] = whole[PARTS].sum(0)
    return whole
