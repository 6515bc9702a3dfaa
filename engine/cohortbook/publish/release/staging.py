"""Replacing a release all at once, or not at all."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from cohortbook.errors import RenderError, some
from cohortbook.publish.release import manifest


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turn a failure of the file system into a message."""
    try:
        yield
    except OSError as error:
        raise RenderError(
            f"{error.filename or folder} cannot be written ({error.strerror or error}). Close any of its files that "
            "are open, check its permissions and free space, or use another folder."
        ) from None


@contextmanager
def staged(out: Path, announce: Callable[[str], None] | None = None) -> Iterator[Path]:
    """A new folder beside `out`, which takes its place if the block succeeds."""
    out = out.resolve()
    if Path.cwd().is_relative_to(out):
        raise RenderError(
            f"{out} is, or holds, the current folder, and a release replaces its folder. Name another."
        )
    new, old, lock = (
        out.with_name(f".{out.name}.cohortbook-{part}")
        for part in ("new", "old", "lock")
    )
    with explained(out), _locked(lock, out):
        # A render that was killed between the two renames below left the last release under its spare name.
        if old.exists() and not out.exists():
            old.rename(out)
        _refuse_other_folders(out)
        for leftover in (new, old):
            shutil.rmtree(leftover, ignore_errors=True)
        new.mkdir()
        try:
            yield new
            _refuse_other_folders(out)
            if out.exists():
                _carry_over(out, new)
                if (kept := _keep_edits(out, new)) and announce:
                    announce(
                        f"Keeping what was edited in the last release: {some(kept)}"
                    )
                out.rename(old)
            new.rename(out)
        finally:
            if old.exists() and not out.exists():
                old.rename(out)
            for leftover in (new, old):
                shutil.rmtree(leftover, ignore_errors=True)


@contextmanager
def _locked(file: Path, out: Path) -> Iterator[None]:
    file.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(file)
    with suppress(Timeout):
        lock.acquire(timeout=0)
    try:
        # A lock on a file that its last holder has just removed keeps nobody out.
        if not lock.is_locked or not file.exists():
            raise RenderError(
                f"another render is writing {out}. Wait for it, or use another folder."
            )
        try:
            yield
        finally:
            with suppress(OSError):
                file.unlink()
    finally:
        lock.release()


def _refuse_other_folders(out: Path) -> None:
    if manifest.is_release(out):
        manifest.read_manifest(out)
    elif out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise RenderError(
            f"{out} exists and is not a release, so it is left alone. Name a new or empty folder."
        )


def _carry_over(out: Path, new: Path) -> None:
    """Keep the files that the release's owner added, such as a covering letter or a .git folder."""
    if not manifest.is_release(out):
        return
    ours = {manifest.FILE, *manifest.read_manifest(out).files}
    for path in sorted(out.rglob("*")):
        name = path.relative_to(out)
        if path.is_dir() and not path.is_symlink():
            if not any(path.iterdir()):
                (new / name).mkdir(parents=True, exist_ok=True)
        elif name.as_posix() not in ours:
            if (new / name).exists():
                raise RenderError(
                    f"{path} is not part of the last release, and the new one needs its name. Move it."
                )
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, new / name, follow_symlinks=False)


def _keep_edits(out: Path, new: Path) -> list[str]:
    """A release's inputs and notebooks invite work. Any that the new release would lose moves to `edited`."""
    kept = []
    for name, published in (
        manifest.read_manifest(out).files.items() if manifest.is_release(out) else ()
    ):
        if (name.startswith(("inputs/", "office/")) or name.endswith(".ipynb")) and (
            out / name
        ).is_file():
            content = (out / name).read_bytes()
            digest, same = (
                manifest.digest(content),
                (new / name).is_file() and (new / name).read_bytes() == content,
            )
            if digest != published and not same:
                copy = (new / "edited" / name).with_stem(
                    f"{Path(name).stem}-{digest[:8]}"
                )
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(content)
                kept.append(copy.relative_to(new).as_posix())
    return kept
