"""What a renderer is asked to do."""

import datetime
import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from cohortbook.errors import RenderError, suggest
from cohortbook.publish.release.cache import Cache
from cohortbook.vintage.schema.settings import Settings

FORMATS = ("pdf", "html")
PROFILES = "profiles"  # their folder in a release
# With this variable set, a document's parts offer the kernel their Markdown for pandoc, under this media type.
RENDERING, FOR_PANDOC = "COHORTBOOK_RENDERING", "text/x-pandoc-markdown"
Announce = Callable[[str], None]


@dataclass(frozen=True)
class Order:
    """What a release is to hold. With the code of a `county`, it is that profile in place of the monograph."""

    formats: tuple[str, ...]
    renderer: str
    review: bool
    profiles: bool
    county: str | None


@dataclass(frozen=True)
class Job:
    """Each of `parameters` is a folder, given from `out`, or is empty. `values` are the notebook's other parameters."""

    document: str  # the notebook's name
    parameters: Mapping[str, str]
    out: Path
    formats: Sequence[str]
    date: datetime.datetime
    announce: Announce
    values: Mapping[str, str] = field(default_factory=dict)
    name: str = ""  # of the files, where it is not the notebook's
    cache: Cache = field(default_factory=Cache)

    @property
    def notebook(self) -> str:
        return f"{self.document}.qmd"

    def output(self, format: str) -> Path:
        name = f"{self.name or self.document}.{format}"
        return self.out / ("index.html" if name == "monograph.html" else name)


def file_stem(code: str) -> str:
    """An area's code as a file's name. Any code but a plain number gains a hash, so that no two share a name."""
    if re.fullmatch("[0-9]{1,40}", code):
        return code
    return f"{re.sub('[^a-z0-9]', '', code.lower())[:40]}_{hashlib.sha256(code.encode()).hexdigest()[:8]}"


def chosen_formats(to: str | Sequence[str]) -> list[str]:
    names = [
        name.strip().lower() for name in (to.split(",") if isinstance(to, str) else to)
    ]
    for name in names or [""]:
        require(name, "format", FORMATS)
    return [name for name in FORMATS if name in names]


def require(name: str, kind: str, choices: Sequence[str]) -> None:
    if name not in choices:
        hint = suggest(name, choices) or f" Use {' or '.join(choices)}."
        raise RenderError(f'"{name}" is not a {kind}.{hint}')


def dated(settings: Settings) -> datetime.datetime:
    """PDF/A needs a date. It never comes from the clock, so that the same inputs give the same bytes."""
    days = [
        settings.publication.date,
        *(revision.date for revision in settings.revisions),
    ]
    day = max(filter(None, days), default=datetime.date(settings.base_year, 1, 1))
    return datetime.datetime.combine(
        max(day, datetime.date(1970, 1, 1)), datetime.time(), datetime.UTC
    )
