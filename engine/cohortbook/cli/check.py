"""`cohortbook check`."""

import typer

import cohortbook
from cohortbook.cli.console import VintageArgument, plain_errors, say


def check(vintage: VintageArgument) -> None:
    """List every error and doubt in a vintage's inputs. Exit with 1 if there is an
    error."""
    with plain_errors():
        problems = cohortbook.check(vintage)
    for problem in problems:
        if problem.resolution:
            say(f"corrected: {problem}")
            say(f"    The vintage corrects it: {problem.resolution}")
        else:
            say(f"{problem.severity}: {problem}")
    errors = sum(problem.severity == "error" for problem in problems)
    corrected = sum(problem.resolution is not None for problem in problems)
    doubts = len(problems) - errors - corrected
    say(f"Errors: {errors}. Open doubts: {doubts}. Corrected: {corrected}.")
    if errors:
        raise typer.Exit(1)
