"""Households from a finished population: their number, householders and types."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cohortbook.components.borrowing import name_some
from cohortbook.components.log import Log, Rule
from cohortbook.demography.arrays import AGE, SEX, Array, Counts, Mask, ratio
from cohortbook.demography.rounding import apportion, nearest
from cohortbook.demography.time_series import Yearly, faded
from cohortbook.errors import InputError
from cohortbook.projection.integerizing import Integerized
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP, youngest
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class HouseholdRates:
    """The rates in use, before any limit, by (year, area).

    `headship` and `one_person` have the householder's age band as a third axis.
    """

    size: Array  # NaN with `total: headship`
    headship: Array
    one_person: Array
    other_nonfamily: Array
    with_children: Array


@dataclass(frozen=True)
class Households:
    """Whole persons and households by (year, area). The region is their sum."""

    bands: tuple[str, ...]
    rates: HouseholdRates
    household_population: Counts
    group_quarters: Counts
    householders: Counts  # (year, area, band)
    one_person: Counts
    other_nonfamily: Counts
    families: Counts
    families_with_children: Counts

    @property
    def households(self) -> Counts:
        return np.asarray(self.householders.sum(-1))

    @property
    def average_size(self) -> Array:
        return ratio(self.household_population, self.households, np.nan)


def project_households(
    vintage: Vintage, integerized: Integerized, log: Log
) -> Households | None:
    """Apply headship rates to a series. Return None if the vintage has none.

    Households HH are the household population over the average size, or else the sum of
    headship × population (`eq-households`). Families are what the nonfamily types leave
    of HH (`eq-household-types`). No count may exceed the one of which it is a part.
    """
    if not vintage.has("headship"):
        return None
    people = integerized.population.sum(SEX).astype(float)
    bands = vintage.ages_in("headship")
    tables = _Tables(vintage)
    rates = _rates(vintage, tables)
    residents = nearest(_household_population(vintage, integerized, people, tables))
    limited = np.zeros(residents.shape)

    def within(unlimited: Array, high: Counts) -> Counts:
        counts = np.clip(nearest(unlimited), 0, high)
        limited[:] += np.abs(counts - nearest(unlimited))
        return counts

    heads = _in_bands(vintage, people, bands) * rates.headship
    by_size = vintage.settings.households.total == "size"
    total = within(residents / rates.size if by_size else heads.sum(-1), residents)
    shares = ratio(heads, heads.sum(-1, keepdims=True))
    householders = apportion(total[..., None] * shares, total)
    alone = nearest((householders * np.clip(rates.one_person, 0, 1)).sum(-1))
    limited += np.abs(alone - nearest((householders * rates.one_person).sum(-1)))
    other = within(total * rates.other_nonfamily, total - alone)
    families = total - alone - other
    with_children = within(families * rates.with_children, families)

    for period, change in zip(("", *vintage.settings.periods), limited, strict=True):
        log.add(Rule.HOUSEHOLDS_LIMITED, change, period)
    log.add(Rule.HOUSEHOLD_RATES_BORROWED, people[0].sum(AGE), where=tables.borrowed)
    return Households(
        bands=bands,
        rates=rates,
        household_population=_summed(residents),
        group_quarters=_summed(nearest(people.sum(AGE)) - residents),
        householders=_summed(householders),
        one_person=_summed(alone),
        other_nonfamily=_summed(other),
        families=_summed(families),
        families_with_children=_summed(with_children),
    )


class _Tables:
    """Reads the household tables, and notes the areas that borrow from the region."""

    def __init__(self, vintage: Vintage) -> None:
        self._vintage = vintage
        self.borrowed = np.zeros(len(vintage.areas), dtype=bool)

    def series(self, table: str, column: str, remedy: str = "") -> Yearly:
        """A column by (year, area), and by age band if the table has ages."""
        rows = self._vintage.tables[table]
        years = sorted(rows["year"].unique())
        bands = {"age": self._vintage.ages_in(table)} if "age" in rows else {}
        values = self._vintage.array(rows, column, year=years, **bands).swapaxes(0, 1)
        filled = self.filled(values, table, column, remedy)
        return Yearly(np.array(years, float), filled)

    def filled(self, values: Array, table: str, column: str, remedy: str = "") -> Array:
        """Give the region's values to the areas that have none in any year.

        If the region lacks them too, the error ends with the further `remedy`.
        """
        vintage = self._vintage
        self.borrowed[PARTS] |= _lacking(values)[PARTS]
        values = np.where(np.isnan(values).all(0), values[:, REGION, None], values)
        unknown = _lacking(values)
        if unknown[PARTS].any():
            unknown[REGION] = False
            message = (
                f"households need this figure for {name_some(vintage, unknown)}. "
                f"Add it for each, or for {vintage.areas.names[REGION]}{remedy}."
            )
            raise InputError([vintage.problem(table, message, column=column)])
        if unknown[REGION]:
            # The region's results are sums, so any area's rates can stand in.
            values[:, REGION] = values[:, PARTS][:, 0]
        return values


def _lacking(values: Array) -> Mask:
    """The areas that lack a figure in every year of `values`, (year, area, ...)."""
    never = np.asarray(np.isnan(values).all(0))
    return np.asarray(never.reshape(len(never), -1).any(-1))


def _rates(vintage: Vintage, tables: _Tables) -> HouseholdRates:
    """The tables' rates in each year, with the settings' trends after their last."""
    settings = vintage.settings.households
    years = vintage.settings.years
    alone = tables.series("headship", "one_person")
    other = tables.series("household_types", "other_nonfamily")
    children = tables.series("household_types", "with_children")
    size = np.full((len(years), len(vintage.areas)), np.nan)
    if settings.total == "size":
        remedy = ', or set "total: headship" under "households"'
        size = tables.series("household_types", "size", remedy).at(years)
    periods_of_trend = faded(alone.since_last(years) / STEP, settings.one_person_fade)
    return HouseholdRates(
        size=size,
        headship=tables.series("headship", "headship").at(years),
        one_person=alone.at(years) + STEP * alone.last_slope() * periods_of_trend,
        other_nonfamily=_drifting(other, years, settings.other_nonfamily_change),
        with_children=_drifting(children, years, settings.with_children_change),
    )


def _drifting(shares: Yearly, years: Sequence[int], change: float) -> Array:
    """Shares in these years, gaining `change` every five years after the last given."""
    return shares.at(years) + change * shares.since_last(years) / STEP


def _household_population(
    vintage: Vintage, integerized: Integerized, people: Array, tables: _Tables
) -> Array:
    """The population in households by (year, area): V in `eq-residents`.

    The shares by age come from `household_shares`. Without that table, V is as
    projected if group quarters are held apart, and otherwise at the base year's shares.
    """
    settings = vintage.settings
    if vintage.has("household_shares"):
        bands = vintage.ages_in("household_shares")
        shares = tables.series("household_shares", "in_households").at(settings.years)
    elif settings.hold_group_quarters_apart:
        return np.asarray(integerized.household.sum((SEX, AGE)), float)
    else:
        bands = vintage.groups
        group_quarters = vintage.in_year("group_quarters", settings.base_year).sum(SEX)
        everyone = np.maximum(_in_bands(vintage, people[0], bands), 1)
        shares = np.maximum(1 - group_quarters / everyone, 0)
        shares = tables.filled(shares[None], "group_quarters", "group_quarters")
    return np.asarray((_in_bands(vintage, people, bands) * shares).sum(-1))


def _in_bands(vintage: Vintage, people: Array, bands: tuple[str, ...]) -> Array:
    starts = [youngest(band) // vintage.settings.step for band in bands]
    return np.add.reduceat(people, starts, axis=AGE)


def _summed(counts: Counts) -> Counts:
    """Counts by (year, area, ...), with the region's replaced by its areas' sum."""
    parts = counts[:, PARTS]
    return np.concatenate([parts.sum(1, keepdims=True), parts], axis=1)
