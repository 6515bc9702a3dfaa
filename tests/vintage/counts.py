"""Westmark as a format-2 vintage: counts alone, listed in provenance.yml."""

import pandas as pd
import yaml

from vintages import (
    ALDER,
    BASE_YEAR,
    COUNTIES,
    MOTHER_AGES,
    REGION,
    edit_settings,
    method_tables,
    small_tables,
    write_vintage,
)


def counted(folder, tables=None, **settings):
    """Write the vintage and return its folder. `tables` is as for `small_vintage`."""
    frames = count_tables()
    for name, change in (tables or {}).items():
        frames[name] = change(frames[name]) if callable(change) else change
    write_vintage(folder, frames, format_version=2, method="recommended")
    listed = [name for name, rows in frames.items() if rows is not None]
    provenance = {"tables": {name: {"source": "Made up."} for name in listed}}
    text = yaml.safe_dump(provenance, sort_keys=False)
    (folder / "provenance.yml").write_text(text, encoding="utf-8")
    edit_settings(folder, tables=None, **settings)
    return folder


def count_tables():
    small = small_tables()
    national = method_tables()
    population = _of_counties(small["population"])
    totals = population.groupby("area")["population"].sum()
    earlier = population.assign(year=2005, population=population["population"] - 1)
    return {
        "areas": small["areas"],
        "geography": pd.DataFrame({"area": [ALDER], "state": 90, "redrawn": 1981}),
        "population": pd.concat([earlier, population]),
        "censuses": _dated(totals, [{"year": year} for year in (1990, 2000, 2010)]),
        "estimates": _dated(totals, _estimate_dates()),
        "components": _components(),
        "births": _in_three_periods(small["births"]),
        "deaths": _in_three_periods(small["deaths"]),
        "births_by_age": _by_age("births"),
        "deaths_by_age": _by_age("deaths").assign(sex="female", deaths=12),
        "standard_fertility": _observed(national["national_fertility"]),
        "standard_mortality": _observed(national["national_mortality"]),
        "fertility_outlook": national["national_fertility"].assign(made=2014),
        "mortality_outlook": national["national_mortality"].assign(made=2014),
        "migration_outlook": national["national_migration"].assign(made=2014),
    }


def _of_counties(rows):
    return rows[rows["area"] != REGION]


def _observed(rows):
    return rows[rows["year"] <= BASE_YEAR]


def _dated(totals, dates):
    return pd.concat(totals.reset_index().assign(**date) for date in dates)


def _estimate_dates():
    dates = []
    for series, last in ((2000, 2009), (2010, 2014)):
        dates.append({"series": series, "year": series, "month": 4})
        years = range(series, last + 1)
        dates += [{"series": series, "year": year, "month": 7} for year in years]
    return dates


def _components():
    rows = [(area, 2010, year, 2, 5) for area in COUNTIES for year in range(2010, 2016)]
    columns = ["area", "series", "year", "international", "domestic"]
    return pd.DataFrame(rows, columns=columns)


def _in_three_periods(rows):
    rows = _of_counties(rows)
    first = rows[rows["period"] == "2005-2010"].assign(period="2000-2005")
    return pd.concat([first, rows])


def _by_age(events):
    keys = {"area": ALDER, "first_year": 2011, "last_year": 2015, "age": MOTHER_AGES}
    return pd.DataFrame(keys | {events: 900, "person_years": 15_000})
