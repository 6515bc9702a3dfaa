"""Finding how many years ahead the nation's death rates fit the areas' registered deaths."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.national import NationalMortality
from cohortbook.components.registered import registered
from cohortbook.demography.arrays import CELLS, Array, Counts, Mask, ratio, total
from cohortbook.errors import InputError, some
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.settings import LONGEST_LEAD
from cohortbook.vintage.vintage import Vintage


@dataclass(frozen=True)
class Calibration:
    """The deaths that each lead would give the `pooled` areas in their latest periods on record."""

    leads: Counts
    modelled: Array  # by lead
    registered: float
    pooled: Mask

    @property
    def best(self) -> int:
        """Of leads that fit equally well, the shortest."""
        misfit = np.round(np.abs(self.modelled - self.registered), 6)
        return int(self.leads[np.lexsort((np.abs(self.leads), misfit))[0]])

    @property
    def out_of_reach(self) -> bool:
        return not self.modelled.min() <= self.registered <= self.modelled.max()


def calibrate(
    vintage: Vintage, national: NationalMortality, population: Array, fitted: Mask
) -> Calibration:
    """One lead serves all the `fitted` areas, since a small one has too few deaths to fix its own."""
    deaths = registered(vintage, "deaths")
    pooled = fitted & (deaths.person_years > 0)
    pooled[REGION] &= not pooled[PARTS].any()
    if not pooled.any():
        names = some(np.array(vintage.areas.names)[fitted])
        message = f'"lead: fit" has no deaths to fit for {names}. Add their rows, or set a number, like "lead: 0".'
        raise InputError([vintage.problem("deaths", message)])
    rows, leads = vintage.latest("deaths"), np.arange(-LONGEST_LEAD, LONGEST_LEAD + 1)
    exposure = (
        ratio(population, total(population)) * deaths.person_years[:, None, None]
    )[pooled]
    start, end = (
        vintage.array(rows, column)[pooled] + leads[:, None]
        for column in ("start", "end")
    )
    modelled = (
        (national.group_death_rate.during(start, end) * exposure).sum(CELLS).sum(-1)
    )
    return Calibration(leads, modelled, float(deaths.events[pooled].sum()), pooled)
