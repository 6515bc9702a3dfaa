"""The damped path: a part of each area's recent migration, which fades from decade to decade."""

from dataclasses import dataclass

import numpy as np

from cohortbook.components.migration.history import History
from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.damping import credibility
from cohortbook.demography.migration_path import per_step
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.vintage import Vintage, places_in

RECENT_YEARS = 10
WEIGHTS_FITTED_TO = 2020  # the last year that the default weights saw


@dataclass(frozen=True)
class Damped:
    """Rates per five years, by area. The three terms add up to the rate of the first ten years."""

    recent: Array  # net migration in the last ten years
    nonrecurring: Array  # the part of it that is set aside
    natural_gap: Array  # natural increase in those years, less that of all areas
    weight: Array  # of the area's own record
    own_term: Array
    size_term: Array
    natural_term: Array
    fading: Array  # (five-year period, area)

    @property
    def first(self) -> Array:
        return self.own_term + self.size_term + self.natural_term

    @property
    def path(self) -> Array:
        return self.first * self.fading


def damped_path(vintage: Vintage, history: History) -> Damped:
    def chosen(setting: str) -> Array:
        return vintage.choice("migration", setting).astype(float)

    base, people = vintage.settings.base_year, vintage.totals("population")[:, -1]
    recent, (nonrecurring, natural) = (
        history.mean(base - RECENT_YEARS, base),
        _from_residuals(vintage),
    )
    known = ~np.isnan(natural[PARTS])
    gap = np.nan_to_num(
        natural
        - ratio(
            (natural * people)[PARTS][known].sum(), people[PARTS][known].sum(), np.nan
        )
    )
    gap[REGION] = 0
    weight, nonrecurring = (
        credibility(people, chosen("half_weight_size")),
        np.nan_to_num(nonrecurring),
    )
    decades = np.arange(len(vintage.settings.five_year_periods)) * STEP // RECENT_YEARS
    return Damped(
        recent=recent,
        nonrecurring=nonrecurring,
        natural_gap=gap,
        weight=weight,
        own_term=chosen("persistence") * weight * (recent - nonrecurring),
        size_term=(1 - weight) * chosen("small_area_rate"),
        natural_term=-chosen("natural_offset") * gap,
        fading=chosen("fade") ** decades[:, None],
    )


def _from_residuals(vintage: Vintage) -> tuple[Array, Array]:
    """The recent rates of nonrecurring migration and of natural increase; NaN for an area with no recent residual."""
    rows, since = (
        vintage.past("net_migration"),
        vintage.settings.base_year - RECENT_YEARS,
    )
    rows = rows[rows["end"] > since]
    area = places_in(vintage.areas.codes, rows["area"])
    start, end, net, passing = (
        rows[name].to_numpy(float)
        for name in ("start", "end", "net_migrants", "nonrecurring")
    )
    opening, closing = (
        vintage.total_at("population", area, date) for date in (start, end)
    )
    counts, years = vintage.totals("population"), np.array(vintage.census_years)
    # Before an area's first count its growth is unknown, and so is its natural increase.
    dated = start >= np.where(np.isnan(counts), np.inf, years).min(-1)[area]

    def rate(persons: Array) -> Array:
        return per_step(ratio(persons, opening), end - start, STEP)

    def mean(rates: Array, weight: Array) -> Array:
        top, bottom = (
            np.bincount(area, terms, len(vintage.areas))
            for terms in (rates * weight, weight)
        )
        return ratio(top, bottom, np.nan)

    overlap = (end - np.maximum(start, since)) * (opening > 0)
    nonrecurring = mean(rate(net) - rate(net - np.nan_to_num(passing)), overlap)
    return nonrecurring, mean(rate(closing - opening) - rate(net), overlap * dated)
