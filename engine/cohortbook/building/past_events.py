"""Each county's births and deaths in the five-year periods before the base year."""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from cohortbook.building.counties import counties_only
from cohortbook.building.figures import Picker, Provenance
from cohortbook.building.past_totals import PastTotals
from cohortbook.demography.arrays import Array, Mask, ratio
from cohortbook.sources.readers.reading import APRIL_1
from cohortbook.vintage.schema.labels import DECADE


@dataclass(frozen=True)
class PastEvents:
    """Arrays are (county, period), with NaN where nothing is on record."""

    births: Array
    deaths: Array
    origins: tuple[Provenance, ...]  # by period

    @property
    def provenance(self) -> Provenance:
        return self.of_last(len(self.origins))

    def of_last(self, periods: int) -> Provenance:
        return sum(self.origins[-periods:], Provenance())

    @property
    def recorded(self) -> Mask:
        return ~np.isnan(self.births)


def past_events(picker: Picker, totals: PastTotals) -> PastEvents:
    """A period that spans a census takes each part from that decade's file."""
    events, origins = [], []
    for start, end in pairwise(totals.dates):
        censuses = [
            year + APRIL_1
            for year in range(int(start), int(end) + 1)
            if year % DECADE == 0
        ]
        edges = [start, *(date for date in censuses if start < date < end), end]
        parts = [
            picker.pick("components", [partial(_between, *span)], 2)
            for span in pairwise(edges)
        ]
        events.append(np.sum([part.values for part in parts], axis=0).round())
        origins.append(
            sum(
                (part.provenance for part in parts if not np.isnan(events[-1]).all()),
                Provenance(),
            )
        )
    births, deaths = np.stack(events, axis=-1).swapaxes(0, 1)
    return PastEvents(births, deaths, tuple(origins))


def _between(start: float, end: float, rows: pd.DataFrame) -> pd.DataFrame:
    """Events between two dates, for the counties whose rows cover them. A year that is cut is divided evenly."""
    rows = rows[(rows["end"] > start) & (rows["start"] < end)]
    overlap = rows["end"].clip(upper=end) - rows["start"].clip(lower=start)
    shares = rows[["births", "deaths"]].mul(
        overlap / (rows["end"] - rows["start"]), axis=0
    )
    sums = shares.assign(years=overlap).groupby(rows["area"]).sum()
    return counties_only(sums[sums["years"] == end - start].drop(columns="years"))


def filled(events: Array, totals: PastTotals, modeled_last: Array) -> Array:
    """Events in every period. Where none are on record, the crude rate lies on the line between its neighbours'."""
    people = totals.years_lived
    rates = ratio(events, people, np.nan)
    rates[:, -1] = np.where(
        np.isnan(rates[:, -1]), ratio(modeled_last, people[:, -1]), rates[:, -1]
    )
    line = pd.DataFrame(rates.T).interpolate(limit_direction="both").to_numpy().T
    return np.where(np.isnan(events), line * people, events)
