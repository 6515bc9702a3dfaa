"""manifest.json: what a release holds, and what made it."""

import hashlib
import json
from pathlib import Path, PureWindowsPath
from typing import Any

from pydantic import BaseModel, ValidationError, field_validator

from cohortbook import bundle
from cohortbook.errors import RenderError
from cohortbook.publish.release.software import versions
from cohortbook.vintage.schema.settings import Settings

FILE = "manifest.json"
FORMAT = "cohortbook release"
FORMAT_VERSION = 1


class Manifest(BaseModel):
    """Hashes are SHA-256, by path."""

    format: str = FORMAT
    format_version: int
    renderer: str
    software: dict[str, str]
    settings: dict[str, Any]
    chapters: dict[str, str]  # ours; an office's own are among the files
    files: dict[str, str]

    @field_validator("files")
    @classmethod
    def _inside(cls, files: dict[str, str]) -> dict[str, str]:
        if any(
            PureWindowsPath(name).anchor
            or ".." in PureWindowsPath(name).parts
            or "\0" in name
            for name in files
        ):
            raise ValueError("a file is outside the release")
        return files


def write_manifest(release: Path, settings: Settings, renderer: str) -> None:
    manifest = Manifest(
        format_version=FORMAT_VERSION,
        renderer=renderer,
        software=versions(),
        settings=in_force(settings),
        chapters=hashes(bundle.REPORT),
        files=hashes(release),
    )
    (release / FILE).write_bytes(manifest.model_dump_json(indent=2).encode() + b"\n")


def in_force(settings: Settings) -> dict[str, Any]:
    """Defaults are written out, but not within exceptions and scenarios, where an absent setting means no change."""
    changes = settings.model_dump(
        mode="json", exclude_unset=True, include={"exceptions", "scenarios"}
    )
    return {**settings.model_dump(mode="json"), **changes}


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def hashes(folder: Path) -> dict[str, str]:
    files = {
        path.relative_to(folder).as_posix(): path
        for path in folder.rglob("*")
        if path.is_file()
    }
    return {name: digest(files[name].read_bytes()) for name in sorted(files)}


def _content(folder: Path) -> dict[str, Any] | None:
    try:
        content = json.loads((folder / FILE).read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    return (
        content
        if isinstance(content, dict) and content.get("format") == FORMAT
        else None
    )


def is_release(folder: Path) -> bool:
    return _content(folder) is not None


def read_manifest(release: Path) -> Manifest:
    if not (release / FILE).is_file():
        raise RenderError(
            f"{release} is not a release: it has no {FILE}. Name a folder that `cohortbook render` wrote."
        )
    content = _content(release) or {}
    if (
        isinstance(version := content.get("format_version"), int)
        and version > FORMAT_VERSION
    ):
        raise RenderError(
            f"{release} is a release of format {version}, and this cohortbook reads format {FORMAT_VERSION}. "
            "Upgrade cohortbook."
        )
    try:
        return Manifest.model_validate(content)
    except ValidationError:
        raise RenderError(
            f"{release / FILE} is damaged, or is not cohortbook's. Restore it from a copy, or render "
            f"{release / 'inputs'} into a new folder."
        ) from None
