"""datapackage.json, which describes `data/` as a Frictionless Data Package."""

import hashlib
import json
from pathlib import Path

import pandas as pd

FILE = "datapackage.json"
_NAME = "cohortbook-projection"
_FIELDS = {
    "scenario": "The series; main where there is only one.",
    "area": (
        "The code of the area, or of the region that the areas make up. "
        "Leading zeros are part of it."
    ),
    "name": (
        "The area's name. One that a spreadsheet would take for a formula has an "
        "apostrophe before it."
    ),
    "year": "The year.",
    "period": "The first and last years, such as 2000-2005.",
    "sex": "male or female.",
    "age": "An age group such as 0-4 or 85+, or a single year of age.",
    "population": "Persons; in a row for a period, those at its end.",
    "group_quarters": "Persons in group quarters.",
    "births": "Births in the period.",
    "deaths": "Deaths in the period.",
    "net_migration": "In-migrants less out-migrants in the period.",
    "net_migrants": (
        "In-migrants less out-migrants in the period, by the age reached at its end."
    ),
    "group_quarters_change": "The change over the period in persons in group quarters.",
    "level": "The percent of outcomes that the interval is meant to hold.",
    "low": "The interval's lower end, in persons.",
    "high": "The interval's upper end, in persons.",
    "asfr": "Births per woman per year.",
    "persons": "The persons whom the adjustment affects.",
}
_TYPES = {"i": "integer", "u": "integer", "f": "number", "b": "boolean"}
_KEYS = ("scenario", "area", "year", "period", "sex", "age", "level")
_CSV = {
    "profile": "tabular-data-resource",
    "format": "csv",
    "mediatype": "text/csv",
    "encoding": "utf-8",
}
_DIALECT = {"delimiter": ",", "lineTerminator": "\n"}
_PARQUET = {
    "profile": "data-resource",
    "format": "parquet",
    "mediatype": "application/vnd.apache.parquet",
}


def resource(
    path: Path, description: str, heading: pd.DataFrame, keyed: bool
) -> dict[str, object]:
    """Return the description of a CSV or Parquet file with the columns of `heading`.

    In a `keyed` file, no two rows have the same scenario, area, time, sex, age and
    level.
    """
    fields = [_field(heading, column) for column in heading.columns]
    schema: dict[str, object] = {"fields": fields, "missingValues": [""]}
    if keyed:
        schema["primaryKey"] = [column for column in _KEYS if column in heading]
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    named = {"name": path.stem, "path": path.name, "description": description}
    content = {"bytes": path.stat().st_size, "hash": f"sha256:{digest}"}
    if path.suffix == ".parquet":
        return {**named, **_PARQUET, **content, "schema": schema}
    return {**named, **_CSV, **content, "dialect": _DIALECT, "schema": schema}


def _field(frame: pd.DataFrame, column: str) -> dict[str, str]:
    field = {"name": column, "type": _TYPES.get(frame[column].dtype.kind, "string")}
    if column in _FIELDS:
        field["description"] = _FIELDS[column]
    return field


def package(title: str, resources: list[dict[str, object]]) -> bytes:
    """Return the content of datapackage.json."""
    # A tabular package may hold only CSV files.
    tabular = all(each["format"] == "csv" for each in resources)
    content = {
        "name": _NAME,
        "title": title,
        "profile": "tabular-data-package" if tabular else "data-package",
        "resources": resources,
    }
    return json.dumps(content, indent=2, ensure_ascii=False).encode() + b"\n"


def is_ours(content: bytes) -> bool:
    """Whether a file starts as one that `package` made."""
    return content.split()[:3] == [b"{", b'"name":', f'"{_NAME}",'.encode()]
