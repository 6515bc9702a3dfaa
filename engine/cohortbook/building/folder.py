"""Writing a vintage's folder: whole or not at all, and never over anything."""

import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from cohortbook.building.draft import Part, Table
from cohortbook.building.settings_text import block, comment, commented_out, described
from cohortbook.errors import CohortbookError
from cohortbook.vintage.reading.files import table_hash
from cohortbook.vintage.reading.settings_file import FILE
from cohortbook.vintage.schema.tables import TABLES

_INTRODUCTION = (
    "Edit any setting or table, then run `cohortbook check` on this folder. The monograph prints every source, "
    "estimated, note and reason below, so keep them true. "
    "After editing a table, update its source and delete its sha256."
)


def require_empty(folder: Path) -> None:
    try:
        taken = folder.exists() and (not folder.is_dir() or any(folder.iterdir()))
    except OSError as error:
        raise CohortbookError(
            f"{folder} cannot be read ({error.strerror}). Name another folder."
        ) from None
    if taken:
        raise CohortbookError(
            f"{folder} already holds something, and `new` overwrites nothing. Name a new folder."
        )


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A hidden folder to write in, whose files become `folder`'s only if all goes well."""
    require_empty(folder)
    target = folder.resolve()
    try:
        near = next(place for place in (target, *target.parents) if place.exists())
        with tempfile.TemporaryDirectory(prefix=".cohortbook-", dir=near) as scratch:
            stage = Path(scratch) / "vintage"
            stage.mkdir()
            yield stage
            _move_in(stage, target)
    except OSError as error:
        raise CohortbookError(
            f"{folder} cannot be written ({error.strerror}). Name another folder."
        ) from None


def _move_in(stage: Path, target: Path) -> None:
    """An empty folder that exists is filled and not replaced, since a shell may stand in it."""
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        stage.rename(target)
        return
    if any(other != stage.parent for other in target.iterdir()):
        require_empty(target)
    for file in sorted(stage.iterdir(), key=lambda file: file.name == FILE):
        shutil.move(file, target)


def write_text(path: Path, lines: Sequence[str]) -> None:
    path.write_text("\n".join([*lines, ""]), encoding="utf-8", newline="\n")


def write_tables(folder: Path, part: Part) -> None:
    for table in part.tables:
        figures = table.rows.select_dtypes(float)
        whole = [
            name for name in figures.columns if (figures[name].dropna() % 1 == 0).all()
        ]
        rows = table.rows.assign(
            **{name: figures[name] + 0.0 for name in figures.columns}
        )
        rows = rows.astype(dict.fromkeys(whole, "Int64")).dropna(axis=1, how="all")
        rows.to_csv(
            folder / f"{table.name}.csv",
            index=False,
            lineterminator="\n",
            float_format=_plain,
        )


def _plain(number: object) -> str:
    return f"{number:.6f}".rstrip("0").rstrip(".")


def write_settings(
    folder: Path, title: str, top: Mapping[str, object], parts: Sequence[Part]
) -> None:
    sections = {part.section: part.settings for part in parts if part.section}
    changed = {
        name: value
        for part in parts
        if not part.section
        for name, value in part.settings.items()
    }
    ordered = sorted(
        {**top, **changed, **sections}.items(),
        key=lambda setting: isinstance(setting[1], Mapping),
    )
    lines = [*comment(title), *comment(_INTRODUCTION), "", *described(dict(ordered))]
    if exceptions := [exception for part in parts for exception in part.exceptions]:
        lines += [
            "",
            *comment("Other settings for named areas."),
            *block({"exceptions": exceptions}),
        ]
    lines += ["", "tables:"]
    tables = {table.name: table for part in parts for table in part.tables}
    for table in (tables[name] for name in TABLES if name in tables):
        entry = list(block({table.name: _entry(folder, table)}, 2))
        lines += comment(table.held_back or TABLES[table.name].about, 2)
        lines += commented_out(entry, 2) if table.held_back else entry
    write_text(folder / FILE, lines)


def _entry(folder: Path, table: Table) -> dict[str, object]:
    entry = {
        "source": table.source,
        "estimated": table.estimated,
        "made_from": [
            {"file": source.name, "sha256": source.sha256} for source in table.made_from
        ],
        "sha256": table_hash((folder / f"{table.name}.csv").read_bytes()),
    }
    return {name: value for name, value in entry.items() if value}
