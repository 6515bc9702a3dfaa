"""Looking into a vintage that `new` wrote, and into what a run derives from it.

What is run or derived is kept for the session, so edit a folder before asking for it.
"""

from functools import cache

import pandas as pd
import yaml

import cohortbook
from cohortbook.components.derived_vintage import derive
from cohortbook.evaluation.results import derived_tables
from cohortbook.vintage.loading import load


def table(folder, name):
    return pd.read_csv(folder / f"{name}.csv", dtype={"area": str})


def events_between(folder, name, start, end):
    """Return each area's births or deaths, summed over the rows within some years."""
    rows = table(folder, name)
    years = rows["period"].str.split("-", expand=True).astype(int)
    return rows[(years[0] >= start) & (years[1] <= end)].groupby("area")[name].sum()


def tables(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.csv")}


def settings(folder):
    return yaml.safe_load((folder / "vintage.yml").read_text("utf-8"))


def provenance(folder):
    """Return each table's entry in provenance.yml, by the table's name."""
    return yaml.safe_load((folder / "provenance.yml").read_text("utf-8"))["tables"]


def estimated(folder, name):
    return provenance(folder)[name].get("estimated", "")


def made_from(folder, name):
    return [entry["file"] for entry in provenance(folder)[name]["made_from"]]


@cache
def projected(folder):
    return cohortbook.project(folder)


@cache
def completed(folder):
    """Return the DerivedVintage, which costs less than a projection."""
    return derive(load(folder))


@cache
def _derived_tables(folder):
    return derived_tables(projected(folder))


def derived(folder, name):
    """Return the derived rows of one table, as a release's data has them."""
    return _derived_tables(folder)[name].copy()


def totals(folder):
    """Return the derived totals, as areas by years."""
    rows = completed(folder).derived["totals"]
    return rows.pivot(index="area", columns="year", values="population")


def relaxed(folder):
    """Return the names of the fallbacks that a run makes."""
    return {fallback.name for fallback in completed(folder).fallbacks}
