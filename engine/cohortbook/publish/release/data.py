"""The CSV files of `data/`, and their description."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.errors import RenderError
from cohortbook.evaluation.results import Projection
from cohortbook.publish.release import datapackage
from cohortbook.publish.release.manifest import is_release
from cohortbook.publish.release.records import csv_text
from cohortbook.publish.release.staging import explained

FOLDER = "data"
FRAMES = (
    "population",
    "components",
    "intervals",
    "group_quarters",
    "fertility",
    "migrants",
    "migration_rates",
    "migration_history",
    "regressions",
    "life_tables",
    "adjustments",
    "migration_origins",
    "households",
)
_OPTIONAL = ("migration_origins", "households")  # written only where they have rows
_UNKEYED = (
    "migration_history",
    "adjustments",
)  # an area may have several rows for one period
_DIGITS = (
    8  # significant; the last bits of a float differ from one processor to another
)
_ROWS_AT_ONCE = 50_000


def write_data(projection: Projection, folder: Path, suffix: str = "") -> None:
    folder.mkdir(parents=True, exist_ok=True)

    def write(name: str) -> dict[str, object] | None:
        method = getattr(projection, name)
        if (frame := method()).empty and name in _OPTIONAL:
            return None
        content = b"".join(_csv(frame))
        (folder / f"{name}.csv{suffix}").write_bytes(content)
        description = (method.__doc__ or "").partition("\n")[0]
        return datapackage.resource(
            name, description, frame, content, name not in _UNKEYED
        )

    with ThreadPoolExecutor(2) as pool:
        resources = list(filter(None, pool.map(write, FRAMES)))
    title = f"Population projections for {projection.components()['name'].iloc[0]}"
    (folder / f"{datapackage.FILE}{suffix}").write_bytes(
        datapackage.package(title, resources)
    )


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
            for name in (*(f"{name}.csv" for name in FRAMES), datapackage.FILE):
                if (part := folder / f"{name}{suffix}").exists():
                    part.replace(folder / name)
                else:
                    (folder / name).unlink(missing_ok=True)
        finally:
            for part in folder.glob(f"*{suffix}"):
                part.unlink()
    return folder


def _refuse_foreign_files(folder: Path) -> None:
    """A vintage may keep its own population.csv in a folder called data."""
    for path in (
        folder / name
        for name in (*(f"{name}.csv" for name in FRAMES), datapackage.FILE)
    ):
        if path.exists():
            with path.open("rb") as file:
                start = file.read(100)
            if not (start.startswith(b"scenario,area,") or datapackage.is_ours(start)):
                raise RenderError(
                    f"{path} was not written by cohortbook. Move it, or use another folder."
                )


def _csv(frame: pd.DataFrame) -> Iterator[bytes]:
    """Each distinct value is formatted once, and rows are put together as padded bytes, with no loop over them."""
    yield f"{','.join(frame.columns)}\n".encode()
    columns = []
    for name, end in zip(
        frame.columns, [*"," * (frame.shape[1] - 1), "\n"], strict=True
    ):
        places, distinct = pd.factorize(np.asarray(frame[name].array))
        cells = [f"{text}{end}".encode() for text in (*_texts(distinct), "")]
        columns.append((np.array(cells), places))
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        chosen = (
            cells[places[start : start + _ROWS_AT_ONCE]] for cells, places in columns
        )
        padded = np.hstack([cells[:, None].view(np.uint8) for cells in chosen])
        yield padded[padded != 0].tobytes()


def _texts(values: NDArray[Any]) -> list[str]:
    if values.dtype.kind == "f":
        return [
            f"{n:z.{_DIGITS}g}" if abs(n) < 1e6 else f"{n:.2f}"
            for n in values.round(10).tolist()
        ]
    return [
        csv_text(value) if isinstance(value, str) else str(value)
        for value in values.tolist()
    ]
