"""Putting a finished series to every test."""

from collections.abc import Sequence

from cohortbook.evaluation.flags import breaks, changes, levels
from cohortbook.evaluation.flags.bounds import Bounds, Flag
from cohortbook.evaluation.flags.later import Estimate, held_estimates, later_estimate
from cohortbook.evaluation.intervals import intervals
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import PARTS, REGION

_TESTS = (
    breaks.births,
    breaks.deaths,
    changes.sex_ratio,
    changes.college,
    levels.fertility,
    levels.male_expectancy,
    levels.female_expectancy,
    changes.size,
)


def find_bounds(run: Run, main: Run, outside: Sequence[Estimate] = ()) -> list[Bounds]:
    """Return the believable range of each figure that is tested in one series.

    `main` is the main series, whose intervals the others share. `outside` has later
    estimates from beyond the vintage.
    """
    bounds = [test(run) for test in _TESTS]
    # The intervals cost an earlier launch, which most checks can do without.
    if estimates := [*held_estimates(run.vintage), *outside]:
        bounds.append(later_estimate(run, estimates, intervals(main)))
    return bounds


def find_flags(run: Run, main: Run, outside: Sequence[Estimate] = ()) -> list[Flag]:
    """Return a series' flags by kind. In each, the region is first, then the worst."""
    return flags_of(run, find_bounds(run, main, outside))


def flags_of(run: Run, bounds: Sequence[Bounds]) -> list[Flag]:
    """Return what is out of bounds. A region that repeats its one area is left out."""
    flags = [flag for each in bounds for flag in each.flags()]
    if len(run.vintage.areas.codes[PARTS]) == 1:
        return [flag for flag in flags if flag.area != REGION]
    return flags
