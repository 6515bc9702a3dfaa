"""What decides an area's projected migration, in words for the note under its chart."""

import numpy as np

from cohortbook.demography.arrays import Array, Mask
from cohortbook.exhibits.chapters.immigration import added_to_path
from cohortbook.exhibits.numbers import FINE_PERCENT, FINE_POINTS, words
from cohortbook.exhibits.view import View
from cohortbook.vintage.areas import REGION
from cohortbook.words import listed

# What drives each path that does not lead to the regression line.
_DRIVERS = {
    "damped": "The recent rate, damped, drives the result",
    "sum": "The migration of each age and sex, added up, drives the result",
    "decade": "A stated share of the population drives the result",
    "given": "The path is given as an input, and drives the result",
    "none": "The result is assumed: there is no migration",
}
_BOOM = "The rate of a past boom, within its limit, drives the result"
_BY_HAND = "Rates that were set by hand drive the result"


def drivers(view: View, area: int, path: str, assumed: Array) -> str:
    """Say what drives an area's migration, and then what else moves it.

    `path` is the area's setting, and `assumed` its rate by period, before the control.
    """
    rates = view.path
    sentences = _driver(view, area, path)
    if added_to_path(view.run)[area]:
        sentences.append(
            "That is domestic migration, and a share of the nation's immigrants is "
            "added to it."
        )
    if rates.shift[area] and not rates.still[area]:
        sentences.append("A stated shift is added.")
    if view.has_estimates:
        sentences.append(f"Up to {view.last_observed}, the estimates decide instead.")
    if control := control_of(view, area):
        moved = np.nan_to_num(view.migration_rate[:, area] - assumed)
        sentences.append(
            f"The {control} then moves the rate by as much as "
            f"{FINE_POINTS(np.abs(moved).max())} points."
        )
    return " ".join(sentences)


def control_of(view: View, area: int) -> str:
    """What scales an area's migration after it is assumed, or nothing."""
    if area == REGION:
        return ""
    if view.projected[REGION]:
        return f"control to the {view.region.noun}"
    return "closure of the nation" if view.run.assumptions.closes_nation else ""


def _driver(view: View, area: int, path: str) -> list[str]:
    """The sentences on the area's path, and on the limits that take its place."""
    rates = view.path
    replaced = _replaced(view, area)
    always = np.any(list(replaced.values()), axis=0).all() if replaced else False
    if rates.overridden[:, area].all():
        return [_for_reference(view, area, _BY_HAND)]
    instead = [
        f"{name} decides {_periods(applies)}" for name, applies in replaced.items()
    ]
    if always and rates.regressed[area]:
        target = FINE_PERCENT(rates.target[area])
        return [
            f"The path heads for a target of {target}, but neither it nor the "
            f"regression gives the result, since {listed(instead)}."
        ]
    if always and not rates.booming[area]:
        driver = f"The path gives no period's rate, since {listed(instead)}"
        return [_for_reference(view, area, driver)]
    if rates.regressed[area]:
        sentences = [_regression_driver(view, area, path)]
    else:
        driver = _BOOM if rates.booming[area] else _DRIVERS[path]
        sentences = [_for_reference(view, area, driver)]
    if instead:
        sentences.append(f"In its place, {listed(instead)}.")
    return sentences


def _for_reference(view: View, area: int, driver: str) -> str:
    if view.path.regression.observations[area]:
        return f"{driver}; the regression is for reference only."
    return f"{driver}."


def _regression_driver(view: View, area: int, path: str) -> str:
    """The sentence for a path that ends on the line, unless it is aligned."""
    rates = view.path
    target = FINE_PERCENT(rates.target[area])
    start = "past rates" if path == "cycle" else "the regression"
    if not np.isnan(rates.recent[area]):
        return (
            f"The alignment to a rate of {FINE_PERCENT(rates.recent[area])} drives the "
            f"result: the path runs from {start} to a target of {target}, which need "
            "not lie on the line."
        )
    if path == "cycle":
        return (
            "The regression drives the result: the path runs from past rates to a "
            f"target of {target}, on the line."
        )
    return f"The regression drives the result: the path follows it to {target}."


def _replaced(view: View, area: int) -> dict[str, Mask]:
    """The periods in which each limit or override has the last word, if it has any."""
    rates = view.path
    overridden = rates.overridden[:, area]
    bounded = np.nan_to_num(rates.bounded[:, area])
    raised_by = bounded - np.nan_to_num(rates.unbounded[:, area])
    limited = (np.nan_to_num(rates.limited[:, area]) != bounded) & ~overridden
    undecided = ~overridden & ~limited
    rules = {
        "the floor": (raised_by > 0) & undecided,
        "the ceiling": (raised_by < 0) & undecided,
        "the lasting limit": limited,
        "an override": overridden,
    }
    return {name: applies for name, applies in rules.items() if applies.any()}


def _periods(applies: Mask) -> str:
    count = int(applies.sum())
    return f"{words(count)} {'period' if count == 1 else 'periods'}"
