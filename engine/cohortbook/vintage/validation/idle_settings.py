"""Faults in settings that do nothing, given the others."""

from collections.abc import Iterator

from cohortbook.errors import Problem
from cohortbook.vintage.reading.yaml_file import Place
from cohortbook.vintage.schema.labels import NATION, STEP, period_years
from cohortbook.vintage.schema.methods import method_defaults
from cohortbook.vintage.schema.settings import AreaException, Scenario
from cohortbook.vintage.validation.blocks import Block, blocks
from cohortbook.vintage.vintage import Vintage

_ON_A_LINE = ("cycle", "linear", "given")
_MOVING = ("damped", *_ON_A_LINE, "decade", "sum")
# A component, one of its settings, the setting that this rests on, and the values of
# that one with which it has an effect.
_RESTS_ON = (
    ("mortality", "lead", "survival", ("national",)),
    ("mortality", "relative_risks", "survival", ("life_table",)),
    ("migration", "shift", "path", _MOVING),
    ("migration", "overrides", "path", _MOVING),
    ("migration", "immigration", "path", _MOVING),
    ("migration", "decade_rate", "path", ("decade",)),
    ("migration", "align_years", "path", _ON_A_LINE),
    ("migration", "align_to", "path", _ON_A_LINE),
    ("migration", "persistence", "path", ("damped",)),
    ("migration", "latest_share", "path", ("damped",)),
    ("migration", "half_weight_size", "path", ("damped",)),
    ("migration", "small_area_rate", "path", ("damped",)),
    ("migration", "natural_offset", "path", ("damped",)),
    ("migration", "fade", "path", ("damped",)),
    ("migration", "own_share", "pattern", ("blended",)),
    ("migration", "steady_share", "pattern", ("blended",)),
    ("migration", "pool_sexes", "pattern", ("blended",)),
    ("migration", "coverage_age", "pattern", ("blended",)),
)


def without_effect(vintage: Vintage) -> Iterator[Problem]:
    """Find the settings in vintage.yml that do nothing. A method's default may."""
    for place, block in blocks(vintage.settings):
        yield from _resting_on_others(vintage, place, block)
        for setting, message in _idle_in_migration(vintage, place, block):
            if _is_chosen(vintage, place, block, "migration", setting):
                yield vintage.lines.problem((*place, "migration", setting), message)


def _resting_on_others(
    vintage: Vintage, place: Place, block: Block
) -> Iterator[Problem]:
    for component, setting, other, values in _RESTS_ON:
        if not _is_chosen(vintage, place, block, component, setting):
            continue
        chosen = _values_within(vintage, place, block, component, other)
        if chosen.isdisjoint(values):
            message = (
                f'it has no effect with "{other}: {min(map(str, chosen))}". '
                f'Remove it, or set "{other}: {values[0]}".'
            )
            yield vintage.lines.problem((*place, component, setting), message)


def _idle_in_migration(
    vintage: Vintage, place: Place, block: Block
) -> Iterator[tuple[str, str]]:
    """Yield the settings of migration that would do nothing in a block, and why."""
    settings = vintage.settings
    if settings.step == STEP:
        for setting in ("smoothing", "college_ages"):
            yield setting, 'it needs single ages. Remove it, or set "step: 1".'

    for period in block.migration.overrides:
        if settings.base_year < period_years(period)[1] <= settings.last_observed:
            message = (
                f"{period} is tied to the estimates, so its rate has no effect. "
                'Remove it, or set an earlier "estimates_through".'
            )
            yield "overrides", message

    if not settings.derives:
        return
    if _values_within(vintage, place, block, "migration", "immigration") == {None}:
        for setting in ("immigration_fade", "close_nation"):
            yield (
                setting,
                'it has no effect without "immigration". Remove it, or set that.',
            )
    elif settings.region.code != NATION:
        yield (
            "close_nation",
            f'only the nation, code "{NATION}", is closed. Remove it.',
        )
    elif isinstance(block, AreaException):
        yield (
            "close_nation",
            "it holds for all areas or none. Move it out of the exception.",
        )


def _is_chosen(
    vintage: Vintage, place: Place, block: Block, component: str, setting: str
) -> bool:
    """Tell whether vintage.yml gives a setting in a block, other than as 0 or null.

    `new` writes out the method's defaults at the top level, and those do not count.
    """
    value = getattr(getattr(block, component), setting)
    settings = vintage.settings
    defaults = method_defaults(settings.method, settings.format_version)
    if not place and value == defaults.get(component, {}).get(setting):
        return False
    return bool(value) and (*place, component, setting) in vintage.lines.by_place


def _values_within(
    vintage: Vintage, place: Place, block: Block, component: str, setting: str
) -> set[object]:
    """Return the values that a setting has in the areas and series of a block."""
    areas: slice | list[int] = slice(None)
    series = vintage.settings.series
    if isinstance(block, AreaException):
        areas = vintage.places(block.areas)
    elif isinstance(block, Scenario):
        series = (str(place[1]),)
    values: set[object] = set()
    for name in series:
        values.update(vintage.under(name).choice(component, setting)[areas])
    return values
