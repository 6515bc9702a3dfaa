"""Households from a finished population: their number, their householders' ages, and their types."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.log import Log, Rule
from cohortbook.demography.arrays import AGE, SEX, Array, Counts, ratio
from cohortbook.demography.rounding import apportion, nearest
from cohortbook.demography.time_series import Yearly, faded
from cohortbook.errors import InputError, some
from cohortbook.projection.integerizing import Integerized
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP, youngest
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class HouseholdRates:
    """By (year, area), and by the householder's age band where there is a third axis. Shares are before any limit."""

    size: Array  # NaN with `total: headship`
    headship: Array
    one_person: Array
    other_nonfamily: Array
    with_children: Array


@dataclass(frozen=True)
class Households:
    """Whole persons and households by (year, area). The region is the sum of its areas."""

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
    vintage: Vintage, whole: Integerized, log: Log
) -> Households | None:
    if not vintage.has("headship"):
        return None
    people, bands = whole.population.sum(SEX).astype(float), vintage.ages_in("headship")
    tables = _Tables(vintage, people[0].sum(AGE), log)
    rates, residents = (
        _rates(vintage, tables),
        nearest(_household_population(vintage, whole, people, tables)),
    )
    heads = _in_bands(vintage, people, bands) * rates.headship
    wanted = np.where(np.isnan(rates.size), heads.sum(-1), residents / rates.size)
    total = np.minimum(nearest(wanted), residents)
    householders = apportion(
        total[..., None] * ratio(heads, heads.sum(-1, keepdims=True)), total
    )
    alone = nearest((householders * np.clip(rates.one_person, 0, 1)).sum(-1))
    other = np.clip(nearest(total * rates.other_nonfamily), 0, total - alone)
    families = total - alone - other
    with_children = np.clip(nearest(families * rates.with_children), 0, families)
    limited = (
        np.abs(total - nearest(wanted))
        + np.abs(alone - nearest((householders * rates.one_person).sum(-1)))
        + np.abs(other - nearest(total * rates.other_nonfamily))
        + np.abs(with_children - nearest(families * rates.with_children))
    )
    for period, households in zip(
        ("", *vintage.settings.periods), limited, strict=True
    ):
        log.add(Rule.HOUSEHOLDS_LIMITED, households.astype(float), period)
    tables.log_borrowed()
    counts = (
        residents,
        nearest(people.sum(AGE)) - residents,
        householders,
        alone,
        other,
        families,
        with_children,
    )
    return Households(bands, rates, *map(_summed, counts))


class _Tables:
    """Reads columns of the household tables. An area without a figure takes the region's."""

    def __init__(self, vintage: Vintage, people: Array, log: Log) -> None:
        self._vintage, self._people, self._log = vintage, people, log
        self._borrowed = np.zeros(len(people), dtype=bool)

    def series(self, table: str, column: str, otherwise: str = "") -> Yearly:
        """By (year, area), and by band if the table has ages."""
        vintage, rows = self._vintage, self._vintage.tables[table]
        years, bands = (
            sorted(rows["year"].unique()),
            {"age": vintage.ages_in(table)} if "age" in rows else {},
        )
        values = vintage.array(rows, column, year=years, **bands).swapaxes(0, 1)
        return Yearly(
            np.array(years, float), self.filled(values, table, column, otherwise)
        )

    def filled(
        self, values: Array, table: str, column: str, otherwise: str = ""
    ) -> Array:
        lacking = np.asarray(np.isnan(values).all(0))
        values = np.where(lacking, values[:, REGION, None], values)
        self._borrowed |= lacking.reshape(len(lacking), -1).any(-1)
        unknown = np.asarray(np.isnan(values).all(0).reshape(len(lacking), -1).any(-1))
        if unknown[PARTS].any():
            names = np.array(self._vintage.areas.names)
            message = (
                f"households need this figure for {some(names[PARTS][unknown[PARTS]])}. "
                f"Add it for each, or for {names[REGION]}{otherwise}."
            )
            raise InputError([self._vintage.problem(table, message, column=column)])
        # The region's results are sums, so its own rates may be lacking.
        values[:, REGION] = (
            values[:, PARTS][:, 0] if unknown[REGION] else values[:, REGION]
        )
        return values

    def log_borrowed(self) -> None:
        self._borrowed[REGION] = False
        self._log.add(Rule.HOUSEHOLD_RATES_BORROWED, self._people, where=self._borrowed)


def _rates(vintage: Vintage, tables: _Tables) -> HouseholdRates:
    settings, years = vintage.settings.households, vintage.settings.years
    alone = tables.series("headship", "one_person")
    trend = (
        STEP
        * alone.last_slope()
        * faded(alone.since_last(years) / STEP, settings.one_person_fade)
    )
    other, children = (
        tables.series("household_types", column)
        for column in ("other_nonfamily", "with_children")
    )
    size = np.full((len(years), len(vintage.areas)), np.nan)
    if settings.total == "size":
        size = tables.series(
            "household_types", "size", ', or set "total: headship" under "households"'
        ).at(years)
    return HouseholdRates(
        size,
        tables.series("headship", "headship").at(years),
        alone.at(years) + trend,
        other.at(years)
        + settings.other_nonfamily_change * other.since_last(years) / STEP,
        children.at(years)
        + settings.with_children_change * children.since_last(years) / STEP,
    )


def _household_population(
    vintage: Vintage, whole: Integerized, people: Array, tables: _Tables
) -> Array:
    """From the table of shares; failing that, as projected; failing that, at the base year's shares by age."""
    settings = vintage.settings
    if vintage.has("household_shares"):
        bands = vintage.ages_in("household_shares")
        shares = tables.series("household_shares", "in_households").at(settings.years)
    elif settings.hold_group_quarters_apart:
        return np.asarray(whole.household.sum((SEX, AGE)), float)
    else:
        bands, quarters = (
            vintage.groups,
            vintage.in_year("group_quarters", settings.base_year).sum(SEX),
        )
        shares = 1 - quarters / np.maximum(_in_bands(vintage, people[0], bands), 1)
        shares = tables.filled(
            np.maximum(shares, 0)[None], "group_quarters", "group_quarters"
        )
    return np.asarray((_in_bands(vintage, people, bands) * shares).sum(-1))


def _in_bands(vintage: Vintage, people: Array, bands: tuple[str, ...]) -> Array:
    return np.add.reduceat(
        people, [youngest(band) // vintage.settings.step for band in bands], axis=AGE
    )


def _summed(counts: Counts) -> Counts:
    return np.concatenate(
        [counts[:, PARTS].sum(1, keepdims=True), counts[:, PARTS]], axis=1
    )
