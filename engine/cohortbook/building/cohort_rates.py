"""Net migration by age and sex, steady enough to be applied period after period."""

from dataclasses import dataclass, replace

import numpy as np

from cohortbook.building.counties import AGES, Counties
from cohortbook.building.draft import Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.migration import cohort_residuals
from cohortbook.building.mortality import Mortality
from cohortbook.building.region import Region
from cohortbook.building.wording import sentences
from cohortbook.demography.arrays import (
    AGE,
    CELLS,
    FEMALE,
    MALE,
    Array,
    Mask,
    ratio,
    total,
)
from cohortbook.vintage.schema.labels import SEXES

# A cohort of n has a chance variance of about 0.4 / n in its rate; this weight suits true differences of about 0.06.
PRIOR_SURVIVORS = 100
LIKE_SIZE = 3
SEX_DRIFT = 0.1
LARGEST_LOSS = 0.1  # in five years, at all ages
RATE_RANGE = (-0.95, 20.0)


@dataclass(frozen=True)
class CohortRates:
    """Five-year rates, and the survivors that they were observed on, by (county, sex, age reached)."""

    rates: Array
    survivors: Array
    account: str

    def as_rates(self, region: Region, residuals: Table) -> Table:
        """`residuals` is the table of the migrants as first derived, whose period and sources these share."""
        rates = ratio(
            region.with_sum(self.rates * self.survivors),
            region.with_sum(self.survivors),
        )
        rates[1:] = self.rates[region.chosen]
        return self._table("migration_by_age", region, residuals, rate=rates.round(5))

    def as_counts(self, region: Region, residuals: Table) -> Table:
        migrants = region.with_sum((self.rates * self.survivors).round(1)).round(1)
        counts = self._table(
            "migrants_by_age", region, residuals, net_migrants=migrants
        )
        return replace(
            counts,
            estimated="The net migration rates by age and sex, times the survivors of each cohort.",
        )

    def _table(
        self, name: str, region: Region, residuals: Table, **column: Array
    ) -> Table:
        keys = {
            "area": region.codes,
            "period": [residuals.rows["period"].iloc[0]],
            "sex": SEXES,
            "age": AGES,
        }
        estimated = sentences(residuals.estimated, self.account)
        return replace(
            residuals, name=name, rows=tidy_rows(keys, **column), estimated=estimated
        )


def cohort_rates(
    evidence: Evidence, deaths: Mortality, level: Array | None = None, about: str = ""
) -> CohortRates:
    """`level` is each county's rate at all ages, which `about` describes. By default it is the observed one."""
    region, counties = evidence.region, evidence.counties
    migrants, survivors = cohort_residuals(evidence, deaths)
    rates = steadied(
        migrants, survivors, _of_like_counties(counties, migrants, survivors)
    )
    level = ratio(migrants.sum(CELLS), survivors.sum(CELLS)) if level is None else level
    collapsed = level < -LARGEST_LOSS
    rates = at_level(rates, survivors, np.maximum(level, -LARGEST_LOSS)[:, None, None])
    rates, limited = with_sexes_in_balance(rates, _male_excess(counties))
    account = sentences(
        f"A rate is a cohort's net migrants over its survivors. Chance in a small cohort would compound, so "
        f"{PRIOR_SURVIVORS} survivors are added to each at the rate of the state's {region.area_plural} of like size "
        f"(within a factor of {LIKE_SIZE}), both sexes together. Each {region.area_noun}'s rates are then scaled to "
        f"{about or 'its own total'}.",
        f"For {region.count(collapsed)}, the net loss is held to {LARGEST_LOSS:.0%} in five years, since a larger one "
        "is rarely repeated." * bool(collapsed[region.chosen].any()),
        f"Last, men's rates are limited for {region.count(limited)}. Repeated, they would move the sex ratio at some "
        f"age more than {SEX_DRIFT:.0%} beyond any local imbalance in the base year, as if a prison opened or closed "
        "in every decade." * bool(limited[region.chosen].any()),
    )
    return CohortRates(np.clip(rates, *RATE_RANGE), survivors, account)


def steadied(migrants: Array, survivors: Array, prior: Array) -> Array:
    """Rates drawn toward `prior`, the more so the smaller the cohort."""
    return (migrants + PRIOR_SURVIVORS * prior) / (survivors + PRIOR_SURVIVORS)


def at_level(rates: Array, survivors: Array, level: Array) -> Array:
    """Scale every cohort's growth alike, so that the rate at all ages is `level`."""
    return (1 + rates) * ratio(
        (1 + level) * total(survivors), total((1 + rates) * survivors), 1.0
    ) - 1


def with_sexes_in_balance(rates: Array, excess: Array) -> tuple[Array, Mask]:
    """Limit men's rates, and say which counties that changed. `excess` is the log of the men per woman to allow for.

    Over a lifetime, migration multiplies a cohort's sex ratio by the product of its men's growth over its women's.
    """
    growth = np.log1p(np.maximum(rates, RATE_RANGE[0]))
    drift = np.cumsum(growth[:, MALE] - growth[:, FEMALE], axis=AGE)
    room = np.log1p(SEX_DRIFT)
    allowed = np.clip(drift, np.minimum(excess, 0) - room, np.maximum(excess, 0) + room)
    growth[:, MALE] += np.diff(allowed - drift, axis=AGE, prepend=0)
    return np.expm1(growth), (allowed != drift).any(AGE)


def _male_excess(counties: Counties) -> Array:
    """The log of each county's sex ratio over its state's, by (county, age)."""
    people, states = counties.population + 1, counties.states
    whole = np.stack(
        [people[states == state].sum(0) for state in range(states.max() + 1)]
    )[states]
    shares = people / whole
    return np.asarray(np.log(shares[:, MALE] / shares[:, FEMALE]))


def _of_like_counties(counties: Counties, migrants: Array, survivors: Array) -> Array:
    """Pooled rates by (county, 1, age)."""
    size, rates = counties.population.sum(CELLS), np.zeros_like(migrants[:, 0])
    for state in np.unique(counties.states):
        here = counties.states == state
        alike = (size[here] <= LIKE_SIZE * size[here, None]) & (
            size[here, None] <= LIKE_SIZE * size[here]
        )
        rates[here] = ratio(
            alike @ migrants[here].sum(1), alike @ survivors[here].sum(1)
        )
    return rates[:, None]
