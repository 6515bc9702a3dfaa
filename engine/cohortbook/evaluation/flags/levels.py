"""Whether total fertility and life expectancy lie in their stated ranges.

Both are those that the projection realizes, after any control, in its first and last
projected steps. Their standard errors are those of five years of events.
"""

from collections.abc import Sequence

import numpy as np

from cohortbook.demography.arrays import AGE, FEMALE, MALE, Array, ratio
from cohortbook.demography.life_table import implied_expectancy
from cohortbook.evaluation.flags import kinds
from cohortbook.evaluation.flags.bounds import Bounds
from cohortbook.evaluation.flags.kinds import Kind
from cohortbook.projection.run import Run
from cohortbook.projection.step import Step
from cohortbook.vintage.schema.labels import STEP
from cohortbook.words import year_range

SPREAD_OF_AGE_AT_DEATH = 15  # years: its usual standard deviation


def fertility(run: Run) -> Bounds:
    """Bound total fertility, whose standard error is about TFR / sqrt(births)."""
    limits = run.vintage.settings.flags
    steps = _first_and_last(run)
    has_women = np.stack([step.women.any(AGE) for step in steps])
    tfr = np.stack([ratio(step.births, step.women).sum(AGE) for step in steps])
    births = _in_five_years(run, [step.births for step in steps])
    stated = (limits.lowest_fertility, limits.highest_fertility)
    standard_error = np.clip(tfr, *stated) / np.sqrt(births)
    tfr = np.where(has_women, tfr, np.nan)
    return _within(run, kinds.FERTILITY, tfr, stated, standard_error)


def male_expectancy(run: Run) -> Bounds:
    return _expectancy(run, kinds.MALE_EXPECTANCY, MALE)


def female_expectancy(run: Run) -> Bounds:
    return _expectancy(run, kinds.FEMALE_EXPECTANCY, FEMALE)


def _expectancy(run: Run, kind: Kind, sex: int) -> Bounds:
    """Bound life expectancy at birth, which is a mean of the ages at death.

    An empty cohort has the survival that was assumed for it.
    """
    settings = run.vintage.settings
    steps = _first_and_last(run)
    survival = [
        np.where(step.cohorts > 0, ratio(step.expected, step.cohorts), step.survival)
        for step in steps
    ]
    e0 = implied_expectancy(np.stack(survival)[:, :, sex], settings.step)
    deaths = _in_five_years(run, [step.deaths[:, sex] for step in steps])
    stated = (settings.flags.lowest_expectancy, settings.flags.highest_expectancy)
    return _within(run, kind, e0, stated, SPREAD_OF_AGE_AT_DEATH / np.sqrt(deaths))


def _first_and_last(run: Run) -> list[Step]:
    projected = [step for step in run.steps if not step.estimated]
    return [projected[0], projected[-1]]


def _in_five_years(run: Run, events: Sequence[Array]) -> Array:
    """Turn steps' events by (area, age) into five years' by area, one at least."""
    in_a_step = np.stack(events).sum(AGE)
    return np.asarray(np.maximum(in_a_step * STEP / run.vintage.settings.step, 1))


def _within(
    run: Run,
    kind: Kind,
    values: Array,
    stated: tuple[float, float],
    standard_error: Array,
) -> Bounds:
    """Bound values by (first or last step, area), in the step that is further out."""
    settings = run.vintage.settings
    chance = settings.flags.standard_errors * standard_error
    low = stated[0] - chance
    high = stated[1] + chance
    beyond = np.nan_to_num(np.maximum(low - values, values - high), nan=-np.inf)
    worse = beyond.argmax(0)
    cells = (worse, np.arange(len(worse)))
    starts = (settings.last_observed, settings.end_year - settings.step)
    periods = [year_range(start, start + settings.step) for start in starts]
    return Bounds(kind, np.take(periods, worse), values[cells], low[cells], high[cells])
