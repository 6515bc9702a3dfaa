"""Faults in the years, scenarios and areas that a vintage's settings name."""

from collections.abc import Iterator
from itertools import pairwise

from cohortbook.errors import Problem, quoted, sentence, some
from cohortbook.vintage.areas import REGION
from cohortbook.vintage.damage import Damage
from cohortbook.vintage.reading.yaml_file import Place
from cohortbook.vintage.schema.labels import STEP, period_years
from cohortbook.vintage.schema.settings import LONGEST_HORIZON, Settings
from cohortbook.vintage.validation.blocks import blocks
from cohortbook.vintage.validation.method_rules import open_age_faults
from cohortbook.vintage.validation.needs import (
    lacking_outlooks,
    lacking_standards,
    unmet_needs,
)
from cohortbook.vintage.vintage import Vintage


def setting_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Find the faults. Settings that name the wrong areas are added to `damage`."""
    if vintage.settings.migration.overrides:
        message = "overrides need a reason. Move them into an exception."
        yield vintage.lines.problem(("migration", "overrides"), message)
    if damage.spares("base_year", "end_year", "method", "step"):
        yield from _dates(vintage)
    if damage.incomplete.isdisjoint(("fertility", "standard_fertility")):
        yield from _held_ages(vintage)
    if damage.spares("scenarios"):
        yield from _main_series(vintage)
    if damage.spares("areas"):
        faults = list(_unknown_areas(vintage)) or list(_projected_areas(vintage))
        if faults:
            damage.unsound |= {"exceptions", "project_only"}
        yield from faults


def faults_once_derived(vintage: Vintage) -> Iterator[Problem]:
    """Find what the settings need, and a vintage lacks even with its derived tables."""
    if causes := [*_unknown_areas(vintage), *lacking_standards(vintage)]:
        yield from causes
        return
    yield from lacking_outlooks(vintage)
    yield from open_age_faults(vintage, Damage())
    yield from unmet_needs(vintage, Damage())


def _dates(vintage: Vintage) -> Iterator[Problem]:
    """Find the years and periods that are not the projection's."""
    settings = vintage.settings
    horizon = settings.end_year - settings.base_year
    if not 0 < horizon <= LONGEST_HORIZON or horizon % settings.step:
        yield vintage.lines.problem(("end_year",), _end_year_rule(settings))
        return
    periods = settings.five_year_periods
    for place, block in blocks(settings):
        if block.fertility.hold_from not in (None, *settings.years):
            message = f"use a year of the projection: {some(settings.years)}."
            yield vintage.lines.problem((*place, "fertility", "hold_from"), message)
        for period in sorted(block.migration.overrides.keys() - periods):
            message = (
                f"{period} is not a period of the projection. Use {some(periods)}."
            )
            yield vintage.lines.problem((*place, "migration", "overrides"), message)
    for name in settings.scenarios:
        yield from _blended_periods(vintage, name)


def _end_year_rule(settings: Settings) -> str:
    if settings.step == 1:
        return f"it must follow {settings.base_year} by 1 to {LONGEST_HORIZON} years."
    return (
        f"it must follow {settings.base_year} by a multiple of {STEP} years, "
        f'up to {LONGEST_HORIZON}. With "step: 1", any year will do.'
    )


def _blended_periods(vintage: Vintage, scenario: str) -> Iterator[Problem]:
    years = vintage.settings.years
    periods = vintage.settings.scenarios[scenario].blend
    place = ("scenarios", scenario, "blend")
    for period in periods:
        if not set(period_years(period)) <= set(years):
            message = (
                f"{period} must start and end in years of the projection: "
                f"{some(years)}."
            )
            yield vintage.lines.problem(place, message)
    for first, second in pairwise(sorted(periods)):
        if period_years(first)[1] > period_years(second)[0]:
            message = f"{first} and {second} overlap. Shorten one of them."
            yield vintage.lines.problem(place, message)


def _main_series(vintage: Vintage) -> Iterator[Problem]:
    """Exactly one scenario is the main one, and it has no `blend`."""
    scenarios = vintage.settings.scenarios
    main = [name for name, scenario in scenarios.items() if scenario.main]
    if scenarios and not main:
        message = (
            "no scenario is the main one. "
            f'Add "main: true" to one of {some(scenarios)}.'
        )
        yield vintage.lines.problem(("scenarios",), message)
    elif len(main) > 1:
        message = f'{some(main)} are all marked main. Keep "main: true" in one.'
        yield vintage.lines.problem(("scenarios", main[1], "main"), message)
    elif main and scenarios[main[0]].blend:
        message = 'the others blend into the main series. Remove its "blend".'
        yield vintage.lines.problem(("scenarios", main[0], "blend"), message)


def _held_ages(vintage: Vintage) -> Iterator[Problem]:
    mothers = vintage.mother_groups
    for place, block in blocks(vintage.settings):
        for age in sorted(set(block.fertility.hold_ages) - set(mothers)):
            message = f"the fertility table has no age {age}. Use {some(mothers, 9)}."
            yield vintage.lines.problem((*place, "fertility", "hold_ages"), message)


def _named_areas(vintage: Vintage) -> Iterator[tuple[Place, str]]:
    """Yield the place and the text of each setting that names an area."""
    settings = vintage.settings
    if settings.publication.worksheet_area:
        yield ("publication", "worksheet_area"), settings.publication.worksheet_area
    for n, exception in enumerate(settings.exceptions):
        for position, name in enumerate(exception.areas):
            yield ("exceptions", n, "areas", position), name
    for position, name in enumerate(settings.project_only):
        yield ("project_only", position), name


def _unknown_areas(vintage: Vintage) -> Iterator[Problem]:
    for place, name in _named_areas(vintage):
        try:
            vintage.areas.find(name)
        except ValueError as error:
            yield vintage.lines.problem(place, sentence(error))


def _projected_areas(vintage: Vintage) -> Iterator[Problem]:
    """`project_only` names each area once, and other settings name none but those."""
    projected = vintage.places(vintage.settings.project_only)
    if not (projected and vintage.settings.derives):
        return
    for place, name in _named_areas(vintage):
        [area] = vintage.places([name])
        if place[0] != "project_only":
            if area not in (REGION, *projected):
                fault = 'is not in "project_only". Add it there, or remove it here.'
                yield vintage.lines.problem(place, f"{quoted(name)} {fault}")
        elif area == REGION:
            fault = "is the region. Name some of its areas, or remove the setting."
            yield vintage.lines.problem(place, f"{quoted(name)} {fault}")
        elif projected.index(area) != place[1]:
            fault = f"names {vintage.areas.names[area]} a second time. Keep one."
            yield vintage.lines.problem(place, f"{quoted(name)} {fault}")
