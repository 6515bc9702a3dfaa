"""Finished work, kept by a hash of everything that made it. File times decide only what is dropped first."""

import hashlib
import os
import uuid
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from cohortbook.publish.release.software import versions

VARIABLE, OFF = "COHORTBOOK_CACHE", "off"
LARGEST = 500_000_000  # bytes, in all
_OURS = (
    "cohortbook-" + "[0-9a-f]" * 64 + "*"
)  # nothing else in the folder is ever removed


def key(*parts: bytes | str) -> str:
    """It covers the software too."""
    digest = hashlib.sha256()
    for part in (repr(versions()), *parts):
        digest.update(
            hashlib.sha256(
                part if isinstance(part, bytes) else ascii(part).encode()
            ).digest()
        )
    return digest.hexdigest()


@dataclass
class Cache:
    """Without a folder it keeps nothing. Nor does a failure to read or write it ever stop a render."""

    folder: Path | None = None

    def get(self, key: str) -> bytes | None:
        """None for an entry that is missing or damaged."""
        if self.folder:
            with suppress(OSError):
                entry = self.folder / f"cohortbook-{key}"
                with entry.open("rb") as file:
                    seal, content = file.read(hashlib.sha256().digest_size), file.read()
                if seal == _seal(key, content):
                    with suppress(OSError):
                        entry.touch()
                    return content
        return None

    def put(self, key: str, content: bytes) -> None:
        if (folder := self.folder) and len(content) < LARGEST:
            part = folder / f"cohortbook-{key}.{uuid.uuid4().hex}"
            with suppress(OSError):
                folder.mkdir(mode=0o700, parents=True, exist_ok=True)
                try:
                    part.write_bytes(_seal(key, content) + content)
                    part.replace(folder / f"cohortbook-{key}")
                finally:
                    part.unlink(missing_ok=True)
                _trim(folder)

    def close(self) -> None:
        """Keep nothing more, since the work has come to depend on something that no key covers."""
        self.folder = None


def user_cache() -> Cache:
    chosen = os.environ.get(VARIABLE)
    if chosen == OFF:
        return Cache()
    return Cache(
        Path(chosen).absolute()
        if chosen
        else user_cache_path("cohortbook", appauthor=False) / "renders"
    )


def _seal(key: str, content: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(content)
    return digest.digest()


def _trim(folder: Path) -> None:
    entries, total = {path: path.stat() for path in folder.glob(_OURS)}, 0
    for path in sorted(entries, key=lambda path: -entries[path].st_mtime_ns):
        total += entries[path].st_size
        if total > LARGEST:
            path.unlink(missing_ok=True)
