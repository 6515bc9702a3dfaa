"""The time shift of the nation's death rates, which the settings call `lead`."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.borrowing import name_some
from cohortbook.components.log import Log, Rule
from cohortbook.components.national import NationalMortality
from cohortbook.components.registered import registered
from cohortbook.demography.arrays import CELLS, Array, Counts, Mask, ratio, total
from cohortbook.errors import InputError
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.settings import LONGEST_TIME_SHIFT
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Calibration:
    """The deaths that each time shift gives the `pooled` areas in their last period."""

    shifts: Counts  # the time shifts tried, in years
    modelled: Array  # by time shift
    registered: float
    pooled: Mask

    @property
    def best(self) -> int:
        """The time shift closest to registered deaths; of equals, the shortest."""
        misfit = np.round(np.abs(self.modelled - self.registered), 6)
        return int(self.shifts[np.lexsort((np.abs(self.shifts), misfit))[0]])

    @property
    def out_of_reach(self) -> bool:
        """Whether every time shift gives too many deaths, or every one too few."""
        return not self.modelled.min() <= self.registered <= self.modelled.max()


def time_shifts(
    vintage: Vintage, national: NationalMortality, population: Array, log: Log
) -> tuple[Counts, Calibration | None]:
    """Return each area's time shift in years, and the calibration if any is fitted.

    Only the areas that use the nation's survival rates have one.
    """
    is_national = vintage.choice("mortality", "survival") == "national"
    stated = np.where(is_national, vintage.choice("mortality", "lead"), 0)
    fitted = stated == "fit"
    if not fitted.any():
        return stated.astype(np.int64), None
    calibration = calibrate(vintage, national, population, fitted)
    people = population.sum(CELLS)
    log.add(Rule.LEAD_FITTED, people, where=fitted)
    log.add(Rule.LEAD_LIMITED, people, where=fitted & calibration.out_of_reach)
    return np.where(fitted, calibration.best, stated).astype(np.int64), calibration


def calibrate(
    vintage: Vintage, national: NationalMortality, population: Array, fitted: Mask
) -> Calibration:
    """Try every time shift against the registered deaths of the `fitted` areas.

    The best minimizes |sum(Y m) - D_reg|, with Y the person-years and m the nation's
    shifted death rates. See `eq-lead-fit`. The areas are pooled, since a small one has
    too few deaths to fix its own.
    """
    deaths = registered(vintage, "deaths")
    pooled = fitted & (deaths.person_years > 0)
    pooled[REGION] &= not pooled[PARTS].any()
    if not pooled.any():
        message = (
            f'"lead: fit" has no deaths to fit for {name_some(vintage, fitted)}. '
            'Add their rows, or set a number, like "lead: 0".'
        )
        raise InputError([vintage.problem("deaths", message)])
    rows = vintage.latest("deaths")
    shifts = np.arange(-LONGEST_TIME_SHIFT, LONGEST_TIME_SHIFT + 1)
    start = vintage.array(rows, "start")[pooled] + shifts[:, None]
    end = vintage.array(rows, "end")[pooled] + shifts[:, None]
    shares = ratio(population, total(population))
    person_years = (shares * deaths.person_years[:, None, None])[pooled]
    mx = national.group_death_rate.during(start, end)
    modelled = (mx * person_years).sum(CELLS).sum(-1)
    return Calibration(shifts, modelled, float(deaths.events[pooled].sum()), pooled)
