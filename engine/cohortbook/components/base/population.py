"""The base population and its group quarters, by area, sex and age group.

Where an area has only a total, its detail is estimated and raked to the region's.
"""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.log import Log, Rule
from cohortbook.components.registered import Registered, registered
from cohortbook.demography.age_structure import CrudeRate, tilt
from cohortbook.demography.arrays import (
    CELLS,
    FEMALE,
    Array,
    Mask,
    incomplete,
    ratio,
    total,
)
from cohortbook.demography.cohorts import by_starting_age
from cohortbook.demography.raking import rake, rake_within
from cohortbook.demography.rounding import NoSuchTableError, nearest, round_table
from cohortbook.errors import InputError
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import SEXES, STEP, youngest
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Base:
    """Whole persons in the base year, by (area, sex, age)."""

    population: Array
    group_quarters: Array  # all who are held apart, students included
    estimated: Mask  # the areas whose age and sex detail is an estimate

    @property
    def household(self) -> Array:
        return self.population - self.group_quarters


def base_population(vintage: Vintage, asfr: Array, survival: Array, log: Log) -> Base:
    """The base year's population and group quarters, with missing detail estimated.

    `asfr` (each area's own, or NaN) and `survival` link registered births and deaths
    to age structure.
    """
    population = _counts(vintage, "population")
    group_quarters = _counts(vintage, "group_quarters")
    held_apart = vintage.settings.hold_group_quarters_apart
    if not (held_apart and np.nansum(group_quarters.totals)):
        group_quarters = _Counts(
            np.zeros_like(group_quarters.cells), np.zeros_like(group_quarters.totals)
        )
    try:
        if population.lacking.any():
            people, residents = _estimate_both(
                vintage, population, group_quarters, asfr, survival
            )
        else:
            people = population.cells
            residents = _estimate_group_quarters(group_quarters, people)
    except NoSuchTableError:
        message = (
            "the areas' group quarters cannot fit within their populations "
            "by age and sex. Check both tables."
        )
        raise InputError([vintage.problem("group_quarters", message)]) from None
    residents = _within(residents, people)
    log.add(Rule.AGES_ESTIMATED, population.totals, where=population.lacking)
    log.add(Rule.QUARTERS_ESTIMATED, group_quarters.totals * group_quarters.lacking)
    if held_apart:
        residents = residents + _students(vintage, people, residents, log)
    return Base(people, residents, population.lacking)


def _within(residents: Array, people: Array) -> Array:
    """Keep group quarters within a population that later estimates have lowered."""
    excess = np.maximum(residents - people, 0)
    excess[REGION] = excess[PARTS].sum(0)
    return residents - excess


@dataclass(frozen=True)
class _Counts:
    """What a table of persons gives for the base year."""

    cells: Array  # (area, sex, group); NaN for an area without detail
    totals: Array  # by area

    @property
    def lacking(self) -> Mask:
        """The areas without detail."""
        return incomplete(self.cells)

    @property
    def unplaced(self) -> Array:
        """The region's persons in each cell, flat, less those of areas with detail."""
        return np.ravel(self.cells[REGION] - np.nansum(self.cells[PARTS], 0))

    def filled(self, rows: Array) -> Array:
        """The cells, with these flat rows for the areas without detail."""
        cells = self.cells.copy()
        cells[self.lacking] = rows.reshape(len(rows), len(SEXES), -1)
        return cells


def _counts(vintage: Vintage, table: str) -> _Counts:
    cells = vintage.in_year(table, vintage.settings.base_year)
    if np.isnan(cells[REGION]).any():
        cells[REGION] = cells[PARTS].sum(0)
    return _Counts(cells, vintage.totals(table)[:, -1])


def _estimate_both(
    vintage: Vintage,
    population: _Counts,
    group_quarters: _Counts,
    asfr: Array,
    survival: Array,
) -> tuple[Array, Array]:
    """Estimate the population by sex and age, and then the group quarters within it.

    If that leaves the group quarters no room, they are placed first instead.
    """
    known = group_quarters.cells
    like_region = group_quarters.totals[:, None, None] * _shares(known[REGION])
    guess = np.where(np.isnan(known), like_region, known)
    standard = _shares(population.cells[REGION] - known[REGION])
    in_households = ratio(population.totals - guess.sum(CELLS), population.totals)
    shares = _household_shares(vintage, standard, in_households, asfr, survival)
    household = (population.totals - group_quarters.totals)[:, None, None] * shares
    people = _rake_population(population, household + guess, np.nan_to_num(known))
    try:
        return people, _estimate_group_quarters(group_quarters, people)
    except NoSuchTableError:
        placed = _place_group_quarters(group_quarters, population)
        return _rake_population(population, household + placed, placed), placed


