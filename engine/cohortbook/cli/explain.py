"""`cohortbook explain`."""

from typing import Annotated

import typer

from cohortbook.cli.console import VintageArgument, plain_errors, say


def explain(
    vintage: VintageArgument,
    area: Annotated[
        str, typer.Option(help="The code or name of an area, or of the region.")
    ],
    year: Annotated[int, typer.Option(help="A year of the projection.")],
    sex: Annotated[
        str | None, typer.Option(help="male or female. By default, both.")
    ] = None,
    age: Annotated[
        str | None, typer.Option(help="Such as 20-24, 65+ or 17. By default, all ages.")
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(help="A series. By default, the main one.")
    ] = None,
) -> None:
    """Follow one population figure back to the input rows and settings, line by
    line."""
    from cohortbook.audit import explanation
    from cohortbook.audit.explanation.selection import select
    from cohortbook.projection.run import run
    from cohortbook.vintage.loading import load

    with plain_errors():
        chosen = select(run(load(vintage)), area, year, sex, age, scenario)
    say(explanation.explain(chosen))
