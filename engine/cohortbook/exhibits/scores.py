"""Tables of a back-test's errors, for the terminal and the monograph alike."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from cohortbook.components.migration.damped import WEIGHTS_FITTED_TO
from cohortbook.demography.arrays import Array
from cohortbook.evaluation.baselines import HAMILTON_PERRY, LINEAR_TREND
from cohortbook.evaluation.intervals import LEVELS, intervals
from cohortbook.evaluation.scores import GROWTH, SIZES, Score, Trial, classes
from cohortbook.exhibits.model import Cell, Column, Row, Table, columns, crossed
from cohortbook.exhibits.numbers import (
    COUNT,
    FINE_POINTS,
    POINTS,
    Number,
    dashed,
    exact,
)
from cohortbook.projection.run import Run
from cohortbook.vintage.schema.labels import DECADE
from cohortbook.vintage.schema.tables import TABLES

Scores = Mapping[str, Score]
STATISTICS = {
    "median": "Median absolute error",
    "mean": "Mean absolute error",
    "bias": "Bias",
}
_BIAS = "Errors are in percent of the actual population. Bias is the mean error, positive where the projection is high."


def overall_table(trial: Trial) -> Table:
    totals, ages, whole = trial.totals(), trial.ages(), trial.whole()
    by_age = any(score.count for score in ages.values())
    rows = [
        Row(
            name,
            [
                *_cells(score),
                *(_cells(ages[name]) if by_age else ()),
                FINE_POINTS(whole[name]),
            ],
        )
        for name, score in totals.items()
    ]
    heading = [
        *crossed(["Totals", *["Five-year ages"] * by_age], ["Median", "Mean", "Bias"]),
        Column("Sum"),
    ]
    scored, cells = int(trial.scored.sum()), max(score.count for score in ages.values())
    extent = f"Every method is scored on the same {scored:,} of the {len(trial.size):,} areas"
    extent += (
        f", and the same {cells:,} age groups that had people in them."
        if by_age
        else "."
    )
    notes = [
        _BIAS,
        "The median and the mean ignore the error's sign. Sum is the error of the areas' sum.",
        extent,
    ]
    return Table(
        f"Percent errors {_when(trial)}",
        "Method",
        heading,
        rows,
        [*notes, *_lacking(trial)],
    )


def horizon_table(trials: Sequence[Trial]) -> Table:
    lines = {
        f"{trial.year - trial.launch} ({trial.year}, {trial.kind})": trial.totals()
        for trial in trials
    }
    return _breakdown(
        f"Percent errors in totals by horizon, launched in {trials[0].launch}",
        "Years ahead",
        lines,
    )


def size_table(trial: Trial) -> Table:
    title = f"Percent errors in totals by size, {_when(trial)}"
    return _breakdown(
        title,
        f"Population in {trial.launch}",
        _by_class(trial, trial.size, SIZES, COUNT),
    )


def growth_table(trial: Trial) -> Table | None:
    lines = _by_class(
        trial, trial.growth, GROWTH, lambda edge: exact(edge, percent=True)
    )
    title = f"Percent errors in totals by past growth, {_when(trial)}"
    return (
        _breakdown(title, f"Growth in the decade to {trial.launch}", lines)
        if lines
        else None
    )


def age_table(trial: Trial) -> Table | None:
    lines = {dashed(age): trial.ages(n) for n, age in enumerate(trial.groups)}
    lines = {age: scores for age, scores in lines.items() if _count(scores)}
    return (
        _breakdown(f"Percent errors by age, {_when(trial)}", "Age", lines)
        if lines
        else None
    )


def coverage_table(trial: Trial) -> Table:
    rows = [Row(name, POINTS.each(shares)) for name, shares in trial.coverage().items()]
    title = f"Percent of areas within their intervals {_when(trial)}"
    return Table(
        title, "Method", columns(f"{level}% interval" for level in LEVELS), rows
    )


def caveats(run: Run) -> Iterator[str]:
    """What weakens the test of a run, and above all what it may have known of the years that it is scored on."""
    vintage, base, fitted = (
        run.vintage,
        run.vintage.settings.base_year,
        intervals(run).defaults.launch + DECADE,
    )
    national = [
        name
        for name in TABLES
        if name.startswith("national_") and (vintage.tables[name]["year"] > base).any()
    ]
    for name in national:
        source = vintage.settings.tables[name].source
        yield f"{name} runs past {base}, and may have been made or revised since. Its source: {source}"
    if run.assumptions.base.estimated.any():
        yield "some areas' ages at the launch are estimated, which adds to every method's errors by age."
    if run.assumptions.migration.damps.any() and base < WEIGHTS_FITTED_TO:
        yield f"the default weights of the damped path were fitted to data up to {WEIGHTS_FITTED_TO}."
    if base < fitted:
        yield f"the intervals' default widths come from errors up to {fitted}."
    if (
        base < fitted
        and vintage.settings.method in ("ohio", "lancaster")
        and vintage.settings.tables["population"].made_from
    ):
        yield f"any limits that `new` put on its migration were set from history up to {fitted}."


def _when(trial: Trial) -> str:
    return f"in {trial.year}, launched in {trial.launch}"


def _cells(score: Score) -> list[Cell]:
    return [FINE_POINTS(getattr(score, name)) for name in STATISTICS]


def _count(scores: Scores) -> int:
    return max(score.count for score in scores.values())


def _by_class(
    trial: Trial,
    values: Array,
    edges: Sequence[float],
    shown: Callable[[float], Number],
) -> dict[str, Scores]:
    def label(low: float, high: float) -> str:
        if np.isinf(low) or np.isinf(high):
            return f"Under {shown(high)}" if np.isinf(low) else f"{shown(low)} or more"
        return f"{shown(low)} to {shown(high)}"

    lines = {
        label(low, high): trial.totals(members)
        for low, high, members in classes(values, edges)
    }
    return {name: scores for name, scores in lines.items() if _count(scores)}


def _breakdown(title: str, stub: str, lines: Mapping[str, Scores]) -> Table:
    """A column for each method, and a block of rows for each statistic."""
    rows = []
    for statistic, heading in STATISTICS.items():
        rows.append(Row(heading))
        for label, scores in lines.items():
            values = [getattr(score, statistic) for score in scores.values()]
            rows.append(Row(label, [COUNT(_count(scores)), *FINE_POINTS.each(values)]))
    return Table(title, stub, columns(["Areas", *next(iter(lines.values()))]), rows)


def _lacking(trial: Trial) -> list[str]:
    needs = {
        LINEAR_TREND: "the population",
        HAMILTON_PERRY: "the population by age and sex",
    }
    return [
        f"{name} needs {need} ten years before the launch, which is not on hand."
        for name, need in needs.items()
        if np.isnan(trial.methods[name].totals).all()
    ]
