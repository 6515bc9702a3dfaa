"""The damped migration path and the blended age pattern: their weights and terms."""

import numpy as np

from cohortbook.components.migration.damped import (
    LATEST_WEIGHTS,
    RECENT_YEARS,
    weights_fitted_to,
)
from cohortbook.demography.arrays import CELLS, Mask
from cohortbook.demography.damping import HALF_WEIGHT_COHORT, LOWEST_RATIO
from cohortbook.exhibits import choices, foresight
from cohortbook.exhibits.model import Column, Table, columns
from cohortbook.exhibits.numbers import FINE_POINTS, HUNDREDTHS, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.projection.run import Run
from cohortbook.words import year_range

_WEIGHTS = (
    "persistence",
    "latest_share",
    "half_weight_size",
    "small_area_rate",
    "natural_offset",
    "fade",
)
_SHARES = ("own_share", "steady_share")


def only_pro_rata(view: View) -> bool:
    """Whether every area of every series meets its target net migration pro rata.

    If so, the plus-minus method has nothing left to adjust.
    """
    for series in view.series:
        patterns = series.run.assumptions.patterns
        no_age_factors = (patterns.factors == 1).all(CELLS)
        pro_rata = patterns.blended & patterns.as_rates & no_age_factors
        if not pro_rata[view.projected].all():
            return False
    return True


def facts(view: View) -> Facts:
    """Who follows the damped path and the blended pattern, and with what weights."""
    path = choices.passage(view, "migration", "path", "damped", quoting=_WEIGHTS)
    blended = choices.passage(view, "migration", "pattern", "blended", quoting=_SHARES)
    nonrecurring = view.vintage.past("net_migration")["nonrecurring"].to_numpy(float)
    last = view.last_observed
    return {
        "path": path,
        "blended": blended,
        "years": RECENT_YEARS,
        "in_full": any(_has_all_terms(series) for series in view.series),
        "latest": {
            "years": year_range(last - len(LATEST_WEIGHTS), last),
            "weights": list(LATEST_WEIGHTS),
            "lacking": view.areas(_lacks_latest(view.run)),
        },
        "cohort": HALF_WEIGHT_COHORT,
        "nonrecurring": bool(np.nan_to_num(nonrecurring).any()),
        "only_levelled": only_pro_rata(view),
        "apart": _found_apart(view),
        "lowest_ratio": exact(LOWEST_RATIO),
        "pro_rata": any(
            _pro_rata(run)[view.projected].any() for run in view.run.series
        ),
        "defaults": _default_facts(view),
    }


def _has_all_terms(view: View) -> bool:
    """Whether a damped rate weighs the latest years, or leaves out immigration."""
    assumed = view.run.assumptions
    weighs_latest = view.vintage.choice("migration", "latest_share") != 0
    apart = assumed.immigration.apart if assumed.immigration else False
    damps = assumed.migration.damps & view.projected
    return bool((damps & (weighs_latest | apart)).any())


def _found_apart(view: View) -> list[str]:
    """The migrants whom some series finds apart from its pattern by age."""
    parts = []
    if any(run.assumptions.immigration for run in view.run.series):
        parts.append("immigrants")
    if view.run.assumptions.patterns.special.any():
        parts.append("turnover")
    return parts


def _lacks_latest(run: Run) -> Mask:
    """The areas on the damped path that have no rate for the latest years."""
    rates = run.assumptions.migration
    return rates.damps & np.isnan(rates.damped.latest) if rates.damped else rates.damps


def _pro_rata(run: Run) -> Mask:
    """The areas whose blended rates are adjusted to a total by `eq-pro-rata`."""
    patterns = run.assumptions.patterns
    rates = run.assumptions.migration
    has_total = ~rates.summed | rates.overridden.any(0)
    return np.asarray(patterns.blended & patterns.as_rates & has_total)


def _default_facts(view: View) -> Facts:
    """Which weights have their default values, and the launches that those come from.

    A vintage of format 1 says this in its own note, so there none is marked.
    """
    run = view.run
    derives = view.settings.derives
    assumed = run.assumptions
    return {
        "weights": derives and foresight.usual_weights(run),
        "latest": foresight.has_usual(run, assumed.migration.damps, "latest_share"),
        "fade": derives and foresight.has_usual(run, assumed.migration.damps, "fade"),
        "shares": derives
        and foresight.has_usual(run, assumed.patterns.blended, *_SHARES),
        "scored": weights_fitted_to(view.settings),
    }


def terms_table(view: View) -> Table | None:
    """The terms of `eq-damped` for each area on the damped path. None if none is."""
    rates = view.run.assumptions.migration
    damped = rates.damped
    shown = rates.damps & view.projected
    if not damped or not shown.any():
        return None
    past = {"Net": damped.recent, "Nonrecurring": damped.nonrecurring}
    if _has_all_terms(view):
        past["Abroad"] = damped.international
        past["Latest"] = damped.latest
        past["Lasting"] = damped.lasting
    past["Natural gap"] = damped.natural_gap
    recent = np.column_stack(list(past.values()))
    terms = np.column_stack(
        [damped.own_term, damped.size_term, damped.natural_term, damped.first]
    )
    cells = [
        [*FINE_POINTS.each(recent[n]), HUNDREDTHS(weight), *FINE_POINTS.each(terms[n])]
        for n, weight in enumerate(damped.weight)
    ]
    heading = [
        *columns(past, "Recent rates (%)"),
        Column("Weight, v"),
        *columns(("Own", "Size", "Natural", "Sum"), "Terms of the first rate (%)"),
    ]
    notes = [
        f"Rates are per {view.rate_period}. Terms are rounded one by one.",
        *view.sources("net_migration"),
    ]
    title = f"The damped migration rate{view.by_area}: {view.names[0]}"
    return Table(title, view.area_heading, heading, view.area_rows(cells, shown), notes)
