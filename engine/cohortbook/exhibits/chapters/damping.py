"""The damped migration path and the blended age pattern: their weights and terms."""

import numpy as np

from cohortbook.components.migration.damped import RECENT_YEARS, WEIGHTS_FITTED_TO
from cohortbook.demography.arrays import CELLS, Mask
from cohortbook.demography.damping import HALF_WEIGHT_COHORT, LOWEST_RATIO
from cohortbook.exhibits import choices, foresight
from cohortbook.exhibits.model import Column, Table, columns
from cohortbook.exhibits.numbers import FINE_POINTS, HUNDREDTHS, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.projection.run import Run
from cohortbook.vintage.schema.labels import DECADE

_WEIGHTS = (
    "persistence",
    "half_weight_size",
    "small_area_rate",
    "natural_offset",
    "fade",
)
_SHARES = ("own_share", "steady_share")
# The launches that the default weights were fitted to, as methods/recommended.yml gives
# them: one of the nation's counties, and a later one of this many states'.
_STATES_FITTED = 10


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
    return {
        "path": path,
        "blended": blended,
        "years": RECENT_YEARS,
        "cohort": HALF_WEIGHT_COHORT,
        "nonrecurring": bool(np.nan_to_num(nonrecurring).any()),
        "only_levelled": only_pro_rata(view),
        "lowest_ratio": exact(LOWEST_RATIO),
        "pro_rata": any(
            _pro_rata(run)[view.projected].any() for run in view.run.series
        ),
        "defaults": _default_facts(view),
    }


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
        "fade": derives and foresight.has_usual(run, assumed.migration.damps, "fade"),
        "shares": derives
        and foresight.has_usual(run, assumed.patterns.blended, *_SHARES),
        "first_launch": WEIGHTS_FITTED_TO - 2 * DECADE,
        "second_launch": WEIGHTS_FITTED_TO - DECADE,
        "scored": WEIGHTS_FITTED_TO,
        "states": _STATES_FITTED,
    }


def terms_table(view: View) -> Table | None:
    """The terms of `eq-damped` for each area on the damped path. None if none is."""
    rates = view.run.assumptions.migration
    damped = rates.damped
    shown = rates.damps & view.projected
    if not damped or not shown.any():
        return None
    recent = np.column_stack([damped.recent, damped.nonrecurring, damped.natural_gap])
    terms = np.column_stack(
        [damped.own_term, damped.size_term, damped.natural_term, damped.first]
    )
    cells = [
        [*FINE_POINTS.each(recent[n]), HUNDREDTHS(weight), *FINE_POINTS.each(terms[n])]
        for n, weight in enumerate(damped.weight)
    ]
    heading = [
        *columns(("Net", "Nonrecurring", "Natural gap"), "Recent rates (%)"),
        Column("Weight, v"),
        *columns(("Own", "Size", "Natural", "Sum"), "Terms of the first rate (%)"),
    ]
    notes = [
        "Rates are per period. Terms are rounded one by one.",
        *view.sources("net_migration"),
    ]
    title = f"The damped migration rate{view.by_area}: {view.names[0]}"
    return Table(title, view.area_heading, heading, view.area_rows(cells, shown), notes)
