"""How past net migration, its age pattern, origins and range were derived."""

import numpy as np

from cohortbook.components.derivation import Derivation
from cohortbook.components.migration.cohort_residuals import (
    HIGHEST_COHORT_RATE,
    LARGEST_LOSS,
    LIKE_SIZE,
    PRIOR_SURVIVORS,
    Shrinkage,
)
from cohortbook.components.migration.decades import LEAST_SPREAD, TREND_DECADES
from cohortbook.components.migration.international_factors import CLASSES
from cohortbook.demography.arrays import Array, Mask
from cohortbook.demography.migration_limits import LOWEST_COHORT_RATE, SEX_DRIFT
from cohortbook.exhibits.chapters import past_counts
from cohortbook.exhibits.chapters.coverage import PATTERN_TABLES, derived_for, in_view
from cohortbook.exhibits.chapters.fitted_rates import state_noun
from cohortbook.exhibits.model import Table, columns
from cohortbook.exhibits.numbers import COUNT, HUNDREDTHS, PERCENT, Series, exact
from cohortbook.exhibits.view import Facts, View
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import STEP
from cohortbook.vintage.schema.settings import USUAL_MALE_SHARE
from cohortbook.words import year_range

_EVENTS = ("births", "deaths")


def residual_facts(view: View, derivation: Derivation) -> Facts:
    """How past net migration was derived as a residual. Empty if no area's was."""
    areas = derived_for(view, "net_migration")
    if not areas[PARTS].any():
        return {}
    past = derivation.past
    years = np.array(past.totals.years)
    timed = in_view(view, derivation.residuals.by_flows) & areas[:, None]
    rows = view.vintage.derived["net_migration"]
    joined = rows["area"][rows["end"] - rows["start"] > STEP]
    last = in_view(view, derivation.residuals.timed[:, -1])
    has_flows = len(view.vintage.written.past("migration_flows")) > 0
    return {
        "areas": view.parts(areas),
        "period": year_range(*past.period(0)),
        "last": COUNT(last[areas].round().sum()),
        "gaps": past_counts.gaps(view, past, _EVENTS, areas, None),
        "timed": view.parts(timed.any(1)),
        "timed_spans": [
            year_range(year - STEP, year + STEP) for year in years[timed.any(0)]
        ],
        "joined": view.parts(np.isin(view.vintage.areas.codes, joined)),
        "flows_left_out": has_flows and view.settings.estimation.flows == "timing",
    }


def _nonrecurring_parts(view: View) -> tuple[list[str], Array] | None:
    """Return the periods with derived nonrecurring migration, and its terms in them.

    The terms are by (area, period, term): the residual, the unexplained part, and the
    change in group quarters. Return None if nothing was set aside.
    """
    derivation = view.vintage.derivation
    rows = view.vintage.derived.get("net_migration")
    if derivation is None or rows is None:
        return None
    periods = derivation.past.totals.periods
    marked = ~np.isnan(view.vintage.array(rows, "nonrecurring", period=periods))
    marked[REGION] = False
    if not marked.any():
        return None
    residuals = derivation.residuals
    terms = [residuals.net, residuals.unexplained, residuals.group_quarters_change]
    values = np.where(marked[..., None], in_view(view, np.stack(terms, -1)), np.nan)
    kept = np.flatnonzero(marked.any(0))
    years = derivation.past.totals.years
    return [year_range(years[n], years[n + 1]) for n in kept], values[:, kept]


def nonrecurring_facts(view: View) -> Facts:
    """The two parts of `eq-nonrecurring`, over all areas. Empty if neither is known."""
    found = _nonrecurring_parts(view)
    if found is None:
        return {}
    periods, values = found
    _, unexplained, group_quarters = np.moveaxis(values, -1, 0)

    def part(persons: Array) -> Facts:
        known = ~np.isnan(persons)
        if not known.any():
            return {}
        areas = view.parts(np.asarray(known.any(1)))
        return {"areas": areas, "sum": COUNT(persons[known].sum())}

    return {
        "periods": periods,
        "unexplained": part(unexplained),
        "group_quarters": part(group_quarters),
    }


def nonrecurring_table(view: View) -> Table | None:
    """Each area's recent residuals, and their parts that are not expected to recur."""
    found = _nonrecurring_parts(view)
    if found is None:
        return None
    periods, values = found
    terms = ("Residual", "Unexplained", "Group quarters")
    heading = [column for period in periods for column in columns(terms, period)]
    rows = view.area_rows(map(COUNT.each, values), ~np.isnan(values).all((1, 2)))
    notes = [
        "The unexplained part is the residual less the yearly estimates of migration. "
        "The last part is the change in group quarters. A dash marks a part that is "
        "not known.",
        *view.sources("net_migration"),
    ]
    span = f"{periods[0][:4]}–{periods[-1][-4:]}"
    title = view.titled(f"Nonrecurring migration{view.by_area}", span)
    return Table(title, view.area_heading, heading, rows, notes)


