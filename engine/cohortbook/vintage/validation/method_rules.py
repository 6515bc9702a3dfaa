"""Faults in the choice of method: settings that contradict others, or the ages."""

from collections.abc import Iterator

import numpy as np

from cohortbook.errors import Problem, some
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.yaml_file import Place
from cohortbook.vintage.schema.labels import STEP, ages_like, oldest, youngest
from cohortbook.vintage.schema.settings import AreaException, Scenario, Settings
from cohortbook.vintage.validation.needs import unmet_needs
from cohortbook.vintage.vintage import Vintage

Block = Settings | AreaException | Scenario

_CHOICES = (
    "method",
    "step",
    "open_age",
    "mortality",
    "migration",
    "scenarios",
    "exceptions",
)
_ON_A_LINE = ("cycle", "linear", "given")
# A component, one of its settings, the setting that this rests on, and the values of
# that one with which it has an effect.
_RESTS_ON = (
    ("mortality", "lead", "survival", ("national",)),
    ("migration", "decade_rate", "path", ("decade",)),
    ("migration", "align_years", "path", _ON_A_LINE),
    ("migration", "align_to", "path", _ON_A_LINE),
    ("migration", "persistence", "path", ("damped",)),
    ("migration", "half_weight_size", "path", ("damped",)),
    ("migration", "small_area_rate", "path", ("damped",)),
    ("migration", "natural_offset", "path", ("damped",)),
    ("migration", "fade", "path", ("damped",)),
    ("migration", "own_share", "pattern", ("blended",)),
    ("migration", "steady_share", "pattern", ("blended",)),
)


def method_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find the choices that cannot be met, and the tables that a choice needs."""
    if not damage.spares("areas", "base_year", *_CHOICES):
        return
    yield from _without_effect(vintage)
    yield from _decade_rates(vintage)
    yield from _migration_ages(vintage)
    yield from open_age_faults(vintage, damage)
    # Format 2 has its needs checked once its rates have been derived.
    if not vintage.settings.derives:
        yield from _derived_choices(vintage)
        yield from unmet_needs(vintage, damage)


def blocks(settings: Settings) -> Iterator[tuple[Place, Block]]:
    """Yield the top level, each scenario and each exception, with its place."""
    yield (), settings
    for name, scenario in settings.scenarios.items():
        yield ("scenarios", name), scenario
    for n, exception in enumerate(settings.exceptions):
        yield ("exceptions", n), exception


def _without_effect(vintage: Vintage) -> Iterator[Problem]:
    """Find the settings in vintage.yml that do nothing. A method's default may."""
    lines = vintage.lines
    for place, block in blocks(vintage.settings):
        for component, setting, other, values in _RESTS_ON:
            if not _is_written(vintage, place, block, component, setting):
                continue
            chosen = _values_within(vintage, place, block, component, other)
            if chosen.isdisjoint(values):
                message = (
                    f'it has no effect with "{other}: {min(chosen)}". '
                    f'Remove it, or set "{other}: {values[0]}".'
                )
                yield lines.problem((*place, component, setting), message)
        if vintage.settings.step != STEP:
            continue
        for setting in ("smoothing", "college_ages"):
            if _is_written(vintage, place, block, "migration", setting):
                message = 'it needs single ages. Remove it, or set "step: 1".'
                yield lines.problem((*place, "migration", setting), message)


def _is_written(
    vintage: Vintage, place: Place, block: Block, component: str, setting: str
) -> bool:
    """Tell whether vintage.yml gives a setting in a block, other than as 0 or null."""
    value = getattr(getattr(block, component), setting)
    return bool(value) and (*place, component, setting) in vintage.lines.by_place


def _values_within(
    vintage: Vintage, place: Place, block: Block, component: str, setting: str
) -> set[str]:
    """Return the values that a setting has in the areas and series of a block."""
    areas: slice | list[int] = slice(None)
    series = vintage.settings.series
    if isinstance(block, AreaException):
        areas = vintage.places(block.areas)
    elif isinstance(block, Scenario):
        series = (str(place[1]),)
    values: set[str] = set()
    for name in series:
        values.update(vintage.under(name).choice(component, setting)[areas])
    return values


def _decade_rates(vintage: Vintage) -> Iterator[Problem]:
    for name in vintage.settings.series:
        series = vintage.under(name)
        unstated = np.isnan(series.choice("migration", "decade_rate").astype(float))
        lacking = unstated & (series.choice("migration", "path") == "decade")
        if lacking.any():
            whose = some(np.array(vintage.areas.names)[lacking])
            message = (
                f'"path: decade" has no rate for {whose}. '
                'Add one, like "decade_rate: 0.05".'
            )
            yield vintage.lines.problem(("migration", "path"), message)


def _migration_ages(vintage: Vintage) -> Iterator[Problem]:
    open_group = vintage.groups[-1]
    open_age = youngest(open_group)
    for place, block in blocks(vintage.settings):
        for age in sorted(block.migration.age_factors.keys() - vintage.groups):
            message = (
                f"{age} is not one of the groups 0-4, 5-9 … {open_group}. Use those."
            )
            yield vintage.lines.problem((*place, "migration", "age_factors"), message)
        college = block.migration.college_ages
        if college and not 0 < youngest(college) <= oldest(college) < open_age:
            message = (
                f"the ages must lie between 1 and the open group, {open_group}. "
                "Write them like 18-24."
            )
            yield vintage.lines.problem((*place, "migration", "college_ages"), message)


def open_age_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """The projection's open age lies between the population's and the nation's."""
    counted = youngest(vintage.groups[-1])
    projected = youngest(vintage.ages[-1])
    if projected < counted:
        message = (
            f"the population table goes on to {counted}+, past {projected}+. "
            f'Set "open_age: {counted}", or regroup it.'
        )
        yield vintage.lines.problem(("open_age",), message)
    elif vintage.has("national_mortality") and damage.spares("national_mortality"):
        national = youngest(ages_like(vintage.tables["national_mortality"]["age"])[-1])
        if national < projected:
            remedy = "Add the older ages"
            if national >= counted:
                remedy += f', or set "open_age: {national}"'
            message = (
                f"the ages stop at {national}+, but the projection's go on to "
                f"{projected}+. {remedy}."
            )
            yield vintage.problem("national_mortality", message, column="age")


def _derived_choices(vintage: Vintage) -> Iterator[Problem]:
    """Find the settings of a format-1 vintage that only derived rates can meet."""
    places: list[Place] = [("estimation",), ("project_only",)]
    for place, block in blocks(vintage.settings):
        migration = block.migration
        if isinstance(migration.shift, str):
            places.append((*place, "migration", "shift"))
        if migration.international == "own":
            places.append((*place, "migration", "international"))
        for setting in ("lasting_gain", "lasting_loss"):
            if getattr(migration, setting) is not None:
                places.append((*place, "migration", setting))
    message = (
        'this needs rates derived from counts. Set "format_version: 2", or remove it.'
    )
    for place in places:
        if place in vintage.lines.by_place:
            yield vintage.lines.problem(place, message)
