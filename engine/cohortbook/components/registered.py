"""Registered births and deaths as crude rates, to which estimates are fitted."""

from dataclasses import dataclass

import numpy as np

from cohortbook.demography.arrays import Array, ratio
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Registered:
    """Each area's events in its latest period, or zeros if it has none on record."""

    events: Array
    person_years: Array

    @property
    def rate(self) -> Array:
        return ratio(self.events, self.person_years)


def registered(vintage: Vintage, table: str) -> Registered:
    """The latest `births` or `deaths`, with person-years at mid-period population."""
    rows = vintage.latest(table)
    events = vintage.array(rows, table)
    start = vintage.array(rows, "start")
    end = vintage.array(rows, "end")
    areas = np.arange(len(vintage.areas))
    people = vintage.total_at("population", areas, (start + end) / 2)
    return Registered(np.nan_to_num(events), np.nan_to_num(people * (end - start)))
