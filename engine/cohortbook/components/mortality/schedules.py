"""Each area's observed five-year survival rates, by sex and the age group reached."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.borrowing import projected_areas, require
from cohortbook.components.national import NationalMortality
from cohortbook.demography.arrays import AGE, CELLS, Array, Counts, Mask, incomplete
from cohortbook.demography.life_table import (
    LifeTable,
    census_survival,
    life_table,
    peak_rate,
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
# Added to an area's registered and modelled deaths alike, so that a handful of deaths cannot set its mortality.
PRIOR_DEATHS = 10


@dataclass(frozen=True)
class Schedules:
    """Survival as the tables give it, before any scaling."""

    survival: Array
    borrowed: Mask  # by area: some or all of its rates are the region's
    open_rate_borrowed: Mask  # by cell
    dying_capped: Mask  # by cell
    start: Counts  # by area: the first calendar year that its rates stand for
    end: Counts  # the year after the last


def life_tables(vintage: Vintage, rows: pd.DataFrame) -> LifeTable:
    """Life tables by (area, sex) from rows of `death_rates`, one year for each area; NaN for areas with none."""
    rates = vintage.cells(rows, "death_rate")
    # With no deaths in the open group its members would live for ever.
    rates[..., -1] = np.where(rates[..., -1] == 0, rates.max(AGE), rates[..., -1])
    for area, sex in np.argwhere(rates[..., -1] == 0):
        message = f"every {SEXES[sex]} rate of {vintage.areas.names[area]} is zero. Pool more years, or remove the area."
        row = rows[rows["area"] == vintage.areas.codes[area]]["row"].min()
        raise InputError(
            [vintage.problem("death_rates", message, int(row), "death_rate")]
        )
    return life_table(rates, STEP)


def cohort_survival(vintage: Vintage) -> Array:
    """Census survival from each area's latest `cohort_deaths`."""
    rows = vintage.latest("cohort_deaths")
    return census_survival(vintage.cells(rows, "cohort"), vintage.cells(rows, "deaths"))


def _pooled_cohort_survival(vintage: Vintage) -> Array:
    """A region without rows takes the sum of its areas', so that an empty cohort has a rate to borrow."""
    rows = vintage.latest("cohort_deaths")
    cohort, deaths = vintage.cells(rows, "cohort"), vintage.cells(rows, "deaths")
    if incomplete(cohort)[REGION]:
        cohort[REGION], deaths[REGION] = cohort[PARTS].sum(0), deaths[PARTS].sum(0)
    needed = projected_areas(vintage) & (
        vintage.choice("mortality", "survival") == "census"
    )
    nobody = (
        ~(cohort > 0) & ~(cohort[REGION] > 0) & ((cohort == 0) | (cohort[REGION] == 0))
    )
    for area, sex, age in np.argwhere(nobody & needed[:, None, None]):
        message = (
            f"the cohort that reaches {SEXES[sex]} {vintage.groups[age]} is empty, so {vintage.areas.names[area]} has "
            f"no survival rate for it. Give {vintage.areas.names[REGION]} a larger population's rows to borrow."
        )
        empty = rows[
            (rows["sex"] == SEXES[sex])
            & (rows["age"] == vintage.groups[age])
            & (rows["cohort"] == 0)
        ]
        raise InputError(
            [
                vintage.problem(
                    "cohort_deaths", message, int(empty["row"].min()), "cohort"
                )
            ]
        )
    return census_survival(cohort, deaths)


def schedules(vintage: Vintage, national: NationalMortality | None) -> Schedules:
    tables = life_tables(vintage, vintage.latest("death_rates"))
    by_source = {
        "given": vintage.cells(vintage.tables["survival"], "survival"),
        "census": _pooled_cohort_survival(vintage),
        "life_table": np.where(np.isnan(tables.death_rate), np.nan, tables.survival),
    }
    if national:
        by_source["national"] = np.broadcast_to(
            national.group_survival.at([vintage.settings.base_year]), tables.lx.shape
        )
    source = vintage.choice("mortality", "survival")[:, None, None]
    survival, borrowed = (
        np.zeros_like(tables.death_rate),
        np.zeros(len(vintage.areas), dtype=bool),
    )
    for name, own in by_source.items():
        lacking = np.isnan(own) & (source == name)
        survival += require(
            vintage,
            np.where(lacking, own[REGION], np.where(source == name, own, 0)),
            SOURCES[name],
        )
        borrowed |= lacking.any(CELLS)
    closed = np.arange(len(vintage.groups)) < len(vintage.groups) - 1
    no_deaths = (
        vintage.cells(vintage.latest("death_rates"), "death_rate") == 0
    ) & ~closed
    tabled = source == "life_table"
    # What was done to the region's life table was done to every area that borrows it.
    lender = np.where(
        incomplete(tables.death_rate), REGION, np.arange(len(vintage.areas))
    )
    capped = (tables.death_rate > peak_rate(STEP)) & closed
    return Schedules(
        survival,
        borrowed,
        no_deaths[lender] & tabled,
        capped[lender] & tabled,
        *_base_years(vintage),
    )


def _base_years(vintage: Vintage) -> tuple[Counts, Counts]:
    """The calendar years that each area's rates stand for. Undated ones stand for the five before the base year."""
    source, base = vintage.choice("mortality", "survival"), vintage.settings.base_year
    tabled = vintage.array(vintage.latest("death_rates"), "year")
    counted = vintage.array(vintage.latest("cohort_deaths"), "start")
    tabled, counted = (
        np.where(np.isnan(years), years[REGION], years) for years in (tabled, counted)
    )
    start = np.select(
        [source == "life_table", source == "census", source == "national"],
        [tabled, counted, base],
        np.nan,
    )
    start = np.nan_to_num(start, nan=base - STEP).astype(np.int64)
    return start, start + np.where(
        (source == "life_table") | (source == "national"), 1, STEP
    )
