"""Death rates of the last period or two, derived from deaths and person-years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.local_rates import FittedRates, local_rates
from cohortbook.components.observations import Observations, region_first
from cohortbook.components.past import Past
from cohortbook.components.standard import Standard
from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.life_table import life_table, with_open_rate
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import SEXES, STEP

HIGHEST_RATE = 0.6  # below the rate at which Greville's formula turns back
TO_MIDDLE_YEAR = 3  # back from the base year, to the middle of the five years before it


@dataclass(frozen=True)
class PastMortality:
    """The fitted rates of everyone, group quarters included, the last period first."""

    standard: Standard
    periods: tuple[FittedRates, ...]

    def rates(self, back: int = 0) -> Array:
        return np.minimum(self.periods[back].rates, HIGHEST_RATE)


def past_mortality(past: Past, standard: Standard) -> PastMortality:
    """Fit each area's death rates to its deaths, in each period that has ages."""
    local = local_rates(past.observed, "deaths", standard, past.last_vital_year)
    periods = tuple(
        FittedRates(
            schedule=standard.during(*past.period(back)),
            local=local,
            exposure=past.ages.exposure(back),
            events=past.deaths.counts[:, -1 - back],
        )
        for back in range(past.ages.steps)
    )
    return PastMortality(standard, periods)


def household_loading(observed: Observations) -> Array:
    """Return everyone over those in households, by (sex, group).

    Group quarters are refilled from households, so households bear the deaths of both.
    See the monograph's `eq-household-loading`.
    """
    everyone = observed.population
    return ratio(everyone.sum(0), observed.in_households(everyone).sum(0), 1.0)


def loaded(rates: Array, loading: Array) -> Array:
    """Raise death rates by the household loading, but not past HIGHEST_RATE."""
    return np.maximum(np.minimum(rates * loading, HIGHEST_RATE), rates)


def past_survival(past: Past, mortality: PastMortality, back: int) -> Array:
    """Return households' survival in a past period, from given or fitted rates."""
    observed = past.observed
    rows = observed.vintage.latest("death_rates")
    given = observed.vintage.cells(rows, "death_rate")[PARTS]
    rates = np.where(np.isnan(given), mortality.rates(back), given)
    rates = loaded(rates, household_loading(observed))
    return life_table(with_open_rate(rates), STEP).survival


def death_rate_rows(past: Past, mortality: PastMortality) -> pd.DataFrame:
    """Return the rows of `death_rates`: for the region, and for areas with own cells.

    The other areas differ from the region only in level, which `scale_to_deaths` gives
    them. Rates that are to follow the nation's are dated to the middle of their period,
    where their ratio to the nation's is taken.
    """
    observed = past.observed
    vintage = observed.vintage
    fitted = mortality.periods[0]
    rates = mortality.rates()
    exposure = fitted.exposure + 1e-9  # so that an age with nobody still has a rate
    mean = ratio(observed.region_sum(rates * exposure), observed.region_sum(exposure))
    region = mean * ratio(
        past.deaths.region[-1], observed.region_sum(fitted.events), 1.0
    )
    own = fitted.local.own if fitted.local else np.zeros(len(rates), bool)
    needed = np.append(True, own) & ~observed.covered_by("death_rates")
    year = observed.base_year
    if vintage.chooses("mortality", "trend", "national"):
        year -= TO_MIDDLE_YEAR
    keys = {"year": [year], "sex": SEXES, "age": vintage.groups}
    return observed.rows(needed, keys, death_rate=region_first(region, rates))
