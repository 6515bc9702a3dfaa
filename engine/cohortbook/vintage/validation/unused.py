"""Doubts about rows that the projection passes over, as their author may not expect."""

from collections.abc import Iterator

import numpy as np

from cohortbook.errors import Problem
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.schema.labels import DECADE, NATION, STEP, UNIDENTIFIED
from cohortbook.vintage.schema.tables import TABLES
from cohortbook.vintage.validation.later_estimates import GOING_ON, last_year_used
from cohortbook.vintage.vintage import Vintage

_RATES_OF = {"births": "fertility", "deaths": "death_rates"}


def empty_tables(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find the optional tables that are listed, but whose files have no rows."""
    corrected = {item.table for item in vintage.corrected}
    for table in TABLES:
        is_needed = vintage.settings.requires(table)
        if table not in vintage.settings.tables or is_needed or table in corrected:
            continue
        if vintage.settings.derives and _may_be_empty(vintage, table):
            continue
        if damage.spares(table) and not vintage.has(table):
            listed_in = vintage.lines.file_of(("tables", table))
            message = (
                f"the table has no rows. Fill it in, or remove it from {listed_in}."
            )
            yield vintage.problem(table, message)


def _may_be_empty(vintage: Vintage, table: str) -> bool:
    """Tell whether a vintage of counts can do without a table that it lists.

    Rates are derived, births by sex have a fallback, and events give way to own rates.
    """
    if table in _RATES_OF:
        return vintage.has(_RATES_OF[table])
    return TABLES[table].derived or table == "births_by_sex"


def unused_rows(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    settings = ("base_year", "exceptions", "migration", "hold_group_quarters_apart")
    if damage.spares("areas", "estimation", *settings):
        yield from _late_rows(vintage)
        yield from _students(vintage)
    if vintage.settings.derives and damage.spares("base_year", "population"):
        yield from _unused_ages(vintage)
    for table in filter(vintage.has, ("births_by_age", "deaths_by_age")):
        if damage.spares("areas", "base_year", "estimation", "geography", table):
            yield from _late_events(vintage, table)
            yield from _other_states(vintage, table)


def _late_rows(vintage: Vintage) -> Iterator[Problem]:
    """Find rows dated after the last year used, in tables that do not look ahead."""
    for table, rows in vintage.tables.items():
        date = "end" if "end" in rows else "year"
        if TABLES[table].looks_ahead or date not in rows:
            continue
        last = last_year_used(vintage.settings, table)
        if table == "estimates":
            last = vintage.settings.end_year  # the flags hold the projection to them
        late = rows[rows[date] > last]
        remedy = "Remove them, or move the base year"
        if (
            table in GOING_ON
            and vintage.settings.derives
            and vintage.settings.step == 1
        ):
            setting = f'"estimates_through: {late[date].max()}"'
            remedy = f'Remove them, or set {setting} under "estimation"'
        if table == "migration_rates":
            is_given = vintage.choice("migration", "path") == "given"
            late = late[~late["area"].isin(np.array(vintage.areas.codes)[is_given])]
            remedy = 'Set "path: given" for their areas, or remove them'
        if len(late):
            message = f"{len(late):,} row(s) dated after {last} are not used. {remedy}."
            yield vintage.problem_at(table, message, late)


def _unused_ages(vintage: Vintage) -> Iterator[Problem]:
    """Find earlier ages, of which none are of a year that cohorts can be traced to."""
    base_year = vintage.settings.base_year
    rows = vintage.tables["population"]
    earlier = rows[rows["year"] < base_year]
    usable = (base_year - DECADE, base_year - STEP)
    census = base_year // DECADE * DECADE
    between_censuses = {census - DECADE, census} <= set(earlier["year"].unique())
    if between_censuses and vintage.settings.migration.pattern == "blended":
        return
    if len(earlier) and not earlier["year"].isin(usable).any():
        message = (
            f"only the totals of {earlier['year'].max()} are used, since cohorts are "
            f"followed from {usable[0]} or {usable[1]}. Add the ages of either year, "
            "or migration by age will be modeled."
        )
        yield vintage.problem_at("population", message, earlier, "year")


def _students(vintage: Vintage) -> Iterator[Problem]:
    unused = vintage.past("students")
    if vintage.settings.hold_group_quarters_apart:
        unused = unused[unused["year"] != vintage.settings.base_year]
    if len(unused):
        message = (
            "students are used only in the base year, and only where group quarters "
            "are held apart."
        )
        yield vintage.problem_at("students", message, unused)


def _late_events(vintage: Vintage, table: str) -> Iterator[Problem]:
    last = vintage.settings.estimation.rates_through or vintage.settings.base_year
    rows = vintage.tables[table]
    late = rows[rows["last_year"] > last]
    if len(late):
        message = (
            f"{len(late):,} row(s) that end after {last} are not used. Remove them, or "
            f'set "rates_through: {late["last_year"].max()}" under "estimation".'
        )
        yield vintage.problem_at(table, message, late, "last_year")


def _other_states(vintage: Vintage, table: str) -> Iterator[Problem]:
    """Find the codes of wider areas that none of the vintage's areas lies in."""
    stated = vintage.tables["geography"]["state"].dropna().unique()
    states = {vintage.settings.region.code, *(f"{state:02.0f}" for state in stated)}
    unidentified = {state + UNIDENTIFIED for state in states}
    rows = vintage.tables[table]
    known = rows["area"].isin({NATION, *vintage.areas.codes, *states, *unidentified})
    for code, own in rows[~known].groupby("area"):
        message = (
            f'no area lies in the state of "{code!s}", so its {len(own):,} row(s) are '
            'not used. Correct the code, or give each area\'s state in "geography".'
        )
        yield vintage.problem_at(table, message, own, "area")
