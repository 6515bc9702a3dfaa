"""Each area's past international migration, as a multiple of the national rate."""

import numpy as np
import pandas as pd

from cohortbook.components.migration.residuals import dated_components
from cohortbook.components.observations import region_first
from cohortbook.components.past import Past
from cohortbook.demography.arrays import Array, ratio
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP

# Counties are put in classes, since the Bureau's figures for them are shares of a
# national estimate, and not counts.
CLASSES = np.array([0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5])


def international_factors(past: Past, nation: pd.DataFrame) -> Array | None:
    """Return the region's factor and then each area's, from the last five years.

    `nation` has the national `rate` by `year`. Return None if it has no rows, or if a
    projected area has no estimate.
    """
    observed = past.observed
    migrants = _yearly_migrants(past)
    if nation.empty or np.isnan(migrants[observed.projected]).any():
        return None
    people = past.totals.person_years[:, -1] / STEP
    region = ratio(observed.region_sum(migrants), observed.region_sum(people))
    local = region_first(region, ratio(migrants, people))
    years = np.arange(*past.period(0))
    national = np.interp(years, nation["year"], nation["rate"]).mean()
    factors = np.clip(ratio(local, national), 0, CLASSES[-1])
    nearest_class = CLASSES[np.abs(factors[PARTS, None] - CLASSES).argmin(1)]
    factors[REGION] = factors[REGION].round(2)
    factors[PARTS] = nearest_class if observed.projected.sum() > 1 else factors[REGION]
    return factors


def _yearly_migrants(past: Past) -> Array:
    """Return the yearly mean of the five years to the base year's July, by area.

    It comes from the latest series that covers more than four of them.
    """
    observed = past.observed
    rows = dated_components(observed.vintage.past("components"))
    rows = rows[rows["year"] > observed.base_year - STEP]
    rows = rows.assign(years=rows["end"] - rows["start"])
    sums = rows.groupby(["area", "series"], as_index=False)[
        ["international", "years"]
    ].sum()
    sums = sums[sums["years"] > STEP - 1].drop_duplicates("area", keep="last")
    return observed.array(
        sums.assign(mean=sums["international"] / sums["years"]), "mean"
    )
