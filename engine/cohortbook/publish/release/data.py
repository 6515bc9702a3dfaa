"""The CSV files of `data/`, and their description."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.errors import RenderError
from cohortbook.evaluation.results import Projection, derived_tables
from cohortbook.publish.release import datapackage
from cohortbook.publish.release.manifest import is_release
from cohortbook.publish.release.records import csv_text, stable_text
from cohortbook.staging import explained, filling
from cohortbook.vintage.schema.tables import TABLES

FOLDER = "data"
# The frames that are written, and their descriptions. `verify` compares those with an
# earlier release's, so they cannot be reworded.
FRAMES = {
    "population": "`population` by year, sex and age, the base year included.",
    "components": (
        "`births`, `deaths`, `net_migration`, `group_quarters_change` and the closing "
        "`population`, by period."
    ),
    "intervals": (
        "The `low` and `high` ends of the interval for each total, by projected year "
        "and `level`, 80 or 95 percent."
    ),
    "group_quarters": (
        "The part of the population held apart as `group_quarters`, by year, sex and "
        "age."
    ),
    "fertility": (
        "`births` by period and mother's age, and the `asfr` that they imply after "
        "any control."
    ),
    "migrants": "`net_migrants` by period, sex and the age reached.",
    "migration_rates": (
        "Per step: the regression's `trend`, the `assumed` rate, and the `realised` "
        "rate after any control."
    ),
    "migration_history": (
        "The observations behind each regression: `period`, `source`, `x` in years, "
        "and the five-year `rate`."
    ),
    "regressions": (
        "Each area's migration regression. A statistic that too few observations "
        "cannot give is NaN."
    ),
    "life_tables": (
        "`mx`, `qx`, `lx`, `dx`, `Lx`, `Tx`, `ex` and `survival` (by the age reached) "
        "for each set of death rates."
    ),
    "adjustments": (
        "Every estimate, cap, floor, override and control, with the `persons` that it "
        "affects."
    ),
    "migration_origins": (
        "Net migration by period as `international` and `domestic`. It is empty "
        "unless the vintage splits them."
    ),
    "households": (
        "By year: persons in households and group quarters, households, their size, "
        "types and householders' ages."
    ),
}
# Each file that may be written, and how its first line starts.
_HEADERS = {f"{name}.csv": "scenario,area," for name in FRAMES} | {
    f"derived_{name}.csv": ",".join(kind.keys)
    for name, kind in TABLES.items()
    if kind.derived
}
_FILES = (*_HEADERS, datapackage.FILE)
# These are written only where they have rows.
_OPTIONAL = ("migration_origins", "households")
# In these, an area may have several rows for one period.
_UNKEYED = ("migration_history", "adjustments")
_ROWS_AT_ONCE = 50_000


def write_data(projection: Projection, folder: Path) -> None:
    """Write the projection's frames and derived tables as CSV, and datapackage.json."""
    folder.mkdir(parents=True, exist_ok=True)

    def write(name: str, description: str, frame: pd.DataFrame) -> dict[str, object]:
        content = b"".join(_csv(frame))
        (folder / f"{name}.csv").write_bytes(content)
        keyed = name not in _UNKEYED
        return datapackage.resource(name, description, frame, content, keyed)

    def write_frame(name: str) -> dict[str, object] | None:
        frame = getattr(projection, name)()
        if frame.empty and name in _OPTIONAL:
            return None
        return write(name, FRAMES[name], frame)

    with ThreadPoolExecutor(2) as pool:
        resources = [resource for resource in pool.map(write_frame, FRAMES) if resource]
    for name, rows in derived_tables(projection).items():
        description = f"{TABLES[name].title}, as derived from the vintage's counts."
        resources.append(write(f"derived_{name}", description, rows))
    region = projection.components()["name"].iloc[0]
    package = datapackage.package(f"Population projections for {region}", resources)
    (folder / datapackage.FILE).write_bytes(package)


def publish_data(projection: Projection, out: Path) -> Path:
    """Write `data/` alone in `out`, and return its path.

    No earlier file is replaced until every new one is whole.
    """
    if is_release(out):
        raise RenderError(
            f"{out} holds a release, whose data must match its monograph. "
            "Render it, or use another folder."
        )
    folder = out / FOLDER
    with explained(folder):
        _refuse_foreign_files(folder)
        with filling(folder, last=datapackage.FILE) as stage:
            write_data(projection, stage)
            outdated = [name for name in _FILES if not (stage / name).exists()]
        for name in outdated:
            (folder / name).unlink(missing_ok=True)
    return folder


def _refuse_foreign_files(folder: Path) -> None:
    """Raise if a file to be replaced is not ours, such as a vintage's own table."""
    for name in _FILES:
        path = folder / name
        if not path.exists():
            continue
        with path.open("rb") as file:
            start = file.read(100)
        has_our_header = name in _HEADERS and start.startswith(_HEADERS[name].encode())
        if not (has_our_header or datapackage.is_ours(start)):
            raise RenderError(
                f"{path} was not written by cohortbook. Move it, or use another folder."
            )


def _csv(frame: pd.DataFrame) -> Iterator[bytes]:
    """Yield a frame as CSV, in pieces.

    For speed there is no loop over rows. Each distinct value is formatted once, cells
    are laid side by side as bytes of a fixed width, and their padding is then dropped.
    """
    yield f"{','.join(frame.columns)}\n".encode()
    columns = []
    for name in frame.columns:
        end = "\n" if name == frame.columns[-1] else ","
        places, distinct = pd.factorize(np.asarray(frame[name].array))
        texts = [*_texts(distinct), ""]  # a missing value has the place -1
        cells = np.array([f"{text}{end}".encode() for text in texts])
        columns.append((cells, places))
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        chosen = [cells[places[rows]] for cells, places in columns]
        padded = np.hstack([cells[:, None].view(np.uint8) for cells in chosen])
        yield padded[padded != 0].tobytes()


def _texts(values: NDArray[Any]) -> list[str]:
    if values.dtype.kind == "f":
        return [stable_text(number) for number in values.round(10).tolist()]
    return [
        csv_text(value) if isinstance(value, str) else str(value)
        for value in values.tolist()
    ]
