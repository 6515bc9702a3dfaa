"""Setting projections against the record: later outcomes, or the base year."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

import numpy as np

from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.demography.arrays import AGE, CELLS, SEX, Array, ratio
from cohortbook.demography.graduation import fold
from cohortbook.errors import CohortbookError
from cohortbook.evaluation.baselines import Forecast, baselines
from cohortbook.evaluation.earlier_launch import earlier_launch
from cohortbook.evaluation.intervals import intervals
from cohortbook.evaluation.record import Observed, in_tables
from cohortbook.evaluation.scores import Trial
from cohortbook.projection.run import Run
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.schema.labels import DECADE, STEP
from cohortbook.vintage.vintage import Vintage

Record = Callable[[int], Observed | None]
THIS_METHOD = "This method"


def later_trials(
    runs: Mapping[str, Run], record: Record, years: Collection[int]
) -> list[Trial]:
    """Score runs every five years, and in the last of `years`, where there is a record.

    The first run's areas are the ones scored.
    """
    first, *others = runs.values()
    vintage = first.vintage
    base_year = vintage.settings.base_year
    for other in others:
        _require_alike(vintage, other.vintage)
    end_year = min(run.vintage.settings.end_year for run in runs.values())
    within = sorted(year for year in years if base_year < year <= end_year)
    dates = [year for year in within[:-1] if (year - base_year) % STEP == 0]
    cells = first.assumptions.grouped.population[PARTS]
    launch = Observed(base_year, "base", cells.sum(CELLS), cells)
    earlier = _ten_years_before(vintage, record)
    trials = []
    for year in [*dates, *within[-1:]]:
        if actual := record(year):
            methods = {
                name: _forecast(run, vintage, year) for name, run in runs.items()
            }
            trials.append(_trial(vintage, earlier, launch, actual, methods))
    return [trial for trial in trials if trial.scored.any()]


def past_trial(vintage: DerivedVintage) -> Trial | None:
    """Score the earlier launch against the base year.

    Return None without such a launch, or without the population that it started from.
    """
    past = earlier_launch(vintage)
    if past is None:
        return None
    launch = in_tables(vintage, past.year)
    actual = in_tables(vintage, vintage.settings.base_year)
    if not (launch and actual):
        return None
    earlier = in_tables(vintage, past.year - DECADE)
    methods = {THIS_METHOD: Forecast(past.totals[PARTS], past.ages[PARTS])}
    trial = _trial(vintage, earlier, launch, actual, methods)
    return trial if np.isfinite(trial.errors[THIS_METHOD]).any() else None


def _trial(
    vintage: Vintage,
    earlier: Observed | None,
    launch: Observed,
    actual: Observed,
    methods: dict[str, Forecast],
) -> Trial:
    """Set the methods, and the baselines made from `earlier`, against the outcome."""
    earlier_totals = earlier.totals if earlier else np.nan
    ages = _regrouped(actual.cells.sum(SEX), len(vintage.groups))
    return Trial(
        launch=launch.year,
        year=actual.year,
        kind=actual.kind,
        groups=vintage.groups,
        size=launch.totals,
        growth=ratio(launch.totals, earlier_totals, np.nan) - 1,
        actual=Forecast(actual.totals, ages),
        methods=methods | baselines(earlier, launch, actual.year - launch.year),
    )


def _forecast(run: Run, onto: Vintage, year: int) -> Forecast:
    """Return a run's figures for the areas of `onto`, with NaN for any that it lacks.

    A year between two of the projection's lies on the line between them.
    """
    settings = run.vintage.settings
    steps, years_on = divmod(year - settings.base_year, settings.step)
    ends = run.integerized.population[steps : steps + 2].sum(SEX)
    by_age = ends[0] + (ends[-1] - ends[0]) * years_on / settings.step
    grouped = fold(by_age, STEP // settings.step, len(run.vintage.groups))
    grouped = _regrouped(grouped, len(onto.groups))
    widths = intervals(run).at(max(year - settings.last_observed, 0))
    index = run.vintage.areas.index
    place = np.array([index.get(code, -1) for code in onto.areas.codes[PARTS]])
    known = place >= 0
    totals = np.where(known, by_age.sum(AGE)[place], np.nan)
    ages = np.where(known[:, None], grouped[place], np.nan)
    return Forecast(totals, ages, widths[place])


def _regrouped(ages: Array, groups: int) -> Array:
    """Return this many five-year groups, or NaN if the ages stop sooner."""
    if ages.shape[AGE] < groups:
        return np.full((*ages.shape[:-1], groups), np.nan)
    return fold(ages, 1, groups)


def _ten_years_before(vintage: Vintage, record: Record) -> Observed | None:
    """Return the vintage's own figures, with the record's ages where it has none."""
    year = vintage.settings.base_year - DECADE
    own = in_tables(vintage, year)
    recorded = record(year)
    if recorded is None:
        return own
    cells = _regrouped(recorded.cells, len(vintage.groups))
    if own is None:
        return replace(recorded, cells=cells)
    return replace(own, cells=np.where(np.isnan(own.cells), cells, own.cells))


def _require_alike(first: Vintage, other: Vintage) -> None:
    if other.settings.base_year != first.settings.base_year:
        raise CohortbookError(
            f"{other.folder.name} starts in {other.settings.base_year}, and "
            f"{first.folder.name} in {first.settings.base_year}. Compare vintages of "
            "one base year."
        )
    if not set(first.areas.codes[PARTS]) & set(other.areas.codes[PARTS]):
        raise CohortbookError(
            f"{other.folder.name} has none of the areas of {first.folder.name}. "
            "Name another vintage."
        )
