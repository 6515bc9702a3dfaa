"""Net migration: its totals, and its pattern by age and sex."""

from functools import partial

import numpy as np

from cohortbook.demography.arrays import CELLS, Array, ratio
from cohortbook.demography.migration_limits import FEWEST_AT_RISK, LOWEST_COHORT_RATE
from cohortbook.demography.regression import CONFIDENCE
from cohortbook.demography.yearly_rates import LOWEST_RATE, PRIOR_PERSONS
from cohortbook.exhibits import choices
from cohortbook.exhibits.chapters import immigration, plus_minus, review
from cohortbook.exhibits.chapters.adjustments import persons_affected
from cohortbook.exhibits.chapters.result_charts import charted, charted_note
from cohortbook.exhibits.chapters.results import sex_rows
from cohortbook.exhibits.charts import lines as charts
from cohortbook.exhibits.charts import plot
from cohortbook.exhibits.model import Figure, Row, Table, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_PERCENT,
    FINE_POINTS,
    PERCENT,
    POINTS,
    Series,
    dashed,
    duration,
    exact,
)
from cohortbook.exhibits.view import SEXES, Facts, View, span_of
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import DECADE, period_years


def facts(view: View) -> Facts:
    """The region's net migration, and the choices and rules behind it."""
    rate = np.nan_to_num(view.migration_rate[:, REGION])
    by_age = view.integerized.migrants[:, REGION].sum((0, 1))
    by_origin = {
        origin.lower(): view.flows(net) for origin, net in origins(view).items()
    }
    return {
        "net": view.flows(view.migrants[:, REGION]),
        "rate": view.rates(rate, FINE_PERCENT),
        "by_age": Series(view.ages, by_age, COUNT),
        "origins": by_origin,
        "international": choices.other_than(view, "migration", "international", None),
        "national_years": choices.years_of(view, "national_migration"),
        "national_held": view.logged_areas("national_migration_held"),
        "review": review.facts(view),
        **_history_facts(view),
        **_path_facts(view),
        **_pattern_source_facts(view),
        **_pattern_use_facts(view),
    }


def _history_facts(view: View) -> Facts:
    """The past rates, and the regressions that are fitted to them."""
    settings = view.settings.migration
    rates = view.run.assumptions.migration
    history = rates.history.rows
    spans = {
        source: span_of(list(rows["period"]))
        for source, rows in history.groupby("source")
    }
    previous_end = history.groupby("area")["end"].shift()
    fitted = rates.regressed & (rates.regression.observations > 0)
    observations = rates.regression.observations[PARTS]
    if fitted[PARTS].any():
        observations = observations[fitted[PARTS]]
    p_value = rates.regression.slope.p
    align_to = settings.align_to
    return {
        "sources": spans,
        "history_years": settings.history_years,
        "fewest": int(observations.min()),
        "most": int(observations.max()),
        "overlapping": bool((history["start"] < previous_end).any()),
        "confidence": exact(CONFIDENCE, percent=True),
        "fitted": view.areas(fitted),
        "tested": view.parts(fitted & ~np.isnan(p_value)),
        "significant": view.parts(fitted & (p_value < 1 - CONFIDENCE)),
        "aligned": view.areas(fitted & ~np.isnan(rates.recent)),
        "align_years": settings.align_years,
        "align_to": [] if align_to is None else [exact(align_to, percent=True)],
    }


def _path_facts(view: View) -> Facts:
    """How each area's target net migration is set, and how it is limited."""
    settings = view.settings.migration
    rates = view.run.assumptions.migration
    using = partial(view.using, "migration", "path")
    passage = partial(choices.passage, view, "migration", "path")
    added = immigration.added_to_path(view.run)
    on_path_alone = rates.on_path & (rates.shift == 0) & ~added
    return {
        "path": settings.path,
        "uses": {path: using(path) for path in ("cycle", "linear", "given")},
        "paths": {path: passage(path) for path in ("cycle", "linear", "given", "sum")},
        "decade": passage("decade", quoting=["decade_rate"]),
        "still": passage("none"),
        "all_still": all(_is_still(series) for series in view.series),
        "decade_years": DECADE,
        "shift": choices.other_than(view, "migration", "shift", 0),
        "overridden": view.areas(np.asarray(rates.overridden.any(0))),
        "one_rate": bool(on_path_alone[view.projected].all()),
        "floor": settings.floor,
        "ceiling": settings.ceiling,
        "floored": _effect(view, "rate_floor"),
        "capped": _effect(view, "rate_ceiling"),
    }


