"""The base population and its group quarters, by area, sex and age, with what the vintage lacks estimated."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.log import Log, Rule
from cohortbook.components.registered import Registered, registered
from cohortbook.demography.age_structure import Evidence, tilt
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
    """Whole persons in the base year. `group_quarters` are those held apart, students included."""

    population: Array
    group_quarters: Array
    estimated: Mask  # the areas whose age and sex detail is an estimate

    @property
    def household(self) -> Array:
        return self.population - self.group_quarters


def base_population(vintage: Vintage, asfr: Array, survival: Array, log: Log) -> Base:
    """`asfr` (each area's own, or NaN) and `survival` link registered births and deaths to age structure."""
    population, quarters = (
        _detail(vintage, "population"),
        _detail(vintage, "group_quarters"),
    )
    totals, quarter_totals = (
        vintage.totals(name)[:, -1] for name in ("population", "group_quarters")
    )
    if not (vintage.settings.hold_group_quarters_apart and np.nansum(quarter_totals)):
        quarters, quarter_totals = (
            np.zeros_like(quarters),
            np.zeros_like(quarter_totals),
        )
    estimated, quarters_estimated = incomplete(population), incomplete(quarters)
    try:
        if estimated.any():
            guess = quarter_totals[:, None, None] * ratio(
                quarters[REGION], total(quarters[REGION])
            )
            guess = np.where(np.isnan(quarters), guess, quarters)
            shares = _household_shares(
                vintage,
                population[REGION],
                quarters[REGION],
                asfr,
                survival,
                guess,
                totals,
            )
            household = (totals - quarter_totals)[:, None, None] * shares
            population, quarters = _estimate_both(
                population, quarters, household, guess, totals, quarter_totals
            )
        else:
            quarters = _estimate_quarters(quarters, population, quarter_totals)
    except NoSuchTableError:
        message = "the areas' group quarters cannot fit within their populations by age and sex. Check both tables."
        raise InputError([vintage.problem("group_quarters", message)]) from None
    log.add(Rule.AGES_ESTIMATED, totals, where=estimated)
    log.add(Rule.QUARTERS_ESTIMATED, quarter_totals * quarters_estimated)
    return Base(
        population, quarters + _students(vintage, population, quarters, log), estimated
    )


def _detail(vintage: Vintage, table: str) -> Array:
    cells = vintage.in_year(table, vintage.settings.base_year)
    if np.isnan(cells[REGION]).any():
        cells[REGION] = cells[PARTS].sum(0)
    return cells


def _household_shares(
    vintage: Vintage,
    region: Array,
    region_quarters: Array,
    asfr: Array,
    survival: Array,
    quarters: Array,
    totals: Array,
) -> Array:
    """Tilt the region's household structure until each area stands to the region as its registered events do."""
    standard = ratio(region - region_quarters, total(region - region_quarters))
    births, deaths = registered(vintage, "births"), registered(vintage, "deaths")
    households = ratio(totals - quarters.sum(CELLS), totals)
    bearing, infancy = np.zeros_like(quarters), np.zeros_like(quarters)
    bearing[:, FEMALE] = np.nan_to_num(asfr)
    infancy[..., 0] = 1
    dying = 1 - by_starting_age(survival)
    evidence = [
        _evidence(bearing, births, households, standard),
        _evidence(infancy, births, households, standard),
        _evidence(dying, deaths, households, standard),
    ]
    return tilt(
        standard,
        np.array([youngest(age) + STEP / 2 for age in vintage.groups]),
        evidence,
    )


def _evidence(
    weight: Array, events: Registered, households: Array, standard: Array
) -> Evidence:
    """Put crude rates on the scale of the weights, so that the areas together fit the standard as it is."""
    modelled = (weight * standard).sum(CELLS)
    exposure = events.person_years * households * (modelled > 0)
    scale = ratio(
        (modelled * exposure)[PARTS].sum(),
        (events.events * (exposure > 0))[PARTS].sum(),
    )
    return Evidence(weight, ratio(events.events, exposure) * scale, events.events)


def _flat(cells: Array) -> Array:
    return cells.reshape(len(cells), -1)


def _left_over(cells: Array) -> tuple[Mask, Array]:
    """The areas without detail, and what the region has in each cell beyond the areas with it."""
    return incomplete(cells), (cells[REGION] - np.nansum(cells[PARTS], 0)).ravel()


def _estimate_both(
    population: Array,
    quarters: Array,
    household: Array,
    guess: Array,
    totals: Array,
    quarter_totals: Array,
) -> tuple[Array, Array]:
    """Population first, then group quarters within it. Where that leaves them no room, group quarters go first."""
    filled = _estimate_population(
        population, np.nan_to_num(quarters), household + guess, totals
    )
    try:
        return filled, _estimate_quarters(quarters, filled, quarter_totals)
    except NoSuchTableError:
        placed = _place_quarters(quarters, population, quarter_totals)
        return _estimate_population(
            population, placed, household + placed, totals
        ), placed


def _estimate_population(
    population: Array, known_quarters: Array, seed: Array, totals: Array
) -> Array:
    """Rake to the region. Group quarters that are known by age stay out, so that no cell falls below them."""
    lacking, columns = _left_over(population)
    fixed = _flat(known_quarters[lacking])
    rows, columns = totals[lacking] - fixed.sum(1), columns - fixed.sum(0)
    if (columns < 0).any():
        raise NoSuchTableError
    raked = rake(_flat(seed[lacking]) - fixed + 1e-9, rows, columns)
    return _filled(
        population, round_table(raked, nearest(rows), nearest(columns)) + fixed
    )


def _estimate_quarters(quarters: Array, population: Array, totals: Array) -> Array:
    lacking, columns = _left_over(quarters)
    if not lacking.any():
        return quarters
    return _filled(
        quarters, _fit_within(_flat(population[lacking]), totals[lacking], columns)
    )


def _place_quarters(quarters: Array, population: Array, totals: Array) -> Array:
    """Group quarters before the population is known: the areas that lack both share one limit, as a pool."""
    (lacking, columns), (unknown, room) = _left_over(quarters), _left_over(population)
    pooled, limited = lacking & unknown, lacking & ~unknown
    room = room - np.nansum(quarters[unknown], 0).ravel()
    limit = np.vstack([_flat(population)[limited], room])
    fitted = _fit_within(
        limit, np.append(totals[limited], totals[pooled].sum()), columns
    )
    placed = _flat(quarters).copy()
    placed[limited] = fitted[:-1]
    shares = ratio(totals[pooled], totals[pooled].sum())
    placed[pooled] = round_table(
        np.outer(shares, fitted[-1]), nearest(totals[pooled]), nearest(fitted[-1])
    )
    return placed.reshape(quarters.shape)


def _fit_within(limit: Array, rows: Array, columns: Array) -> Array:
    if (columns > limit.sum(0)).any() or (rows > limit.sum(1)).any():
        raise NoSuchTableError
    return round_table(
        rake_within(limit, rows, columns), nearest(rows), nearest(columns), high=limit
    ).astype(float)


def _filled(cells: Array, rows: Array) -> Array:
    """The cells, with these rows for the areas that lacked detail."""
    filled = cells.copy()
    filled[incomplete(cells)] = rows.reshape(len(rows), len(SEXES), -1)
    return filled


def _students(vintage: Vintage, population: Array, quarters: Array, log: Log) -> Array:
    """The students who live in households, and are held apart all the same."""
    if not vintage.settings.hold_group_quarters_apart:
        return np.zeros_like(quarters)
    students = np.minimum(
        np.nan_to_num(vintage.in_year("students", vintage.settings.base_year)),
        population,
    )
    moved: Array = np.maximum(students - quarters, 0)
    log.add(Rule.STUDENTS_HELD_APART, moved)
    moved[REGION] = moved[PARTS].sum(0)
    return moved
