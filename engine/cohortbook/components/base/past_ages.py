"""Each area's population by age and sex five and ten years before the base year."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.base.past_totals import PastTotals
from cohortbook.components.observations import Observations
from cohortbook.demography.arrays import Array, incomplete, ratio, total
from cohortbook.demography.intercensal import midway_ages, reverse_survived
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.schema.settings import USUAL_MALE_SHARE


@dataclass(frozen=True)
class PastAges:
    """Populations by (area, sex, group), five years apart and ending with the base.

    Each is controlled to its year's totals. `counted_years` are the earlier years whose
    ages come from the `population` table; the others' are estimated. `person_years` is
    by (area, period), for every period of the past totals.
    """

    populations: tuple[Array, ...]
    person_years: Array
    counted_years: tuple[int, ...]

    @property
    def steps(self) -> int:
        return len(self.populations) - 1

    def exposure(self, back: int = 0) -> Array:
        """Return person-years by age and sex in the period `back` before the last.

        They have the mean ages of the period's two ends.
        """
        both_ends = self.populations[-1 - back] + self.populations[-2 - back]
        return _controlled(both_ends, self.person_years[:, -1 - back])


def newborn(births: Array) -> Array:
    """Divide past births by sex, on a new last axis."""
    return np.multiply.outer(births, [USUAL_MALE_SHARE, 1 - USUAL_MALE_SHARE])


def past_ages(
    observed: Observations, totals: PastTotals, births: Array, survival: Array
) -> PastAges:
    """Take the earlier ages from the `population` table, and estimate those it lacks.

    `births` are by (area, period), and `survival` is the standard's.
    """
    base = observed.population
    five_back = observed.base_year - STEP
    ten_back = five_back - STEP
    middle = _counted(observed, totals, five_back)
    first = _counted(observed, totals, ten_back)
    counted = {ten_back: first, five_back: middle}
    years = tuple(year for year, ages in counted.items() if ages is not None)
    if middle is None:
        if first is None:
            middle = reverse_survived(base, survival)
        else:
            middle = midway_ages(first, base, newborn(births.sum(0)[-2:]), survival)
        middle = _controlled(middle, totals.population[:, -2])
    populations = (middle, base) if first is None else (first, middle, base)
    return PastAges(populations, totals.person_years, years)


def _counted(observed: Observations, totals: PastTotals, year: int) -> Array | None:
    """Return a year's population by age, if every projected area has one."""
    cells = observed.vintage.in_year("population", year)[PARTS]
    lacking = incomplete(cells)
    if year not in totals.years or lacking[observed.projected].any():
        return None
    cells[lacking] = observed.population[lacking]
    return _controlled(cells, totals.population[:, totals.years.index(year)])


def _controlled(cells: Array, totals: Array) -> Array:
    return cells * ratio(totals[:, None, None], total(cells))
