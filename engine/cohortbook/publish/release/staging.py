"""Replacing a release, and keeping what its owner added to it or edited in it."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from cohortbook.errors import RenderError, some
from cohortbook.publish.release import manifest
from cohortbook.staging import explained, is_vacant, replacing


@contextmanager
def staged(out: Path, announce: Callable[[str], None] | None = None) -> Iterator[Path]:
    """Yield a new folder, which takes the place of `out` if the block succeeds."""
    out = out.resolve()
    if Path.cwd().is_relative_to(out):
        raise RenderError(
            f"{out} is, or holds, the current folder, and a release replaces its "
            "folder. Name another."
        )
    with explained(out), replacing(out, _refuse_other_folders) as new:
        yield new
        _refuse_other_folders(out)
        if manifest.is_release(out):
            published = manifest.read_manifest(out).files
            _keep_additions(out, new, published)
            kept = _keep_edits(out, new, published)
            if kept and announce:
                announce(f"Keeping what was edited in the last release: {some(kept)}")


def _refuse_other_folders(out: Path) -> None:
    if manifest.is_release(out):
        manifest.read_manifest(out)  # raises if it is damaged, or of a newer format
    elif not is_vacant(out):
        raise RenderError(
            f"{out} exists and is not a release, so it is left alone. "
            "Name a new or empty folder."
        )


def _keep_additions(out: Path, new: Path, published: Mapping[str, str]) -> None:
    """Copy what the owner added to a release, such as a letter or a .git folder."""
    ours = {manifest.FILE, *published}
    for path in sorted(out.rglob("*")):
        name = path.relative_to(out)
        copy = new / name
        if path.is_dir() and not path.is_symlink():
            if is_vacant(path):
                copy.mkdir(parents=True, exist_ok=True)
        elif name.as_posix() not in ours:
            if copy.exists():
                raise RenderError(
                    f"{path} is not part of the last release, and the new one needs "
                    "its name. Move it."
                )
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, copy, follow_symlinks=False)


def _keep_edits(out: Path, new: Path, published: Mapping[str, str]) -> list[str]:
    """Copy to `edited/` each edited input or notebook that the new release would lose.

    `published` holds the hashes of the last release. Return the paths of the copies.
    """
    kept = []
    for name, published_digest in published.items():
        editable = name.startswith(("inputs/", "office/")) or name.endswith(".ipynb")
        if not editable or not (out / name).is_file():
            continue
        content = (out / name).read_bytes()
        digest = manifest.digest(content)
        survives = (new / name).is_file() and (new / name).read_bytes() == content
        if digest == published_digest or survives:
            continue
        copy = Path("edited", name).with_stem(f"{Path(name).stem}-{digest[:8]}")
        (new / copy).parent.mkdir(parents=True, exist_ok=True)
        (new / copy).write_bytes(content)
        kept.append(copy.as_posix())
    return kept
