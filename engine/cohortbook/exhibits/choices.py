"""Which of the method's choices were run, for which areas, and with what values."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cohortbook.demography.arrays import Mask
from cohortbook.exhibits.numbers import dashed, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.projection.run import Run
from cohortbook.vintage.schema.labels import youngest
from cohortbook.words import listed, year_range

# The settings that are printed as percentages.
_PERCENTAGES = (
    "growth",
    "growth_limit",
    "align_to",
    "overrides",
    "decade_rate",
    "shift",
    "plausible_growth",
    "plausible_decline",
    "small_area_rate",
    "largest_change",
    "lasting_gain",
    "lasting_loss",
)


def passage(
    view: View,
    component: str,
    setting: str,
    *values: object,
    quoting: Sequence[str] = (),
) -> Facts:
    """The facts for a passage about the areas where a setting has one of `values`.

    They are empty if no series has such an area. Otherwise they hold:

    - `main`: whether the main series has one.
    - `who`: those areas, or the names of the series if only other series have any.
    - `opening(word)`: the start of a sentence, "For Lee County, the", or simply
      "The" if every area is meant.
    - Each setting named in `quoting`, as those areas have it, ready to print.
    """
    return _passage(view, component, setting, lambda value: value in values, quoting)


def other_than(view: View, component: str, setting: str, *values: object) -> Facts:
    """Like `passage`, for the areas with none of `values`. The setting is quoted."""
    return _passage(
        view, component, setting, lambda value: value not in values, [setting]
    )


def _passage(
    view: View,
    component: str,
    setting: str,
    matches: Callable[[object], bool],
    quoting: Sequence[str],
) -> Facts:
    users: list[tuple[Run, Mask]] = []
    for run in view.run.series:
        matching = [matches(value) for value in run.vintage.choice(component, setting)]
        chosen = np.array(matching) & view.projected
        if chosen.any():
            users.append((run, chosen))
    if not users:
        return {}

    first_run, first_areas = users[0]
    main = first_run is view.run
    everyone = main and (first_areas == view.projected).all()
    who: object
    if main:
        users = users[:1]
        who = view.areas(first_areas)
    else:
        who = f"the {listed(run.scenario for run, _ in users)} series"

    def opening(word: str) -> str:
        return word.capitalize() if everyone else f"For {who}, {word}"

    facts: Facts = {"main": main, "who": who, "opening": opening}
    defaults = getattr(view.settings, component)
    for name in quoting:
        in_use: list[object] = []
        for run, chosen in users:
            in_use.extend(run.vintage.choice(component, name)[chosen])
        usual = getattr(defaults, name) if main else None
        facts[name] = _quoted(name, in_use, usual)
    return facts


def _quoted(setting: str, values: list[Any], usual: object) -> str:
    """Print a setting's `usual` value if any area has it, or else all its values."""
    # Some values are dictionaries, which a set cannot hold.
    distinct = [value for n, value in enumerate(values) if values.index(value) == n]
    if len(distinct) > 1 and usual in distinct:
        return f"{_in_prose(setting, usual)} (exceptions aside)"
    if all(isinstance(value, float) for value in distinct):
        distinct.sort()
    return listed([_in_prose(setting, value) for value in distinct], "or")


def _in_prose(setting: str, value: object) -> str:
    shown = printable(setting, value)
    return listed(shown) if isinstance(shown, list) else str(shown)


def printable(setting: str, value: object) -> object:
    """A setting's value as the text prints it. A mapping or a tuple gives a list."""
    if isinstance(value, float):
        return exact(value, percent=setting in _PERCENTAGES)
    if setting in ("half_weight_size", "fewest_births") and isinstance(value, int):
        return exact(value)
    if setting == "immigration" and isinstance(value, int):
        return exact(value)
    if setting == "college_ages" and isinstance(value, str):
        return dashed(value)
    if isinstance(value, dict):
        # The keys are age groups or periods, and `youngest` gives the start of either.
        word = "at ages" if setting == "age_factors" else "in"
        return [
            f"{printable(setting, value[key])} {word} {dashed(key)}"
            for key in sorted(value, key=youngest)
        ]
    if isinstance(value, tuple):
        return [dashed(label) for label in value]
    return value


def years_of(view: View, table: str) -> str:
    """The years that a national table covers, or nothing if it is empty."""
    years = view.vintage.tables[table]["year"]
    return year_range(years.min(), years.max()) if len(years) else ""
