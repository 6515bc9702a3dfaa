"""A vintage completed with the rates that are derived from its counts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.components.derivation import Derivation, derive_rates
from cohortbook.components.fallbacks import Fallback, fallbacks
from cohortbook.components.migration.international_factors import international_factors
from cohortbook.components.observations import Observations
from cohortbook.components.outlook import Outlook, national_outlooks
from cohortbook.demography.arrays import Array
from cohortbook.errors import InputError
from cohortbook.vintage.areas import Areas
from cohortbook.vintage.reading.reader import no_rows
from cohortbook.vintage.schema.labels import period_years
from cohortbook.vintage.schema.settings import (
    AreaException,
    Scenario,
    Settings,
    TableEntry,
)
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.validation.setting_rules import faults_once_derived
from cohortbook.vintage.vintage import Vintage
from cohortbook.words import listed

DERIVED_ROW = 0  # in the column `row`, in place of a line of a file
Block = TypeVar("Block", Settings, Scenario, AreaException)

_TOTALS = ("totals", "censuses", "estimates", "population")
_COHORTS = (*_TOTALS, "group_quarters", "births", "deaths", "standard_mortality")
# The tables that each derived table can be made from.
INGREDIENTS: Mapping[str, tuple[str, ...]] = {
    "totals": _TOTALS,
    "births": ("births",),
    "deaths": ("deaths",),
    "migration_flows": ("migration_flows",),
    "fertility": (
        "births",
        "births_by_age",
        "standard_fertility",
        *_TOTALS,
        "group_quarters",
    ),
    "death_rates": ("deaths", "deaths_by_age", "standard_mortality", *_TOTALS),
    "net_migration": (*_TOTALS, "births", "deaths", "components", "migration_flows"),
    "migrants_by_age": (*_COHORTS, "deaths_by_age"),
    "migration_by_age": (*_COHORTS, "deaths_by_age"),
    "national_fertility": ("standard_fertility", "fertility_outlook"),
    "national_mortality": ("standard_mortality", "mortality_outlook"),
    "national_migration": ("migration_outlook",),
}
# What the log, and the note under each exhibit, say of a derived table.
HOW_DERIVED = {
    "totals": "Totals between censuses are estimates.",
    "fertility": "The rates are modeled from counts, not observed.",
    "death_rates": "The rates are modeled from counts, not observed.",
    "net_migration": "Net migration is a residual, not a count.",
    "migrants_by_age": "Migration by age is a residual, not a count.",
    "migration_by_age": "Migration by age is a residual, not a count.",
    "national_fertility": "Rates after the last observed year are projected or held.",
    "national_mortality": "Rates after the last observed year are projected or held.",
    "national_migration": "The rates are projected, not observed.",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class DerivedVintage(Vintage):
    """What the projection runs on: the projected areas, with every rate that they need.

    `written` is the vintage as its folder has it. `derived` has the rows that were
    added to each table, and `derivation` the working behind them. `settings` has the
    `fallbacks` made, and an entry for each derived table. In format 1 nothing is
    derived.
    """

    written: Vintage
    derivation: Derivation | None = None
    derived: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    outlooks: Mapping[str, Outlook] = field(default_factory=dict)
    fallbacks: Sequence[Fallback] = ()
    international_factors: Array | None = None

    @property
    def files(self) -> list[str]:
        return self.written.files

    @cached_property
    def places_as_written(self) -> NDArray[np.intp]:
        """The place in `written.areas` of the region and of each projected area."""
        return np.array([self.written.areas.index[code] for code in self.areas.codes])

    def choice(self, component: str, setting: str) -> NDArray[Any]:
        values = super().choice(component, setting)
        if setting == "international" and self.international_factors is not None:
            own = self.international_factors[self.places_as_written].astype(object)
            return np.where(values == "own", own, values)
        return values


def derive(vintage: Vintage) -> DerivedVintage:
    """Complete a vintage from its counts. InputError says what they cannot supply."""
    if isinstance(vintage, DerivedVintage):
        return vintage
    as_written = {each.name: getattr(vintage, each.name) for each in fields(vintage)}
    unchanged = DerivedVintage(**as_written, written=vintage)
    if not vintage.settings.derives:
        return unchanged
    observed = Observations(vintage)
    derivation = derive_rates(observed)
    outlooks = national_outlooks(vintage)
    rows = derivation.tables() if derivation else {}
    rows |= {name: outlook.rows for name, outlook in outlooks.items()}
    derived = {name: _as_read(name, each) for name, each in rows.items() if len(each)}
    areas = _projected_areas(observed)
    tables = _joined_tables(vintage, areas, derived)
    factors = None
    if derivation and vintage.chooses("migration", "international", "own"):
        factors = international_factors(derivation.past, tables["national_migration"])
    relaxed = fallbacks(vintage, derivation, outlooks, factors is not None)
    settings = _with_fallbacks(_with_spread(vintage, derivation), relaxed)
    completed = replace(
        unchanged,
        settings=settings.model_copy(update={"tables": _entries(vintage, derived)}),
        areas=areas,
        tables=tables,
        derivation=derivation,
        derived=derived,
        outlooks=outlooks,
        fallbacks=relaxed,
        international_factors=factors,
    )
    if faults := list(faults_once_derived(completed)):
        raise InputError(faults)
    return completed


def _projected_areas(observed: Observations) -> Areas:
    areas = observed.vintage.areas
    if observed.projected.all():
        return areas
    kept = np.flatnonzero(np.append(True, observed.projected))
    codes = tuple(areas.codes[n] for n in kept)
    return Areas(codes, tuple(areas.names[n] for n in kept), areas.noun)


def _as_read(table: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Give derived rows the columns that the table reader gives a file's."""
    rows = rows.assign(row=DERIVED_ROW)
    if "period" in rows:
        place, periods = pd.factorize(rows["period"].to_numpy())
        years = np.array([period_years(period) for period in periods])[place]
        rows = rows.assign(start=years[:, 0], end=years[:, 1])
    return rows.reindex(columns=no_rows(TABLES[table]).columns).reset_index(drop=True)


