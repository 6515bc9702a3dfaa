"""The damped path of migration and the blended pattern by age: their weights, and each area's terms."""

import numpy as np

from cohortbook.components.migration.damped import RECENT_YEARS
from cohortbook.demography.damping import HALF_WEIGHT_COHORT
from cohortbook.exhibits import choices
from cohortbook.exhibits.model import Column, Table, columns
from cohortbook.exhibits.numbers import FINE_POINTS, HUNDREDTHS
from cohortbook.exhibits.view import Facts, View

_WEIGHTS = (
    "persistence",
    "half_weight_size",
    "small_area_rate",
    "natural_offset",
    "fade",
)


def only_levelled(view: View) -> bool:
    """Whether every total is reached by scaling all cohorts alike, which leaves plus-minus nothing to do."""
    patterns = [series.run.assumptions.patterns for series in view.series]
    return all(
        (p.blended & p.as_rates & (p.factors == 1).all((1, 2)))[view.projected].all()
        for p in patterns
    )


def facts(view: View) -> Facts:
    return {
        "path": choices.passage(view, "migration", "path", "damped", quoting=_WEIGHTS),
        "blended": choices.passage(
            view,
            "migration",
            "pattern",
            "blended",
            quoting=("own_share", "steady_share"),
        ),
        "years": RECENT_YEARS,
        "cohort": HALF_WEIGHT_COHORT,
        "nonrecurring": bool(
            np.nan_to_num(
                view.vintage.past("net_migration")["nonrecurring"].to_numpy(float)
            ).any()
        ),
        "only_levelled": only_levelled(view),
    }


def terms_table(view: View) -> Table | None:
    rates = view.run.assumptions.migration
    if (
        not (damped := rates.damped)
        or not (shown := rates.damps & view.projected).any()
    ):
        return None
    past = np.stack([damped.recent, damped.nonrecurring, damped.natural_gap], axis=1)
    terms = np.stack(
        [damped.own_term, damped.size_term, damped.natural_term, damped.first], axis=1
    )
    cells = [
        [*FINE_POINTS.each(before), HUNDREDTHS(weight), *FINE_POINTS.each(after)]
        for before, weight, after in zip(past, damped.weight, terms, strict=True)
    ]
    heading = [
        *columns(("Net, m", "Nonrecurring, z", "Natural gap, g"), "Recent rates (%)"),
        Column("Weight, v"),
        *columns(("Own", "Size", "Natural", "Sum"), "Terms of the first rate (%)"),
    ]
    notes = [
        "Rates are per period. Terms are rounded one by one.",
        *view.sources("net_migration"),
    ]
    title = f"The damped migration rate{view.by_area}: {view.names[0]}"
    return Table(title, view.area_heading, heading, view.area_rows(cells, shown), notes)
