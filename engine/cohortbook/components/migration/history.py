"""Observed net migration, from every table that holds some, as rates per five years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import Array, ratio
from cohortbook.demography.migration_path import mean_rate, per_step
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.vintage import Vintage

SOURCE_TABLES = {
    "flows": "migration_flows",
    "residual": "net_migration",
    "rate": "migration_rates",
}


@dataclass(frozen=True)
class History:
    """The observations in use. The arrays are (area, observation), padded with NaN."""

    rows: pd.DataFrame  # area, period, start, end, source, rate, x
    rate: Array
    start: Array
    end: Array
    x: Array  # years from the area's origin to the middle of the observation
    origin: Array  # by area: the middle of its earliest observation

    def mean(self, since: Array | float, until: float) -> Array:
        return mean_rate(self.rate, self.start, self.end, since, until)


def migration_history(vintage: Vintage) -> History:
    flows = vintage.past("migration_flows")
    sources = {
        "flows": _rates(
            vintage,
            flows.assign(net_migrants=flows["in_migrants"] - flows["out_migrants"]),
        ),
        "residual": _rates(vintage, vintage.past("net_migration")),
        "rate": vintage.past("migration_rates"),
    }
    columns = ["area", "period", "start", "end", "source", "rate"]
    rows = pd.concat(
        [frame.assign(source=name)[columns] for name, frame in sources.items()],
        ignore_index=True,
    )
    area = rows["area"].map(vintage.areas.index).to_numpy(np.intp)
    since = vintage.settings.base_year - vintage.choice(
        "migration", "history_years"
    ).astype(float)
    rows = rows[(rows["start"] >= since[area]) & rows["rate"].notna()]
    rows = rows.sort_values(
        ["area", "end", "start", "source"],
        ascending=[True, True, False, True],
        ignore_index=True,
    )
    rows["rate"] = per_step(
        rows["rate"].to_numpy(float),
        (rows["end"] - rows["start"]).to_numpy(float),
        STEP,
    )
    middle = (rows["start"] + rows["end"]) / 2
    rows["origin"] = middle.groupby(rows["area"]).transform("min")
    rows["x"], rows["place"] = middle - rows["origin"], rows.groupby("area").cumcount()
    places = range(rows["place"].to_numpy(int).max(initial=0) + 1)
    rate, start, end, x = (
        vintage.array(rows, column, place=places)
        for column in ("rate", "start", "end", "x")
    )
    return History(
        rows[[*columns, "x"]], rate, start, end, x, vintage.array(rows, "origin")
    )


def _rates(vintage: Vintage, rows: pd.DataFrame) -> pd.DataFrame:
    """Net migrants per person at the period's start. An area that was empty then has no rate."""
    area = np.asarray(rows["area"].map(vintage.areas.index), np.intp)
    people = vintage.total_at("population", area, rows["start"].to_numpy(float))
    return rows.assign(rate=ratio(rows["net_migrants"], people, np.nan))
