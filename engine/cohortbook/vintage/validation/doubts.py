"""Figures that can be used but that contradict other figures. A doubt never stops a run."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from cohortbook.demography.arrays import CELLS, FEMALE, Array, ratio
from cohortbook.errors import Problem, some
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.files import read_bytes, table_hash
from cohortbook.vintage.reading.grid import Places
from cohortbook.vintage.rows import places_in
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.validation.plausibility import implausible
from cohortbook.vintage.vintage import Vintage

# Without its own ages, an area is taken to have the region's share of women; college towns have a quarter more.
BIRTHS_FACTOR = 1.5
BIRTHS_STANDARD_ERRORS = 4
# Events of unknown residence and revised counts leave small gaps between sources.
GAP_PERSONS, GAP_SHARE = 100, 0.0005
# UTF-8 or another script's code page read as Windows-1252, a lost letter, or a Mac or DOS letter read as a symbol.
_GARBLED = re.compile(
    r"[ÃÂ][\x80-\xbf]|[\xa1-\xff]{4}|[\ufffd\u0192\u2022\xf7]|[a-z][?¤¢£¡\u201a\u2013\u2014\u2021\u017d][a-z]"
)
# The tables that `new` works out from others, once, when it builds a vintage.
DERIVED = {
    "births": ("fertility", "net_migration"),
    "deaths": ("death_rates", "net_migration"),
    "totals": ("net_migration",),
    "population": (
        "fertility",
        "death_rates",
        "net_migration",
        "migrants_by_age",
        "migration_by_age",
    ),
    "net_migration": ("migration_rates",),
}
ODD_CODES = (
    0.1  # where at most this share of codes are not numbers, they are taken for slips
)


def find_doubts(vintage: Vintage, damage: Damage | None = None) -> list[Problem]:
    """Each doubt is sought only where the tables that it rests on are sound."""
    damage = damage or Damage()
    found = [*_garbled_names(vintage), *_odd_codes(vintage), *_empty(vintage, damage)]
    if damage.spares("areas", "base_year", "population", "totals", "births"):
        if damage.spares("fertility"):
            found += _fertility_against_births(vintage)
        if damage.spares("group_quarters", "deaths", "net_migration"):
            found += _residuals(vintage)
    if damage.spares("areas"):
        found += _sums(vintage, damage)
    if damage.spares(
        "areas", "base_year", "exceptions", "migration", "hold_group_quarters_apart"
    ):
        found += _unused(vintage)
    return [
        replace(problem, severity="doubt")
        for problem in (*found, *implausible(vintage, damage))
    ]


def _area_numbers(vintage: Vintage, rows: pd.DataFrame) -> Places:
    return places_in(vintage.areas.codes, rows["area"])


def _fertility_against_births(vintage: Vintage) -> Iterator[Problem]:
    population = vintage.in_year("population", vintage.settings.base_year)
    region = (
        np.nansum(population[PARTS], 0)
        if np.isnan(population[REGION]).any()
        else population[REGION]
    )
    population = np.where(np.isnan(population), region, population)
    women = ratio(population[:, FEMALE], population.sum(CELLS)[:, None])
    rates = vintage.past("fertility")
    ages = places_in(vintage.groups, rates["age"])
    rates = rates.assign(
        crude=rates["asfr"] * women[_area_numbers(vintage, rates), ages]
    )
    rows = rates.groupby(["area", "period"], as_index=False).agg(
        crude=("crude", "sum"), first=("row", "min")
    )
    rows = rows.merge(vintage.tables["births"], on=["area", "period"])
    middle = ((rows["start"] + rows["end"]) / 2).to_numpy(float)
    people = vintage.total_at("population", _area_numbers(vintage, rows), middle)
    rows["implied"] = rows["crude"] * people * (rows["end"] - rows["start"])
    low, high = (
        np.minimum(rows["implied"], rows["births"]),
        np.maximum(rows["implied"], rows["births"]),
    )
    odd = (high > BIRTHS_FACTOR * low) & (
        high - low > BIRTHS_STANDARD_ERRORS * np.sqrt(high)
    )
    for row in rows[odd].to_dict("records"):
        message = (
            f"the rates of {vintage.areas.name(row['area'])} for {row['period']} imply about {row['implied']:,.0f} "
            f"births, but {row['births']:,.0f} were registered. Check both against their sources."
        )
        yield vintage.problem("fertility", message, row["first"], "asfr")


def _events(vintage: Vintage, table: str, spans: pd.DataFrame) -> Array:
    """Registered events in each span; NaN unless the table's periods fill it exactly."""
    pairs = (
        spans[["area", "start", "end"]]
        .reset_index()
        .merge(vintage.tables[table], on="area", suffixes=("", "_in"))
    )
    pairs = pairs[
        (pairs["start_in"] >= pairs["start"]) & (pairs["end_in"] <= pairs["end"])
    ]
    sums = (
        pairs.assign(years=pairs["end_in"] - pairs["start_in"])
        .groupby("index")[["years", table]]
        .sum()
    )
    sums = sums.reindex(spans.index)
    return (
        sums[table]
        .where(sums["years"] == spans["end"] - spans["start"])
        .to_numpy(float)
    )


