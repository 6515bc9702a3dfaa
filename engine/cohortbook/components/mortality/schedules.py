"""Each area's observed five-year survival rates, by sex and the age group reached."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.borrowing import projected_areas, require
from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.components.mortality.past_rates import loaded
from cohortbook.components.national import NationalMortality
from cohortbook.demography.arrays import CELLS, Array, Counts, Mask, incomplete
from cohortbook.demography.life_table import (
    LifeTable,
    census_survival,
    life_table,
    peak_rate,
    with_open_rate,
)
from cohortbook.errors import InputError
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import SEXES, STEP
from cohortbook.vintage.vintage import Vintage

SOURCES = {
    "given": "survival",
    "census": "cohort_deaths",
    "life_table": "death_rates",
    "national": "national_mortality",
}


@dataclass(frozen=True)
class Schedules:
    """Survival as the tables give it, before any scaling."""

    survival: Array
    death_rates: Array  # behind it, with any loading; NaN if an area has none to use
    borrowed: Mask  # by area: some or all of its rates are the region's
    open_rate_borrowed: Mask  # by cell
    death_rate_capped: Mask  # by cell
    start: Counts  # by area: the first calendar year that its rates stand for
    end: Counts  # the year after the last


@dataclass(frozen=True)
class _Source:
    """What one source of survival rates gives. NaN marks what an area lacks."""

    survival: Array  # (area, sex, group)
    start: Array  # by area: the first calendar year that the rates stand for
    years: int  # how many they stand for


def schedules(vintage: DerivedVintage, national: NationalMortality | None) -> Schedules:
    """Take each area's rates from the source that its setting `survival` chooses.

    An area borrows the region's rates where that source lacks its own. Rates without
    a date stand for the five years before the base year.
    """
    tables = life_tables(vintage, vintage.latest("death_rates"))
    death_rates = _as_loaded(vintage, tables.mx)
    sources = {
        "given": _as_given(vintage),
        "census": _from_census(vintage),
        "life_table": _from_life_tables(vintage, death_rates),
    }
    if national:
        sources["national"] = _from_nation(vintage, national)

    choice = vintage.choice("mortality", "survival")
    survival = np.zeros_like(tables.mx)
    borrowed = np.zeros(len(choice), dtype=bool)
    start = np.full(len(choice), vintage.settings.base_year - STEP)
    years = np.full(len(choice), STEP)
    for name, source in sources.items():
        chosen = choice == name
        survival[chosen] = _or_region(source.survival)[chosen]
        survival = require(vintage, survival, SOURCES[name])
        borrowed |= chosen & np.isnan(source.survival).any(CELLS)
        dates = _or_region(source.start)
        dated = chosen & ~np.isnan(dates)
        start[dated] = dates[dated]
        years[chosen] = source.years

    open_rate_borrowed, capped = _life_table_limits(vintage, tables)
    return Schedules(
        survival,
        _or_region(death_rates),
        borrowed,
        open_rate_borrowed,
        capped,
        start,
        start + years,
    )


def _or_region(values: Array) -> Array:
    return np.where(np.isnan(values), values[REGION], values)


def _as_given(vintage: Vintage) -> _Source:
    survival = vintage.cells(vintage.tables["survival"], "survival")
    return _Source(survival, np.full(len(survival), np.nan), STEP)


def _from_census(vintage: Vintage) -> _Source:
    """Census survival (`eq-census-survival`). A region without rows sums its areas'."""
    rows = vintage.latest("cohort_deaths")
    cohort = vintage.cells(rows, "cohort")
    deaths = vintage.cells(rows, "deaths")
    if incomplete(cohort)[REGION]:
        cohort[REGION] = cohort[PARTS].sum(0)
        deaths[REGION] = deaths[PARTS].sum(0)
    _require_cohorts(vintage, rows, cohort)
    return _Source(census_survival(cohort, deaths), vintage.array(rows, "start"), STEP)


