"""The part of the last ten years' residual migration that is unlikely to happen again."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from cohortbook.building.counties import counties_only
from cohortbook.building.draft import Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.migration import residuals
from cohortbook.building.wording import sentences
from cohortbook.demography.arrays import Array
from cohortbook.sources.readers.reading import APRIL_1, JULY
from cohortbook.vintage.schema.labels import DECADE, STEP

Between = Callable[
    [float, float, pd.DataFrame], pd.DataFrame
]  # a figure by county, from one date to another

_ACCOUNT = (
    "In the last ten years, two parts of it are marked as nonrecurring: the change in group quarters, and the gap "
    "between the residual and the Census Bureau's yearly estimates of migration."
)


def with_nonrecurring(evidence: Evidence, table: Table) -> Table:
    """The table of net migration with that column, if the files allow it."""
    region, dates = evidence.region, evidence.totals.dates[-1 - DECADE // STEP :]
    net, columns, used = residuals(evidence)[:, 1 - len(dates) :], [], Provenance()
    for n, span in enumerate(pairwise(dates)):
        estimated, first = _over(evidence, "components", _estimated_migration, *span)
        quarters, second = _over(evidence, "totals", _quarters_change, *span)
        columns.append(np.nan_to_num(net[:, n] - estimated) + np.nan_to_num(quarters))
        used += first + second
    if not used.sources:
        return table
    keys = {"area": region.codes, "period": evidence.totals.periods[1 - len(dates) :]}
    rows = tidy_rows(
        keys, nonrecurring=region.with_sum(np.stack(columns, axis=1).round())
    )
    return replace(
        table,
        rows=table.rows.merge(rows, how="left"),
        made_from=(Provenance(table.made_from) + used).sources,
        estimated=sentences(table.estimated, _ACCOUNT),
    )


def _over(
    evidence: Evidence, kind: str, between: Between, start: float, end: float
) -> tuple[Array, Provenance]:
    """A period that spans a census takes each part from that decade's file."""
    censuses = [
        year + APRIL_1 for year in range(int(start), int(end) + 1) if year % DECADE == 0
    ]
    edges = [start, *(date for date in censuses if start < date < end), end]
    parts = [
        evidence.picker.pick(kind, [partial(between, *span)], 1)
        for span in pairwise(edges)
    ]
    return np.sum([part.values[:, 0] for part in parts], axis=0), sum(
        (part.provenance for part in parts), Provenance()
    )


def _estimated_migration(start: float, end: float, rows: pd.DataFrame) -> pd.DataFrame:
    if "domestic" not in rows:
        return pd.DataFrame()
    rows = rows[(rows["end"] > start) & (rows["start"] < end)].dropna(
        subset=["domestic", "international"]
    )
    overlap = rows["end"].clip(upper=end) - rows["start"].clip(lower=start)
    net = (
        (rows["domestic"] + rows["international"])
        * overlap
        / (rows["end"] - rows["start"])
    )
    sums = pd.DataFrame({"net": net, "years": overlap}).groupby(rows["area"]).sum()
    return counties_only(sums.loc[sums["years"] == end - start, ["net"]])


def _quarters_change(start: float, end: float, rows: pd.DataFrame) -> pd.DataFrame:
    """From July to July, within one file."""
    if "group_quarters" not in rows:
        return pd.DataFrame()
    julys = rows[rows["basis"] == JULY].set_index("area")
    first, last = (
        julys.loc[julys["year"] == int(date), ["group_quarters"]]
        for date in (start, end)
    )
    return counties_only(last - first)
