"""Faults in settings that only show beside other settings, or beside the tables."""

from collections.abc import Iterator

from cohortbook.errors import Problem, sentence, some
from cohortbook.inputs.damage import Damage
from cohortbook.inputs.labels import STEP
from cohortbook.inputs.settings import LONGEST_HORIZON, AreaException, Settings
from cohortbook.inputs.settings_file import Place
from cohortbook.inputs.vintage import Vintage


def setting_faults(vintage: Vintage, damage: Damage) -> Iterator[Problem]:
    """Exceptions that name an unknown area are added to `damage`."""
    settings = vintage.settings
    if settings.migration.overrides:
        yield vintage.lines.problem(("migration", "overrides"), "overrides need a reason. Move them into an exception.")
    if damage.spares("base_year", "end_year"):
        yield from _dates(vintage)
    if "fertility" not in damage.incomplete:
        yield from _held_ages(vintage)
    if damage.spares("areas") and (unknown := list(_named_areas(vintage))):
        damage.unsound.add("exceptions")
        yield from unknown


def _blocks(settings: Settings) -> list[tuple[Place, Settings | AreaException]]:
    return [((), settings), *((("exceptions", n), exception) for n, exception in enumerate(settings.exceptions))]


def _dates(vintage: Vintage) -> Iterator[Problem]:
    settings, problem = vintage.settings, vintage.lines.problem
    span = settings.end_year - settings.base_year
    if not 0 < span <= LONGEST_HORIZON or span % STEP:
        message = f"it must follow {settings.base_year} by a multiple of {STEP} years, up to {LONGEST_HORIZON}."
        yield problem(("end_year",), message)
        return
    for place, block in _blocks(settings):
        if block.fertility.hold_from not in (None, *settings.years):
            yield problem((*place, "fertility", "hold_from"), f"use a year of the projection: {some(settings.years)}.")
        for period in sorted(set(block.migration.overrides) - set(settings.periods)):
            message = f"{period} is not a period of the projection. Use {some(settings.periods)}."
            yield problem((*place, "migration", "overrides"), message)


def _held_ages(vintage: Vintage) -> Iterator[Problem]:
    for place, block in _blocks(vintage.settings):
        for age in sorted(set(block.fertility.hold_ages) - set(vintage.mother_ages)):
            message = f"the fertility table has no age {age}. Use {some(vintage.mother_ages, 9)}."
            yield vintage.lines.problem((*place, "fertility", "hold_ages"), message)


def _named_areas(vintage: Vintage) -> Iterator[Problem]:
    named: list[tuple[Place, str]] = []
    if worksheet := vintage.settings.publication.worksheet_area:
        named.append((("publication", "worksheet_area"), worksheet))
    for n, exception in enumerate(vintage.settings.exceptions):
        named += [(("exceptions", n, "areas", at), name) for at, name in enumerate(exception.areas)]
    for place, name in named:
        try:
            vintage.areas.find(name)
        except ValueError as error:
            yield vintage.lines.problem(place, sentence(error))
