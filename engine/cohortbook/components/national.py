"""The nation's rates, which areas follow or stand in a fixed ratio to."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import AGE, Array, Mask, ratio
from cohortbook.demography.graduation import fold, single_year_death_rates
from cohortbook.demography.life_table import life_table, survival_ratios
from cohortbook.demography.time_series import Yearly
from cohortbook.errors import InputError
from cohortbook.vintage.rows import spread_out
from cohortbook.vintage.schema.labels import SEXES, STEP, ages_like
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class NationalMortality:
    """Columns of the nation's single-year life tables, regrouped, by (year, sex, age).

    Survival is by the age reached.
    """

    survival: Yearly  # over one step, in the projection's ages
    Lx: Yearly  # in the projection's ages
    group_survival: Yearly  # over five years, in the tables' groups
    group_death_rate: Yearly


def national_series(
    vintage: Vintage, table: str, column: str, **axes: tuple[str, ...]
) -> Yearly:
    """A column of a national table, by year and by the further keys in `axes`."""
    rows = vintage.tables[table]
    years = sorted(rows["year"].unique())
    return Yearly(np.array(years, float), spread_out(rows, column, year=years, **axes))


def national_mortality(vintage: Vintage) -> NationalMortality | None:
    """The nation's life tables, or None if the vintage has no national death rates."""
    table = "national_mortality"
    if not vintage.has(table):
        return None
    ages = ages_like(vintage.tables[table]["age"])
    rates = national_series(vintage, table, "death_rate", sex=SEXES, age=ages)
    _require_open_rates(vintage, ages[-1])
    mx = rates.values if ages[0] == "0" else single_year_death_rates(rates.values, STEP)
    single_years = life_table(mx, 1)
    step = vintage.settings.step
    Lx = fold(single_years.Lx, step, len(vintage.ages))
    if (Lx.min(AGE) <= 0).any():
        message = (
            f"nobody would live to {vintage.ages[-1]} at these rates. "
            "Give deaths per person per year."
        )
        raise InputError([vintage.problem(table, message, column="death_rate")])
    group_Lx = fold(single_years.Lx, STEP, len(vintage.groups))
    group_dx = fold(single_years.dx, STEP, len(vintage.groups))
    return NationalMortality(
        survival=Yearly(rates.years, survival_ratios(Lx, step)),
        Lx=Yearly(rates.years, Lx),
        group_survival=Yearly(rates.years, survival_ratios(group_Lx, STEP)),
        group_death_rate=Yearly(rates.years, ratio(group_dx, group_Lx)),
    )


def _require_open_rates(vintage: Vintage, open_group: str) -> None:
    rows = vintage.tables["national_mortality"]
    zeros = rows[(rows["age"] == open_group) & (rows["death_rate"] == 0)]
    if zeros.empty:
        return
    message = (
        f"with a rate of zero, those aged {open_group} would live for ever. Correct it."
    )
    row = int(zeros["row"].min())
    problem = vintage.problem("national_mortality", message, row, "death_rate")
    raise InputError([problem])


def beyond(series: Yearly, first: Array | int, last: Array | int) -> Mask:
    """Whether the years `first` to `last` reach outside those that a series gives."""
    return np.asarray((first < series.years.min()) | (last > series.years.max()))
