"""Registered births and deaths as crude rates, to which estimates are fitted."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Registered:
    """Each area's events in its latest period. All are zero where it has none on record."""

    events: Array
    person_years: Array

    @property
    def rate(self) -> Array:
        return ratio(self.events, self.person_years)


def registered(vintage: Vintage, table: str) -> Registered:
    """`births` or `deaths`, exposed on the population at the middle of their period."""
    rows = vintage.latest(table)
    events, start, end = (
        vintage.array(rows, column) for column in (table, "start", "end")
    )
    people = vintage.total_at(
        "population", np.arange(len(vintage.areas)), (start + end) / 2
    )
    return Registered(np.nan_to_num(events), np.nan_to_num(people * (end - start)))