def _is_still(view: View) -> bool:
    """Whether nobody moves in any projected area."""
    return bool(view.run.assumptions.migration.still[view.projected].all())


def _pattern_source_facts(view: View) -> Facts:
    """Which areas have an age pattern of their own, and what it is drawn from."""
    own = view.run.assumptions.patterns.own
    count_periods, as_counts = _pattern_source(view, "migrants_by_age")
    rate_periods, as_rates = _pattern_source(view, "migration_by_age")
    # The region's pattern matters if it is projected, lent to an area, or the only one.
    region = {view.region.code}
    region_used = view.projected[REGION] or view.logged_areas("pattern_borrowed")
    if (as_counts | as_rates) - region and not region_used:
        as_counts -= region
        as_rates -= region
    periods = [*count_periods, *rate_periods]
    lengths = {end - start for start, end in map(period_years, count_periods)}
    chosen_periods = view.vintage.choice("migration", "observed")
    return {
        "has_pattern": bool(own.any()),
        "region_has_pattern": bool(own[REGION]),
        "own_pattern": view.parts(own),
        "borrowed_pattern": view.parts(~own),
        "only_counts": bool(as_counts - as_rates),
        "only_rates": bool(as_rates - as_counts),
        "both": bool(as_counts & as_rates),
        "pattern_span": span_of(periods) if periods else "",
        "pattern_years": sorted(lengths),
        "averaged": choices.other_than(view, "migration", "observed", ()),
        "several_periods": any(len(chosen) > 1 for chosen in chosen_periods),
    }


def _pattern_source(view: View, table: str) -> tuple[set[str], set[str]]:
    """The periods of a table that patterns are drawn from, and the areas in them."""
    rows = view.vintage.past(table)
    chosen = view.vintage.choice("migration", "observed")[view.projected]
    periods = set().union(*chosen) & set(rows["period"])
    if not all(chosen):  # an area that names no periods takes its latest
        periods |= set(view.vintage.latest(table)["period"])
    return periods, set(rows["area"][rows["period"].isin(periods)])


def _pattern_use_facts(view: View) -> Facts:
    """How the age pattern is applied, and how it is adjusted to the target."""
    passage = partial(choices.passage, view, "migration")
    other_than = partial(choices.other_than, view, "migration")
    adjusted = [plus_minus.areas_with_targets(series).any() for series in view.series]
    return {
        "as_counts": passage("apply", "counts"),
        "as_rates": passage("apply", "rates"),
        "plausible": passage("apply", "plausible"),
        "rescale_pattern": view.settings.migration.rescale_pattern,
        "fewest_at_risk": FEWEST_AT_RISK,
        "lowest_cohort_rate": exact(LOWEST_COHORT_RATE, percent=True),
        "few_at_risk": view.logged_areas("few_at_risk"),
        "age_factors": other_than("age_factors", {}),
        "stop": other_than("stop_age", None),
        "smoothing": other_than("smoothing", 1),
        "college": other_than("college_ages", None),
        "prior_persons": PRIOR_PERSONS,
        "lowest_rate": exact(LOWEST_RATE, percent=True),
        "plus_minus": any(adjusted),
        "two_stages": bool(adjusted[0]),  # in the main series
        "worksheet_area": view.names[plus_minus.worksheet_area(view)],
        "abandoned": _effect(view, "pattern_abandoned"),
        "exhausted": _effect(view, "pattern_exhausted"),
        "emptied": _effect(view, "cohort_floor"),
    }


def _effect(view: View, rule: str) -> Facts:
    """Where a rule applied, how often, and to how many persons, ignoring signs."""
    persons = persons_affected(view, view.logged(rule))
    return {
        "areas": view.logged_areas(rule),
        "times": len(persons),
        "persons": COUNT(persons.abs().sum()),
    }


