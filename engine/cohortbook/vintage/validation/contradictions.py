"""Doubts about figures that other figures of the same vintage contradict."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, FEMALE, Array, ratio
from cohortbook.errors import Problem
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.rows import places_in, rows_with
from cohortbook.vintage.schema.labels import ESTIMATES_MONTH
from cohortbook.vintage.vintage import Vintage

# An area without its own ages is taken to have the region's share of women, and a
# college town has a quarter more.
BIRTHS_FACTOR = 1.5
STANDARD_ERRORS = 4
# Events of unknown residence and revised counts leave small gaps between sources.
GAP_PERSONS = 100
GAP_SHARE = 0.0005
# The columns that add up across areas.
_SUMMED = (
    ("births", "births"),
    ("deaths", "deaths"),
    ("net_migration", "net_migrants"),
    ("totals", "population"),
    ("censuses", "population"),
    ("estimates", "population"),
    ("components", "international"),
    ("components", "domestic"),
)


def contradictions(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    if damage.spares("areas", "base_year", "population", "totals", "births"):
        if damage.spares("fertility"):
            yield from _fertility_against_births(vintage)
        if damage.spares("group_quarters", "deaths", "net_migration"):
            yield from _residuals(vintage)
    for table, column in _SUMMED:
        if damage.spares("areas", table):
            yield from _region_against_areas(vintage, table, column)
    if vintage.settings.derives and damage.spares("areas", "base_year", "population"):
        yield from _earlier_region_against_areas(vintage)


def _fertility_against_births(vintage: Vintage) -> Iterator[Problem]:
    """Compare registered births with those that the rates and the women imply."""
    rates = vintage.past("fertility")
    area = places_in(vintage.areas.codes, rates["area"])
    group = places_in(vintage.groups, rates["age"])
    rates = rates.assign(crude=rates["asfr"] * _shares_of_women(vintage)[area, group])
    by_period = rates.groupby(["area", "period", "start", "end"], as_index=False)
    rows = by_period.agg(crude=("crude", "sum"), first=("row", "min"))
    rows["births"] = _events(vintage, "births", rows)
    rows = rows.dropna(subset="births")

    area = places_in(vintage.areas.codes, rows["area"])
    middle = ((rows["start"] + rows["end"]) / 2).to_numpy(float)
    people = vintage.total_at("population", area, middle)
    rows["implied"] = rows["crude"] * people * (rows["end"] - rows["start"])
    low = np.minimum(rows["implied"], rows["births"])
    high = np.maximum(rows["implied"], rows["births"])
    beyond_chance = high - low > STANDARD_ERRORS * np.sqrt(high)
    for row in rows[beyond_chance & (high > BIRTHS_FACTOR * low)].to_dict("records"):
        message = (
            f"the rates of {vintage.areas.name(row['area'])} for {row['period']} imply "
            f"about {row['implied']:,.0f} births, but {row['births']:,.0f} were "
            "registered. Check both against their sources."
        )
        yield vintage.problem("fertility", message, row["first"], "asfr")


def _shares_of_women(vintage: Vintage) -> Array:
    """Return women by (area, group), as shares of the area's base population."""
    population = vintage.in_year("population", vintage.settings.base_year)
    region = population[REGION]
    if np.isnan(region).any():
        region = np.nansum(population[PARTS], axis=0)
    population = np.where(np.isnan(population), region, population)
    return ratio(population[:, FEMALE], population.sum(CELLS)[:, None])


