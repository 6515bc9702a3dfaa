"""The CSV files of `data/`."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cohortbook.errors import RenderError
from cohortbook.projection.frames import Projection
from cohortbook.publish.manifest import is_release
from cohortbook.publish.staging import explained

FOLDER = "data"
FRAMES = (
    "population",
    "components",
    "group_quarters",
    "fertility",
    "migrants",
    "migration_rates",
    "migration_history",
    "regressions",
    "life_tables",
    "adjustments",
)
_DIGITS = 8  # significant; the last bits of a float differ from one processor to another


def write_data(projection: Projection, folder: Path, suffix: str = "") -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in FRAMES:
        (folder / f"{name}.csv{suffix}").write_bytes(_csv(getattr(projection, name)()).encode())


def publish_data(projection: Projection, out: Path) -> Path:
    """Write `data/` alone. No earlier file is replaced until every new one is whole."""
    if is_release(out):
        raise RenderError(
            f"{out} holds a release, whose data must match its monograph. Render it, or use another folder."
        )
    folder, suffix = out / FOLDER, f".{os.getpid()}.part"
    with explained(folder):
        _refuse_foreign_files(folder)
        try:
            write_data(projection, folder, suffix)
            for name in FRAMES:
                (folder / f"{name}.csv{suffix}").replace(folder / f"{name}.csv")
        finally:
            for part in folder.glob(f"*{suffix}"):
                part.unlink()
    return folder


def _refuse_foreign_files(folder: Path) -> None:
    """A vintage may keep its own population.csv in a folder called data."""
    for path in (folder / f"{name}.csv" for name in FRAMES):
        if path.exists():
            with path.open("rb") as file:
                if not file.readline().startswith(b"scenario,area,name"):
                    raise RenderError(f"{path} was not written by cohortbook. Move it, or use another folder.")


def _csv(frame: pd.DataFrame) -> str:
    """Each distinct value is formatted once, which is several times quicker than `to_csv` on a whole nation."""
    columns = []
    for name in frame.columns:
        places, distinct = pd.factorize(frame[name])
        columns.append(np.array([*map(_cell, distinct.tolist()), ""], dtype=object)[places].tolist())
    return "\n".join([",".join(frame.columns), *map(",".join, zip(*columns, strict=True)), ""])


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{round(value, 10):z.{_DIGITS}g}" if abs(value) < 1e6 else f"{value:.2f}"
    if not isinstance(value, str):
        return str(value)
    # A spreadsheet would run such text as a formula.
    text = f"'{value}" if value.startswith(("=", "+", "-", "@")) else value
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text
