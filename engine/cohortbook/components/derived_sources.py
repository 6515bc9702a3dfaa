"""What each derived table is made from, and in what way it is an estimate."""

from collections.abc import Iterable, Mapping

import pandas as pd

from cohortbook.vintage.schema.settings import TableEntry
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.vintage import Vintage
from cohortbook.words import listed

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
    "national_fertility": (
        "standard_fertility",
        "fertility_outlook",
        "national_outlook",
    ),
    "national_mortality": (
        "standard_mortality",
        "mortality_outlook",
        "national_outlook",
    ),
    "national_migration": ("migration_outlook",),
}
# What the log, and the note under each exhibit, say of a derived table.
_HOW_ESTIMATED = {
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


def how_estimated(
    vintage: Vintage, derived: Mapping[str, pd.DataFrame]
) -> dict[str, str]:
    """Return a sentence on each derived table that does more than regroup its rows.

    It is empty for totals that are all counts.
    """
    notes = {name: _HOW_ESTIMATED[name] for name in derived if name in _HOW_ESTIMATED}
    for component in ("fertility", "mortality"):
        name = f"national_{component}"
        if name in notes and vintage.chooses(component, "trend", "outlook"):
            notes[name] = "The rates are modeled from the last observed year's."
    counted_years = [*vintage.census_years, *vintage.tables["censuses"]["year"]]
    if "totals" in derived and derived["totals"]["year"].isin(counted_years).all():
        notes["totals"] = ""
    return notes


def table_entries(
    vintage: Vintage, estimates: Mapping[str, str]
) -> dict[str, TableEntry]:
    """Return the tables' entries, with the source of each derived table added."""
    entries = dict(vintage.settings.tables)
    for name, estimate in estimates.items():
        used = [each for each in INGREDIENTS[name] if each != name]
        origin = f"from the input tables of {_titles(filter(vintage.has, used))}."
        if vintage.has(name):
            entries[name] = _partly_derived(entries[name], origin)
        else:
            source = f"Derived {origin}"
            entries[name] = TableEntry(source=source, estimated=estimate or None)
    return entries


def _partly_derived(own: TableEntry, origin: str) -> TableEntry:
    source = f"{own.source.rstrip('.')}. The rest is derived {origin}"
    estimated = f"{own.estimated or ''} Rows that the input lacks are derived."
    return own.model_copy(update={"source": source, "estimated": estimated.strip()})


def _titles(tables: Iterable[str]) -> str:
    titles = [TABLES[table].title for table in tables]
    return listed(title[0].lower() + title[1:] for title in titles)
