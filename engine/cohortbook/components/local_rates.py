"""Rates by age from registered events: an area's own, its state's, or the nation's."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.components.observations import Observations
from cohortbook.components.standard import Schedule, Standard
from cohortbook.demography.arrays import CELLS, Array, Mask, ratio
from cohortbook.demography.standardization import (
    common_level,
    relative_levels,
    standardized_ratio,
)
from cohortbook.vintage.rows import spread_out
from cohortbook.vintage.schema.labels import (
    MOST_SUPPRESSED,
    NATION,
    SEXES,
    STEP,
    UNIDENTIFIED,
)

RELIABLE = 20  # events; NCHS flags a rate that rests on fewer
# A row is left out if more of its time than this lies in the years to skip. So a count
# for five years that ends a few months into them still serves.
MOST_SKIPPED = 0.2
_CELL = ["area", "sex", "age"]


@dataclass(frozen=True)
class Cells:
    """By (place, sex, group): the least and most that a count may be, and its exposure.

    NaN marks a place with no such cell, or a cell with no exposure.
    """

    low: Array
    high: Array
    exposure: Array


@dataclass(frozen=True)
class LocalRates:
    """What the events by age of some years say of each area.

    `rates` are by (area, sex, group), and `reference` is the nation's in those years.
    An area has its `own` cells, or takes rates `from_state`, or else the nation's. With
    `from_unidentified`, a state's are those of its unidentified counties. `rows` are
    the table's rows that were used.
    """

    first_year: int
    last_year: int
    rates: Array
    reference: Array
    own: Mask
    from_state: Mask
    from_unidentified: bool
    rows: pd.DataFrame

    @property
    def to_nation(self) -> Array:
        return ratio(self.rates, self.reference)


@dataclass(frozen=True)
class FittedRates:
    """One period's rates by age, fitted to each area's events at all ages.

    Arrays are by (area, sex, group), or by area. The `shape` is the standard `schedule`
    times the ratio of any `local` rates to the nation's.
    """

    schedule: Schedule
    local: LocalRates | None
    exposure: Array
    events: Array

    @property
    def shape(self) -> Array:
        to_nation = self.local.to_nation if self.local else np.ones_like(self.exposure)
        return self.schedule.rates * to_nation

    @property
    def expected(self) -> Array:
        """The events that the shape would give."""
        return np.asarray((self.shape * self.exposure).sum(CELLS))

    @property
    def common_level(self) -> float:
        return common_level(self.events, self.expected)

    @property
    def level(self) -> Array:
        """What each area's shape is multiplied by. See `eq-fitted-rates`."""
        return self.common_level * relative_levels(self.events, self.expected)

    @property
    def rates(self) -> Array:
        return self.shape * self.level[:, None, None]


def local_rates(
    observed: Observations,
    events: str,
    standard: Standard,
    until: int,
    since: int | None = None,
) -> LocalRates | None:
    """Derive rates from the `births` or `deaths` by age of `since` to `until`.

    By default those are the last five years on hand. Return None if there are no rows.
    """
    rows = _rows(observed, events, until, since)
    if rows.empty:
        return None
    first = int(rows["first_year"].min())
    last = int(rows["last_year"].max())
    cells = _summed_over_years(rows, events)
    places = set(cells["area"])
    groups = observed.vintage.groups
    states, state_of = np.unique(observed.state_codes, return_inverse=True)
    unidentified = [state + UNIDENTIFIED for state in states]
    own = np.isin(observed.codes, list(places))
    all_own = np.bincount(state_of, ~own) == 0
    fully_covered = all_own | np.isin(unidentified, list(places))

    reference = standard.during(first, last).rates
    nation = borrow_strength(_cells(cells, [NATION], groups), reference[None])
    state_cells = _with_state_sums(observed, cells, states[fully_covered].tolist())
    state = borrow_strength(_cells(state_cells, states.tolist(), groups), nation)
    small_counties = borrow_strength(_cells(cells, unidentified, groups), state)
    donor = np.where(own[:, None, None], state[state_of], small_counties[state_of])
    state_has_rates = fully_covered | np.isin(states, list(places))
    return LocalRates(
        first_year=first,
        last_year=last,
        rates=borrow_strength(_area_cells(observed, cells), donor),
        # The standard stops at the base year, so only these rows have the nation later.
        reference=nation[0] if last > observed.base_year else reference,
        own=own,
        from_state=state_has_rates[state_of] & ~own,
        from_unidentified=not places.isdisjoint(unidentified),
        rows=rows,
    )


