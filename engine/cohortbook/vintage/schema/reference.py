"""The generated parts of the documentation. `python -m cohortbook.vintage.schema.reference docs` rewrites them."""

import json
import math
import re
import sys
import typing
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from cohortbook.vintage.reading.salvage import section_of
from cohortbook.vintage.schema import limits
from cohortbook.vintage.schema.settings import Settings
from cohortbook.vintage.schema.tables import TABLES, TableKind, Value

_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_SHAPES: dict[object, str] = {tuple: "list of blocks", dict: "a block for each name"}
_WORDS = {
    "string": "text",
    "integer": "whole number",
    "number": "number",
    "boolean": "`true` or `false`",
}


def refreshed(page: str) -> str:
    """A page with each marked block made anew."""
    makers = {"tables": _tables, "limits": _limits, "settings": _settings}
    return _BLOCK.sub(
        lambda block: (
            block[1] + "\n" + "\n\n".join(makers[block[2]]()) + "\n\n" + block[3]
        ),
        page,
    )


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _tables() -> Iterator[str]:
    for kind in TABLES.values():
        yield f"### `{kind.name}`: {kind.title.lower()}"
        yield " ".join(_about(kind))
        keys = [f"`{key}`" for key in kind.keys]
        rows = [
            [", ".join(keys), "Key"],
            *([f"`{value.name}`", _holds(value)] for value in kind.values),
        ]
        yield _markdown(["Column", "Holds"], rows)


def _about(kind: TableKind) -> Iterator[str]:
    if kind.required:
        yield "**Required.**"
    yield kind.about
    if kind.complete:
        yield f"{'An area' if 'area' in kind.keys else 'A year'} that has any rows needs one for every sex and age."


def _holds(value: Value) -> str:
    if value.text:
        return "Text"
    bounds = (
        f" from {value.low:g} to {value.high:g}"
        if value.rate
        else ", 0 or more"
        if value.low == 0
        else ""
    )
    noun = (
        "Whole persons"
        if value.whole
        else "A rate"
        if value.rate and value.low <= 0
        else "A number"
    )
    return noun + bounds + ("; may be blank or absent" if value.optional else "")


def _limits() -> Iterator[str]:
    rows = [
        (
            "A table's file, or a workbook unpacked",
            f"{limits.LARGEST_FILE // limits.MEGABYTE} MB",
        ),
        ("Rows in a file", f"{limits.MOST_ROWS:,}"),
        ("Columns in a file or a sheet", f"{limits.MOST_COLUMNS:,}"),
        ("Cells in a text file", f"{limits.MOST_CELLS:,}"),
        (
            "Cells in a sheet, up to the farthest filled one",
            f"{limits.MOST_SHEET_CELLS:,}",
        ),
        ("Row of the header", f"{limits.HEADER_ROWS:,}"),
        ("Areas", f"{limits.MOST_AREAS:,}"),
        ("`vintage.yml`", f"{limits.LARGEST_SETTINGS // limits.MEGABYTE} MB"),
        ("Levels of nesting in `vintage.yml`", f"{limits.DEEPEST_SETTING}"),
    ]
    yield _markdown(["What", "At most"], rows)


def _settings() -> Iterator[str]:
    titles: dict[type[BaseModel], str] = {Settings: ""}
    waiting: list[type[BaseModel]] = [Settings]
    while waiting:
        model, inner = waiting.pop(0), []
        for name, field in model.model_fields.items():
            if (section := section_of(field.annotation)) and section not in titles:
                titles[section] = f"{titles[model]}.{name}".lstrip(".")
                inner.append(section)
        waiting = inner + waiting
        schema = model.model_json_schema()["properties"]
        yield f"## `{titles[model]}`" if titles[model] else "## Top level"
        yield " ".join((model.__doc__ or "").split())
        rows = (
            _setting(name, field, schema[name], titles)
            for name, field in model.model_fields.items()
        )
        yield _markdown(["Setting", "Takes", "Default", "Meaning"], rows)


def _setting(
    name: str,
    field: FieldInfo,
    schema: dict[str, Any],
    titles: dict[type[BaseModel], str],
) -> list[str]:
    takes, meaning = _takes(schema), field.description
    if section := section_of(field.annotation):
        shape = _SHAPES.get(typing.get_origin(field.annotation), "block")
        takes, meaning = (
            f"[{shape}](#{titles[section].replace('.', '')})",
            meaning or section.__doc__,
        )
    default = "" if section or field.default in (None, (), {}) else field.default
    shown = (
        ""
        if default == ""
        else f"`{default if isinstance(default, str) else json.dumps(default, default=str)}`"
    )
    return [
        f"`{name}`",
        takes,
        "required" if field.is_required() else shown,
        " ".join((meaning or "").split()),
    ]


def _takes(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        return ", or ".join(
            _takes(choice) for choice in schema["anyOf"] if choice.get("type") != "null"
        )
    if choices := schema.get("enum") or (
        [schema["const"]] if "const" in schema else []
    ):
        return " or ".join(f"`{choice}`" for choice in choices)
    if "items" in schema:
        return f"list of {_takes(schema['items'])}"
    if isinstance(inner := schema.get("additionalProperties"), dict):
        return f"`name: value` pairs, each value a {_takes(inner)}".replace(
            "a text", "text"
        )
    low, high = schema.get("minimum", -math.inf), schema.get("maximum", math.inf)
    bounds = (f" from {low:g}" if math.isfinite(low) else "") + (
        f" to {high:g}" if math.isfinite(high) else ""
    )
    return str(schema.get("format") or _WORDS.get(schema.get("type", ""), "")) + bounds


if __name__ == "__main__":
    for path in (Path(sys.argv[1]) / name for name in ("tables.md", "settings.md")):
        path.write_text(
            refreshed(path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n"
        )
