"""The files of `data/`, and their description."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cohortbook.errors import RenderError
from cohortbook.evaluation.results import (
    Projection,
    derived_tables,
    frame_in_parts,
    settings_of,
)
from cohortbook.publish.release import datapackage
from cohortbook.publish.release.manifest import is_release
from cohortbook.publish.release.parquet import parquet_columns, write_parquet
from cohortbook.publish.release.records import csv_text, stable_text
from cohortbook.staging import explained, filling
from cohortbook.vintage.schema.settings import Settings
from cohortbook.vintage.schema.tables import TABLES

Frames = Iterable[pd.DataFrame]
FOLDER = "data"
SINGLE_AGES = "single_ages.parquet"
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
# What is added or described otherwise where those sum a yearly run to five years.
_YEARLY_FRAMES = {
    "migration_rates": (
        "Over each period, of which the first may be short: the regression's `trend`, "
        "the `assumed` rate, and the `realised` rate after any control."
    ),
    "yearly": (
        "Each year's `population`, and the `births`, `deaths`, `net_migration` and "
        "`group_quarters_change` of the year that ends then. The base year has none."
    ),
    "single_ages": "`population` in every year, by sex and single year of age.",
}
_ESTIMATED = (
    " Up to {year}, each area's total, births and deaths are published estimates, and "
    "are not projected."
)
# Each CSV file that may be written, and how its first line starts.
_HEADERS = {f"{name}.csv": "scenario,area," for name in (*FRAMES, "yearly")} | {
    f"derived_{name}.csv": ",".join(kind.keys)
    for name, kind in TABLES.items()
    if kind.derived
}
_FILES = (*_HEADERS, SINGLE_AGES, datapackage.FILE)
# These are written only where they have rows.
_OPTIONAL = ("migration_origins", "households")
# In these, an area may have several rows for one period.
_UNKEYED = ("migration_history", "adjustments")
_ROWS_AT_ONCE = 50_000


def has_yearly_files(settings: Settings) -> bool:
    """Whether a run has years and ages that the usual files leave out."""
    return settings.step == 1 and settings.tabulate == "five_years"


def write_data(projection: Projection, folder: Path) -> None:
    """Write the projection's frames and derived tables, and datapackage.json."""
    folder.mkdir(parents=True, exist_ok=True)
    settings = settings_of(projection)
    descriptions = dict(FRAMES)
    if has_yearly_files(settings):
        descriptions |= _YEARLY_FRAMES
        if settings.last_observed > settings.base_year:
            for name in ("yearly", "single_ages"):
                descriptions[name] += _ESTIMATED.format(year=settings.last_observed)

    def write(name: str, description: str, frames: Frames) -> dict[str, object] | None:
        if name == "single_ages":
            path = folder / SINGLE_AGES
            heading = write_parquet(frames, path)
        else:
            path = folder / f"{name}.csv"
            heading, rows = _write_csv(frames, path)
            if not rows and name in _OPTIONAL:
                path.unlink()
                return None
        return datapackage.resource(path, description, heading, name not in _UNKEYED)

    def write_frame(name: str) -> dict[str, object] | None:
        return write(name, descriptions[name], frame_in_parts(projection, name))

    with ThreadPoolExecutor(2) as pool:
        resources = list(pool.map(write_frame, descriptions))
    for name, table in derived_tables(projection).items():
        description = f"{TABLES[name].title}, as derived from the vintage's counts."
        resources.append(write(f"derived_{name}", description, [table]))
    title = f"Population projections for {settings.region.name}"
    package = datapackage.package(title, [each for each in resources if each])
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
        if not _is_ours(path):
            raise RenderError(
                f"{path} was not written by cohortbook. Move it, or use another folder."
            )


def _is_ours(path: Path) -> bool:
    """Whether one of `_FILES` starts as ours do."""
    if path.name == SINGLE_AGES:
        return parquet_columns(path)[:2] == ["scenario", "area"]
    with path.open("rb") as file:
        start = file.read(100)
    if path.name in _HEADERS:
        return start.startswith(_HEADERS[path.name].encode())
    return datapackage.is_ours(start)


def _write_csv(frames: Frames, path: Path) -> tuple[pd.DataFrame, int]:
    """Write frames of the same columns in one file.

    Return an empty frame with their columns and types, and the number of rows.
    """
    heading = pd.DataFrame()
    rows = 0
    with path.open("wb") as file:
        for frame in frames:
            if not file.tell():
                file.write(f"{','.join(frame.columns)}\n".encode())
            if not rows:
                heading = frame.iloc[:0].copy()
            file.writelines(_csv_rows(frame))
            rows += len(frame)
    return heading, rows


def _csv_rows(frame: pd.DataFrame) -> Iterator[bytes]:
    """Yield a frame's rows as CSV, in pieces.

    For speed there is no loop over rows. Each distinct value is formatted once, cells
    are laid side by side as bytes of a fixed width, and their padding is then dropped.
    """
    columns = []
    for name in frame.columns:
        end = "\n" if name == frame.columns[-1] else ","
        places, distinct = pd.factorize(frame[name])
        texts = [*_texts(np.asarray(distinct)), ""]  # a missing value has the place -1
        cells = np.array([f"{text}{end}".encode() for text in texts])
        columns.append((cells, places.astype(np.min_scalar_type(-len(texts)))))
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
