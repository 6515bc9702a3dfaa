"""Limits on a boom or a bust that a path would carry on for decades."""

import numpy as np

from cohortbook.components.borrowing import projected_areas
from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.components.migration.history import History
from cohortbook.demography.arrays import Array
from cohortbook.demography.migration_limits import within_lasting_limits
from cohortbook.vintage.schema.labels import DECADE


def booming_sums(vintage: DerivedVintage) -> Array:
    """Return the trend of each area with `path: sum` whose trend passes `lasting_gain`.

    Such an area takes that rate as its path, so that it can be limited. The others have
    NaN.
    """
    if vintage.derivation is None:
        return np.full(len(vintage.areas), np.nan)
    trend = vintage.derivation.decades.trend[vintage.places_as_written]
    gain = vintage.choice("migration", "lasting_gain").astype(float)
    summed = (vintage.choice("migration", "path") == "sum") & projected_areas(vintage)
    return np.where(summed & (trend > gain), trend, np.nan)


def limited_path(vintage: DerivedVintage, history: History, rates: Array) -> Array:
    """Hold five-year rates, by (period, area), within the lasting gain and loss.

    A path that is `given` is left as it is.
    """
    path = vintage.choice("migration", "path")
    loss = _limit(vintage, "lasting_loss")
    gain = _limit(vintage, "lasting_gain")
    limited = within_lasting_limits(rates, recent_rate(vintage, history), loss, gain)
    return np.where(path == "given", rates, limited)


def recent_rate(vintage: DerivedVintage, history: History) -> Array:
    """Return each area's rate of the last ten years, measured as its path's rates are.

    That is per survivor for `path: sum`, and per person at the start for the others.
    """
    base_year = vintage.settings.base_year
    if vintage.derivation is None:
        return history.mean(base_year - DECADE, base_year)
    decades = vintage.derivation.decades
    places = vintage.places_as_written
    summed = vintage.choice("migration", "path") == "sum"
    derived = np.where(summed, decades.per_survivor[places, 0], decades.recent[places])
    stated = vintage.derivation.past.observed.covered_by("migration_rates")[places]
    return np.where(stated, history.mean(base_year - DECADE, base_year), derived)


def _limit(vintage: DerivedVintage, setting: str) -> Array:
    limit = vintage.choice("migration", setting).astype(float)
    return np.where(np.isnan(limit), np.inf, limit)
