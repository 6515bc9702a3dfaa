"""`cohortbook render`, `project` and `init`."""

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
        Path | None,
        typer.Option(
            metavar="DIR", help="The release's folder. By default, releases/NAME."
        ),
    ] = None,
    to: Annotated[
        str, typer.Option(metavar="FORMATS", help="pdf, html, or both with a comma.")
    ] = "pdf,html",
    renderer: Annotated[
        Renderer, typer.Option(help="What typesets the notebook.")
    ] = Renderer.builtin,
    review: Annotated[
        bool, typer.Option("--review", help="Add the reviewer's pack.")
    ] = False,
    profiles: Annotated[
        bool, typer.Option("--profiles", help="Add a profile of each county.")
    ] = False,
    county: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Write only this county's profile, by name or code."
        ),
    ] = None,
) -> None:
    """Write a release: the monograph as PDF and HTML, with its data and inputs."""
    from cohortbook.publish.office import find_project
    from cohortbook.vintage.finding import find_folder

    with plain_errors(), progress() as announce:
        if office := find_project(find_folder(vintage)):
            announce(f"Using the project in {office}")
        folder = cohortbook.render(
            vintage,
            out,
            to=to,
            renderer=renderer.value,
            review=review,
            profiles=profiles,
            county=county,
            office=office,
            progress=announce,
        )
    names = [
        name
        for name in ("monograph.pdf", "index.html", "review.pdf", "review.html")
        if (folder / name).exists()
    ]
    made = [
        path.relative_to(folder).as_posix()
        for path in sorted(folder.glob("profiles/*"), reverse=True)
    ]
    names += ["profiles/"] if profiles else made if county else []
    say(f"Wrote {', '.join(names)} and data/ in {folder}")


def project(
    vintage: VintageArgument,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder that gets data/.")
    ],
) -> None:
    """Run the projection and write only its data files."""
    from cohortbook.publish.release.data import publish_data

    with plain_errors():
        folder = publish_data(cohortbook.project(vintage), out)
    say(f"Wrote population.csv, components.csv and the other data files in {folder}")


def init(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A new or empty folder.")
    ],
) -> None:
    """Start an office's own Quarto project, with the notebooks, chapters and bundled vintages to edit."""
    from cohortbook.publish.office import FILE, start_project

    with plain_errors():
        start_project(folder)
    say(
        f"Edit {FILE} and report/chapters, and run `cohortbook render` there. The project is in {folder}"
    )
