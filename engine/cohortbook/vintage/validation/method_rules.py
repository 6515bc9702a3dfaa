"""Faults in the choice of method: settings that contradict others, or the ages."""

from collections.abc import Iterator

import numpy as np

from cohortbook.errors import Problem, some
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.yaml_file import Place
from cohortbook.vintage.schema.labels import ages_like, oldest, youngest
from cohortbook.vintage.schema.settings import Scenario
from cohortbook.vintage.validation.blocks import Block, blocks
from cohortbook.vintage.validation.idle_settings import without_effect
from cohortbook.vintage.validation.needs import unmet_needs
from cohortbook.vintage.vintage import Vintage

_CHOICES = (
    "method",
    "step",
    "open_age",
    "mortality",
    "migration",
    "scenarios",
    "exceptions",
)


def method_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find the choices that cannot be met, and the tables that a choice needs."""
    if not damage.spares("areas", "base_year", *_CHOICES):
        return
    yield from without_effect(vintage)
    yield from _decade_rates(vintage)
    yield from _migration_ages(vintage)
    yield from open_age_faults(vintage, damage)
    # Format 2 has its needs checked once its rates have been derived.
    if not vintage.settings.derives:
        yield from _derived_choices(vintage)
        yield from unmet_needs(vintage, damage)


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
    places: list[Place] = [("estimation",), ("outlook",), ("project_only",)]
    for place, block in blocks(vintage.settings):
        places += [(*place, *setting) for setting in _needing_counts(block)]
    message = (
        'this needs rates derived from counts. Set "format_version: 2", or remove it.'
    )
    for place in places:
        if place in vintage.lines.by_place:
            yield vintage.lines.problem(place, message)


def _needing_counts(block: Block) -> Iterator[tuple[str, str]]:
    """Yield the component and name of each setting in a block that needs format 2."""
    migration = block.migration
    chosen = {
        ("fertility", "trend"): block.fertility.trend == "outlook",
        ("mortality", "trend"): block.mortality.trend == "outlook",
        ("migration", "shift"): isinstance(migration.shift, str),
        ("migration", "international"): migration.international == "own",
        ("migration", "lasting_gain"): migration.lasting_gain is not None,
        ("migration", "lasting_loss"): migration.lasting_loss is not None,
        ("migration", "immigration"): migration.immigration is not None,
        ("migration", "immigration_fade"): True,
        ("migration", "close_nation"): migration.close_nation,
        ("migration", "latest_share"): migration.latest_share > 0,
    }
    yield from (setting for setting, is_chosen in chosen.items() if is_chosen)
    if not isinstance(block, Scenario) and block.group_quarters.special_populations:
        yield "group_quarters", "special_populations"
