"""The generated parts of docs/tables.md and docs/settings.md.

`python -m cohortbook.vintage.schema.reference docs` rewrites them.
"""

import json
import re
import sys
import typing
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from cohortbook.vintage.reading.salvage import section_of
from cohortbook.vintage.schema import limits
from cohortbook.vintage.schema.methods import METHODS, method_defaults
from cohortbook.vintage.schema.settings import FORMAT_VERSION, Settings
from cohortbook.vintage.schema.tables import TABLES, TableKind, Value

Titles = dict[type[BaseModel], str]  # the dotted name of each block of settings

_BLOCK = re.compile(r"<!-- generated: (\w+) -->\n.*?<!-- end -->", re.DOTALL)
_SHAPES: dict[object, str] = {tuple: "list of blocks", dict: "a block for each name"}
_TYPES = {
    "string": "text",
    "integer": "whole number",
    "number": "number",
    "boolean": "`true` or `false`",
}


def refreshed(page: str) -> str:
    """Return a page with each marked block made anew."""
    makers = {
        "tables": _tables,
        "limits": _limits,
        "settings": _settings,
        "methods": _methods,
    }

    def remade(block: re.Match[str]) -> str:
        name = block[1]
        parts = [f"<!-- generated: {name} -->", *makers[name](), "<!-- end -->"]
        return "\n\n".join(parts)

    return _BLOCK.sub(remade, page)


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _tables() -> Iterator[str]:
    for kind in TABLES.values():
        yield f"### `{kind.name}`: {kind.title.lower()}"
        yield " ".join(_about(kind))
        rows = [[", ".join(f"`{key}`" for key in kind.keys), "Key"]]
        rows += [[f"`{value.name}`", _holds(value)] for value in kind.values]
        yield _markdown(["Column", "Holds"], rows)


def _about(kind: TableKind) -> Iterator[str]:
    if kind.required:
        yield "**Required in format 1.**" if kind.derived else "**Required.**"
    if kind.derived:
        yield "**Derived in format 2, unless given.**"
    if kind.first_format > 1:
        yield f"**Format {kind.first_format}.**"
    yield kind.about
    if kind.complete and kind.keys == ("sex", "age"):
        yield "It needs a row for every sex and age."
    elif kind.complete:
        whose = "An area" if "area" in kind.keys else "A year"
        yield f"{whose} that has any rows needs one for every sex and age."


def _holds(value: Value) -> str:
    """Describe what a column's cells may hold."""
    if value.text:
        return "Text"
    if value.holds:
        described = value.holds[0].upper() + value.holds[1:]
    elif value.rate or value.low > 0:
        noun = "A rate" if value.low <= 0 else "A number"
        described = f"{noun} from {value.low:g} to {value.high:g}"
    else:
        noun = "Whole persons" if value.whole else "A number"
        described = f"{noun}, 0 or more" if value.low == 0 else noun
    return f"{described}; may be blank or absent" if value.optional else described


def _limits() -> Iterator[str]:
    rows = {
        "A table's file, or a workbook unpacked": _megabytes(limits.LARGEST_FILE),
        "Rows in a file": f"{limits.MOST_ROWS:,}",
        "Columns in a file or a sheet": f"{limits.MOST_COLUMNS:,}",
        "Cells in a text file": f"{limits.MOST_CELLS:,}",
        "Cells in a sheet, up to the last filled one": f"{limits.MOST_SHEET_CELLS:,}",
        "Row of the header": f"{limits.HEADER_ROWS:,}",
        "Areas": f"{limits.MOST_AREAS:,}",
        "`vintage.yml` or `provenance.yml`": _megabytes(limits.LARGEST_SETTINGS),
        "Levels of nesting in either": f"{limits.DEEPEST_SETTING}",
    }
    yield _markdown(["What", "At most"], rows.items())


def _megabytes(size: int) -> str:
    return f"{size // limits.MEGABYTE} MB"


def _methods() -> Iterator[str]:
    """Yield the settings in which the methods differ, then format 1's differences."""
    current = {method: _defaults(method, FORMAT_VERSION) for method in METHODS}
    released = {method: _defaults(method, 1) for method in METHODS}
    rows = []
    changes = []
    for setting in _method_settings():
        value_in = attrgetter(setting)
        now = [_shown(value_in(current[method])) for method in METHODS]
        then = [_shown(value_in(released[method])) for method in METHODS]
        rows.append([f"`{setting}`", *now])
        if then != now:
            changed = [
                "" if old == new else old for old, new in zip(then, now, strict=True)
            ]
            changes.append([f"`{setting}`", *changed])
    header = ["Setting", *(f"`{method}`" for method in METHODS)]
    yield _markdown(header, rows)
    yield "With `format_version: 1`, these defaults differ. A blank cell is as above."
    yield _markdown(header, changes)


