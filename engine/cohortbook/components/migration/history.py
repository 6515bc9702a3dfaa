"""Observed net migration, from every table that holds some, as rates per five years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.migration_path import mean_rate, per_step, span_weights
from cohortbook.vintage.rows import places_in
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.vintage import Vintage

SOURCE_TABLES = {
    "flows": "migration_flows",
    "residual": "net_migration",
    "rate": "migration_rates",
}
_KEYS = ["area", "period", "start", "end"]


@dataclass(frozen=True)
class History:
    """The observations in use. The arrays are (area, observation), padded with NaN."""

    rows: pd.DataFrame  # area, period, start, end, source, rate, x
    rate: Array
    nonrecurring: Array  # the part of `rate` that is marked so, or zero
    natural: Array  # natural increase in the same years; NaN unless a residual gives it
    start: Array
    end: Array
    x: Array  # years from the area's origin to the middle of the observation
    origin: Array  # by area: the middle of its earliest observation

    def weights(self, since: Array | float, until: float) -> Array:
        """The weight of each observation in a mean over these years."""
        return span_weights(self.start, self.end, since, until)

    def mean(self, since: Array | float, until: float) -> Array:
        """Each area's mean rate over these years; NaN if it has no observations."""
        return mean_rate(self.rate, self.weights(since, until))


def migration_history(vintage: Vintage) -> History:
    """Gather the flows, residuals and stated rates that lie within `history_years`."""
    sources = [_flows(vintage), _residuals(vintage), _stated_rates(vintage)]
    rows = pd.concat(sources, ignore_index=True)
    area = places_in(vintage.areas.codes, rows["area"])
    years = vintage.choice("migration", "history_years").astype(float)
    since = vintage.settings.base_year - years
    rows = rows[(rows["start"] >= since[area]) & rows["rate"].notna()]
    rows = rows.sort_values(
        ["area", "end", "start", "source"],
        ascending=[True, True, False, True],
        ignore_index=True,
    )
    middle = (rows["start"] + rows["end"]) / 2
    rows["origin"] = middle.groupby(rows["area"]).transform("min")
    rows["x"] = middle - rows["origin"]
    rows["place"] = rows.groupby("area").cumcount()
    places = range(rows["place"].to_numpy(int).max(initial=0) + 1)

    def by_observation(column: str) -> Array:
        return vintage.array(rows, column, place=places)

    return History(
        rows=rows[[*_KEYS, "source", "rate", "x"]],
        rate=by_observation("rate"),
        nonrecurring=np.nan_to_num(by_observation("nonrecurring")),
        natural=by_observation("natural"),
        start=by_observation("start"),
        end=by_observation("end"),
        x=by_observation("x"),
        origin=vintage.array(rows, "origin"),
    )


def _flows(vintage: Vintage) -> pd.DataFrame:
    """In-migrants less out-migrants, per person at the period's start."""
    rows = vintage.past("migration_flows")
    net = (rows["in_migrants"] - rows["out_migrants"]).to_numpy(float)
    rate = _rate(rows, net, _population(vintage, rows, "start"))
    return rows[_KEYS].assign(source="flows", rate=rate)


def _residuals(vintage: Vintage) -> pd.DataFrame:
    """Residual net migration, its nonrecurring part, and the natural increase left."""
    rows = vintage.past("net_migration")
    opening = _population(vintage, rows, "start")
    closing = _population(vintage, rows, "end")
    net = rows["net_migrants"].to_numpy(float)
    recurring = net - np.nan_to_num(rows["nonrecurring"].to_numpy(float))
    rate = _rate(rows, net, opening)
    natural = _rate(rows, closing - opening, opening) - rate
    # Before an area's first count its growth is unknown, so its natural increase is.
    uncounted = np.isnan(vintage.totals("population"))
    first_count = np.where(uncounted, np.inf, vintage.census_years).min(-1)
    area = places_in(vintage.areas.codes, rows["area"])
    return rows[_KEYS].assign(
        source="residual",
        rate=rate,
        nonrecurring=rate - _rate(rows, recurring, opening),
        natural=np.where(rows["start"] >= first_count[area], natural, np.nan),
    )


def _stated_rates(vintage: Vintage) -> pd.DataFrame:
    rows = vintage.past("migration_rates")
    rate = per_step(rows["rate"].to_numpy(float), _years(rows), STEP)
    return rows[_KEYS].assign(source="rate", rate=rate)


def _population(vintage: Vintage, rows: pd.DataFrame, date: str) -> Array:
    """The population of each row's area at the `start` or the `end` of its period."""
    area = places_in(vintage.areas.codes, rows["area"])
    return vintage.total_at("population", area, rows[date].to_numpy(float))


def _rate(rows: pd.DataFrame, persons: Array, opening: Array) -> Array:
    """Persons per head of the opening population, per five years; NaN if it is zero."""
    return per_step(ratio(persons, opening, np.nan), _years(rows), STEP)


def _years(rows: pd.DataFrame) -> Array:
    return (rows["end"] - rows["start"]).to_numpy(float)
