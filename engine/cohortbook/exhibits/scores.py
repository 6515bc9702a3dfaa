"""Tables of a back-test's errors, for the terminal and the monograph alike."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from cohortbook.components.migration.damped import weights_fitted_to
from cohortbook.demography.arrays import Array
from cohortbook.evaluation.baselines import HAMILTON_PERRY, LINEAR_TREND
from cohortbook.evaluation.intervals import LEVELS, intervals
from cohortbook.evaluation.scores import GROWTH, SIZES, Score, Trial, classes
from cohortbook.exhibits import foresight
from cohortbook.exhibits.model import Column, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_POINTS,
    POINTS,
    Number,
    dashed,
    exact,
)
from cohortbook.projection.run import Run

Scores = Mapping[str, Score]  # by method
STATISTICS = {
    "median": "Median absolute error",
    "mean": "Mean absolute error",
    "bias": "Bias",
}


def overall_table(trial: Trial) -> Table:
    """Each method's errors in totals, in any age groups, and in the areas' sum."""
    ages = trial.ages()
    age_groups = _count(ages)
    sum_errors = trial.sum_errors()
    rows = []
    for method, score in trial.totals().items():
        cells = _statistics(score)
        if age_groups:
            cells += _statistics(ages[method])
        rows.append(Row(method, [*cells, FINE_POINTS(sum_errors[method])]))

    groups = ["Totals"]
    extent = (
        f"Every method is scored on the same {trial.scored.sum():,} "
        f"of the {len(trial.size):,} areas"
    )
    if age_groups:
        groups.append("Five-year ages")
        extent += f", and the same {age_groups:,} age groups that had people in them"
    heading = [*crossed(groups, ["Median", "Mean", "Bias"]), Column("Sum")]
    notes = [
        "Errors are in percent of the actual population. "
        "Bias is the mean error, positive where the projection is high.",
        "The median and the mean ignore the error's sign. "
        "Sum is the error of the areas' sum.",
        f"{extent}.",
        *_missing_baselines(trial),
    ]
    return Table(f"Percent errors {_when(trial)}", "Method", heading, rows, notes)


def horizon_table(trials: Sequence[Trial]) -> Table:
    """Errors in totals at each date on which one launch is scored."""
    horizons = {
        f"{trial.year - trial.launch} ({trial.year}, {trial.kind})": trial.totals()
        for trial in trials
    }
    title = f"Percent errors in totals by horizon, launched in {trials[0].launch}"
    return _breakdown(title, "Years ahead", horizons)


def size_table(trial: Trial) -> Table:
    """Errors in totals by the areas' population at the launch."""
    sizes = _by_class(trial, trial.size, SIZES, COUNT)
    title = f"Percent errors in totals by size, {_when(trial)}"
    return _breakdown(title, f"Population in {trial.launch}", sizes)


def growth_table(trial: Trial) -> Table | None:
    """Errors in totals by growth before the launch, or None if that is unknown."""
    growth = _by_class(trial, trial.growth, GROWTH, partial(exact, percent=True))
    if not growth:
        return None
    title = f"Percent errors in totals by past growth, {_when(trial)}"
    return _breakdown(title, f"Growth in the decade to {trial.launch}", growth)


def age_table(trial: Trial) -> Table | None:
    """Errors by age group, or None if no age group is scored."""
    ages = _scored({dashed(age): trial.ages(n) for n, age in enumerate(trial.groups)})
    if not ages:
        return None
    return _breakdown(f"Percent errors by age, {_when(trial)}", "Age", ages)


def coverage_table(trial: Trial) -> Table:
    """The share of areas whose outcome fell within each interval."""
    rows = [Row(name, POINTS.each(shares)) for name, shares in trial.coverage().items()]
    heading = columns(f"{level}% interval" for level in LEVELS)
    title = f"Percent of areas within their intervals {_when(trial)}"
    return Table(title, "Method", heading, rows)


def caveats(run: Run) -> Iterator[str]:
    """What weakens a run's back-test, chiefly inputs from after its launch."""
    vintage = run.vintage
    launch = vintage.settings.base_year
    sources = vintage.written.settings.tables
    for name in foresight.NATIONAL_TABLES:
        if (vintage.written.tables[name]["year"] > launch).any():
            yield (
                f"{name} runs past {launch}, and may have been made or revised since. "
                f"Its source: {sources[name].source}"
            )
    for name, made in foresight.later_editions(run).items():
        outlook = f"{name.removeprefix('national_')}_outlook"
        yield (
            f"{name} follows a projection made in {made}, after the launch. "
            f"Its source: {sources[outlook].source}"
        )
    if through := foresight.later_events(run):
        yield f"births and deaths by age up to {through} give the rates their shape."
    if run.assumptions.base.estimated.any():
        yield (
            "some areas' ages at the launch are estimated, "
            "which adds to every method's errors by age."
        )
    weights_seen = weights_fitted_to(run.vintage.settings)
    if foresight.usual_weights(run) and launch < weights_seen:
        yield (
            "the default weights of the damped path were fitted to data "
            f"up to {weights_seen}."
        )
    fitted_to = intervals(run).defaults.scored
    if launch < fitted_to:
        yield f"the intervals' default widths come from errors up to {fitted_to}."
    limits_seen = foresight.LIMITS_HISTORY[-1]
    if foresight.usual_limits(run) and launch < limits_seen:
        yield f"the usual limits on migration come from history up to {limits_seen}."


def _when(trial: Trial) -> str:
    return f"in {trial.year}, launched in {trial.launch}"


def _statistics(score: Score) -> list[Number]:
    return FINE_POINTS.each([getattr(score, name) for name in STATISTICS])


def _count(scores: Scores) -> int:
    """The number of areas or age groups on which the methods were scored."""
    return max(score.count for score in scores.values())


def _scored(by_label: Mapping[str, Scores]) -> dict[str, Scores]:
    """Leave out the classes in which nothing was scored."""
    return {label: scores for label, scores in by_label.items() if _count(scores)}


def _by_class(
    trial: Trial,
    values: Array,
    edges: Sequence[float],
    shown: Callable[[float], Number],
) -> dict[str, Scores]:
    """Score totals in the classes into which `edges` divide the areas' `values`."""
    by_label = {}
    for low, high, members in classes(values, edges):
        if np.isinf(low):
            label = f"Under {shown(high)}"
        elif np.isinf(high):
            label = f"{shown(low)} or more"
        else:
            label = f"{shown(low)} to {shown(high)}"
        by_label[label] = trial.totals(members)
    return _scored(by_label)


def _breakdown(title: str, stub: str, by_label: Mapping[str, Scores]) -> Table:
    """A table with a column for each method, and a block of rows for each statistic."""
    rows = []
    for statistic, heading in STATISTICS.items():
        rows.append(Row(heading))
        for label, scores in by_label.items():
            values = [getattr(score, statistic) for score in scores.values()]
            rows.append(Row(label, [COUNT(_count(scores)), *FINE_POINTS.each(values)]))
    methods = next(iter(by_label.values()))
    return Table(title, stub, columns(["Areas", *methods]), rows)


def _missing_baselines(trial: Trial) -> list[str]:
    """A note for each baseline that could not be run."""
    needs = {
        LINEAR_TREND: "the population",
        HAMILTON_PERRY: "the population by age and sex",
    }
    return [
        f"{name} needs {need} ten years before the launch, which is not on hand."
        for name, need in needs.items()
        if np.isnan(trial.methods[name].totals).all()
    ]
