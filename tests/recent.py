"""Westmark with every table that `recommended` uses, round enough to work by hand.

It is the vintage of `counted`, dated July 1, with yearly figures from 2005 to 2017. Per
100 people in a cell, a county has 3,600 people, and each year up to 2015 has 36 births,
36 deaths, 4 immigrants and a net loss of 4 to the rest of the nation. The nation gains
a million immigrants a year, so Alder's share of them is 40 in a million.

The years 2016 and 2017 have the figures of `LATER`, and are used only by `TIED`.
"""

import pandas as pd

from counted import PER_CELL, by_county, counted_tables, rows
from vintages import AGES, ALDER, BIRCH, CEDAR, SEXES, changed, overlaid, write_vintage

YEARS = range(2006, 2016)
NATION_GAINS = 1_000_000
TIED = {"estimates_through": 2017}
LATER = pd.DataFrame(
    [
        (ALDER, 2016, 36_211, 371, 349, 83, 106),
        (ALDER, 2017, 36_397, 353, 367, 61, 139),
        (BIRCH, 2016, 17_893, 173, 191, 17, -106),
        (BIRCH, 2017, 17_771, 167, 187, -3, -99),
        (CEDAR, 2016, 3_607, 41, 29, 0, -5),
        (CEDAR, 2017, 3_589, 31, 43, 2, -8),
    ],
    columns=[
        "area",
        "year",
        "population",
        "births",
        "deaths",
        "international",
        "domestic",
    ],
)


def outlook(made=2014, publisher="Census Bureau", **figures):
    """An edition of `national_outlook`. Give a figure, or those of 2015 and 2035."""
    level = {
        "tfr": 2.0,
        "male_expectancy": 76.0,
        "female_expectancy": 81.0,
        "net_immigration": NATION_GAINS,
    }
    keys = {"publisher": publisher, "made": made, "year": [2015, 2035]}
    return pd.DataFrame(keys | level | figures)


def period(year):
    """The year that ends in `year`, as a period."""
    return f"{year - 1}-{year}"


def _in_series(table):
    """Put each year in the series that starts from the census before it."""
    return table.assign(series=(table["year"] - 1) // 10 * 10)


def recent_tables():
    """The outlook is level, and every immigrant is aged 25-29."""
    later = LATER.assign(series=2010, month=7, period=LATER["year"].map(period))

    def with_later(table):
        return pd.concat([table, later[table.columns]], ignore_index=True)

    periods = list(map(period, YEARS))
    totals = rows(*by_county("population", 36), year=[2005, *YEARS], month=7)
    migrants = [
        {"area": area, "international": people // 25, "domestic": -people // 25}
        for area, people in PER_CELL.items()
    ]
    ages = rows(sex=SEXES, age=AGES)
    return counted_tables() | {
        "births": with_later(rows(*by_county("births", 0.36), period=periods)),
        "deaths": with_later(rows(*by_county("deaths", 0.36), period=periods)),
        "estimates": with_later(_in_series(totals)),
        "components": with_later(_in_series(rows(*migrants, year=YEARS))),
        "national_outlook": outlook(),
        "national_immigration": _in_series(
            rows(year=range(2006, 2018), net_migrants=NATION_GAINS)
        ),
        "immigrant_ages": ages.assign(made=2005, share=0.5 * (ages["age"] == "25-29")),
    }


def recent_vintage(folder, changes=None, **settings):
    """Write it. A change is a frame, a function that edits one, or None for none."""
    defaults = {
        "format_version": 2,
        "method": "recommended",
        "end_year": 2025,
        "estimation": {"base_month": 7},
    }
    tables = changed(recent_tables(), changes)
    return write_vintage(folder, tables, **overlaid(defaults, settings))
