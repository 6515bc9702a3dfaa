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
    """Show the arithmetic behind one population figure, with the input rows and settings of each term."""
    from cohortbook.audit import explanation
    from cohortbook.audit.selection import select
    from cohortbook.projection.run import run
    from cohortbook.vintage.loading import load

    with plain_errors():
        found = explanation.explain(
            select(run(load(vintage)), area, year, sex, age, scenario)
        )
    # The last term takes up the hundredths lost in printing the others, so that the column adds up as it stands.
    amounts = [round(term.persons, 2) for term in found.terms[:-1]]
    amounts.append(round(sum(term.persons for term in found.terms) - sum(amounts), 2))
    say(f"{found.label}\n")
    for term, amount in zip(found.terms, amounts, strict=True):
        say(f"{term.label:<18}{amount:>+z18,.2f}")
        for line in term.working:
            say(f"    {line}")
    say(f"{'Published':<18}{found.published:>15,}")
    if found.log:
        say(f"\nLogged for this area: {'; '.join(found.log)}.")