def pattern_facts(view: View, derivation: Derivation) -> Facts:
    """How migration by age and sex was derived. Empty if no area's was."""
    areas = derived_for(view, *PATTERN_TABLES)
    cohorts = derivation.cohorts
    if cohorts is None or not areas[PARTS].any():
        return {}
    past = cohorts.past
    steps = past.ages.steps
    shrinkage: Facts = {}
    if cohorts.shrinkage:
        shrinkage = _shrinkage_facts(view, derivation, cohorts.shrinkage, areas)
    # The passage on the residuals gives the gaps of the areas that have those.
    without_residuals = areas & ~derived_for(view, "net_migration")
    return {
        "areas": view.parts(areas),
        "steps": [year_range(*past.period(back)) for back in reversed(range(steps))],
        "between_censuses": past is not derivation.past,
        "per_survivor": view.settings.estimation.cohort_rates == "per_survivor",
        "highest": exact(HIGHEST_COHORT_RATE, percent=True),
        "without_special": bool(cohorts.special.persons.any()),
        "male_share": exact(USUAL_MALE_SHARE),
        "modeled": not past.ages.counted_years,
        "gaps": past_counts.gaps(view, past, _EVENTS, without_residuals, steps),
        "shrinkage": shrinkage,
    }


def _shrinkage_facts(
    view: View, derivation: Derivation, shrinkage: Shrinkage, areas: Mask
) -> Facts:
    to_trend = view.settings.estimation.cohort_rates == "trend"
    return {
        "prior": PRIOR_SURVIVORS,
        "like_size": LIKE_SIZE,
        "state": state_noun(view, derivation.past),
        "trend_years": trend_years(view, derivation) if to_trend else "",
        "largest_loss": exact(LARGEST_LOSS, percent=True),
        "loss_limited": view.parts(in_view(view, shrinkage.loss_limited) & areas),
        "sex_drift": exact(SEX_DRIFT, percent=True),
        "men_limited": view.parts(in_view(view, shrinkage.men_limited) & areas),
        "lowest": exact(LOWEST_COHORT_RATE, percent=True),
        "highest": exact(HIGHEST_COHORT_RATE, percent=True),
        "as_counts": "migrants_by_age" in view.vintage.derived,
    }


def trend_years(view: View, derivation: Derivation) -> str:
    """The years whose mean rate of migration is an area's trend."""
    decades = derivation.decades
    count = min(decades.per_survivor.shape[1], TREND_DECADES)
    return year_range(view.years[0] - count * decades.years_each, view.years[0])


def spread_facts(view: View, derivation: Derivation) -> Facts:
    """How far a `low` or `high` shift moves migration. Empty if no setting has one."""
    if not view.vintage.written.chooses("migration", "shift", "low", "high"):
        return {}
    decades = derivation.decades
    rates = decades.per_survivor[REGION]
    ends = [view.years[0] - back * decades.years_each for back in range(len(rates))]
    spans = [year_range(end - decades.years_each, end) for end in ends]
    return {
        "points": exact(100 * decades.spread),
        "at_least": decades.spread <= LEAST_SPREAD,
        "span": year_range(ends[-1] - decades.years_each, ends[0]),
        "years_each": decades.years_each,
        "rates": Series(spans, rates, PERCENT),
    }


def _own_factors(view: View) -> Array:
    """Each area's derived international factor; NaN unless some series uses it."""
    vintage = view.vintage
    if vintage.international_factors is None:
        return np.full(len(view.names), np.nan)
    chosen = [
        vintage.written.under(name).choice("migration", "international") == "own"
        for name in view.settings.series
    ]
    factors = np.where(np.any(chosen, 0), vintage.international_factors, np.nan)
    factors[REGION] = np.nan
    return np.asarray(factors[vintage.places_as_written])


def international_facts(view: View, derivation: Derivation) -> Facts:
    """How the international factors were derived. Empty if no area has its own."""
    factors = _own_factors(view)
    own = ~np.isnan(factors)
    if not own.any():
        return {}
    names = list(np.array(view.names)[own])
    return {
        "areas": view.parts(own),
        "period": year_range(*derivation.past.period(0)),
        "classes": [exact(each) for each in CLASSES],
        "factors": Series(names, factors[own], HUNDREDTHS),
        "none": view.parts(factors == 0),
    }


def international_table(view: View) -> Table | None:
    """Each area's derived international factor. None unless several have one."""
    factors = _own_factors(view)
    own = ~np.isnan(factors)
    derivation = view.vintage.derivation
    if derivation is None or own.sum() <= 1:
        return None
    subject = f"International migration as a multiple of the nation's,{view.by_area}"
    return Table(
        view.titled(subject, year_range(*derivation.past.period(0))),
        view.area_heading,
        columns(["Factor"]),
        view.area_rows(map(HUNDREDTHS.each, factors), own),
        view.sources("components", "national_migration"),
    )
