"""Faults in settings that only show beside other settings, or beside the tables."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cohortbook.errors import Problem, sentence, some
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.yaml_file import Place
from cohortbook.vintage.schema.labels import (
    STEP,
    ages_like,
    oldest,
    period_years,
    youngest,
)
from cohortbook.vintage.schema.settings import (
    LONGEST_HORIZON,
    AreaException,
    Scenario,
    Settings,
)
from cohortbook.vintage.validation.needs import unmet_needs
from cohortbook.vintage.vintage import Vintage

_ON_A_LINE = ("cycle", "linear", "given")
# A setting, the other setting of its block that it rests on, and the values of that one with which it has an effect.
_RESTS_ON = (
    ("mortality", "lead", "survival", ("national",)),
    ("migration", "decade_rate", "path", ("decade",)),
    ("migration", "align_years", "path", _ON_A_LINE),
    ("migration", "align_to", "path", _ON_A_LINE),
    *(
        ("migration", setting, "path", ("damped",))
        for setting in (
            "persistence",
            "half_weight_size",
            "small_area_rate",
            "natural_offset",
            "fade",
        )
    ),
    *(
        ("migration", setting, "pattern", ("blended",))
        for setting in ("own_share", "steady_share")
    ),
)


def setting_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Exceptions that name an unknown area are added to `damage`."""
    settings = vintage.settings
    if settings.migration.overrides:
        yield vintage.lines.problem(
            ("migration", "overrides"),
            "overrides need a reason. Move them into an exception.",
        )
    if damage.spares("base_year", "end_year", "method", "step"):
        yield from _dates(vintage)
    if "fertility" not in damage.incomplete:
        yield from _held_ages(vintage)
    if damage.spares("scenarios"):
        yield from _main_series(vintage)
    if damage.spares("areas") and (unknown := list(_named_areas(vintage))):
        damage.unsound.add("exceptions")
        yield from unknown


def method_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Choices that contradict each other or the tables' ages, and tables that a choice needs."""
    choices = (
        "method",
        "step",
        "open_age",
        "mortality",
        "migration",
        "scenarios",
        "exceptions",
    )
    if damage.spares("areas", "base_year", *choices) and vintage.has("population"):
        yield from _without_effect(vintage)
        yield from _decade_rates(vintage)
        yield from _migration_ages(vintage)
        yield from _open_age(vintage, damage)
        # Format 2 has its needs checked once its rates have been derived.
        if not vintage.settings.derives:
            yield from _derived_choices(vintage)
            yield from unmet_needs(vintage, damage)


def faults_once_derived(vintage: Vintage) -> Iterator[Problem]:
    """Find what the settings need, and a vintage lacks even with its derived tables."""
    if unknown := list(_named_areas(vintage)):
        yield from unknown
        return
    if not vintage.has("fertility"):
        message = (
            "fertility rates cannot be derived without the tables standard_fertility and "
            'standard_mortality. Add those, or the table "fertility".'
        )
        yield vintage.lines.problem(("tables",), message)
    yield from _open_age(vintage, Damage())
    yield from unmet_needs(vintage, Damage())


def _derived_choices(vintage: Vintage) -> Iterator[Problem]:
    """Find the settings of a format-1 vintage that only derived rates can meet."""
    places: list[Place] = [("estimation",), ("project_only",)]
    for place, block in _blocks(vintage.settings):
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


def _blocks(
    settings: Settings,
) -> list[tuple[Place, Settings | AreaException | Scenario]]:
    return [
        ((), settings),
        *(
            (("scenarios", name), scenario)
            for name, scenario in settings.scenarios.items()
        ),
        *(
            (("exceptions", n), exception)
            for n, exception in enumerate(settings.exceptions)
        ),
    ]


def _dates(vintage: Vintage) -> Iterator[Problem]:
    settings, problem = vintage.settings, vintage.lines.problem
    span = settings.end_year - settings.base_year
    if not 0 < span <= LONGEST_HORIZON or span % STEP:
        message = f"it must follow {settings.base_year} by a multiple of {STEP} years, up to {LONGEST_HORIZON}."
        yield problem(("end_year",), message)
        return
    for place, block in _blocks(settings):
        if block.fertility.hold_from not in (None, *settings.years):
            yield problem(
                (*place, "fertility", "hold_from"),
                f"use a year of the projection: {some(settings.years)}.",
            )
        for period in sorted(
            set(block.migration.overrides) - set(settings.five_year_periods)
        ):
            message = f"{period} is not a period of the projection. Use {some(settings.five_year_periods)}."
            yield problem((*place, "migration", "overrides"), message)
    for name, scenario in settings.scenarios.items():
        for period in scenario.blend:
            if not set(period_years(period)) <= set(settings.years):
                message = f"{period} must start and end in years of the projection: {some(settings.years)}."
                yield problem(("scenarios", name, "blend"), message)
        for first, second in pairwise(sorted(scenario.blend)):
            if period_years(first)[1] > period_years(second)[0]:
                yield problem(
                    ("scenarios", name, "blend"),
                    f"{first} and {second} overlap. Shorten one of them.",
                )