def _defaults(method: str, format_version: int) -> Settings:
    """Return the settings of a vintage that names nothing but its method."""
    required = {
        "base_year": 2000,
        "end_year": 2005,
        "region": {"code": "1", "name": "A"},
    }
    chosen = {"method": method, "format_version": format_version}
    return Settings.model_validate(required | chosen)


def _method_settings() -> Iterator[str]:
    """Yield the dotted name of each setting that a method sets, in schema order."""
    files = [
        method_defaults(method, format_version)
        for method in METHODS
        for format_version in (1, FORMAT_VERSION)
    ]
    for name, field in Settings.model_fields.items():
        given = [defaults[name] for defaults in files if name in defaults]
        section = section_of(field.annotation)
        if section:
            named = set().union(*given)
            yield from (f"{name}.{key}" for key in section.model_fields if key in named)
        elif given:
            yield name


def _shown(value: object) -> str:
    """Return a setting's value as it is typed, marked as code."""
    return f"`{value if isinstance(value, str) else json.dumps(value, default=str)}`"


def _settings() -> Iterator[str]:
    titles: Titles = {Settings: ""}
    yield from _block_of_settings(Settings, titles)


def _block_of_settings(model: type[BaseModel], titles: Titles) -> Iterator[str]:
    """Yield a block's reference, then that of each block that is first met in it."""
    inner = []
    for name, field in model.model_fields.items():
        section = section_of(field.annotation)
        if section and section not in titles:
            titles[section] = f"{titles[model]}.{name}".lstrip(".")
            inner.append(section)
    schemas = model.model_json_schema()["properties"]
    rows = [
        _setting(name, field, schemas[name], titles)
        for name, field in model.model_fields.items()
    ]
    yield f"## `{titles[model]}`" if titles[model] else "## Top level"
    yield _on_one_line(model.__doc__)
    yield _markdown(["Setting", "Takes", "Default", "Meaning"], rows)
    for section in inner:
        yield from _block_of_settings(section, titles)


def _on_one_line(text: str | None) -> str:
    return " ".join((text or "").split())


def _setting(
    name: str, field: FieldInfo, schema: Mapping[str, Any], titles: Titles
) -> list[str]:
    """Return a setting's name, what it takes, its default and its meaning."""
    section = section_of(field.annotation)
    if section:
        shape = _SHAPES.get(typing.get_origin(field.annotation), "block")
        takes = f"[{shape}](#{titles[section].replace('.', '')})"
        meaning = field.description or section.__doc__
    else:
        takes = _takes(schema)
        meaning = field.description
    if field.is_required():
        default = "required"
    elif section or field.default in (None, (), {}):
        default = ""
    else:
        default = _shown(field.default)
    return [f"`{name}`", takes, default, _on_one_line(meaning)]


def _takes(schema: Mapping[str, Any]) -> str:
    """Describe the values that a JSON schema allows."""
    if "anyOf" in schema:
        choices = [each for each in schema["anyOf"] if each.get("type") != "null"]
        return ", or ".join(map(_takes, choices))
    if "enum" in schema:
        return " or ".join(f"`{choice}`" for choice in schema["enum"])
    if "const" in schema:
        return f"`{schema['const']}`"
    if "items" in schema:
        return f"list of {_takes(schema['items'])}"
    if isinstance(schema.get("additionalProperties"), dict):
        value = _takes(schema["additionalProperties"])
        with_article = value if value == "text" else f"a {value}"
        return f"`name: value` pairs, each value {with_article}"
    words = [schema.get("format") or _TYPES.get(schema.get("type", ""), "")]
    if "minimum" in schema:
        words.append(f"from {schema['minimum']:g}")
    if "maximum" in schema:
        words.append(f"to {schema['maximum']:g}")
    return " ".join(words)


if __name__ == "__main__":
    for page_name in ("tables.md", "settings.md"):
        path = Path(sys.argv[1]) / page_name
        text = refreshed(path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8", newline="\n")
