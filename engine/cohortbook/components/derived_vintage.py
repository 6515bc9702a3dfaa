"""A vintage completed with the rates that are derived from its counts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.components.derivation import Derivation, derive_rates
from cohortbook.components.derived_rows import DERIVED_ROW, as_read, joined_tables
from cohortbook.components.derived_sources import (
    INGREDIENTS,
    how_estimated,
    table_entries,
)
from cohortbook.components.fallbacks import Fallback, fallbacks, with_fallbacks
from cohortbook.components.later_estimates import (
    LaterEstimates,
    later_estimates,
    with_revised_base,
)
from cohortbook.components.migration.international_factors import international_factors
from cohortbook.components.mortality.past_rates import household_loading
from cohortbook.components.observations import Observations, region_first
from cohortbook.components.outlook import Outlook, national_outlooks
from cohortbook.demography.arrays import Array
from cohortbook.errors import InputError, Problem
from cohortbook.vintage.areas import Areas
from cohortbook.vintage.schema.settings import (
    AreaException,
    Scenario,
    Settings,
)
from cohortbook.vintage.validation.setting_rules import faults_once_derived
from cohortbook.vintage.vintage import Vintage
from cohortbook.words import listed

Block = TypeVar("Block", Settings, Scenario, AreaException)


@dataclass(frozen=True, eq=False, kw_only=True)
class DerivedVintage(Vintage):
    """What the projection runs on: the projected areas, with every rate that they need.

    `written` is the vintage as its folder has it. `derived` has the rows that were
    added to each table, `derivation` the working behind them, and `estimates` what to
    say of them. `settings` has the `fallbacks` made, and an entry for each derived
    table. In format 1 nothing is derived.
    """

    written: Vintage
    derivation: Derivation | None = None
    derived: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    estimates: Mapping[str, str] = field(default_factory=dict)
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

    @cached_property
    def household_loading(self) -> Array:
        """`eq-household-loading`, over all areas, whether or not they are projected."""
        return household_loading(Observations(self.written))

    @cached_property
    def later(self) -> LaterEstimates:
        """The estimates that the years after the base are controlled to, if any."""
        estimates = later_estimates(Observations(self.written))
        return estimates.of_areas(self.places_as_written)

    @cached_property
    def special_population(self) -> Array:
        """The estimated students, prisoners and military, by (area, sex, group)."""
        if self.derivation is None:
            return np.zeros_like(self.in_year("population", self.settings.base_year))
        persons = self.derivation.special.persons[0]
        region = self.derivation.past.observed.region_sum(persons)
        return region_first(region, persons)[self.places_as_written]

    def problem(
        self,
        table: str,
        message: str,
        row: int | None = None,
        column: str | None = None,
    ) -> Problem:
        """Return a problem at a table's file or, for derived rows, at their counts."""
        is_derived = row == DERIVED_ROW or not self.written.has(table)
        if not (table in self.estimates and is_derived):
            return super().problem(table, message, row, column)
        counts = list(filter(self.written.has, INGREDIENTS[table]))
        files = listed(map(self.settings.file_of, counts))
        origin = f'the table "{table}" is derived from {files}, so check those. In it'
        return super().problem(counts[0], f"{origin}, {message}")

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
    vintage = with_revised_base(vintage)
    observed = Observations(vintage)
    derivation = derive_rates(observed)
    outlooks = national_outlooks(vintage)
    rows = derivation.tables() if derivation else {}
    rows |= {name: outlook.rows for name, outlook in outlooks.items()}
    derived = {name: as_read(name, each) for name, each in rows.items() if len(each)}
    areas = _projected_areas(observed)
    tables = joined_tables(vintage, areas, derived)
    factors = None
    if derivation and vintage.chooses("migration", "international", "own"):
        factors = international_factors(derivation.past, tables["national_migration"])
    relaxed = fallbacks(vintage, derivation, outlooks, factors is not None)
    settings = with_fallbacks(_with_spread(vintage, derivation), relaxed)
    estimates = how_estimated(vintage, derived)
    entries = table_entries(vintage, estimates)
    completed = replace(
        unchanged,
        settings=settings.model_copy(update={"tables": entries}),
        areas=areas,
        tables=tables,
        derivation=derivation,
        derived=derived,
        estimates=estimates,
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
