"""What every command shares: the vintage argument, progress, and errors without a traceback."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from cohortbook.errors import CohortbookError

VintageArgument = Annotated[
    str,
    typer.Argument(
        metavar="VINTAGE",
        help="A vintage's folder, or the name of a bundled one such as ohio-2000.",
    ),
]


def say(text: object, error: bool = False) -> None:
    """Print a line. A console that cannot show a character gets its escape instead of a crash."""
    encoding = (sys.stderr if error else sys.stdout).encoding or "utf-8"
    typer.echo(
        str(text).encode(encoding, "backslashreplace").decode(encoding), err=error
    )


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except CohortbookError as error:
        say(error, error=True)
        raise typer.Exit(1) from None


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Announce each step on standard error, with a spinner where that is a terminal."""
    from rich.console import Console

    console = Console(stderr=True)
    with console.status("") as status:

        def announce(step: str) -> None:
            console.print(f"{step} ...", markup=False, highlight=False, soft_wrap=True)
            status.update("")

        yield announce
