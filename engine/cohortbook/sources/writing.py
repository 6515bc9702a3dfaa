"""Writing a new vintage's files: its settings, its tables and their provenance."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cohortbook.sources.provenance import CountTable
from cohortbook.sources.scenarios import around_trend
from cohortbook.sources.settings_text import block, comment
from cohortbook.vintage.reading.files import table_hash
from cohortbook.vintage.reading.settings_file import PROVENANCE
from cohortbook.vintage.schema.methods import method_defaults
from cohortbook.vintage.schema.settings import FORMAT_VERSION, Settings
from cohortbook.vintage.schema.tables import TABLES

# A line through two periods is weak evidence about later decades. After this many
# years, the last observed change has been repeated once.
TREND_YEARS = 10
_PROVENANCE_HEADING = (
    "Where each table came from. The monograph prints every source and estimated, so "
    "keep them true: after editing a table, update its source and delete its sha256. "
    "To correct a figure and keep the file as published, use `corrections` in "
    "vintage.yml."
)


def method_settings(method: str, base_year: int, end_year: int) -> dict[str, Any]:
    """Return a method's settings in full, with those that depend on the years.

    They are written out, so that the vintage keeps them if the defaults change.
    """
    settings: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "base_year": base_year,
        "end_year": end_year,
        "method": method,
    }
    for name, value in method_defaults(method, FORMAT_VERSION).items():
        settings[name] = dict(value) if isinstance(value, Mapping) else value
    hold_from = base_year + TREND_YEARS
    if settings["fertility"]["trend"] == "linear" and hold_from < end_year:
        settings["fertility"]["hold_from"] = hold_from
    if settings.get("estimation", {}).get("cohort_rates") == "trend":
        settings["scenarios"] = around_trend(base_year, end_year)
    return settings


def blocks_last(settings: Mapping[str, object]) -> dict[str, object]:
    """Order settings as the schema does, with the single values before the blocks."""
    order = list(Settings.model_fields)
    names = sorted(
        settings,
        key=lambda name: (isinstance(settings[name], Mapping), order.index(name)),
    )
    return {name: settings[name] for name in names}


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("\n".join([*lines, ""]), encoding="utf-8", newline="\n")


def write_tables(folder: Path, tables: Sequence[CountTable]) -> None:
    """Write each table as CSV, and provenance.yml with an entry for each."""
    by_name = {table.name: table for table in tables}
    lines = [*comment(_PROVENANCE_HEADING), "tables:"]
    for name in filter(by_name.__contains__, TABLES):
        content = _as_csv(by_name[name])
        (folder / f"{name}.csv").write_bytes(content)
        lines += block({name: _entry(by_name[name], content)}, indent=2)
    write_lines(folder / PROVENANCE, lines)


def _as_csv(table: CountTable) -> bytes:
    """Write whole numbers without decimals, and others without an exponent."""
    rows = table.rows.reindex(columns=TABLES[table.name].columns)
    for name in rows.select_dtypes(float).columns:
        figures = rows[name] + 0.0  # which turns -0 into 0
        whole = (figures.dropna() % 1 == 0).all()
        rows[name] = figures.astype("Int64") if whole else figures
    text = rows.to_csv(index=False, lineterminator="\n", float_format=_plain)
    return text.encode()


def _plain(number: object) -> str:
    return f"{number:.8f}".rstrip("0").rstrip(".")


def _entry(table: CountTable, content: bytes) -> dict[str, object]:
    sources = table.provenance.sources
    entry = {
        "source": table.source or table.provenance.citation(),
        "estimated": table.estimated,
        "made_from": [{"file": each.name, "sha256": each.sha256} for each in sources],
        "sha256": table_hash(content),
    }
    return {name: value for name, value in entry.items() if value}
