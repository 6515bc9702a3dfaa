"""From a vintage to a release."""

import datetime
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path

from cohortbook.errors import RenderError, suggest
from cohortbook.inputs.files import read_bytes
from cohortbook.inputs.loading import find_folder, load
from cohortbook.inputs.settings import Settings
from cohortbook.projection.frames import Projection
from cohortbook.projection.run import run
from cohortbook.publish import builtin, data, quarto
from cohortbook.publish.job import OUTPUTS, Job
from cohortbook.publish.manifest import write_manifest
from cohortbook.publish.staging import staged

RENDERERS = {"builtin": builtin.render, "quarto": quarto.render}


def render(
    vintage: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    to: str | Sequence[str] = ("pdf", "html"),
    renderer: str = "builtin",
    progress: Callable[[str], None] | None = None,
) -> Path:
    """Write a release and return its folder, by default `releases/` and the vintage's name.

    `progress` is called with a few words as each step begins. On any failure, an earlier release stays as it was.
    """
    formats = [name.strip().lower() for name in (to.split(",") if isinstance(to, str) else to)]
    for name in formats or [""]:
        _require(name, "format", list(OUTPUTS))
    _require(renderer, "renderer", list(RENDERERS))
    announce = progress or (lambda step: None)
    announce("Reading the inputs")
    source = find_folder(vintage)
    files = load(source).files
    folder = Path(out) if out is not None else Path("releases") / source.resolve().name
    with staged(folder) as new:
        # Everything is made from the copy, so the release matches its inputs even if they are edited meanwhile.
        for name in files:
            (new / "inputs" / name).parent.mkdir(parents=True, exist_ok=True)
            (new / "inputs" / name).write_bytes(read_bytes(source, name))
        announce("Projecting")
        copied = load(new / "inputs")
        data.write_data(Projection(run(copied)), new / data.FOLDER)
        job = Job(new / "inputs", new, [name for name in OUTPUTS if name in formats], _dated(copied.settings), announce)
        RENDERERS[renderer](job)
        write_manifest(new, copied.settings, renderer)
    return folder


def _require(name: str, kind: str, choices: list[str]) -> None:
    if name not in choices:
        hint = suggest(name, choices) or f" Use {' or '.join(choices)}."
        raise RenderError(f'"{name}" is not a {kind}.{hint}')


def _dated(settings: Settings) -> datetime.datetime:
    """PDF/A needs a date. It never comes from the clock, so that the same inputs give the same bytes."""
    day = settings.publication.date or datetime.date(max(settings.base_year, 1970), 1, 1)
    return datetime.datetime.combine(day, datetime.time(), datetime.UTC)
