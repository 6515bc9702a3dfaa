"""Finding a vintage's folder. This loads no heavy library, since a render with nothing to do needs none."""

from os import PathLike
from pathlib import Path

from cohortbook import bundle
from cohortbook.errors import InputError, Problem, suggest
from cohortbook.vintage.reading.settings_file import FILE


def find_folder(vintage: str | PathLike[str]) -> Path:
    """A folder of that name comes before a bundled vintage."""
    path = Path(vintage)
    bundled = {
        folder.parent.name: folder.parent
        for folder in sorted(bundle.VINTAGES.glob(f"*/{FILE}"))
    }
    try:
        if path.name == FILE and path.is_file():
            return path.parent
        if (path / FILE).is_file():
            return path
        cause = (
            f"the folder has no {FILE}"
            if path.is_dir()
            else "there is no such folder or bundled vintage"
        )
    except OSError as error:
        cause = f"the folder cannot be opened ({error.strerror})"
    if str(vintage) in bundled:
        return bundled[str(vintage)]
    if cause.startswith("the folder has no") and (path / "inputs" / FILE).is_file():
        raise InputError(
            [
                Problem(
                    str(vintage),
                    f"this is a release. Its vintage is {path / 'inputs'}.",
                )
            ]
        )
    hint = (
        suggest(str(vintage), bundled)
        or f" Name a vintage's folder, or one of: {', '.join(bundled)}."
    )
    raise InputError([Problem(str(vintage), f"{cause}.{hint}")])
