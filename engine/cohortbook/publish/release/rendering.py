"""From a vintage to a release. One that has been made before comes from the cache, and then no heavy library loads."""

import io
import zipfile
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path

from cohortbook.errors import InputError, RenderError
from cohortbook.publish.office import IN_RELEASE, read_office
from cohortbook.publish.release import cache, manifest
from cohortbook.publish.release.staging import staged
from cohortbook.publish.render.job import Order, chosen_formats, file_stem, require
from cohortbook.vintage.finding import find_folder
from cohortbook.vintage.reading.files import read_bytes
from cohortbook.vintage.reading.settings_file import FILE, read_settings

INPUTS = "inputs"
RENDERERS = ("builtin", "quarto")


def render(
    vintage: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    to: str | Sequence[str] = ("pdf", "html"),
    renderer: str = "builtin",
    review: bool = False,
    profiles: bool = False,
    county: str | None = None,
    office: str | PathLike[str] | None = None,
    cached: bool = True,
    progress: Callable[[str], None] | None = None,
) -> Path:
    """Write a release and return its folder, by default `releases/` and the vintage's name.

    `review` adds the reviewer's pack, and `profiles` a profile of each county. With `county`, a name or a code, the
    release has that profile in place of the monograph, and its default folder ends in the code. `office` is a project
    made by `cohortbook init`. Without `cached`, all is made afresh. `progress` is called with a few words as each step
    begins. On any failure, an earlier release stays as it was.
    """
    formats, announce = chosen_formats(to), progress or (lambda step: None)
    require(renderer, "renderer", RENDERERS)
    if county is not None and (profiles or review):
        raise RenderError(
            "one county's profile is a release of its own. Leave out the county, or the other option."
        )
    announce("Reading the inputs")
    source, own = find_folder(vintage), read_office(Path(office) if office else None)
    code = None if county is None else _code(source, county)
    name = source.resolve().name + ("" if code is None else f"-{file_stem(code)}")
    folder = Path(out) if out is not None else Path("releases") / name
    # Everything is made from these bytes, so the release matches its inputs even if they are edited meanwhile.
    files = {f"{INPUTS}/{name}": content for name, content in _inputs(source).items()}
    files |= {f"{IN_RELEASE}/{name}": content for name, content in own.files().items()}
    order = Order(tuple(formats), renderer, review, profiles, code)
    # Quarto's version is not ours to know, so what it makes is not kept.
    kept = cache.user_cache() if cached and renderer == "builtin" else cache.Cache()
    key = cache.key(
        repr(order), *(part for name in sorted(files) for part in (name, files[name]))
    )
    with staged(folder, announce) as new:
        if code is not None:
            _refuse_monograph(folder)
        if packed := kept.get(key):
            announce("Taking the release from the cache")
            zipfile.ZipFile(io.BytesIO(packed)).extractall(new)
        else:
            from cohortbook.publish.release.making import make

            _write(files, new)
            make(new, order, INPUTS, IN_RELEASE if own.folder else "", kept, announce)
            if kept.folder:
                kept.put(key, _packed(new))
    return folder


def _inputs(source: Path) -> dict[str, bytes]:
    try:
        read = read_settings(source)
        if read.problems:
            raise InputError(read.problems)
        return {name: read_bytes(source, name) for name in (FILE, *read.settings.files)}
    except InputError:
        from cohortbook.vintage.loading import load

        load(source)  # to report every fault, and not just these
        raise


def _code(source: Path, county: str) -> str:
    from cohortbook.publish.profile import find_area
    from cohortbook.vintage.loading import load

    vintage = load(source)
    return vintage.areas.codes[find_area(vintage, county)]


def _refuse_monograph(folder: Path) -> None:
    if (
        manifest.is_release(folder)
        and "monograph.ipynb" in manifest.read_manifest(folder).files
    ):
        raise RenderError(
            f"{folder} holds a monograph, which one profile would replace. Name another folder, "
            "or render it again with --profiles."
        )


def _write(files: Mapping[str, bytes], folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def _packed(folder: Path) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", strict_timestamps=False) as archive:
        for path in folder.rglob("*"):
            archive.write(path, path.relative_to(folder))
    return file.getvalue()
