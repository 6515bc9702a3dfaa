"""The lines that lead from past migration to the rate of a projected period.

`i` numbers the projected five-year periods from 1.
"""

from collections.abc import Callable

import numpy as np

from cohortbook.audit.explanation import base, past_migration
from cohortbook.audit.explanation.lines import (
    Line,
    Number,
    Quantity,
    Section,
    added,
    compounded,
    constant,
    divided,
    greatest,
    least,
    mean,
    within,
)
from cohortbook.audit.explanation.tracing import Tracer, part_of
from cohortbook.components.migration.damped import RECENT_YEARS
from cohortbook.components.migration.limits import recent_rate
from cohortbook.demography.arrays import Array
from cohortbook.demography.migration_limits import FADING
from cohortbook.demography.migration_path import mean_rate
from cohortbook.vintage.areas import PARTS, REGION
from cohortbook.vintage.schema.labels import DECADE, STEP, period_label


@part_of(Section.PATH)
def rate(trace: Tracer, n: int) -> Line:
    """The net migration rate of step `n`, after its limits or an override."""
    rates = trace.run.assumptions.migration
    settings = trace.settings
    i = settings.period_of_step[n] + 1
    period = settings.five_year_periods[i - 1]
    five_year: Quantity
    if rates.overridden[n, trace.area]:
        five_year = trace.setting("migration", "overrides", period)
    else:
        path = trace.setting("migration", "path")
        formula = _PATHS[path.word](trace, i)
        five_year = trace.let(f"Rate on the path, {period}", formula, see=[path])
        if rates.bounded[n, trace.area] != rates.unbounded[n, trace.area]:
            five_year = _floor_and_ceiling(trace, five_year)
        if rates.limited[n, trace.area] != rates.bounded[n, trace.area]:
            five_year = _lasting(trace, five_year, i)
    name = f"Net migration rate, {settings.periods[n]}"
    formula = compounded(five_year, STEP, settings.step)
    return trace.checked(name, formula, rates.rate[n, trace.area])


@part_of(Section.PATH)
def shift(trace: Tracer) -> Line:
    """What the setting `shift` adds to the rate of each step."""
    five_year = trace.setting("migration", "shift")
    written = trace.vintage.written.under(trace.run.scenario)
    word = written.choice("migration", "shift")[trace.place + 1]
    if isinstance(word, str):
        decades = trace.derivation.decades.per_survivor.shape[1]
        rates = [past_migration.decade_rate(trace.region, n) for n in range(decades)]
        how = (
            f'"{word}" in {five_year.source}: half the gap between the best and the '
            "worst decade, to three decimals, and at least 0.005"
        )
        five_year = trace.fitted(five_year.name, five_year.exact, how, rates)
    engine = trace.run.assumptions.migration.shift[trace.area]
    formula = compounded(five_year, STEP, trace.settings.step)
    return trace.checked("Shift of the rate in each step", formula, engine)


def _mean(
    trace: Tracer,
    since: float,
    until: float,
    values: Array | None = None,
    observation: Callable[[Tracer, int], Line] = past_migration.observed_rate,
) -> Quantity:
    """The mean over some years of the observations that have one of `values`."""
    history = trace.run.assumptions.migration.history
    weights = history.weights(since, until)[trace.area]
    known = ~np.isnan((history.rate if values is None else values)[trace.area])
    used = np.flatnonzero((weights > 0) & known).tolist()
    return mean([observation(trace, n) for n in used], weights[used].tolist())


def _mean_rate(trace: Tracer, since: int, until: int) -> Line:
    name = f"Mean migration rate, {period_label(since, until)}"
    engine = trace.run.assumptions.migration.history.mean(since, until)[trace.area]
    return trace.checked(name, _mean(trace, since, until), engine)


def _observations(trace: Tracer) -> list[Line]:
    rates = trace.run.assumptions.migration.history.rate[trace.area]
    seen = np.flatnonzero(~np.isnan(rates)).tolist()
    return [past_migration.observed_rate(trace, n) for n in seen]


def _given(trace: Tracer, i: int) -> Quantity:
    period = trace.settings.five_year_periods[i - 1]
    name = f"Stated migration rate, {period}"
    return trace.row(name, "migration_rates", "rate", period=period)


def _booming(trace: Tracer, i: int) -> Quantity:
    """The path of an area with `path: sum` whose trend is too high to last."""
    return past_migration.trend(trace)


def _damped(trace: Tracer, i: int) -> Quantity:
    """The three terms of the damped rate, fading by the decade. See `eq-damped`."""
    rates = trace.run.assumptions.migration
    damped = rates.damped
    assert damped is not None
    area = trace.area
    until = trace.settings.base_year
    since = until - RECENT_YEARS

    def setting(name: str) -> Line:
        return trace.setting("migration", name)

    recent: Quantity = _mean_rate(trace, since, until)
    if damped.nonrecurring[area]:
        formula = _mean(trace, since, until, None, past_migration.nonrecurring_rate)
        name = "Mean nonrecurring rate"
        recent = recent - trace.checked(name, formula, damped.nonrecurring[area])
    people = base.base_total(trace)
    formula = divided(people, people + setting("half_weight_size"), 1)
    weight = trace.let("Weight of its own record", formula, damped.weight[area])
    formula = setting("persistence") * weight * recent
    own = trace.let("Term for its own record", formula, damped.own_term[area])
    formula = (1 - weight) * setting("small_area_rate")
    first = own + trace.let("Term for its size", formula, damped.size_term[area])
    if damped.natural_gap[area] and area != REGION:
        first = first - setting("natural_offset") * _natural_gap(trace, since, until)
    decades = (trace.settings.fifth_years[i - 1] - until) // RECENT_YEARS
    if not decades:
        return first
    line = trace.let("Rate of the first ten years", first, damped.first[area])
    return line * setting("fade") ** decades


