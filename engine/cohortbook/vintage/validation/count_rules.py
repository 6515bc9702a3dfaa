"""Faults in the tables of counts that rates are derived from."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cohortbook.errors import Problem
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.schema.labels import CENSUS_MONTH, DECADE
from cohortbook.vintage.schema.limits import MOST_PROBLEMS
from cohortbook.vintage.vintage import Vintage

Fault = tuple[pd.DataFrame, str, str]  # the rows at fault, a column, and a message


def count_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Yield the rows that could not be placed in time, or would be counted twice."""
    finders = {
        "censuses": _census_faults,
        "estimates": _series_faults,
        "components": _series_faults,
        "births_by_age": _cell_faults,
        "deaths_by_age": _cell_faults,
    }
    for table, find in finders.items():
        if not (vintage.has(table) and damage.spares(table)):
            continue
        for rows, column, message in find(vintage.tables[table]):
            for row in rows["row"].nsmallest(MOST_PROBLEMS):
                yield vintage.problem(table, message, row, column)


def _census_faults(rows: pd.DataFrame) -> Iterator[Fault]:
    message = 'this is not the year of a US census. Put other dates in "totals".'
    yield rows[rows["year"] % DECADE != 0], "year", message


def _series_faults(rows: pd.DataFrame) -> Iterator[Fault]:
    message = "a series is named for the census that it starts from, like 2010."
    yield rows[rows["series"] % DECADE != 0], "series", f"{message} Correct it."
    years_on = rows["year"] - rows["series"]
    message = "the year is not in the ten that follow the series' census. Correct it."
    yield rows[~years_on.between(0, DECADE)], "year", message
    if "month" in rows:
        message = "only the first year of a series has a base in April. Correct it."
        yield rows[(rows["month"] == CENSUS_MONTH) & (years_on != 0)], "month", message


def _cell_faults(rows: pd.DataFrame) -> Iterator[Fault]:
    message = "the last year comes before the first. Correct one of them."
    yield rows[rows["last_year"] < rows["first_year"]], "last_year", message
    message = "this is less than at_least. Correct one of them."
    yield rows[rows["at_most"] < rows["at_least"]], "at_most", message
    cell = [key for key in ("area", "sex", "age") if key in rows]
    ordered = rows.sort_values("first_year")
    covered_to = ordered.groupby(cell)["last_year"].shift(fill_value=np.int64(0))
    message = "another row counts this area and age in some of these years. Keep one."
    yield ordered[ordered["first_year"] <= covered_to], "first_year", message
