"""The nation's projected rate of international migration, and each county's multiple of it."""

from functools import partial

import numpy as np
import pandas as pd

from cohortbook.building.counties import counties_only
from cohortbook.building.draft import Part, Table
from cohortbook.building.evidence import Evidence
from cohortbook.building.figures import Provenance
from cohortbook.building.library import Holding
from cohortbook.building.outlook import Outlook, chosen_series, made_when
from cohortbook.building.wording import citation, sentences, span
from cohortbook.demography.arrays import ratio
from cohortbook.vintage.schema.labels import STEP

# Counties are put in classes, since the Bureau's figures for them are shares of a national estimate and not counts.
FACTORS = np.array([0, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5])
_UNSPLIT = "International migration is not shown apart, since the sources have no {}."


def international(evidence: Evidence) -> tuple[Part, Outlook | None]:
    """The part's settings belong to `migration`."""
    base, library, region = (
        evidence.counties.year,
        evidence.picker.library,
        evidence.region,
    )
    series = [
        chosen_series(library.projections(f"national_{kind}"), base)
        for kind in ("immigration", "population")
    ]
    nation = (
        (_by_year(series[0]) / _by_year(series[1])).dropna()
        if all(series)
        else pd.Series([], dtype=float)
    )
    found = evidence.picker.pick("components", [partial(_yearly_migrants, base)], 1)
    if nation.empty or np.isnan(found.values[region.chosen]).any():
        lacking = (
            "national projection of it"
            if nation.empty
            else f"local estimates of it for the years before {base}"
        )
        return Part(
            settings={"international": None, "note": _UNSPLIT.format(lacking)}
        ), None
    local = ratio(
        region.with_sum(found.values[:, 0]),
        region.with_sum(evidence.totals.years_lived[:, -1]) / STEP,
    )
    then = np.interp(np.arange(base - STEP, base), nation.index, nation).mean()
    factors = np.clip(ratio(local, np.asarray(then)), 0, FACTORS[-1])
    made, years = (
        max(files[0][0].reading.edition for files in series),
        span(base - STEP, base),
    )
    provenance = Provenance(tuple(files[0][0] for files in series)) + Provenance(
        found.provenance.sources
    )
    estimated = sentences(
        "Projected net international migrants over the projected population.",
        f"The rate of {nation.index[0]} serves for earlier years."
        * bool(nation.index[0] > base - STEP),
        made_when(made, base),
    )
    rows = nation.round(6).rename("rate").reset_index()
    table = Table(
        "national_migration", rows, citation(provenance), provenance.sources, estimated
    )
    note = (
        f"The international factor is the Census Bureau's estimate of the local rate in {years}, over the national "
        "series' rate for those years. It divides net migration in two, and changes no population."
    )
    settings = {"international": round(float(factors[0]), 2), "note": note}
    classes = FACTORS[np.abs(factors[1:, None] - FACTORS).argmin(1)]
    exceptions = [
        {
            "areas": np.array(region.area_codes)[classes == factor].tolist(),
            "migration": {"international": float(factor)},
            "reason": f"International migration in {years} was "
            + (
                f"about {factor:g} times the national series' rate."
                if factor
                else "negligible or outward."
            ),
        }
        for factor in (np.unique(classes) if len(classes) > 1 else ())
    ]
    return Part([table], settings=settings, exceptions=exceptions), Outlook(table, made)


def _by_year(files: list[Holding]) -> "pd.Series[float]":
    return files[0][1].groupby("year")["persons"].sum()


def _yearly_migrants(base: int, rows: pd.DataFrame) -> pd.DataFrame:
    """The mean of the five years to the base year's July, for the counties that have them all."""
    rows = rows[rows["year"].between(base - STEP + 1, base)].reindex(
        columns=["area", "start", "end", "international"]
    )
    sums = (
        rows.assign(years=rows["end"] - rows["start"])
        .dropna()
        .groupby("area")[["international", "years"]]
        .sum()
    )
    sums = sums[sums["years"] > STEP - 1]
    return counties_only((sums["international"] / sums["years"]).to_frame())
