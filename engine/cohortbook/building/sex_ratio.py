"""The share of births that are male: each county's own where the files have births by sex."""

import pandas as pd

from cohortbook.building.draft import Part, Table
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.past_ages import MALE_SHARE
from cohortbook.building.wording import citation
from cohortbook.vintage.schema.labels import DECADE, SEXES, STEP, period_label


def male_share(evidence: Evidence) -> Part:
    """The part's settings belong to `fertility`. It takes the last five years of the latest file with local rows."""
    region, offers = evidence.region, []
    for source, rows in evidence.picker.library.of("births_by_sex"):
        rows = rows[
            rows["area"].isin(region.codes)
            & (rows["year"] > evidence.counties.year - DECADE)
        ]
        rows = rows[rows["year"] > rows["year"].max() - STEP]
        births = (
            rows.groupby(["area", "sex"])["births"]
            .agg(_whole_sum)
            .unstack()
            .reindex(columns=SEXES)
            .dropna()
        )
        if len(births):
            offers.append(
                (
                    rows["year"].max(),
                    len(births),
                    rows["first_year"].min(),
                    source,
                    births,
                )
            )
    if not offers:
        note = f"The sources have no local births by sex, so the usual male share of {MALE_SHARE} serves throughout."
        return Part(settings={"male_share": MALE_SHARE, "note": note})
    last, _, first, source, births = max(offers, key=lambda offer: offer[:2])
    # The base year's own births end after it, and the engine reads no period that does.
    period = period_label(
        min(first, evidence.counties.year - 1), min(last + 1, evidence.counties.year)
    )
    rows = (
        births.reset_index()
        .melt("area", var_name="sex", value_name="births")
        .assign(period=period)
    )
    rows = rows[["area", "period", "sex", "births"]].sort_values("area", kind="stable")
    table = Table("births_by_sex", rows, citation(Provenance((source,))), (source,))
    note = f"The share of births that are male is that of the calendar years {first} to {last}."
    return Part([table], settings={"male_share": "own", "note": note})


def _whole_sum(births: "pd.Series[float]") -> float:
    """A county with a suppressed count has no sum."""
    return float(births.sum(skipna=False))
