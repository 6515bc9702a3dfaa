"""The standard schedules: rates by age that stand in for an area's unknown ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import FEMALE, Array, ratio
from cohortbook.demography.graduation import fold
from cohortbook.demography.life_table import life_table
from cohortbook.demography.oldest_ages import OLDEST, pool_oldest, to_single_ages
from cohortbook.vintage.rows import spread_out
from cohortbook.vintage.schema.labels import SEXES, STEP, ages_like
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Schedule:
    """Rates by (sex, group), averaged over `years`. Men's fertility is zero."""

    rates: Array
    years: tuple[int, ...]


@dataclass(frozen=True)
class Standard:
    """Observed rates by (year, sex, group), from the table named."""

    table: str
    years: tuple[int, ...]
    rates: Array

    def during(self, first: int, last: int) -> Schedule:
        """Return the mean of the years on hand from `first` to `last`, both included.

        Failing any, take the last earlier year that is a multiple of five, so that the
        shipped schedule and a yearly one agree; or else the nearest year.
        """
        years = np.array(self.years)
        chosen = (first <= years) & (years <= last)
        if not chosen.any():
            nearest = years[years <= last].max(initial=years.min())
            fifth = nearest // STEP * STEP
            chosen = years == (fifth if fifth in years else nearest)
        return Schedule(self.rates[chosen].mean(0), tuple(years[chosen].tolist()))


def fertility_standard(vintage: Vintage) -> Standard | None:
    """Return the region's own fertility rates if it has any, or else the nation's."""
    for table in ("fertility", "standard_fertility", "national_fertility"):
        rows = _standard_rows(vintage, table)
        if rows.empty:
            continue
        years = sorted(rows["year"].unique().tolist())
        asfr = spread_out(rows, "asfr", year=years, age=vintage.groups)
        rates = np.zeros((len(years), len(SEXES), len(vintage.groups)))
        rates[:, FEMALE] = np.nan_to_num(asfr)
        return Standard(table, tuple(years), rates)
    return None


def mortality_standard(vintage: Vintage) -> Standard | None:
    """Return the region's own death rates if it has any, or else the nation's."""
    for table in ("death_rates", "standard_mortality", "national_mortality"):
        rows = _standard_rows(vintage, table)
        if rows.empty:
            continue
        years = sorted(rows["year"].unique().tolist())
        if ages_like(rows["age"]) == vintage.groups:
            rates = spread_out(
                rows, "death_rate", year=years, sex=SEXES, age=vintage.groups
            )
        else:
            rates = _in_groups(single_age_death_rates(rows, years), len(vintage.groups))
        return Standard(table, tuple(years), rates)
    return None


def _standard_rows(vintage: Vintage, table: str) -> pd.DataFrame:
    """Return a national table's past rows, or the region's rows of a local one."""
    rows = vintage.past(table)
    if "area" in rows:
        rows = rows[rows["area"] == vintage.settings.region.code]
    return rows if "year" in rows else rows.assign(year=rows["end"])


def single_age_death_rates(rows: pd.DataFrame, years: list[int]) -> Array:
    """Return a table's death rates by (year, sex, single age), up to `OLDEST`."""
    ages = ages_like(rows["age"])
    rates = spread_out(rows, "death_rate", year=years, sex=SEXES, age=ages)
    return pool_oldest(rates) if ages[0] == "0" else to_single_ages(rates, STEP)


def _in_groups(rates: Array, groups: int) -> Array:
    """Return each group's dx over its Lx, in the single-year life table."""
    table = life_table(rates, 1)
    within_table = min(groups, OLDEST // STEP + 1)
    deaths = fold(table.dx, STEP, within_table)
    grouped = ratio(deaths, fold(table.Lx, STEP, within_table))
    return grouped[..., np.minimum(np.arange(groups), within_table - 1)]
