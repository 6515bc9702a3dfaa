"""Writing a folder whole or not at all.

Files are written in a hidden folder, the stage, on the same file system as their
destination. They are put in place by renaming, and only if all went well. `filling`
moves them into a folder, and `replacing` swaps them for all that a folder holds.
"""

import shutil
import uuid
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cohortbook.errors import CohortbookError, RenderError


@contextmanager
def new_folder(folder: Path) -> Iterator[Path]:
    """Yield a stage whose files become a new vintage, and never overwrite anything.

    vintage.yml is moved in last, so a folder that has it is complete.
    """
    require_empty(folder)
    try:
        with filling(folder, last="vintage.yml") as stage:
            yield stage
            require_empty(folder, apart_from=[stage.name])
    except OSError as error:
        raise CohortbookError(
            f"{folder} cannot be written ({error.strerror}). Name another folder."
        ) from None


def require_empty(folder: Path, apart_from: Collection[str] = ()) -> None:
    """Raise CohortbookError unless a new vintage can be written in `folder`."""
    try:
        vacant = is_vacant(folder, apart_from)
    except OSError as error:
        raise CohortbookError(
            f"{folder} cannot be read ({error.strerror}). Name another folder."
        ) from None
    if not vacant:
        raise CohortbookError(
            f"{folder} already holds something, and `new` overwrites nothing. "
            "Name a new folder."
        )


def is_vacant(folder: Path, apart_from: Collection[str] = ()) -> bool:
    """Whether `folder` does not exist, or holds nothing but the names given."""
    if not folder.exists():
        return True
    return folder.is_dir() and all(path.name in apart_from for path in folder.iterdir())


@contextmanager
def filling(folder: Path, last: str = "") -> Iterator[Path]:
    """Yield a stage whose files move into `folder`, over any of the same name.

    A folder that exists is kept, since a shell may stand in it, and then the stage is
    inside it. The file called `last` is moved after the others.
    """
    target = folder.resolve()
    nearest = next(place for place in (target, *target.parents) if place.exists())
    with _stage(nearest / f".cohortbook-{uuid.uuid4().hex[:8]}", folder) as stage:
        yield stage
        if target.exists():
            for path in sorted(stage.iterdir(), key=lambda path: path.name == last):
                path.replace(target / path.name)
        else:
            target.parent.mkdir(parents=True, exist_ok=True)
            stage.rename(target)


@contextmanager
def replacing(folder: Path, check: Callable[[Path], None]) -> Iterator[Path]:
    """Yield a stage that takes the place of `folder`, for one process at a time.

    `check` is given the folder before anything is removed, and raises if it must be
    left alone. The hidden names are fixed, so that the next run can tidy up after one
    that was killed.
    """
    hidden = f".{folder.name}.cohortbook"
    new = folder.with_name(f"{hidden}-new")
    old = folder.with_name(f"{hidden}-old")

    def put_back() -> None:
        """Undo the first of the two renames below, if the second did not follow."""
        if old.exists() and not folder.exists():
            old.rename(folder)

    with _locked(folder.with_name(f"{hidden}-lock"), folder):
        put_back()
        check(folder)
        for leftover in (new, old):
            shutil.rmtree(leftover, ignore_errors=True)
        try:
            with _stage(new, folder) as stage:
                yield stage
                if folder.exists():
                    folder.rename(old)
                stage.rename(folder)
        finally:
            put_back()
            shutil.rmtree(old, ignore_errors=True)


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turn a failure to write in `folder` into a RenderError that says what to do."""
    try:
        yield
    except OSError as error:
        raise RenderError(
            f"{error.filename or folder} cannot be written "
            f"({error.strerror or error}). Close any of its files that are open, "
            "check its permissions and free space, or use another folder."
        ) from None


@contextmanager
def _stage(path: Path, destination: Path) -> Iterator[Path]:
    """Make a folder, and afterwards remove whatever is still there."""
    try:
        path.mkdir()
    except OSError as error:
        error.filename = str(destination)  # the name that the user knows
        raise
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)


@contextmanager
def _locked(file: Path, folder: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    file.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(file)
    with suppress(Timeout):
        lock.acquire(timeout=0)
    try:
        # A lock on a file that its last holder has just removed keeps nobody out.
        if not lock.is_locked or not file.exists():
            raise RenderError(
                f"another render is writing {folder}. "
                "Wait for it, or use another folder."
            )
        try:
            yield
        finally:
            with suppress(OSError):
                file.unlink()
    finally:
        lock.release()
