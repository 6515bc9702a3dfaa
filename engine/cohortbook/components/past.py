"""The past population and its vital events, which every derived rate rests on."""

from dataclasses import dataclass

from cohortbook.components.base.past_ages import PastAges, past_ages
from cohortbook.components.base.past_totals import PastTotals, past_totals
from cohortbook.components.later_estimates import LaterEstimates, later_estimates
from cohortbook.components.observations import Observations
from cohortbook.components.past_events import PastEvents, past_events
from cohortbook.components.standard import Schedule, Standard
from cohortbook.demography.arrays import CELLS, Array, ratio
from cohortbook.demography.life_table import life_table, with_open_rate
from cohortbook.vintage.schema.labels import STEP


@dataclass(frozen=True)
class Past:
    """Each area's earlier totals and ages, and its births and deaths between them."""

    observed: Observations
    totals: PastTotals
    ages: PastAges
    births: PastEvents
    deaths: PastEvents
    survival: Array  # (sex, group): the standard's, over the last five years
    later: LaterEstimates

    def period(self, back: int) -> tuple[int, int]:
        """Return the first and last years of the period `back` before the last."""
        end = self.observed.base_year - back * STEP
        return end - STEP, end

    def recorded(self, events: PastEvents, back: int = 0) -> bool:
        """Tell whether every projected area has these events on record for a period."""
        return bool(events.recorded[self.observed.projected, -1 - back].all())

    @property
    def last_vital_year(self) -> int:
        """The last year whose events by age may be used."""
        settings = self.observed.vintage.settings
        return settings.estimation.rates_through or settings.last_observed


def reconstruct_past(observed: Observations, mortality: Standard) -> Past:
    """Reconstruct the past from the counts, filling gaps by standard death rates.

    Without a record of the last period, births are the children under five survived
    backward, and deaths are those that the standard would give.
    """
    totals = past_totals(observed)
    standard = mortality.during(observed.base_year - STEP, observed.base_year)
    survival = _survival(standard)
    born = ratio(observed.population[..., 0], survival[:, 0]).sum(-1)
    births = past_events(observed, totals, "births", born)
    ages = past_ages(observed, totals, births.counts, survival)
    died = (ages.exposure() * standard.rates).sum(CELLS)
    deaths = past_events(observed, totals, "deaths", died)
    return Past(
        observed, totals, ages, births, deaths, survival, later_estimates(observed)
    )


def _survival(schedule: Schedule) -> Array:
    return life_table(with_open_rate(schedule.rates), STEP).survival