def _residuals(vintage: Vintage) -> Iterator[Problem]:
    """A residual may be of the whole population or of households, so it is doubted only if it matches neither."""
    rows, years = vintage.past("net_migration"), vintage.census_years
    rows = rows[rows["start"].isin(years) & rows["end"].isin(years)]
    area = _area_numbers(vintage, rows)
    first, last = (
        np.searchsorted(years, rows["start"]),
        np.searchsorted(years, rows["end"]),
    )
    population, quarters = (
        vintage.totals("population"),
        vintage.totals("group_quarters"),
    )
    natural = _events(vintage, "births", rows) - _events(vintage, "deaths", rows)
    whole = population[area, last] - population[area, first] - natural
    household = whole - (quarters[area, last] - quarters[area, first])
    stated = rows["net_migrants"].to_numpy()
    gap = np.fmin(np.abs(stated - whole), np.abs(stated - household))
    for n in np.flatnonzero(gap > GAP_PERSONS + GAP_SHARE * population[area, last]):
        in_households = (
            "" if np.isnan(household[n]) else f", or {household[n]:,.0f} in households"
        )
        message = (
            f"the residual of {vintage.areas.names[area[n]]} for {rows['period'].iloc[n]} is {stated[n]:,.0f}, but its "
            f"populations, births and deaths give {whole[n]:,.0f}{in_households}. Check all four against their sources."
        )
        yield vintage.problem(
            "net_migration", message, int(rows["row"].iloc[n]), "net_migrants"
        )


def _sums(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    for table, key, column in (
        ("births", "period", "births"),
        ("deaths", "period", "deaths"),
        ("net_migration", "period", "net_migrants"),
        ("totals", "year", "population"),
    ):
        if not damage.spares(table):
            continue
        rows = vintage.tables[table]
        dates = sorted(rows[key].unique())
        values, numbers = (
            vintage.array(rows, name, **{key: dates}) for name in (column, "row")
        )
        parts = values[PARTS]
        for n in np.flatnonzero(
            np.abs(parts.sum(0) - values[REGION])
            > GAP_PERSONS + GAP_SHARE * abs(parts).sum(0)
        ):
            message = (
                f"{vintage.areas.names[REGION]} has {values[REGION, n]:,.0f} for {dates[n]}, but its areas add up to "
                f"{parts[:, n].sum():,.0f}. Look for a mistyped figure."
            )
            yield vintage.problem(table, message, int(numbers[REGION, n]), column)


def _unused(vintage: Vintage) -> Iterator[Problem]:
    """Rows and settings that the projection passes over, which their author may not expect."""
    settings = vintage.settings
    given = np.array(vintage.areas.codes)[
        vintage.choice("migration", "path") == "given"
    ]
    for table, rows in vintage.tables.items():
        if TABLES[table].looks_ahead or not {"year", "end"} & set(rows.columns):
            continue
        late = rows[rows["end" if "end" in rows else "year"] > settings.base_year]
        remedy = "Remove them, or move the base year"
        if table == "migration_rates":
            late, remedy = (
                late[~late["area"].isin(given)],
                'Set "path: given" for their areas, or remove them',
            )
        if len(late):
            message = f"{len(late):,} row(s) dated after {settings.base_year} are not used. {remedy}."
            yield vintage.problem(table, message, int(late["row"].min()))
    students = vintage.past("students")
    unused = students[
        (students["year"] != settings.base_year)
        | (not settings.hold_group_quarters_apart)
    ]
    if len(unused):
        message = "students are used only in the base year, and only where group quarters are held apart."
        yield vintage.problem("students", message, int(unused["row"].min()))


def _garbled_names(vintage: Vintage) -> Iterator[Problem]:
    rows = vintage.tables["areas"].dropna()
    for row, name in zip(rows["row"], rows["name"], strict=True):
        if _GARBLED.search(name):
            message = f'"{name}" looks garbled by a change of encoding. Type it again, and save the file as UTF-8.'
            yield vintage.problem("areas", message, row, "name")


def _odd_codes(vintage: Vintage) -> Iterator[Problem]:
    rows = vintage.tables["areas"]
    rows = rows[rows["area"] != vintage.settings.region.code]
    odd = [
        (row, code)
        for row, code in zip(rows["row"], rows["area"], strict=True)
        if not code.isdecimal()
    ]
    for row, code in odd if len(odd) <= ODD_CODES * len(rows) else ():
        yield vintage.problem(
            "areas",
            f'"{code}" is not a number, as the other codes are. Check it.',
            row,
            "area",
        )


def _empty(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    corrected = {item.table for item in vintage.corrected}
    for table, kind in TABLES.items():
        listed = (
            table in vintage.settings.tables
            and not kind.required
            and table not in corrected
        )
        if listed and damage.spares(table) and not vintage.has(table):
            yield vintage.problem(
                table,
                "the table has no rows. Fill it in, or remove it from vintage.yml.",
            )


def edited_tables(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """These are about the files and not their figures, so `check` gives them and the monograph does not."""
    built = {
        name
        for name, entry in vintage.settings.tables.items()
        if entry.sha256 and entry.estimated
    }
    for table, entry in vintage.settings.tables.items():
        if (
            not entry.sha256
            or table not in vintage.tables
            or table in damage.incomplete
        ):
            continue
        if entry.sha256 != table_hash(
            read_bytes(vintage.folder, vintage.settings.file_of(table))
        ):
            message = (
                'the file was edited after it was built. See that its "source" in vintage.yml still holds, '
                'then remove its "sha256".'
            )
            if derived := [name for name in DERIVED.get(table, ()) if name in built]:
                files = some(map(vintage.settings.file_of, derived))
                message += f" The figures that were derived from it ({files}) do not follow: correct those too."
            yield replace(vintage.problem(table, message), severity="doubt")