def origins(view: View, area: int = REGION) -> dict[str, Array]:
    """Domestic and international net migrants by period. Empty if not divided."""
    if view.run.international is None:
        return {}
    abroad = view.fives.in_periods(view.run.international)[:, area].astype(float)
    return {"Domestic": view.migrants[:, area] - abroad, "International": abroad}


def origins_figure(view: View) -> Figure | None:
    """The region's net migration by origin, if the vintage divides it."""
    by_origin = origins(view)
    if not by_origin:
        return None
    flows = {"Total": view.migrants[:, REGION], **by_origin}
    flows = {name: charted(view, net) for name, net in flows.items()}
    dates = charts.middles(view.periods)
    lines = {name: charts.points(list(dates), net) for name, net in flows.items()}
    notes = [charted_note(view)]
    if view.run.assumptions.immigration:
        notes += view.sources("components", "national_immigration")
    else:
        notes += view.sources("national_migration")
    title = view.titled("Domestic and international net migration")
    chart = plot.Plot(projected_from=view.last_observed if view.has_estimates else None)
    return charts.over_time(title, lines, COUNT, notes, labels=dates, chart=chart)


def single_years_figure(view: View) -> Figure | None:
    """The region's first projected migration rates by single age, if it has those."""
    if not view.yearly:
        return None
    first = min(view.last_observed - view.years[0], len(view.run.steps) - 1)
    step = view.run.steps[first]
    rates = ratio(step.migrants, step.expected, np.nan)[REGION]
    year = dashed(view.settings.periods[first])
    title = view.titled("Net migration rates by single year of age", year)
    notes = ["Rates are net migrants in the year, per survivor who reaches each age."]
    return charts.by_age(title, dict(zip(SEXES, rates, strict=True)), PERCENT, notes)


def totals_table(view: View, area: int = REGION) -> Table:
    """An area's net migrants by sex and origin, and its net migration rate."""
    rate = view.migration_rate[:, area]
    rows = [
        Row("Net migrants", COUNT.each(view.migrants[:, area]), strong=True),
        *sex_rows(view.integerized.migrants[:, area].sum(-1), COUNT),
        *(Row(origin, COUNT.each(net)) for origin, net in origins(view, area).items()),
        Row("Expected population", COUNT.each(view.expected[:, area].sum(CELLS))),
        Row("Net migration rate (%)", FINE_POINTS.each(rate), strong=True),
    ]
    if view.yearly:
        note = (
            "The expected population is the mean of the period's years, and the rate "
            "compounds their rates"
        )
        note += f" to {duration(view.step)}." if view.short_first else "."
    else:
        note = (
            "The rate is net migrants over the whole period as a percentage of the "
            "population expected without them."
        )
    title = view.titled("Projected net migration", area=area)
    return Table(title, "Measure", view.period_columns(), rows, [note])


def migrants_table(view: View, area: int = REGION) -> Table:
    """An area's net migrants by age and sex."""
    migrants = view.integerized.migrants[:, area].astype(float)
    rows = view.age_rows(migrants, COUNT, migrants.sum(-1))
    title = view.titled("Projected net migrants by age and sex", area=area)
    heading = crossed(view.periods, SEXES)
    return Table(title, "Age reached", heading, rows, view.area_note(area))


def migrant_rates_table(view: View, area: int = REGION) -> Table:
    """An area's net migrants by age and sex, in percent of the expected population."""
    migrants = view.integerized.migrants[:, area]
    expected = view.expected[:, area] * view.fives.step_counts[:, None, None]
    all_ages = ratio(migrants.sum(-1), expected.sum(-1), np.nan)
    rows = view.age_rows(ratio(migrants, expected, np.nan), POINTS, all_ages)
    unit = "percent a year" if view.yearly else "percent"
    subject = f"Projected net migration rates by age and sex, in {unit}"
    title = view.titled(subject, area=area)
    heading = crossed(view.periods, SEXES)
    return Table(title, "Age reached", heading, rows, view.area_note(area))