def _natural_gap(trace: Tracer, since: int, until: int) -> Line:
    rates = trace.run.assumptions.migration
    history = rates.history
    assert rates.damped is not None
    natural = mean_rate(history.natural, history.weights(since, until))
    formula = _mean(trace, since, until, history.natural, past_migration.natural_rate)
    name = "Mean rate of natural increase"
    own = trace.checked(name, formula, natural[trace.area])
    people = trace.vintage.totals("population")[PARTS, -1]
    terms = "this rate x their share of the base population"
    overall = trace.over_areas(
        name, float(mean_rate(natural[PARTS], people)), terms, own
    )
    engine = rates.damped.natural_gap[trace.area]
    return trace.let("Lead in natural increase", own - overall, engine)


def _regression_line(trace: Tracer, i: int) -> Quantity:
    """The least-squares line in the middle of period `i`. See `eq-regression`."""
    rates = trace.run.assumptions.migration
    history = rates.history
    observations = _observations(trace)
    middles = (history.start + history.end)[trace.area, : len(observations)] / 2
    dates = [Number(date) for date in middles - trace.settings.base_year]
    name = f"Mean date of the observations, from {trace.settings.base_year}"
    centre = trace.let(name, mean(dates))
    level = trace.let("Mean of the observed rates", mean(observations))
    squares = added((date - centre) ** 2 for date in dates)
    pairs = zip(dates, observations, strict=True)
    products = added((date - centre) * each for date, each in pairs)
    slope = trace.let(
        "Slope of the regression, per year",
        divided(products, trace.let("Sum of squares of the dates", squares)),
        rates.regression.slope.estimate[trace.area],
    )
    return level + slope * (_middle(trace, i) - centre)


def _middle(trace: Tracer, i: int) -> float:
    """The years from the base year to the middle of period `i`, which may be past."""
    if i < 1:
        return STEP * (i - 0.5)
    start, end = trace.settings.fifth_years[i - 1 : i + 1]
    return (start + end) / 2 - trace.settings.base_year


def _target(trace: Tracer, earlier: Line) -> Line:
    """Where the path ends: on the regression, or aligned to a recent rate."""
    rates = trace.run.assumptions.migration
    periods = len(trace.settings.five_year_periods)
    name = "Rate at the end of the path"
    engine = rates.target[trace.area]
    if np.isnan(rates.recent[trace.area]):
        return trace.let(name, _regression_line(trace, periods), engine)
    see = []
    if trace.choice("migration", "align_to") is not None:
        recent = trace.setting("migration", "align_to")
    else:
        see.append(trace.setting("migration", "align_years"))
        base_year = trace.settings.base_year
        recent = _mean_rate(trace, base_year - int(see[0].exact), base_year)
    aligned = earlier + (recent - earlier) * (periods + 1) / 2
    return trace.let(name, aligned, engine, see)


def _toward_target(trace: Tracer, earlier: Line, i: int) -> Quantity:
    periods = len(trace.settings.five_year_periods)
    return earlier + (_target(trace, earlier) - earlier) * (i + 1) / (periods + 1)


def _linear(trace: Tracer, i: int) -> Quantity:
    engine = trace.run.assumptions.migration.earlier[trace.area]
    name = "Rate at the start of the path"
    return _toward_target(
        trace, trace.let(name, _regression_line(trace, -1), engine), i
    )


def _cycle(trace: Tracer, i: int) -> Quantity:
    """Odd periods follow one line to the target, and even ones another (`eq-cycle`)."""
    base_year = trace.settings.base_year
    earlier = _mean_rate(trace, base_year - DECADE, base_year - STEP)
    if i % 2:
        return _toward_target(trace, earlier, i)
    later = _mean_rate(trace, base_year - STEP, base_year)
    periods = len(trace.settings.five_year_periods)
    return later + (_target(trace, earlier) - later) * i / periods


_PATHS = {
    "given": _given,
    "damped": _damped,
    "linear": _linear,
    "cycle": _cycle,
    "sum": _booming,
}


def _floor_and_ceiling(trace: Tracer, path: Quantity) -> Line:
    """Keep a rate within the observed ones, where the settings ask, and above -1."""
    see = []
    if trace.choice("migration", "floor"):
        see.append(trace.setting("migration", "floor"))
        path = within(path, least(*_observations(trace)))
    if trace.choice("migration", "ceiling"):
        see.append(trace.setting("migration", "ceiling"))
        path = within(path, high=greatest(*_observations(trace)))
    return trace.let("Rate within its floor and ceiling", within(path, -1), see=see)


def _lasting(trace: Tracer, path: Quantity, i: int) -> Line:
    """Hold a rate within the limits that a boom or bust fades toward (`eq-lasting`)."""
    vintage = trace.vintage
    base_year = trace.settings.base_year
    if vintage.derivation is None or len(trace.rows("migration_rates")):
        recent = _mean_rate(trace, base_year - DECADE, base_year)
    else:
        summed = trace.choice("migration", "path") == "sum"
        recent = past_migration.decade_rate(trace, 0, per_survivor=summed)
    engine = recent_rate(vintage, trace.run.assumptions.migration.history)[trace.area]
    recent = trace.checked("Rate of the last ten years", recent, engine)
    fading = recent * constant("Part of a boom or bust that goes on", FADING) ** i
    if path.exact > 0:
        limit = greatest(fading, trace.setting("migration", "lasting_gain"))
        limited = least(path, limit)
    else:
        limit = least(fading, 0 - trace.setting("migration", "lasting_loss"))
        limited = greatest(path, limit)
    return trace.let("Rate within its lasting limit", limited)