def _household_shares(
    vintage: Vintage,
    standard: Array,
    in_households: Array,
    asfr: Array,
    survival: Array,
) -> Array:
    """Each area's shares by sex and age: `standard`, tilted to fit its crude rates.

    The birth rate is matched to the area's fertility rates and to the share of its
    youngest group, and the death rate to its survival rates. See `eq-tilt`.
    `in_households` is the share of each area's population that lives in them.
    """
    births = registered(vintage, "births")
    deaths = registered(vintage, "deaths")
    fertility = np.zeros_like(survival)
    fertility[:, FEMALE] = np.nan_to_num(asfr)
    youngest_group = np.zeros_like(survival)
    youngest_group[..., 0] = 1
    qx = 1 - by_starting_age(survival)
    crude_rates = [
        _crude_rate(fertility, births, in_households, standard),
        _crude_rate(youngest_group, births, in_households, standard),
        _crude_rate(qx, deaths, in_households, standard),
    ]
    midpoints = np.array([youngest(age) + STEP / 2 for age in vintage.groups])
    return tilt(standard, midpoints, crude_rates)


def _crude_rate(
    schedule: Array, observed: Registered, in_households: Array, standard: Array
) -> CrudeRate:
    """Households' crude rates, scaled so that the areas together fit `standard`."""
    modelled = (schedule * standard).sum(CELLS)
    exposure = observed.person_years * in_households * (modelled > 0)
    modelled_events = (modelled * exposure)[PARTS].sum()
    registered_events = (observed.events * (exposure > 0))[PARTS].sum()
    scale = ratio(modelled_events, registered_events)
    rate = ratio(observed.events, exposure) * scale
    return CrudeRate(schedule, rate, observed.events)


def _rake_population(population: _Counts, seed: Array, group_quarters: Array) -> Array:
    """Rake `seed` to the areas' totals and the region's cells, in whole persons.

    Known `group_quarters` stay out of the raking, so that no cell falls below them.
    """
    lacking = population.lacking
    fixed = _flat(group_quarters[lacking])
    rows = population.totals[lacking] - fixed.sum(1)
    columns = population.unplaced - fixed.sum(0)
    if (columns < 0).any():
        raise NoSuchTableError
    raked = rake(_flat(seed[lacking]) - fixed + 1e-9, rows, columns)
    rounded = round_table(raked, nearest(rows), nearest(columns))
    return population.filled(rounded + fixed)


def _estimate_group_quarters(group_quarters: _Counts, people: Array) -> Array:
    """Group quarters by sex and age, with missing detail fitted within `people`."""
    lacking = group_quarters.lacking
    if not lacking.any():
        return group_quarters.cells
    limit = _flat(people[lacking])
    fitted = _fit_within(limit, group_quarters.totals[lacking], group_quarters.unplaced)
    return group_quarters.filled(fitted)


def _place_group_quarters(group_quarters: _Counts, population: _Counts) -> Array:
    """Group quarters by sex and age, fitted before the population is estimated.

    The areas that lack both are fitted as one pool, within the room that the region
    has left for them, and share its result in proportion to their totals.
    """
    pooled = group_quarters.lacking & population.lacking
    separate = group_quarters.lacking & ~population.lacking
    taken = np.nansum(group_quarters.cells[population.lacking], 0).ravel()
    limit = np.vstack([_flat(population.cells)[separate], population.unplaced - taken])
    pool_totals = group_quarters.totals[pooled]
    rows = np.append(group_quarters.totals[separate], pool_totals.sum())
    fitted = _fit_within(limit, rows, group_quarters.unplaced)
    pool = fitted[-1]
    shared_out = np.outer(ratio(pool_totals, pool_totals.sum()), pool)
    placed = _flat(group_quarters.cells).copy()
    placed[separate] = fitted[:-1]
    placed[pooled] = round_table(shared_out, nearest(pool_totals), nearest(pool))
    return placed.reshape(group_quarters.cells.shape)


def _fit_within(limit: Array, rows: Array, columns: Array) -> Array:
    """A table of whole persons with these totals, and no cell above `limit`."""
    if (columns > limit.sum(0)).any() or (rows > limit.sum(1)).any():
        raise NoSuchTableError
    raked = rake_within(limit, rows, columns)
    return round_table(raked, nearest(rows), nearest(columns), high=limit).astype(float)


def _students(
    vintage: Vintage, people: Array, group_quarters: Array, log: Log
) -> Array:
    """The students in excess of group quarters, who are held apart along with them."""
    enrolled = np.nan_to_num(vintage.in_year("students", vintage.settings.base_year))
    moved: Array = np.maximum(np.minimum(enrolled, people) - group_quarters, 0)
    log.add(Rule.STUDENTS_HELD_APART, moved)
    moved[REGION] = moved[PARTS].sum(0)
    return moved


def _shares(cells: Array) -> Array:
    return ratio(cells, total(cells))


def _flat(cells: Array) -> Array:
    return cells.reshape(len(cells), -1)
