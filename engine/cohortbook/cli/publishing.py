"""`cohortbook render` and `cohortbook project`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import cohortbook
from cohortbook.cli.console import VintageArgument, plain_errors, progress, say


class Renderer(StrEnum):
    builtin = "builtin"
    quarto = "quarto"


def render(
    vintage: VintageArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The release's folder. By default, releases/NAME.")
    ] = None,
    to: Annotated[str, typer.Option(metavar="FORMATS", help="pdf, html, or both with a comma.")] = "pdf,html",
    renderer: Annotated[Renderer, typer.Option(help="What typesets the notebook.")] = Renderer.builtin,
) -> None:
    """Write a release: the monograph as PDF and HTML, with its data and inputs."""
    formats = [name.strip().lower() for name in to.split(",") if name.strip()]
    with plain_errors(), progress() as announce:
        folder = cohortbook.render(vintage, out, to=formats, renderer=renderer.value, progress=announce)
    files = [name for name in ("monograph.pdf", "index.html") if (folder / name).exists()]
    say(f"Wrote {', '.join(files)} and data/ in {folder}")


def project(
    vintage: VintageArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder that gets data/.")],
) -> None:
    """Run the projection and write only its data files."""
    from cohortbook.publish.data import publish_data

    with plain_errors():
        folder = publish_data(cohortbook.project(vintage), out)
    say(f"Wrote population.csv, components.csv and the other data files in {folder}")
