"""`cohortbook check`."""

import typer

import cohortbook
from cohortbook.cli.console import VintageArgument, plain_errors, say


def check(vintage: VintageArgument) -> None:
    """List every error and doubt in a vintage's inputs. Exit with 1 if there is an error."""
    with plain_errors():
        problems = cohortbook.check(vintage)
    errors = sum(problem.severity == "error" for problem in problems)
    resolved = sum(problem.resolution is not None for problem in problems)
    for problem in problems:
        say(f"{'corrected' if problem.resolution else problem.severity}: {problem}")
        if problem.resolution:
            say(f"    The vintage corrects it: {problem.resolution}")
    say(
        f"Errors: {errors}. Open doubts: {len(problems) - errors - resolved}. Corrected: {resolved}."
    )
    if errors:
        raise typer.Exit(1)