def _joined_tables(
    vintage: Vintage, areas: Areas, derived: Mapping[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """Return the projected areas' own rows of each table, with the derived ones."""
    tables = dict(vintage.tables)
    if areas is not vintage.areas:
        for name, rows in tables.items():
            if "area" in rows and not TABLES[name].wider_areas:
                tables[name] = rows[rows["area"].isin(areas.codes)]
    if vintage.settings.estimation.flows == "timing":
        tables["migration_flows"] = tables["migration_flows"].iloc[:0]
    for name, rows in derived.items():
        # Births and deaths are only regrouped, so those rows replace the table's own.
        keeps_own = TABLES[name].derived and len(tables[name])
        tables[name] = (
            pd.concat([tables[name], rows], ignore_index=True) if keeps_own else rows
        )
    for name in ("migration_flows", "net_migration"):
        tables[name] = _with_region_sums(name, tables[name], areas)
    tables["fertility"] = _at_every_age(tables["fertility"], vintage.mother_groups)
    return tables


def _with_region_sums(table: str, rows: pd.DataFrame, areas: Areas) -> pd.DataFrame:
    """Give a region that has no rows the sum of each period that all its areas have."""
    region, *parts = areas.codes
    if rows.empty or (rows["area"] == region).any():
        return rows
    by_period = rows.groupby("period")[[value.name for value in TABLES[table].values]]
    sums = by_period.sum(min_count=1)[by_period.size() == len(parts)].reset_index()
    if sums.empty:
        return rows
    return pd.concat(
        [rows, _as_read(table, sums.assign(area=region))], ignore_index=True
    )


def _at_every_age(rows: pd.DataFrame, ages: tuple[str, ...]) -> pd.DataFrame:
    """Give a user's fertility table rates of zero at the standard's other ages."""
    given = rows[rows["row"] != DERIVED_ROW]
    lacking = [age for age in ages if age not in set(given["age"])]
    if given.empty or not lacking:
        return rows
    periods = given.drop_duplicates(["area", "period"])
    zeros = [periods.assign(age=age, asfr=0.0) for age in lacking]
    return pd.concat([rows, *zeros], ignore_index=True)


def _entries(vintage: Vintage, derived: Iterable[str]) -> dict[str, TableEntry]:
    """Return the tables' entries, with the source of each derived table added."""
    entries = dict(vintage.settings.tables)
    for name in derived:
        if name not in HOW_DERIVED:
            continue
        used = [
            table for table in INGREDIENTS[name] if table != name and vintage.has(table)
        ]
        titles = listed(
            TABLES[table].title[0].lower() + TABLES[table].title[1:] for table in used
        )
        source = f"Derived from the input tables of {titles}."
        entry = TableEntry(source=source, estimated=HOW_DERIVED[name])
        if vintage.has(name):
            own = entries[name]
            rest = f"The rest is derived from the input tables of {titles}."
            source = f"{own.source.rstrip('.')}. {rest}"
            estimated = " ".join(
                filter(None, [own.estimated, "Rows that the input lacks are derived."])
            )
            entry = own.model_copy(update={"source": source, "estimated": estimated})
        entries[name] = entry
    return entries


def _with_fallbacks(settings: Settings, relaxed: Iterable[Fallback]) -> Settings:
    for fallback in relaxed:
        section = getattr(settings, fallback.component).model_copy(
            update=fallback.settings
        )
        settings = settings.model_copy(update={fallback.component: section})
    return settings


def _with_spread(vintage: Vintage, derivation: Derivation | None) -> Settings:
    """Return the settings with a number in place of each `low` or `high` shift."""

    def resolved(block: Block) -> Block:
        shift = block.migration.shift
        if not isinstance(shift, str):
            return block
        if derivation is None:
            message = f'"shift: {shift}" needs rates derived from counts. Set a number.'
            raise InputError([vintage.lines.problem(("migration", "shift"), message)])
        spread = derivation.decades.spread
        update = {"shift": spread if shift == "high" else -spread}
        return block.model_copy(
            update={"migration": block.migration.model_copy(update=update)}
        )

    settings = resolved(vintage.settings)
    scenarios = {name: resolved(each) for name, each in settings.scenarios.items()}
    exceptions = tuple(map(resolved, settings.exceptions))
    return settings.model_copy(
        update={"scenarios": scenarios, "exceptions": exceptions}
    )
