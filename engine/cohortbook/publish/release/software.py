"""The software that makes a release."""

import hashlib
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path

import cohortbook
from cohortbook import bundle

_PACKAGES: tuple[str, ...] = (
    "cohortbook",
    "numpy",
    "pandas",
    "scipy",
    "pypandoc_binary",
    "typst",
)
_PACKAGES += ("jinja2", "xlsxwriter", "fonttools", "font-source-sans-pro")


@cache
def versions() -> dict[str, str]:
    return {
        "python": platform.python_version(),
        **{name: version(name) for name in _PACKAGES},
        "code": _code(),
    }


def _code() -> str:
    """A hash of our own code and text, which tells apart two checkouts of one version."""
    package = Path(cohortbook.__file__).parent
    ours = [
        path
        for path in package.rglob("*")
        if path.suffix in (".py", ".json", ".csv", ".yml")
        and "bundled" not in path.relative_to(package).parts
    ]
    files = {path.relative_to(package).as_posix(): path for path in ours}
    for path in (*bundle.REPORT.rglob("[!.]*.*"), *bundle.NOTEBOOKS.glob("*.qmd")):
        files[f"{path.parent.name}/{path.name}"] = path
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(name.encode() + b"\0" + files[name].read_bytes() + b"\0")
    return digest.hexdigest()[:16]
