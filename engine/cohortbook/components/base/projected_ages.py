"""The base population in the projection's ages, from the tables' five-year groups."""

import numpy as np

from cohortbook.components.base.population import Base
from cohortbook.components.base.single_ages import single_years
from cohortbook.components.log import Log, Rule
from cohortbook.components.national import NationalMortality
from cohortbook.demography.arrays import CELLS, Array, ratio
from cohortbook.demography.graduation import split_open
from cohortbook.demography.rounding import apportion, nearest
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.vintage import Vintage


def in_projected_ages(
    vintage: Vintage, grouped: Base, national: NationalMortality | None, log: Log
) -> Base:
    """Divide the base population into single years, or its open group into older ages.

    Every group keeps its total. Group quarters are the same share of each age within
    a group.
    """
    if national is None or vintage.ages == vintage.groups:
        return grouped
    year = vintage.settings.base_year
    unrounded = grouped.population
    if vintage.settings.step != STEP:
        unrounded, graduated = single_years(vintage, grouped.population)
        log.add(Rule.AGES_GRADUATED, grouped.population.sum(CELLS), where=graduated)
    if vintage.ages[-1] != vintage.groups[-1]:
        unrounded = split_open(unrounded, national.Lx.at([year]))
        log.add(Rule.OPEN_GROUP_SPLIT, grouped.population[..., -1].sum(-1))
    no_limit = np.full_like(unrounded, np.inf)
    population = _integerize(vintage, unrounded, grouped.population, no_limit)
    share = ratio(grouped.group_quarters, grouped.population)[..., vintage.group_of]
    group_quarters = _integerize(
        vintage, population * share, grouped.group_quarters, limit=population
    )
    return Base(population, group_quarters, grouped.estimated)


def _integerize(vintage: Vintage, values: Array, totals: Array, limit: Array) -> Array:
    """Whole persons that add up to each age group's total, and to the region."""
    persons = np.empty_like(values)
    for group in range(len(vintage.groups)):
        ages = vintage.group_of == group
        persons[..., ages] = apportion(
            values[..., ages], nearest(totals[..., group]), high=limit[..., ages]
        )
    persons[REGION] = persons[PARTS].sum(0)
    return persons