def _as_loaded(vintage: DerivedVintage, rates: Array) -> Array:
    """With `load_households`, raise death rates by `eq-household-loading`."""
    loads = vintage.choice("mortality", "load_households").astype(bool)
    if not loads.any():
        return rates
    return np.where(
        loads[:, None, None], loaded(rates, vintage.household_loading), rates
    )


def _from_life_tables(vintage: Vintage, rates: Array) -> _Source:
    """Survival from the life table of each area's latest rates (`eq-survival`)."""
    survival = np.where(np.isnan(rates), np.nan, life_table(rates, STEP).survival)
    return _Source(survival, vintage.array(vintage.latest("death_rates"), "year"), 1)


def _from_nation(vintage: Vintage, national: NationalMortality) -> _Source:
    """The nation's survival in the base year, before any time shift."""
    years = np.full(len(vintage.areas), float(vintage.settings.base_year))
    survival = national.group_survival.at(years[:1])
    return _Source(np.repeat(survival, len(years), axis=0), years, 1)


def life_tables(vintage: Vintage, rows: pd.DataFrame) -> LifeTable:
    """Life tables by (area, sex), from one year's `death_rates` for each area.

    An area without rows has NaN. An open group without deaths would live for ever, so
    it takes the highest rate of any age.
    """
    rates = with_open_rate(vintage.cells(rows, "death_rate"))
    deathless = np.argwhere(rates[..., -1] == 0)
    if len(deathless):
        area, sex = deathless[0]
        message = (
            f"every {SEXES[sex]} rate of {vintage.areas.names[area]} is zero. "
            "Pool more years, or remove the area."
        )
        row = int(rows[rows["area"] == vintage.areas.codes[area]]["row"].min())
        raise InputError([vintage.problem("death_rates", message, row, "death_rate")])
    return life_table(rates, STEP)


def cohort_survival(vintage: Vintage) -> Array:
    """Census survival from each area's latest `cohort_deaths`."""
    rows = vintage.latest("cohort_deaths")
    return census_survival(vintage.cells(rows, "cohort"), vintage.cells(rows, "deaths"))


def _require_cohorts(vintage: Vintage, rows: pd.DataFrame, cohort: Array) -> None:
    """Refuse an empty cohort whose survival rate is needed and cannot be borrowed."""
    uses_census = vintage.choice("mortality", "survival") == "census"
    needed = (uses_census & projected_areas(vintage))[:, None, None]
    has_rate = (cohort > 0) | (cohort[REGION] > 0)
    empty = (cohort == 0) | (cohort[REGION] == 0)
    faults = np.argwhere(needed & empty & ~has_rate)
    if not len(faults):
        return
    area, sex, group = faults[0]
    names = vintage.areas.names
    message = (
        f"the cohort that reaches {SEXES[sex]} {vintage.groups[group]} is empty, so "
        f"{names[area]} has no survival rate for it. Give {names[REGION]} a larger "
        "population's rows to borrow."
    )
    in_cell = (rows["sex"] == SEXES[sex]) & (rows["age"] == vintage.groups[group])
    row = int(rows[in_cell & (rows["cohort"] == 0)]["row"].min())
    raise InputError([vintage.problem("cohort_deaths", message, row, "cohort")])


def _life_table_limits(vintage: Vintage, tables: LifeTable) -> tuple[Mask, Mask]:
    """Return the cells where an open group's rate was borrowed, and a rate capped.

    What was done to the region's life table holds for every area that borrows it.
    """
    rates = vintage.cells(vintage.latest("death_rates"), "death_rate")
    is_open = np.arange(len(vintage.groups)) == len(vintage.groups) - 1
    no_deaths = (rates == 0) & is_open
    capped = (tables.mx > peak_rate(STEP)) & ~is_open
    lender = np.where(incomplete(rates), REGION, np.arange(len(rates)))
    in_use = (vintage.choice("mortality", "survival") == "life_table")[:, None, None]
    return no_deaths[lender] & in_use, capped[lender] & in_use
