"""The guard on fertility's trend, household loading, and the lasting limits."""

import numpy as np

from cohortbook.components.mortality.past_rates import HIGHEST_RATE
from cohortbook.demography.arrays import Mask
from cohortbook.demography.migration_limits import FADING
from cohortbook.exhibits import choices
from cohortbook.exhibits.chapters.adjustments import persons_affected
from cohortbook.exhibits.chapters.past_migration import trend_years
from cohortbook.exhibits.foresight import (
    LIMITS_HISTORY,
    LIMITS_PASSED_BY_ONE_IN,
    limited_areas,
    usual_limits,
)
from cohortbook.exhibits.numbers import COUNT, HUNDREDTHS, dashed, exact
from cohortbook.exhibits.view import SEXES, Facts, View
from cohortbook.projection.run import Run
from cohortbook.vintage.schema.labels import STEP
from cohortbook.words import year_range


def facts(view: View) -> Facts:
    """A passage's facts for each guard. They are empty where it is not in force."""
    return {
        "trend": _trend_facts(view),
        "repeated": _share_repeated(view),
        "loading": _loading_facts(view),
        "lasting": _lasting_facts(view),
    }


def _trend_facts(view: View) -> Facts:
    """When a change in fertility is not taken for a trend, and where that happens."""
    fewest = choices.other_than(view, "fertility", "fewest_births", 0)
    largest = choices.other_than(view, "fertility", "largest_change", None)
    has_trend = any(_has_a_line(run)[view.projected].any() for run in view.run.series)
    if not (has_trend and (fewest or largest)):
        return {}
    unsteady = view.logged_areas("trend_unsteady")
    return {"fewest": fewest, "largest": largest, "areas": unsteady}


def _has_a_line(run: Run) -> Mask:
    """The areas that have a linear trend of fertility, and two periods to draw it."""
    linear = run.vintage.choice("fertility", "trend") == "linear"
    return np.asarray(linear & ~run.assumptions.fertility.trendless)


def _share_repeated(view: View) -> list[object]:
    """How much of fertility's last change a linear trend repeats by `hold_from`.

    The list is empty if there is no line, or it does not stop, or steps are yearly. It
    is empty in format 1 too, where the vintage's own note explains the stop.
    """
    fertility = view.settings.fertility
    has_line = view.settings.derives and _has_a_line(view.run)[view.projected].any()
    if not (has_line and fertility.hold_from) or view.yearly:
        return []
    years = min(fertility.hold_from, view.years[-1]) - view.years[0]
    return [exact(fertility.trend_share * max(years, 0) / STEP, percent=True)]


def _loading_facts(view: View) -> Facts:
    """Whose death rates are raised by `eq-household-loading`, and by how much."""
    loads = any(_loaded(run)[view.projected].any() for run in view.run.series)
    if not (loads and view.group_quarters[0].any()):
        return {}
    loading = view.vintage.household_loading
    sex, group = np.unravel_index(loading.argmax(), loading.shape)
    return {
        **choices.passage(view, "mortality", "load_households", True),
        "largest": HUNDREDTHS(loading.max()),
        "sex": f"{SEXES[sex].lower()}s",
        "age": dashed(view.vintage.groups[group]),
        "highest_rate": exact(HIGHEST_RATE),
    }


def _loaded(run: Run) -> Mask:
    loads = run.vintage.choice("mortality", "load_households").astype(bool)
    has_life_table = run.vintage.choice("mortality", "survival") == "life_table"
    return np.asarray(loads & has_life_table)


def _lasting_facts(view: View) -> Facts:
    """The limits of `eq-lasting`, their origin, and the areas that meet them."""
    if not any(limited_areas(run).any() for run in view.run.series):
        return {}
    rates = view.run.assumptions.migration
    derivation = view.vintage.derivation
    summed = view.vintage.chooses("migration", "path", "sum")
    persons = persons_affected(view, view.logged("rate_limited"))
    return {
        "gain": choices.other_than(view, "migration", "lasting_gain", None),
        "loss": choices.other_than(view, "migration", "lasting_loss", None),
        "fading": exact(FADING),
        "usual": usual_limits(view.run),
        "history": year_range(*LIMITS_HISTORY),
        "one_in": LIMITS_PASSED_BY_ONE_IN,
        "trend_years": trend_years(view, derivation) if derivation and summed else "",
        "booming": view.areas(rates.booming),
        "areas": view.logged_areas("rate_limited"),
        "persons": COUNT(persons.sum()),
    }
