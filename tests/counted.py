"""Westmark as a vintage of counts, with figures round enough to work by hand.

Each county has the same number of people in each of its 36 cells, in 2005 and in 2015.
The standard schedules are level: 0.06 births per woman from 15 to 44, and 0.01 deaths
per person at every age.
"""

import pandas as pd

from vintages import (
    AGES,
    ALDER,
    BIRCH,
    CEDAR,
    COUNTIES,
    MOTHER_AGES,
    SEXES,
    changed,
    overlaid,
    write_vintage,
)

PER_CELL = {ALDER: 1000, BIRCH: 500, CEDAR: 100}
PERIODS = ("2005-2010", "2010-2015")
# `recommended` in five-year steps, with the constant rates of the last five years.
FIVE_YEAR_RATES = {
    "method": "recommended",
    "step": 5,
    "open_age": 85,
    "tabulate": "steps",
    "estimation": {
        "fertility_years": None,
        "mortality_years": None,
        "skip_death_years": [],
        "mortality_fade": None,
        "cohort_rates": "residual",
    },
    "group_quarters": {"special_populations": False},
    "fertility": {"trend": "constant"},
    "mortality": {
        "trend": "constant",
        "relative_risks": False,
        "scale_to_deaths": True,
    },
    "migration": {
        "immigration": None,
        "latest_share": 0,
        "pool_sexes": False,
        "coverage_age": None,
    },
}


def rows(*records, **columns):
    """Return every combination of the columns' values, for each record."""
    frame = pd.DataFrame(list(records) or [{}])
    for name, values in columns.items():
        values = values if isinstance(values, list | tuple | range) else [values]
        frame = frame.merge(pd.DataFrame({name: list(values)}), how="cross")
    return frame


def by_county(column, per_person_in_a_cell):
    return [
        {"area": area, column: round(per_person_in_a_cell * people)}
        for area, people in PER_CELL.items()
    ]


def counted_tables():
    """Births and deaths are those that the standards give, so both levels are one."""
    return {
        "areas": pd.DataFrame(
            {"area": list(COUNTIES), "name": list(COUNTIES.values())}
        ),
        "population": rows(
            *by_county("population", 1), year=[2005, 2015], sex=SEXES, age=AGES
        ),
        "births": rows(*by_county("births", 5 * 6 * 0.06), period=PERIODS),
        "deaths": rows(*by_county("deaths", 5 * 36 * 0.01), period=PERIODS),
        "standard_fertility": rows(year=2005, age=MOTHER_AGES, asfr=0.06),
        "standard_mortality": rows(year=2005, sex=SEXES, age=AGES, death_rate=0.01),
    }


def counted_vintage(folder, changes=None, **settings):
    """Write it, with tables added, replaced, or passed through a function.

    Unless the settings name a method, they are laid over `FIVE_YEAR_RATES`.
    """
    if "method" not in settings:
        settings = overlaid(FIVE_YEAR_RATES, settings)
    tables = changed(counted_tables(), changes)
    return write_vintage(folder, tables, **({"format_version": 2} | settings))