def _main_series(vintage: Vintage) -> Iterator[Problem]:
    scenarios, problem = vintage.settings.scenarios, vintage.lines.problem
    main = [name for name, scenario in scenarios.items() if scenario.main]
    if scenarios and not main:
        yield problem(
            ("scenarios",),
            f'no scenario is the main one. Add "main: true" to one of {some(scenarios)}.',
        )
    if len(main) > 1:
        yield problem(
            ("scenarios", main[1], "main"),
            f'{some(main)} are all marked main. Keep "main: true" in one.',
        )
    elif main and scenarios[main[0]].blend:
        yield problem(
            ("scenarios", main[0], "blend"),
            'the others blend into the main series. Remove its "blend".',
        )


def _held_ages(vintage: Vintage) -> Iterator[Problem]:
    for place, block in _blocks(vintage.settings):
        for age in sorted(set(block.fertility.hold_ages) - set(vintage.mother_groups)):
            message = f"the fertility table has no age {age}. Use {some(vintage.mother_groups, 9)}."
            yield vintage.lines.problem((*place, "fertility", "hold_ages"), message)


def _named_areas(vintage: Vintage) -> Iterator[Problem]:
    named: list[tuple[Place, str]] = []
    if worksheet := vintage.settings.publication.worksheet_area:
        named.append((("publication", "worksheet_area"), worksheet))
    for n, exception in enumerate(vintage.settings.exceptions):
        named += [
            (("exceptions", n, "areas", at), name)
            for at, name in enumerate(exception.areas)
        ]
    only = vintage.settings.project_only
    named += [(("project_only", at), name) for at, name in enumerate(only)]
    for place, name in named:
        try:
            vintage.areas.find(name)
        except ValueError as error:
            yield vintage.lines.problem(place, sentence(error))


def _without_effect(vintage: Vintage) -> Iterator[Problem]:
    """Only what vintage.yml itself says is judged: a method's default may lie unused."""
    settings, lines = vintage.settings, vintage.lines
    for place, block in _blocks(settings):
        areas = (
            slice(None)
            if not isinstance(block, AreaException)
            else vintage.places(block.areas)
        )
        names = [str(place[1])] if isinstance(block, Scenario) else settings.series
        for component, setting, other, values in _RESTS_ON:
            if (*place, component, setting) in lines.by_place and getattr(
                getattr(block, component), setting
            ):
                chosen = {
                    value
                    for name in names
                    for value in vintage.under(name).choice(component, other)[areas]
                }
                if chosen.isdisjoint(values):
                    message = f'it has no effect with "{other}: {min(chosen)}". Remove it, or set "{other}: {values[0]}".'
                    yield lines.problem((*place, component, setting), message)
        for setting in ("smoothing", "college_ages") if settings.step == STEP else ():
            if (*place, "migration", setting) in lines.by_place and getattr(
                block.migration, setting
            ):
                yield lines.problem(
                    (*place, "migration", setting),
                    'it needs single ages. Remove it, or set "step: 1".',
                )


def _decade_rates(vintage: Vintage) -> Iterator[Problem]:
    for name in vintage.settings.series:
        series = vintage.under(name)
        unstated = np.isnan(series.choice("migration", "decade_rate").astype(float))
        if (
            lacking := unstated & (series.choice("migration", "path") == "decade")
        ).any():
            whose = some(np.array(vintage.areas.names)[lacking])
            message = f'"path: decade" has no rate for {whose}. Add one, like "decade_rate: 0.05".'
            yield vintage.lines.problem(("migration", "path"), message)


def _migration_ages(vintage: Vintage) -> Iterator[Problem]:
    for place, block in _blocks(vintage.settings):
        for age in sorted(set(block.migration.age_factors) - set(vintage.groups)):
            message = f"{age} is not one of the groups 0-4, 5-9 … {vintage.groups[-1]}. Use those."
            yield vintage.lines.problem((*place, "migration", "age_factors"), message)
        college = block.migration.college_ages
        if college and not 0 < youngest(college) <= oldest(college) < youngest(
            vintage.groups[-1]
        ):
            message = f"the ages must lie between 1 and the open group, {vintage.groups[-1]}. Write them like 18-24."
            yield vintage.lines.problem((*place, "migration", "college_ages"), message)


def _open_age(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    table, wanted = youngest(vintage.groups[-1]), youngest(vintage.ages[-1])
    if wanted < table:
        message = f'the population table goes on to {table}+, past {wanted}+. Set "open_age: {table}", or regroup it.'
        yield vintage.lines.problem(("open_age",), message)
    elif vintage.has("national_mortality") and damage.spares("national_mortality"):
        last = ages_like(vintage.tables["national_mortality"]["age"])[-1]
        if youngest(last) < wanted:
            lower = (
                f', or set "open_age: {youngest(last)}"'
                if youngest(last) >= table
                else ""
            )
            message = f"the ages stop at {last}, but the projection's go on to {wanted}+. Add the older ages{lower}."
            yield vintage.problem("national_mortality", message, column="age")
