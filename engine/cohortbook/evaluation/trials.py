"""Setting projections against the record: a vintage's own future, or the earlier launch that it carries."""

from collections.abc import Callable, Collection, Mapping

import numpy as np

from cohortbook.components.derived_vintage import DerivedVintage
from cohortbook.demography.arrays import Array, ratio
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
    """A trial every five years and in the last of `years`, as far as the record goes. The first run sets the areas."""
    first, *others = runs.values()
    vintage, base = first.vintage, first.vintage.settings.base_year
    for other in others:
        _require_alike(vintage, other.vintage)
    within = [
        year
        for year in years
        if base < year <= min(run.vintage.settings.end_year for run in runs.values())
    ]
    dates = sorted(
        {*(year for year in within if (year - base) % STEP == 0), *sorted(within)[-1:]}
    )
    cells = first.assumptions.grouped.population[PARTS]
    launch = Observed(base, "base", cells.sum((1, 2)), cells)
    earlier = _joined(
        in_tables(vintage, base - DECADE), record(base - DECADE), len(vintage.groups)
    )
    trials = []
    for actual in filter(None, map(record, dates)):
        methods = {
            name: _forecast(run, vintage, actual.year) for name, run in runs.items()
        }
        trials.append(_trial(vintage, earlier, launch, actual, methods))
    return [trial for trial in trials if trial.scored.any()]


def past_trial(vintage: DerivedVintage) -> Trial | None:
    """The earlier launch against the base year, if the vintage has one and the population that it started from."""
    if not (past := earlier_launch(vintage)):
        return None
    launch, actual = (
        in_tables(vintage, past.year),
        in_tables(vintage, vintage.settings.base_year),
    )
    if not (launch and actual):
        return None
    methods = {THIS_METHOD: Forecast(past.totals[PARTS], past.ages[PARTS])}
    trial = _trial(
        vintage, in_tables(vintage, past.year - DECADE), launch, actual, methods
    )
    return trial if np.isfinite(trial.errors[THIS_METHOD]).any() else None


def _trial(
    vintage: Vintage,
    earlier: Observed | None,
    launch: Observed,
    actual: Observed,
    methods: dict[str, Forecast],
) -> Trial:
    growth = ratio(launch.totals, earlier.totals if earlier else np.nan, np.nan) - 1
    happened = Forecast(
        actual.totals, _regrouped(actual.cells.sum(-2), len(vintage.groups))
    )
    methods |= baselines(earlier, launch, actual.year - launch.year)
    return Trial(
        launch.year,
        actual.year,
        actual.kind,
        vintage.groups,
        launch.totals,
        growth,
        happened,
        methods,
    )


def _forecast(run: Run, onto: Vintage, year: int) -> Forecast:
    """A year between two of the projection's lies on the line between them."""
    settings = run.vintage.settings
    weights = np.array(
        [np.interp(year, settings.years, unit) for unit in np.eye(len(settings.years))]
    )
    by_age = sum(
        weights[n] * run.integerized.population[n].sum(-2)
        for n in np.flatnonzero(weights)
    )
    grouped = _regrouped(
        fold(np.asarray(by_age), STEP // settings.step, len(run.vintage.groups)),
        len(onto.groups),
    )
    place = np.array(
        [run.vintage.areas.index.get(code, -1) for code in onto.areas.codes[PARTS]]
    )
    known = place >= 0
    totals, widths = (
        np.where(known, np.sum(by_age, axis=-1)[place], np.nan),
        intervals(run).at(year - settings.base_year),
    )
    return Forecast(
        totals, np.where(known[:, None], grouped[place], np.nan), widths[place]
    )


def _regrouped(ages: Array, groups: int) -> Array:
    """With this many five-year groups, the last one open. Ages that stop sooner cannot be compared."""
    return (
        fold(ages, 1, groups)
        if ages.shape[-1] >= groups
        else np.full((*ages.shape[:-1], groups), np.nan)
    )


def _joined(
    own: Observed | None, other: Observed | None, groups: int
) -> Observed | None:
    """The vintage's own figures, with the other's ages where it has none."""
    if other is None:
        return own
    cells = _regrouped(other.cells, groups)
    first = own or other
    return Observed(
        first.year,
        first.kind,
        first.totals,
        np.where(np.isnan(own.cells), cells, own.cells) if own else cells,
    )


def _require_alike(first: Vintage, other: Vintage) -> None:
    if other.settings.base_year != first.settings.base_year:
        raise CohortbookError(
            f"{other.folder.name} starts in {other.settings.base_year}, and {first.folder.name} in "
            f"{first.settings.base_year}. Compare vintages of one base year."
        )
    if not set(first.areas.codes[PARTS]) & set(other.areas.codes[PARTS]):
        raise CohortbookError(
            f"{other.folder.name} has none of the areas of {first.folder.name}. Name another vintage."
        )
