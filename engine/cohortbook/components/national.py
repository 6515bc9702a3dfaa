"""The nation's rates, which areas follow or stand in a fixed ratio to."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import AGE, Array, Mask, ratio
from cohortbook.demography.graduation import fold, single_year_death_rates
from cohortbook.demography.life_table import life_table, survival_ratios
from cohortbook.demography.time_series import Yearly
from cohortbook.errors import InputError
from cohortbook.vintage.schema.labels import SEXES, STEP, ages_like
from cohortbook.vintage.vintage import Vintage, spread_out


@dataclass(frozen=True)
class NationalMortality:
    """Columns of single-year life tables, regrouped, by (year, sex, age). Survival is by the age reached."""

    survival: Yearly  # over one step, in the projection's ages
    Lx: Yearly  # in the projection's ages
    group_survival: Yearly  # over five years, in the tables' groups
    group_death_rate: Yearly


def national_series(
    vintage: Vintage, table: str, column: str, **axes: tuple[str, ...]
) -> Yearly:
    rows = vintage.tables[table]
    years = sorted(rows["year"].unique())
    return Yearly(np.array(years, float), spread_out(rows, column, year=years, **axes))


def national_mortality(vintage: Vintage) -> NationalMortality | None:
    if not vintage.has("national_mortality"):
        return None
    ages, step = (
        ages_like(vintage.tables["national_mortality"]["age"]),
        vintage.settings.step,
    )
    given = national_series(
        vintage, "national_mortality", "death_rate", sex=SEXES, age=ages
    )
    _require_open_rates(vintage, ages[-1])
    table = life_table(
        given.values if ages[0] == "0" else single_year_death_rates(given.values, STEP),
        1,
    )
    lived = fold(table.Lx, step, len(vintage.ages))
    group_lived, group_deaths = (
        fold(part, STEP, len(vintage.groups)) for part in (table.Lx, table.deaths)
    )
    columns = (
        survival_ratios(lived, step),
        lived,
        survival_ratios(group_lived, STEP),
        ratio(group_deaths, group_lived),
    )
    if (lived.min(AGE) <= 0).any():
        message = f"nobody would live to {vintage.ages[-1]} at these rates. Give deaths per person per year."
        raise InputError(
            [vintage.problem("national_mortality", message, column="death_rate")]
        )
    return NationalMortality(*(Yearly(given.years, values) for values in columns))


def _require_open_rates(vintage: Vintage, open_group: str) -> None:
    rows = vintage.tables["national_mortality"]
    for row in rows["row"][
        (rows["age"] == open_group) & (rows["death_rate"] == 0)
    ].nsmallest(1):
        message = f"with a rate of zero, those aged {open_group} would live for ever. Correct it."
        raise InputError(
            [vintage.problem("national_mortality", message, row, "death_rate")]
        )


def beyond(series: Yearly, first: Array | int, last: Array | int) -> Mask:
    """Whether the calendar years from `first` to `last` reach outside a table, where its rates are held level."""
    return np.asarray((first < series.years.min()) | (last > series.years.max()))
