"""Past net migration by age and sex: each cohort less its expected survivors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.base.past_ages import newborn
from cohortbook.components.base.special_populations import (
    SpecialPopulations,
    past_special_populations,
)
from cohortbook.components.migration.decades import Decades
from cohortbook.components.mortality.past_rates import PastMortality, past_survival
from cohortbook.components.observations import Observations, region_first
from cohortbook.components.past import Past
from cohortbook.demography.arrays import CELLS, FEMALE, MALE, Array, Mask, ratio, total
from cohortbook.demography.damping import credibility
from cohortbook.demography.intercensal import survivors
from cohortbook.demography.migration_limits import (
    FEWEST_AT_RISK,
    LOWEST_COHORT_RATE,
    with_sexes_in_balance,
)
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import SEXES, period_label

# A cohort of n has a chance variance of about 0.4 / n in its rate. This weight suits
# true differences of about 0.06.
PRIOR_SURVIVORS = 100
LIKE_SIZE = 3  # areas are of like size within this factor
LARGEST_LOSS = 0.1  # in five years, at all ages; a larger one is rarely repeated
HIGHEST_COHORT_RATE = 20.0


@dataclass(frozen=True)
class Shrinkage:
    """Cohort rates that are steady enough to be applied period after period.

    Each stage is by (area, sex, group): the `prior` of like areas, the rates `shrunk`
    toward it, those rates `controlled` to the area's `level`, and the final `rates`,
    with the sexes in balance. The two masks mark the areas where a limit applied.
    """

    prior: Array
    shrunk: Array
    level: Array
    controlled: Array
    rates: Array
    loss_limited: Mask
    men_limited: Mask


@dataclass(frozen=True)
class CohortResiduals:
    """People in households by (step, area, sex, age reached).

    They leave out the `special` populations, and end in the base year of `past`.
    """

    past: Past
    special: SpecialPopulations
    period: str
    survival: Array
    survivors: Array
    migrants: Array
    shrinkage: Shrinkage | None


def cohort_residuals(
    past: Past, mortality: PastMortality, decades: Decades, at_base: SpecialPopulations
) -> CohortResiduals:
    """Derive each cohort's net migrants. See the monograph's `eq-cohort-residual`.

    `at_base` are the special populations that the projection holds at their ages.
    """
    observed = past.observed
    steps = past.ages.steps
    households = observed.in_households(np.stack(past.ages.populations))
    special = past_special_populations(observed, households, at_base)
    households = households - special.persons
    births = past.births.counts[:, -steps:].T
    backs = reversed(range(steps))
    survival = np.stack([past_survival(past, mortality, back) for back in backs])
    expected = survivors(households[:-1], newborn(births), survival)
    migrants = households[1:] - expected
    period = period_label(past.period(steps - 1)[0], observed.base_year)
    choice = observed.vintage.settings.estimation.cohort_rates
    shrinkage = None
    if choice in ("shrunk", "trend"):
        level = decades.trend[PARTS] if choice == "trend" else None
        shrinkage = _shrink(observed, migrants.sum(0), expected.sum(0), level)
    return CohortResiduals(
        past, special, period, survival, expected, migrants, shrinkage
    )


def _shrink(
    observed: Observations, migrants: Array, expected: Array, level: Array | None
) -> Shrinkage:
    """Shrink the rates toward like areas', and control them to a rate at all ages.

    That `level` is by default the area's own. See the monograph's `eq-shrinkage`.
    """
    prior = _of_like_areas(observed, migrants, expected)
    weight = credibility(expected, PRIOR_SURVIVORS)
    # Written with the migrants, so that those who joined an empty cohort still count.
    shrunk = migrants / (expected + PRIOR_SURVIVORS) + (1 - weight) * prior
    if level is None:
        level = ratio(migrants.sum(CELLS), expected.sum(CELLS))
    limited_level = np.maximum(level, -LARGEST_LOSS)
    controlled = control_rates(shrunk, expected, limited_level)
    balanced, men_limited = with_sexes_in_balance(controlled, _male_excess(observed))
    return Shrinkage(
        prior=prior,
        shrunk=shrunk,
        level=limited_level,
        controlled=controlled,
        rates=np.clip(balanced, LOWEST_COHORT_RATE, HIGHEST_COHORT_RATE),
        loss_limited=level < -LARGEST_LOSS,
        men_limited=men_limited,
    )


def control_rates(rates: Array, expected: Array, level: Array) -> Array:
    """Scale every cohort's growth alike, to make each area's overall rate `level`."""
    target = (1 + level[:, None, None]) * total(expected)
    return (1 + rates) * ratio(target, total((1 + rates) * expected), 1.0) - 1


def _of_like_areas(observed: Observations, migrants: Array, expected: Array) -> Array:
    """Return the rates of each state's areas of like size, with the sexes pooled."""
    size = observed.population.sum(CELLS)
    rates = np.zeros_like(migrants)
    for state in np.unique(observed.state_codes):
        here = observed.state_codes == state
        not_much_larger = size[here] <= LIKE_SIZE * size[here, None]
        alike = (not_much_larger & not_much_larger.T).astype(float)
        pooled = ratio(alike @ migrants[here].sum(1), alike @ expected[here].sum(1))
        rates[here] = pooled[:, None]
    return rates


def _male_excess(observed: Observations) -> Array:
    """Return the log of each area's sex ratio over its state's, by (area, group)."""
    people = observed.population + 1  # so that no cell is empty
    shares = np.empty_like(people)
    for state in np.unique(observed.state_codes):
        here = observed.state_codes == state
        shares[here] = people[here] / people[here].sum(0)
    return np.asarray(np.log(shares[:, MALE] / shares[:, FEMALE]))


def _per_survivor(observed: Observations, migrants: Array, expected: Array) -> Array:
    """Return the region's rates and then each area's, within the limits of a rate."""
    migrants = region_first(observed.region_sum(migrants), migrants)
    expected = region_first(observed.region_sum(expected), expected)
    rates = migrants / np.maximum(expected, FEWEST_AT_RISK)
    return np.asarray(np.clip(rates, LOWEST_COHORT_RATE, HIGHEST_COHORT_RATE))


def pattern_rows(past: Past, cohorts: CohortResiduals) -> dict[str, pd.DataFrame]:
    """Return `migrants_by_age` and `migration_by_age`, for areas that have neither.

    Shrunk rates are given as counts too, where the projection may apply counts. Without
    earlier ages, an area takes the region's own pattern, if that is given.
    """
    observed = past.observed
    vintage = observed.vintage
    given = observed.covered_by("migrants_by_age", "migration_by_age")
    if given[REGION] and not cohorts.past.ages.counted_years:
        return {}
    keys = {"period": [cohorts.period], "sex": SEXES, "age": vintage.groups}
    expected = cohorts.survivors.sum(0)
    migrants = cohorts.migrants.sum(0)
    tables = {}
    if cohorts.shrinkage:
        migrants = cohorts.shrinkage.rates * expected
        region = ratio(observed.region_sum(migrants), observed.region_sum(expected))
        rates = region_first(region, cohorts.shrinkage.rates)
        tables["migration_by_age"] = observed.rows(~given, keys, rate=rates)
    elif vintage.settings.estimation.cohort_rates == "per_survivor":
        rates = _per_survivor(observed, migrants, expected)
        return {"migration_by_age": observed.rows(~given, keys, rate=rates)}
    if not tables or vintage.chooses("migration", "apply", "counts", "plausible"):
        counts = region_first(observed.region_sum(migrants), migrants)
        tables["migrants_by_age"] = observed.rows(~given, keys, net_migrants=counts)
    return tables
