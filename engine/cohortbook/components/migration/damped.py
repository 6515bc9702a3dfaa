"""The damped path: a part of each area's recent migration, fading by the decade."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.migration.history import History
from cohortbook.demography.arrays import Array
from cohortbook.demography.damping import credibility
from cohortbook.demography.migration_path import mean_rate
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.vintage import Vintage

RECENT_YEARS = 10
WEIGHTS_FITTED_TO = 2020  # the last year that the default weights saw


@dataclass(frozen=True)
class Damped:
    """The terms of `eq-damped`, as rates per five years, by area."""

    recent: Array  # r_recent: net migration in the last ten years
    nonrecurring: Array  # r_once: the part of it that is set aside
    natural_gap: Array  # r_natural: natural increase then, less that of all areas
    weight: Array  # v: of the area's own record
    own_term: Array
    size_term: Array
    natural_term: Array
    fading: Array  # (five-year period, area)

    @property
    def first(self) -> Array:
        """The rate of the first ten years."""
        return self.own_term + self.size_term + self.natural_term

    @property
    def path(self) -> Array:
        """The rate by (five-year period, area)."""
        return self.first * self.fading


def damped_path(vintage: Vintage, history: History) -> Damped:
    """Work out each area's damped rate from the last ten years' observations.

    r = p v (r_recent - r_once) + (1 - v) r_small - o r_natural, where v = P / (P + h).
    Every ten years, r is multiplied by `fade`. See the monograph's `eq-damped`.

    The past rates are means of the same observations with the same weights. Flows and
    stated rates have no nonrecurring part, and do not measure natural increase.
    """

    def setting(name: str) -> Array:
        return vintage.choice("migration", name).astype(float)

    base_year = vintage.settings.base_year
    people = vintage.totals("population")[:, -1]
    weights = history.weights(base_year - RECENT_YEARS, base_year)
    recent = mean_rate(history.rate, weights)
    nonrecurring = np.nan_to_num(mean_rate(history.nonrecurring, weights))
    gap = _natural_gap(mean_rate(history.natural, weights), people)
    own_weight = credibility(people, setting("half_weight_size"))
    decades = (np.array(vintage.settings.fifth_years[:-1]) - base_year) // RECENT_YEARS
    return Damped(
        recent=recent,
        nonrecurring=nonrecurring,
        natural_gap=gap,
        weight=own_weight,
        own_term=setting("persistence") * own_weight * (recent - nonrecurring),
        size_term=(1 - own_weight) * setting("small_area_rate"),
        natural_term=-setting("natural_offset") * gap,
        fading=setting("fade") ** decades[:, None],
    )


def _natural_gap(natural: Array, people: Array) -> Array:
    """Each area's natural increase, less the areas' mean weighted by population.

    The gap is zero for the region, and where natural increase is unknown.
    """
    gap = np.nan_to_num(natural - mean_rate(natural[PARTS], people[PARTS]))
    gap[REGION] = 0
    return gap
