"""`cohortbook backtest`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cohortbook.cli.console import VintageArgument, plain_errors, say
from cohortbook.errors import CohortbookError, some

if TYPE_CHECKING:
    from cohortbook.evaluation.scores import Trial
    from cohortbook.projection.run import Run


def backtest(
    vintage: VintageArgument,
    more: Annotated[
        list[Path] | None, typer.Argument(hidden=True, metavar="PATH")
    ] = None,
    sources: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="PATH ...",
            help="Files or folders of later censuses and estimates.",
        ),
    ] = None,
    others: Annotated[
        list[str] | None,
        typer.Option(
            "--with",
            metavar="VINTAGE",
            help="Score this vintage beside it. Repeat it for several.",
        ),
    ] = None,
    year: Annotated[
        int | None,
        typer.Option(
            help="The year to break down. By default the last census, or failing one "
            "the last estimate."
        ),
    ] = None,
) -> None:
    """Score a vintage against later censuses and estimates, beside three baselines."""
    from cohortbook.evaluation.outcomes import score
    from cohortbook.projection.run import run
    from cohortbook.vintage.loading import load

    with plain_errors():
        if more and not sources:
            raise CohortbookError(
                f"Put --from before {more[0]} if it is a source, or --with if it is a "
                "vintage."
            )
        runs = _named([run(load(name)) for name in (vintage, *(others or ()))])
        trials = score(runs, [*(sources or ()), *(more or ())])
        _tell(runs, trials, _chosen(trials, year))


def _named(runs: list["Run"]) -> dict[str, "Run"]:
    """Name the runs by their methods, or by their folders if two share a method."""
    methods = [run.vintage.settings.method for run in runs]
    folders = [run.vintage.folder.resolve().name for run in runs]
    numbered = [f"{n + 1}: {folder}" for n, folder in enumerate(folders)]
    choices = (methods, folders, numbered)
    names = next(each for each in choices if len(set(each)) == len(runs))
    return dict(zip(names, runs, strict=True))


def _chosen(trials: list["Trial"], year: int | None) -> "Trial":
    """Return the year's trial: by default the last census, or else the last of all."""
    if year is None:
        return max(trials, key=lambda trial: (trial.kind != "estimate", trial.year))
    by_year = {trial.year: trial for trial in trials}
    if year not in by_year:
        raise CohortbookError(
            f"{year} is not scored. Give --year one of {some(by_year)}."
        )
    return by_year[year]


def _tell(runs: dict[str, "Run"], trials: list["Trial"], trial: "Trial") -> None:
    from cohortbook.cli.tables import show
    from cohortbook.exhibits import scores

    region = next(iter(runs.values())).vintage.areas.names[0]
    say(
        f"{region}, launched in {trial.launch} and scored on the {trial.kind} of "
        f"{trial.year}."
    )
    show(scores.overall_table(trial))
    show(scores.horizon_table(trials))
    for table in (scores.size_table, scores.growth_table, scores.age_table):
        show(table(trial))
    show(scores.coverage_table(trial))
    for name, run in runs.items():
        for caveat in scores.caveats(run):
            say(f"\nNote on {name}: {caveat}")
