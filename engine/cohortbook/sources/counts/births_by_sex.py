"""The table of births by sex, from CDC WONDER."""

import pandas as pd

from cohortbook.sources.counts.disclosure import has_hidden_count
from cohortbook.sources.provenance import CountTable, Provenance
from cohortbook.sources.readers.wonder import SUPPRESSED
from cohortbook.sources.request import Request
from cohortbook.sources.selection import SourceSelection
from cohortbook.vintage.schema.labels import (
    DECADE,
    NATION,
    SEXES,
    STEP,
    period_label,
)


def births_by_sex_table(
    selection: SourceSelection, request: Request
) -> CountTable | None:
    """Return `births_by_sex`: for each launch, the last five years of one file.

    That is the file that reaches latest, and then the one with the most areas. An
    export has states or counties, so no state's row stands beside its counties'.
    """
    frames = []
    provenance = Provenance()
    for launch in request.launches:
        candidates = {}
        for source, rows in selection.files.of("births_by_sex"):
            rows = _last_years(rows, selection, request, launch)
            births = _safe_sums(rows, selection, request)
            if len(births):
                candidates[source] = births.assign(
                    period=_period(rows, launch), year=rows["year"].max()
                )
        if candidates:
            best = max(candidates, key=lambda source: _rank(candidates[source]))
            frames.append(candidates[best])
            provenance += Provenance((best,))
    if not frames:
        return None
    rows = pd.concat(frames).sort_values(["area", "period"], kind="stable")
    return CountTable("births_by_sex", rows, provenance)


def _rank(births: pd.DataFrame) -> tuple[int, int]:
    return births["year"].max(), len(births)


def _last_years(
    rows: pd.DataFrame, selection: SourceSelection, request: Request, launch: int
) -> pd.DataFrame:
    """Keep the region's rows and its counties', in the last five years to a launch."""
    areas = list(selection.counties.chosen_codes)
    if not request.counties:
        areas.append(request.state.code)
    rows = rows[rows["area"].isin(areas)]
    rows = rows[rows["year"].between(launch - DECADE + 1, launch)]
    last: int = rows["year"].max()
    return rows[rows["year"] > last - STEP]


def _period(rows: pd.DataFrame, launch: int) -> str:
    """Label calendar years as a period. A run reads none that ends after its launch."""
    start = min(rows["first_year"].min(), launch - 1)
    end = min(rows["year"].max() + 1, launch)
    return period_label(start, end)


def _safe_sums(
    rows: pd.DataFrame, selection: SourceSelection, request: Request
) -> pd.DataFrame:
    """Add up births by area and sex, where that gives no suppressed count away.

    An area is left out if it lacks a count, or if its births by age hide one in those
    years. The region is left out with any of its areas.
    """
    by_year = rows.pivot(index="area", columns=["sex", "year"], values="births")
    unsafe = set(by_year.index[by_year.isna().any(axis=1)])
    unsafe |= _hiding_by_age(selection, rows["first_year"].min(), rows["year"].max())
    if unsafe:
        unsafe.add(request.state.code)
    rows = rows[~rows["area"].isin(unsafe)]
    sums = rows.groupby(["area", "sex"])["births"].sum().unstack()
    sums = sums.reindex(columns=SEXES).dropna()
    return sums.reset_index().melt("area", var_name="sex", value_name="births")


def _hiding_by_age(selection: SourceSelection, first: int, last: int) -> set[str]:
    """Return the areas whose births by age hide a count in any of these years."""
    areas: set[str] = set()
    for _, rows in selection.files.of("births"):
        rows = rows[(rows["first_year"] <= last) & (rows["year"] >= first)]
        rows = rows.assign(suppressed=rows["status"] == SUPPRESSED)
        areas.update(selection.base_codes(rows["area"])[has_hidden_count(rows)])
    return areas - {NATION}