def borrow_strength(cells: Cells, donor: Array) -> Array:
    """Return each place's rates, with the `donor`'s standing in for what is too thin.

    The donor's rates are first set to the place's level, by its exact counts. A hidden
    count is taken as the expected one, within its bounds, and is never worked out from
    a total. A count below RELIABLE is shrunk toward its expected value.
    """
    usable = ~np.isnan(cells.low) & (cells.exposure > 0)
    low = np.where(usable, cells.low, 0)
    high = np.where(usable, cells.high, 0)
    exposure = np.where(usable, cells.exposure, 0)
    exact = usable & (low == high)
    level = standardized_ratio(
        (low * exact).sum(CELLS), (donor * exposure * exact).sum(CELLS)
    )
    borrowed = donor * level[:, None, None]
    expected = borrowed * exposure
    count = np.clip(expected, low, high)
    shrunk = borrowed * standardized_ratio(count, expected)
    return np.where(count >= RELIABLE, ratio(count, exposure), shrunk)


def is_normal(
    start: "pd.Series[float]", end: "pd.Series[float]", skipped: Collection[int]
) -> Mask:
    """Mark the spans of decimal dates that lie mostly outside some calendar years."""
    years = np.array(sorted(set(skipped)))
    first = start.to_numpy(float)[:, None]
    last = end.to_numpy(float)[:, None]
    overlap = np.maximum(np.minimum(last, years + 1) - np.maximum(first, years), 0)
    return np.asarray((overlap / (last - first)).sum(1) <= MOST_SKIPPED)


def _rows(
    observed: Observations, events: str, until: int, since: int | None
) -> pd.DataFrame:
    rows = observed.vintage.tables[f"{events}_by_age"]
    rows = rows[rows["last_year"] <= until]
    if events == "deaths":
        skipped = observed.vintage.settings.estimation.skip_death_years
        rows = rows[is_normal(rows["first_year"], rows["last_year"] + 1, skipped)]
    if since is None:
        since = rows["last_year"].max() - STEP + 1
    rows = rows[rows["last_year"] >= since]
    return rows if "sex" in rows else rows.assign(sex=SEXES[1])


def _summed_over_years(rows: pd.DataFrame, events: str) -> pd.DataFrame:
    """Return one row for each area, sex and age, with the bounds of its count."""
    # A bare mark of suppression stands for the usual bounds.
    suppressed = (rows["suppressed"] == 1) & rows["at_least"].isna()
    at_least = rows["at_least"].fillna(suppressed.astype(float))
    at_most = rows["at_most"].fillna(
        suppressed.map({True: MOST_SUPPRESSED, False: np.inf})
    )
    rows = rows.assign(
        low=rows[events].fillna(at_least),
        high=rows[events].fillna(at_most),
        exposure=rows["person_years"],
        unexposed=rows["person_years"].isna(),
        years=rows["last_year"] - rows["first_year"] + 1,
    )
    columns = ["low", "high", "exposure", "unexposed", "years"]
    cells = rows.groupby(_CELL, as_index=False)[columns].sum()
    return cells.assign(exposure=cells["exposure"].mask(cells["unexposed"] > 0))


def _cells(cells: pd.DataFrame, places: list[str], groups: tuple[str, ...]) -> Cells:
    def column(name: str) -> Array:
        return spread_out(cells, name, area=places, sex=SEXES, age=groups)

    return Cells(column("low"), column("high"), column("exposure"))


def _area_cells(observed: Observations, cells: pd.DataFrame) -> Cells:
    """Return the areas' cells, exposed on the base population if on nothing else."""
    own = _cells(cells, list(observed.codes), observed.vintage.groups)
    years = cells.groupby("area")["years"].max().reindex(observed.codes).to_numpy(float)
    approximate = years[:, None, None] * observed.population
    exposure = np.where(np.isnan(own.exposure), approximate, own.exposure)
    return Cells(own.low, own.high, exposure)


def _with_state_sums(
    observed: Observations, cells: pd.DataFrame, states: list[str]
) -> pd.DataFrame:
    """Fill each cell that these states lack with their counties' exact counts."""
    state_of = dict(zip(observed.codes, observed.state_codes.tolist(), strict=True))
    state_of |= {state + UNIDENTIFIED: state for state in states}
    exact = cells[(cells["low"] == cells["high"]) & cells["exposure"].notna()]
    exact = exact.assign(area=exact["area"].map(state_of))
    exact = exact[exact["area"].isin(states)]
    sums = exact.groupby(_CELL, as_index=False)[["low", "high", "exposure"]].sum()
    return pd.concat([cells, sums]).drop_duplicates(_CELL) if len(sums) else cells
