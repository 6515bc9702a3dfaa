"""Which of the method's choices were run, for whom, and with what values."""

from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from cohortbook.exhibits.numbers import dashed, exact, listed
from cohortbook.exhibits.view import Facts, View

_PERCENTAGES = (
    *("growth", "growth_limit", "align_to", "overrides"),
    *(
        "decade_rate",
        "shift",
        "plausible_growth",
        "plausible_decline",
        "small_area_rate",
    ),
)


def passage(
    view: View,
    component: str,
    setting: str,
    *values: object,
    quoting: Sequence[str] = (),
) -> Facts:
    """Nothing if no area has one of the values in any series. Otherwise `who` has, and their settings in `quoting`.

    `opening("the")` starts a sentence about them, and names them unless they are everyone.
    """
    return _passage(view, component, setting, lambda value: value in values, quoting)


def other_than(view: View, component: str, setting: str, *values: object) -> Facts:
    """The same for the areas that have none of the values, with the setting itself quoted."""
    return _passage(
        view, component, setting, lambda value: value not in values, [setting]
    )


def _passage(
    view: View,
    component: str,
    setting: str,
    test: Callable[[object], bool],
    quoting: Sequence[str],
) -> Facts:
    """A choice that only other series make is described too, under their names."""
    runs = view.run.series
    masks = [
        np.array(list(map(test, run.vintage.choice(component, setting))))
        & view.projected
        for run in runs
    ]
    users = [(run, mask) for run, mask in zip(runs, masks, strict=True) if mask.any()]
    if not users:
        return {}
    main = bool(masks[0].any())
    who = (
        view.areas(masks[0])
        if main
        else f"the {listed([run.scenario for run, _ in users])} series"
    )
    everyone = bool((masks[0] == view.projected).all())
    facts: Facts = {
        "main": main,
        "who": who,
        "opening": lambda word: word.capitalize() if everyone else f"For {who}, {word}",
    }
    for name in quoting:
        seen = [
            value
            for run, mask in users[: 1 if main else None]
            for value in run.vintage.choice(component, name)[mask]
        ]
        facts[name] = _quoted(
            name,
            seen,
            getattr(getattr(view.settings, component), name) if main else None,
        )
    return facts


def _quoted(setting: str, values: list[object], usual: object) -> str:
    """The vintage's own value where anyone has it, and otherwise every value in use."""
    distinct = [value for n, value in enumerate(values) if values.index(value) == n]
    if len(distinct) > 1 and usual in distinct:
        return f"{_quoted(setting, [usual], usual)} (exceptions aside)"
    if all(isinstance(value, float) for value in distinct):
        distinct.sort(key=lambda value: cast("float", value))
    shown = [printable(setting, value) for value in distinct]
    return listed(
        [listed(value) if isinstance(value, list) else value for value in shown], "or"
    )


def printable(setting: str, value: object) -> object:
    """A setting's value, as the text prints it."""
    if isinstance(value, float):
        return exact(value, percent=setting in _PERCENTAGES)
    if setting == "half_weight_size" and isinstance(value, int):
        return exact(value)
    if isinstance(value, dict):
        word = "at ages" if setting == "age_factors" else "in"
        ordered = sorted(
            value.items(), key=lambda item: int(item[0].rstrip("+").partition("-")[0])
        )
        return [
            f"{printable(setting, figure)} {word} {dashed(key)}"
            for key, figure in ordered
        ]
    if isinstance(value, tuple):
        return [dashed(label) for label in value]
    return (
        dashed(value) if setting == "college_ages" and isinstance(value, str) else value
    )


def years_of(view: View, table: str) -> str:
    """The years that a national table covers."""
    years = view.vintage.tables[table]["year"]
    return (
        "–".join(dict.fromkeys(map(str, (years.min(), years.max()))))
        if len(years)
        else ""
    )
