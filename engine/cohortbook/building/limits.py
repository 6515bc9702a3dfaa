"""Limits on migration paths that the method would carry beyond belief."""

import numpy as np
import pandas as pd

from cohortbook.building.draft import Part, Table, tidy_rows
from cohortbook.building.evidence import Evidence
from cohortbook.building.migration import residuals
from cohortbook.demography.arrays import Array, ratio

# Per five years. From 1980 to 2010, about one US county in sixteen averaged more than each.
LASTING_GAIN, LASTING_LOSS = 0.10, 0.06
FADING = 0.75


def within_limit(rates: Array, recent: Array) -> Array:
    """`rates` are by (area, five-year period), and `recent` is each area's rate of the last ten years."""
    fading = np.outer(recent, FADING ** np.arange(1, rates.shape[1] + 1))
    return np.clip(
        rates, np.minimum(fading, -LASTING_LOSS), np.maximum(fading, LASTING_GAIN)
    )


def limited_paths(evidence: Evidence, paths: pd.DataFrame) -> Part:
    """An exception for the areas whose `paths`, as the engine drew them, pass their limit."""
    region = evidence.region
    drawn = paths.pivot(index="area", columns="period", values="assumed").reindex(
        region.codes
    )
    net, people = (
        region.with_sum(residuals(evidence)),
        region.with_sum(evidence.totals.population),
    )
    recent = ratio(net[:, -2:].sum(1), people[:, -3:-1].sum(1))
    rates = drawn.to_numpy(float)
    bounded = within_limit(rates, recent)
    which = (np.abs(bounded - rates) > 0).any(1)
    if not which.any():
        return Part()
    codes = [str(code) for code in np.array(region.codes)[which]]
    rows = tidy_rows(
        {"area": codes, "period": list(drawn.columns)}, rate=bounded[which].round(4)
    )
    rule = (
        f"The limit is a net gain of {LASTING_GAIN:.0%} or a net loss of {LASTING_LOSS:.0%} in a period. Where it is "
        f"wider, the area's own rate of the last ten years, cut by {1 - FADING:.0%} in each period, takes its place."
    )
    estimated = "These are assumptions: the method's own paths, held within a limit."
    table = Table(
        "migration_rates",
        rows,
        "Computed from this vintage's history of net migration.",
        (),
        estimated,
    )
    reason = f"The method's path would carry a boom or a bust on for decades, so it is held within a limit. {rule}"
    return Part(
        [table],
        exceptions=[{"areas": codes, "migration": {"path": "given"}, "reason": reason}],
    )
