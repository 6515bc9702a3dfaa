"""Westmark under `recommended`, with figures so uneven that every term counts.

Birch has a college and Cedar a prison. The estimates revise the base population, and
the projection is tied to them through 2017.
"""

import numpy as np
import pandas as pd

from counted import PER_CELL, rows
from recent import TIED, outlook, recent_vintage
from vintages import AGES, ALDER, BIRCH, CEDAR, SEXES, overlaid, picked, put


def population(years):
    people = rows(area=list(PER_CELL), year=years, sex=SEXES, age=AGES)
    persons = people["area"].map(PER_CELL).to_numpy(float)
    persons *= np.random.default_rng(0).uniform(0.93, 1.07, len(people))
    persons[picked(people, area=BIRCH, age=["15-19", "20-24"])] *= 2.5
    persons[picked(people, area=CEDAR, sex="male", age=["30-34", "35-39"])] *= 3
    # Each area keeps about the total that its estimates have.
    people["population"] = persons
    totals = people.groupby(["area", "year"])["population"].transform("sum")
    scaled = persons * 35.8 * people["area"].map(PER_CELL) / totals
    return people.assign(population=scaled.round().astype(int))


def in_quarters(years):
    quarters = rows(area=list(PER_CELL), year=years, sex=SEXES, age=AGES)
    return quarters.assign(group_quarters=quarters["area"].map(PER_CELL) // 30)


def _by_age(table, column, first, rise):
    return table.assign(**{column: first * rise ** table["age"].map(AGES.index)})


def _standard_mortality():
    table = _by_age(
        rows(year=[2000, 2010], sex=SEXES, age=AGES), "death_rate", 3e-4, 1.4
    )
    table.loc[table["year"] == 2000, "death_rate"] *= 1.2
    return table


def _immigrant_ages():
    ages = _by_age(rows(made=2005, sex=SEXES, age=AGES), "share", 1, 0.8)
    return ages.assign(share=ages["share"] / ages["share"].sum())


def uneven_vintage(folder, changes=None, **settings):
    """Write it. A change is a frame, a function that edits one, or None for none."""
    editions = [
        outlook(made=2008),
        outlook(
            tfr=[2.0, 1.7],
            male_expectancy=[76.0, 79.0],
            female_expectancy=[81.0, 83.0],
            net_immigration=[900_000, 700_000],
        ),
        outlook(made=2023, tfr=3.0),
    ]
    tables = {
        "population": population([2005, 2015]),
        "deaths": put("deaths", 420, area=ALDER, period="2013-2014"),
        "standard_mortality": _standard_mortality(),
        "national_outlook": pd.concat(editions),
        "national_immigration": put("net_migrants", 1_600_000, year=2017),
        "immigrant_ages": _immigrant_ages(),
    }
    defaults = {"estimation": TIED | {"skip_death_years": [2015]}}
    return recent_vintage(
        folder, tables | (changes or {}), **overlaid(defaults, settings)
    )
