"""Projecting and checking a vintage."""

from os import PathLike

from cohortbook.errors import InputError, Problem
from cohortbook.inputs.loading import examine, load
from cohortbook.projection.frames import Projection
from cohortbook.projection.run import run


def project(vintage: str | PathLike[str]) -> Projection:
    """Run a vintage, given as a folder or as the name of a bundled one. Bad input raises InputError."""
    return Projection(run(load(vintage)))


def check(vintage: str | PathLike[str]) -> list[Problem]:
    """Every error and doubt in a vintage. It can be projected if none of them has the severity "error"."""
    try:
        examined = examine(vintage)
    except InputError as error:
        return list(error.problems)
    errors = examined.errors
    if not errors:
        try:
            Projection(run(examined.vintage)).life_tables()
        except InputError as error:
            errors = list(error.problems)
    return [*errors, *examined.doubts()]
