"""Dividing a difference in results among the components whose inputs changed.

Each component's changes are made alone to the old vintage, which is then projected
again. What those effects leave unexplained is their interaction.
"""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from cohortbook.errors import InputError
from cohortbook.projection.run import run
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.schema.settings import COMPONENTS, AreaException, Settings
from cohortbook.vintage.validation.rules import find_faults
from cohortbook.vintage.vintage import Vintage

# The tables and top-level settings of each part of a vintage. Any other has no bearing
# on the population.
PARTS = {
    "fertility": (
        "fertility",
        "births",
        "births_by_sex",
        "births_by_age",
        "national_fertility",
        "standard_fertility",
        "fertility_outlook",
    ),
    "mortality": (
        "mortality",
        "deaths",
        "survival",
        "death_rates",
        "cohort_deaths",
        "national_mortality",
        "deaths_by_age",
        "standard_mortality",
        "mortality_outlook",
    ),
    "migration": (
        "migration",
        "migration_flows",
        "net_migration",
        "migration_rates",
        "migrants_by_age",
        "migration_by_age",
        "national_migration",
        "components",
        "migration_outlook",
        "national_immigration",
        "immigrant_ages",
    ),
    "outlook": ("outlook", "national_outlook"),
    "group_quarters": ("group_quarters", "students", "hold_group_quarters_apart"),
    "base": ("population", "totals", "censuses", "estimates"),
    "method": ("control", "order", "open_age", "estimation", "geography"),
}
INTERACTION = "interaction"
SOFTWARE = "software"


def comparable(old: Vintage, new: Vintage) -> bool:
    """Whether one vintage's tables can take the place of the other's."""
    return (
        old.areas.codes == new.areas.codes
        and _projected(old) == _projected(new)
        and old.settings.derives == new.settings.derives
        and old.settings.base_year == new.settings.base_year
        and old.settings.step == new.settings.step
        and old.settings.series[0] == new.settings.series[0]
    )


def _projected(vintage: Vintage) -> set[int]:
    return set(vintage.places(vintage.settings.project_only))


def attribute(
    old: Vintage,
    new: Vintage,
    changed_tables: Collection[str],
    year: int,
    published: pd.DataFrame,
) -> pd.DataFrame:
    """The change in a year's population, with a row per area and a column per cause.

    Each row adds up to the `change` in `published`. Whatever part of that the two
    vintages do not give when they are projected today is put down to the software.
    """
    changed_parts = [
        part
        for part, names in PARTS.items()
        if any(name in changed_tables for name in names)
        or _settings_of(old, part) != _settings_of(new, part)
    ]
    before = _population(old, year)
    change = _population(new, year) - before
    causes = pd.DataFrame(index=before.index)
    if len(changed_parts) == 1:
        causes[changed_parts[0]] = change
    else:
        for label, after in _change_each_alone(old, new, changed_parts, year).items():
            causes[label] = after - before
    interaction = change - causes.sum(axis=1)
    if interaction.any():
        causes[INTERACTION] = interaction
    software = published["change"] - change
    if software.any():
        causes[SOFTWARE] = software
    return causes.astype(int)


def _change_each_alone(
    old: Vintage, new: Vintage, parts: list[str], year: int
) -> dict[str, "pd.Series[int]"]:
    """For each part, the population when only that part is the new vintage's.

    Parts that are valid only together, such as group quarters and their totals, are
    changed together, under one label.
    """
    populations = {}
    inseparable = []
    for part in parts:
        try:
            populations[part] = _population(_hybrid(old, new, [part]), year)
        except InputError:
            inseparable.append(part)
    if len(inseparable) > 1:
        with suppress(InputError):
            hybrid = _hybrid(old, new, inseparable)
            populations[" and ".join(inseparable)] = _population(hybrid, year)
    return populations


def _population(vintage: Vintage, year: int) -> "pd.Series[int]":
    result = run(vintage)
    people = result.integerized.totals[vintage.settings.years.index(year)]
    return pd.Series(people, index=list(result.vintage.areas.codes))


def _main_settings(vintage: Vintage) -> Settings:
    return vintage.settings.under(vintage.settings.series[0])


def _settings_of(vintage: Vintage, part: str) -> list[dict[str, Any]]:
    """A part's settings, then each exception to them, all without their notes."""
    names = {"areas", *PARTS[part]}
    note = {part: {"note"}}
    blocks = [_main_settings(vintage).model_dump(include=names, exclude=note)]
    for exception in vintage.settings.exceptions:
        block = _limited_to(exception, [part]).model_dump(
            include=names, exclude=note, exclude_unset=True
        )
        if any(block.get(name) for name in PARTS[part]):
            blocks.append(block)
    return blocks


def _limited_to(exception: AreaException, parts: Collection[str]) -> AreaException:
    """An exception without its settings for any other component."""
    others = [name for name in COMPONENTS if name not in parts]
    blank = {name: type(getattr(exception, name))() for name in others}
    return exception.model_copy(update=blank)


def _hybrid(old: Vintage, new: Vintage, parts: list[str]) -> Vintage:
    """The old vintage's main series, with some parts taken from the new one's.

    Raises InputError if the mixture is not a valid vintage.
    """
    taken = [name for part in parts for name in PARTS[part]]
    before = _main_settings(old)
    after = _main_settings(new)

    entries = {name: item for name, item in before.tables.items() if name not in taken}
    entries |= {name: item for name, item in after.tables.items() if name in taken}
    kept = [component for component in COMPONENTS if component not in parts]
    exceptions = [_limited_to(exception, kept) for exception in before.exceptions]
    exceptions += [_limited_to(exception, parts) for exception in after.exceptions]
    update = {name: value for name, value in after if name in taken}
    update["tables"] = entries
    update["exceptions"] = tuple(exceptions)
    update["end_year"] = min(before.end_year, after.end_year)

    tables = {name: (new if name in taken else old).tables[name] for name in old.tables}
    hybrid = replace(old, settings=before.model_copy(update=update), tables=tables)
    if faults := find_faults(hybrid, Damage()):
        raise InputError(faults)
    return hybrid
