"""From a vintage to a release."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from cohortbook.inputs.files import read_bytes
from cohortbook.inputs.loading import find_folder, load
from cohortbook.projection.frames import Projection
from cohortbook.projection.run import run
from cohortbook.publish import builtin, data, quarto
from cohortbook.publish.job import Job, chosen_formats, dated, require
from cohortbook.publish.manifest import write_manifest
from cohortbook.publish.office import IN_RELEASE, read_office
from cohortbook.publish.staging import staged

INPUTS = "inputs"
RENDERERS = ("builtin", "quarto")


def render(
    vintage: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    to: str | Sequence[str] = ("pdf", "html"),
    renderer: str = "builtin",
    review: bool = False,
    office: str | PathLike[str] | None = None,
    progress: Callable[[str], None] | None = None,
) -> Path:
    """Write a release and return its folder, by default `releases/` and the vintage's name.

    `review` adds the reviewer's pack. `office` is a project made by `cohortbook init`. `progress` is called with a few
    words as each step begins. On any failure, an earlier release stays as it was.
    """
    formats, announce = chosen_formats(to), progress or (lambda step: None)
    require(renderer, "renderer", RENDERERS)
    announce("Reading the inputs")
    source, own = find_folder(vintage), read_office(Path(office) if office else None)
    files = load(source).files
    folder = Path(out) if out is not None else Path("releases") / source.resolve().name
    with staged(folder) as new:
        # Everything is made from the copy, so the release matches its inputs even if they are edited meanwhile.
        for name in files:
            (new / INPUTS / name).parent.mkdir(parents=True, exist_ok=True)
            (new / INPUTS / name).write_bytes(read_bytes(source, name))
        own.copy_to(new / IN_RELEASE)
        announce("Projecting")
        copied = load(new / INPUTS)
        data.write_data(Projection(run(copied)), new / data.FOLDER)
        parameters = {"vintage": INPUTS, "office": IN_RELEASE if own.folder else ""}
        job = Job("monograph", parameters, new, formats, dated(copied.settings), announce)
        for each in (job, *([replace(job, document="review")] if review else [])):
            executed = builtin.compose(each)
            each.output("ipynb").write_bytes(executed.notebook)
            if renderer == "quarto":
                quarto.render(each)
            else:
                builtin.typeset(each, executed.markdown)
        write_manifest(new, copied.settings, renderer)
    return folder
