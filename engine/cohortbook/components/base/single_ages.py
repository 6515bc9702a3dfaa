"""The base population by single year of age, from the table's finest ages."""

import numpy as np

from cohortbook.demography.arrays import AGE, Array, Mask, incomplete
from cohortbook.demography.graduation import graduate
from cohortbook.demography.rounding import apportion, nearest
from cohortbook.vintage.schema.labels import SEXES, STEP, youngest
from cohortbook.vintage.vintage import Vintage

_TRACE = 1e-6  # lets a band be divided where the graduated curve is empty


def single_years(vintage: Vintage, groups: Array) -> tuple[Array, Mask]:
    """Return persons by (area, sex, single age), and mark the areas that are graduated.

    `groups` is the base population in five-year groups. Each is graduated, and then any
    narrower bands in the table, such as 18-19 or a single year, keep their own counts.
    """
    persons = graduate(groups, STEP)
    rows = vintage.tables["population"]
    rows = rows[rows["year"] == vintage.settings.base_year]
    labels = sorted(rows["age"].unique(), key=youngest)
    counts = vintage.array(rows, "population", sex=SEXES, age=labels)
    counted = np.full_like(persons, np.nan)
    counted[..., -1] = groups[..., -1]
    for label, count in zip(labels, np.moveaxis(counts, AGE, 0), strict=True):
        if label in vintage.groups:
            continue
        first = youngest(label)
        band = slice(first, int(label.rpartition("-")[2]) + 1)
        given = ~np.isnan(count)
        weights = persons[given, band] + _TRACE
        shares = weights / weights.sum(AGE, keepdims=True)
        persons[given, band] = apportion(
            shares * count[given, None], nearest(count[given])
        )
        if label.isdecimal():
            counted[..., first] = count
    return persons, incomplete(counted)
