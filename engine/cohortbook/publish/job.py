"""What a renderer is asked to do."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

NOTEBOOK = "monograph.qmd"
OUTPUTS = {"pdf": "monograph.pdf", "html": "index.html"}


@dataclass(frozen=True)
class Job:
    vintage: Path
    out: Path
    formats: Sequence[str]
    date: datetime.datetime
    announce: Callable[[str], None]
