"""Whether total fertility and life expectancy lie in their stated ranges.

Both are those that the projection realizes, after any control, in its first and last
projected steps. Their standard errors are those of five years of events, at the nearest
level in the range: a level near zero would have too few events ever to be flagged.
"""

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
PEAK_AGES = range(20, 35)  # of childbearing


def fertility(run: Run) -> Bounds:
    """Bound total fertility, whose standard error is about TFR / sqrt(births)."""
    settings = run.vintage.settings
    steps = _first_and_last(run)
    has_women = np.stack([step.women.any(AGE) for step in steps])
    tfr = np.stack([ratio(step.births, step.women).sum(AGE) for step in steps])
    stated = (settings.flags.lowest_fertility, settings.flags.highest_fertility)
    level = np.clip(tfr, *stated)
    peak = slice(PEAK_AGES.start // settings.step, PEAK_AGES.stop // settings.step)
    women = np.stack([step.women[:, peak].sum(AGE) for step in steps])
    births = STEP * level * women / len(PEAK_AGES)
    standard_error = level / np.sqrt(np.maximum(births, 1))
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
    survival = [step.realized_survival for step in steps]
    e0 = implied_expectancy(np.stack(survival)[:, :, sex], settings.step)
    stated = (settings.flags.lowest_expectancy, settings.flags.highest_expectancy)
    people = np.stack([step.cohorts[:, sex].sum(AGE) for step in steps])
    deaths = ratio(STEP * people, np.clip(e0, *stated))  # in a stationary population
    standard_error = SPREAD_OF_AGE_AT_DEATH / np.sqrt(np.maximum(deaths, 1))
    return _within(run, kind, e0, stated, standard_error)


def _first_and_last(run: Run) -> list[Step]:
    projected = [step for step in run.steps if not step.estimated]
    return [projected[0], projected[-1]]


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
