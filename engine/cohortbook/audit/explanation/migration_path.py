"""The lines that lead from past migration to the rate of a projected period.

`i` numbers the projected five-year periods from 1.
"""

import numpy as np

from cohortbook.audit.explanation import damped, past_migration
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
from cohortbook.components.migration.limits import recent_rate
from cohortbook.demography.migration_limits import FADING
from cohortbook.vintage.schema.labels import DECADE, STEP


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
        recent = past_migration.mean_rate(
            trace, base_year - int(see[0].exact), base_year
        )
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
    earlier = past_migration.mean_rate(trace, base_year - DECADE, base_year - STEP)
    if i % 2:
        return _toward_target(trace, earlier, i)
    later = past_migration.mean_rate(trace, base_year - STEP, base_year)
    periods = len(trace.settings.five_year_periods)
    return later + (_target(trace, earlier) - later) * i / periods


_PATHS = {
    "given": _given,
    "damped": damped.rate,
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
        recent = past_migration.mean_rate(trace, base_year - DECADE, base_year)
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
