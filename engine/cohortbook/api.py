"""Projecting and checking a vintage."""

from os import PathLike
from pathlib import Path

from cohortbook.errors import InputError, Problem, RenderError
from cohortbook.evaluation.results import Projection
from cohortbook.projection.run import Run, run
from cohortbook.publish.cautions import Cautions
from cohortbook.vintage.boundaries import read_boundaries
from cohortbook.vintage.loading import examine, load
from cohortbook.vintage.vintage import Vintage


def project(vintage: str | PathLike[str]) -> Projection:
    """Run a vintage, given as a folder or as the name of a bundled one.

    Bad input raises InputError.
    """
    return Projection(run(load(vintage)))


def write_projection(vintage: str | PathLike[str], out: Path) -> tuple[Path, Cautions]:
    """Write a vintage's `data/` in `out`. Return that folder and its cautions.

    This is the work of `cohortbook project`, and is not public.
    """
    from cohortbook.publish.doubts import cautions, examine_sound
    from cohortbook.publish.release.data import publish_data

    examined = examine_sound(vintage)
    projected = run(examined.vintage)
    folder = publish_data(Projection(projected), out)
    return folder, cautions(examined, projected)


def check(vintage: str | PathLike[str]) -> list[Problem]:
    """Return every error and doubt in a vintage.

    It can be projected if none of them has the severity "error". They concern its
    inputs; `Projection.flags` has the results that are not believable.
    """
    problems, _ = check_and_run(vintage)
    return problems


def check_and_run(vintage: str | PathLike[str]) -> tuple[list[Problem], Run | None]:
    """Return what `check` does, and the vintage's run if it gets that far.

    This is the work of `cohortbook check`, and is not public.
    """
    try:
        examined = examine(vintage)
    except InputError as error:
        return list(error.problems), None
    errors = examined.errors
    doubts = examined.doubts()
    projected = None
    if not errors:
        try:
            projected = run(examined.vintage)
            Projection(projected).life_tables()
            read_boundaries(examined.vintage)
            doubts += _check_commentary(examined.vintage)
        except InputError as error:
            errors = list(error.problems)
    return [*errors, *doubts], projected


def _check_commentary(vintage: Vintage) -> list[Problem]:
    """Return the doubts about a vintage's commentary. A fault raises InputError.

    Only composing the monograph shows that every value and reference exists.
    """
    if not vintage.settings.commentary:
        return []
    from cohortbook.publish.monograph import Monograph
    from cohortbook.publish.text.commentary import typed_figures

    try:
        Monograph(vintage.folder)
    except RenderError as error:
        raise InputError([vintage.lines.problem(("commentary",), str(error))]) from None
    return list(typed_figures(vintage))
