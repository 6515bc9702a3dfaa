"""What the commands share: the vintage argument, progress and plain errors."""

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
    """Print a line, with an escape for any character that the console cannot show."""
    stream = sys.stderr if error else sys.stdout
    encoding = stream.encoding or "utf-8"
    printable = str(text).encode(encoding, "backslashreplace").decode(encoding)
    typer.echo(printable, err=error)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Print a CohortbookError without a traceback, and exit with 1."""
    try:
        yield
    except CohortbookError as error:
        say(error, error=True)
        raise typer.Exit(1) from None


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """Yield a function that announces a step on standard error, with a spinner."""
    from rich.console import Console

    console = Console(stderr=True)
    with console.status("") as status:

        def announce(step: str) -> None:
            console.print(f"{step} ...", markup=False, highlight=False, soft_wrap=True)
            status.update("")

        yield announce
