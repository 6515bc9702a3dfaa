"""manifest.json: what a release holds, and what made it."""

import hashlib
import json
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from cohortbook import bundle
from cohortbook.errors import RenderError
from cohortbook.inputs.settings import Settings

FILE = "manifest.json"
FORMAT = "cohortbook release"
FORMAT_VERSION = 1
_PACKAGES = ("cohortbook", "numpy", "pandas", "scipy", "matplotlib", "pypandoc_binary", "typst")


def write_manifest(release: Path, settings: Settings, renderer: str) -> None:
    manifest = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "renderer": renderer,
        "software": {"python": platform.python_version(), **{name: version(name) for name in _PACKAGES}},
        "settings": _in_force(settings),
        "report": _hashes(bundle.REPORT),
        "files": _hashes(release),
    }
    (release / FILE).write_bytes(json.dumps(manifest, indent=2, ensure_ascii=False).encode() + b"\n")


def _in_force(settings: Settings) -> dict[str, Any]:
    """Defaults are written out, but not within exceptions, where an absent setting means no change."""
    exceptions = [exception.model_dump(mode="json", exclude_unset=True) for exception in settings.exceptions]
    return {**settings.model_dump(mode="json"), "exceptions": exceptions}


def _hashes(folder: Path) -> dict[str, str]:
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: hashlib.sha256(files[name].read_bytes()).hexdigest() for name in sorted(files)}


def _read(folder: Path) -> dict[str, Any] | None:
    try:
        manifest = json.loads((folder / FILE).read_bytes())
    except (OSError, ValueError):
        return None
    return manifest if isinstance(manifest, dict) and manifest.get("format") == FORMAT else None


def is_release(folder: Path) -> bool:
    return _read(folder) is not None


def files_of(release: Path) -> set[str]:
    """The files that a render put in a release, as against any that its owner added."""
    manifest = _read(release) or {}
    if manifest.get("format_version") != FORMAT_VERSION or not isinstance(manifest.get("files"), dict):
        raise RenderError(
            f"{release / FILE} is damaged, or of a newer format than {FORMAT_VERSION}. "
            "Upgrade cohortbook, or use another folder."
        )
    return {FILE, *manifest["files"]}