def _residuals(vintage: Vintage) -> Iterator[Problem]:
    """Doubt a residual that is neither the whole population's nor the households'."""
    years = vintage.census_years
    rows = vintage.past("net_migration")
    rows = rows[rows["start"].isin(years) & rows["end"].isin(years)]
    area = places_in(vintage.areas.codes, rows["area"])
    first = np.searchsorted(years, rows["start"])
    last = np.searchsorted(years, rows["end"])
    population = vintage.totals("population")
    group_quarters = vintage.totals("group_quarters")

    natural = _events(vintage, "births", rows) - _events(vintage, "deaths", rows)
    everyone = population[area, last] - population[area, first] - natural
    households = everyone - (group_quarters[area, last] - group_quarters[area, first])
    stated = rows["net_migrants"].to_numpy()
    gap = np.fmin(np.abs(stated - everyone), np.abs(stated - households))
    for n in np.flatnonzero(gap > GAP_PERSONS + GAP_SHARE * population[area, last]):
        expected = f"{everyone[n]:,.0f}"
        if not np.isnan(households[n]):
            expected += f", or {households[n]:,.0f} in households"
        row = rows.iloc[n]
        message = (
            f"the residual of {vintage.areas.names[area[n]]} for {row['period']} is "
            f"{stated[n]:,.0f}, but its populations, births and deaths give "
            f"{expected}. Check all four against their sources."
        )
        yield vintage.problem("net_migration", message, int(row["row"]), "net_migrants")


def _events(vintage: Vintage, table: str, spans: pd.DataFrame) -> Array:
    """Return the events in each span: its own row's, or those of rows that fill it.

    They are NaN if there are neither.
    """
    numbered = spans[["area", "start", "end"]].reset_index()
    pairs = numbered.merge(vintage.tables[table], on="area", suffixes=("_of_span", ""))
    starts_inside = pairs["start"] >= pairs["start_of_span"]
    pairs = pairs[starts_inside & (pairs["end"] <= pairs["end_of_span"])]
    pairs = pairs.assign(years=pairs["end"] - pairs["start"])
    is_own = pairs["years"] == pairs["end_of_span"] - pairs["start_of_span"]
    pairs = pairs[is_own | ~pairs["index"].isin(pairs["index"][is_own])]
    sums = pairs.groupby("index")[["years", table]].sum().reindex(spans.index)
    filled = sums["years"] == spans["end"] - spans["start"]
    return sums[table].where(filled).to_numpy(float)


def _region_against_areas(
    vintage: Vintage, table: str, column: str
) -> Iterator[Problem]:
    """Compare each row for the region with the sum, where every area has that date."""
    rows = vintage.tables[table]
    of_region = rows["area"] == vintage.areas.codes[REGION]
    dates = [key for key in ("period", "series", "year", "month") if key in rows]
    for row in rows[of_region].to_dict("records"):
        same_date = rows_with(rows[~of_region], **{key: row[key] for key in dates})
        parts = same_date[column].dropna().to_numpy(float)
        if len(parts) == len(vintage.areas) - 1 and _differs(row[column], parts):
            date = row.get("period") or row["year"]
            if row.get("month", ESTIMATES_MONTH) != ESTIMATES_MONTH:
                date = f"April {date}"
            message = _wrong_sum(vintage, row[column], date, parts)
            yield vintage.problem(table, message, row["row"], column)


def _earlier_region_against_areas(vintage: Vintage) -> Iterator[Problem]:
    """Compare the region's population by age with its areas', in each earlier year."""
    for year in vintage.census_years[:-1]:
        totals = vintage.in_year("population", year).sum(CELLS)
        if _differs(totals[REGION], totals[PARTS]):
            region = vintage.areas.codes[REGION]
            rows = rows_with(vintage.tables["population"], area=region, year=year)
            message = _wrong_sum(vintage, totals[REGION], year, totals[PARTS])
            yield vintage.problem_at("population", message, rows, "population")


def _differs(stated: float, parts: Array) -> bool:
    return bool(abs(parts.sum() - stated) > GAP_PERSONS + GAP_SHARE * abs(parts).sum())


def _wrong_sum(vintage: Vintage, stated: float, date: object, parts: Array) -> str:
    return (
        f"{vintage.areas.names[REGION]} has {stated:,.0f} for {date}, but its areas "
        f"add up to {parts.sum():,.0f}. Look for a mistyped figure."
    )
