"""Westmark's yearly estimates from 2000 to 2015, round enough to work by hand.

Each figure is a multiple of the county's `PER_CELL` over 100: 10 for Alder, 5 for Birch
and 1 for Cedar. Per unit, a year has 36 births, 40 deaths, 4 international migrants and
20 domestic ones, so the estimates grow by 20. The census of 2010 finds 50 more people
than they did, and the series that starts from it ends on the base population, 3,600.
"""

import pandas as pd

from counted import PER_CELL, counted_vintage

UNITS = {area: people // 100 for area, people in PER_CELL.items()}
PERIODS = [f"{year}-{year + 1}" for year in range(2000, 2015)]
BASES = {2000: 3245, 2010: 3495}  # on April 1, and so 5 short of that July's estimate


def events(name, per_unit):
    rows = [
        (area, period, per_unit * unit)
        for area, unit in UNITS.items()
        for period in PERIODS
    ]
    return pd.DataFrame(rows, columns=["area", "period", name])


def yearly_tables():
    estimates = []
    components = []
    for area, unit in UNITS.items():
        for series, base in BASES.items():
            estimates.append((area, series, series, 4, unit * base))
            for year in range(series, min(series + 10, 2015) + 1):
                july = base + 5 + 20 * (year - series)
                estimates.append((area, series, year, 7, unit * july))
                quarters = 1 if year == series else 4
                migrants = (unit * quarters, 5 * unit * quarters)
                components.append((area, series, year, *migrants))
    keys = ["area", "series", "year"]
    return {
        "births": events("births", 36),
        "deaths": events("deaths", 40),
        "estimates": pd.DataFrame(estimates, columns=[*keys, "month", "population"]),
        "components": pd.DataFrame(
            components, columns=[*keys, "international", "domestic"]
        ),
    }


def yearly_vintage(folder, changes=None, **settings):
    """Write it, with tables replaced, passed through a function, or left out."""
    tables = yearly_tables()
    for name, change in (changes or {}).items():
        tables[name] = change(tables[name]) if callable(change) else change
    kept = {name: table for name, table in tables.items() if table is not None}
    return counted_vintage(folder, kept, **({"method": "ohio"} | settings))
