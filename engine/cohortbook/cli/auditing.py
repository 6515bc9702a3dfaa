"""`cohortbook verify` and `cohortbook diff`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cohortbook.cli.console import plain_errors, progress, say

if TYPE_CHECKING:
    from cohortbook.audit.difference import Difference

MOST_SHOWN = 15


def verify(
    release: Annotated[
        Path, typer.Argument(metavar="RELEASE", help="A folder that `render` wrote.")
    ],
    full: Annotated[
        bool,
        typer.Option(
            "--full", help="Also typeset the documents again, and compare them."
        ),
    ] = False,
) -> None:
    """Recompute a release from the inputs that it carries. Exit with 1 if an input or
    an output has changed."""
    from cohortbook.audit import verification

    with plain_errors(), progress() as announce:
        findings = verification.verify(release, full, announce)
    for finding in findings:
        say(finding)
    if any(finding.fails for finding in findings):
        say(f"FAILED: {release} is not as it was published.")
        raise typer.Exit(1)
    published = f"{release} is as it was published"
    if any(finding.not_reproduced for finding in findings):
        say(f"{published}, but this software does not give the same results.")
    else:
        say(f"Verified: {published}, and its inputs give its results.")


def diff(
    old: Annotated[
        str, typer.Argument(metavar="OLD", help="The earlier release, or a vintage.")
    ],
    new: Annotated[
        str, typer.Argument(metavar="NEW", help="The later release, or a vintage.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write a correction notice in this folder."),
    ] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every changed cell and area.")
    ] = False,
) -> None:
    """Say which input cells and settings changed, and the effect by area, year and
    component."""
    from cohortbook.audit.difference import Difference

    with plain_errors():
        difference = Difference(old, new)
        for edition in (difference.old, difference.new):
            for finding in edition.altered.values():
                say(f"Warning: in {edition.folder}, {finding.text}")
        if difference.identical and (difference.old.altered or difference.new.altered):
            say(
                "No other difference was found. "
                "`cohortbook verify` shows what differs in those files."
            )
        elif difference.identical:
            say("Nothing changed: the inputs, settings and results are the same.")
        else:
            most = None if everything else MOST_SHOWN
            _show_changes(difference, most)
            _show_effects(difference, most)
        if out is not None:
            from cohortbook.audit.notice import write_notice

            with progress() as announce:
                written = write_notice(difference, out, announce)
            say(f"Wrote {' and '.join(path.name for path in written)} in {out}")


def _show_changes(difference: "Difference", most: int | None) -> None:
    say("What changed")
    for table in difference.rows:
        for change in difference.cells(table, most):
            say(f"  {change}")
        if more := difference.rows_left_out(table, most):
            say(f"  ... and {more:,} more rows of {table}; --all lists them.")
    for change in (*difference.settings, *difference.provenance[:most]):
        say(f"  {change}")
    if more := len(difference.provenance) - len(difference.provenance[:most]):
        say(f"  ... and {more:,} more changes to the sources; --all lists them.")
    for change in difference.software_and_office:
        say(f"  {change}")
    if not (difference.rows or difference.settings):
        say("  No input cell or setting.")


def _show_effects(difference: "Difference", most: int | None) -> None:
    from cohortbook.audit import difference_tables as tables
    from cohortbook.cli.tables import show

    if not difference.years:
        say(
            "\nThe two have no area and year in common, "
            "so their results cannot be compared."
        )
        return
    if not difference.results_differ:
        say("\nThe populations and their components are the same.")
        return
    top = difference.moved[:most]
    show(tables.region_table(difference))
    show(tables.components_table(difference))
    for make in (tables.areas_table, tables.years_table, tables.causes_table):
        show(make(difference, top))
    if not difference.same_format:
        say(
            "\nOne vintage states rates that the other derives from counts, "
            "so the change is not divided among causes."
        )
    more = len(difference.moved) - len(top)
    if more:
        say(f"\n{more:,} more areas changed by less; --all lists them.")
    for series, count in difference.changed_series.items():
        say(
            "Cells by area, year, sex and age that differ in the series "
            f'"{series}": {count:,}.'
        )
