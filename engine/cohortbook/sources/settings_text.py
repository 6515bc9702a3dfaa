"""Writing YAML for a person to read: each setting under its description."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping

from pydantic import BaseModel

from cohortbook.vintage.schema.settings import Settings

WIDTH = 88
_PROSE = ("source", "estimated", "note", "reason", "description")
# Their names say it all.
_UNDESCRIBED = ("format_version", "base_year", "end_year", "region", "publication")


def comment(text: str, indent: int = 0) -> list[str]:
    """Return text as the lines of a comment."""
    prefix = f"{' ' * indent}# "
    return _wrapped(text, prefix, prefix)


def described(
    settings: Mapping[str, object], model: type[BaseModel] = Settings, indent: int = 0
) -> Iterator[str]:
    """Yield the lines of some settings, each under the schema's description of it."""
    for name, value in settings.items():
        field = model.model_fields[name]
        section = field.annotation
        if isinstance(value, Mapping):
            yield ""
        if name in _UNDESCRIBED:
            yield from block({name: value}, indent)
        elif isinstance(value, Mapping) and isinstance(section, type):
            yield f"{' ' * indent}{name}:"
            yield from described(value, section, indent + 2)
        else:
            yield from comment(field.description or "", indent)
            yield from block({name: value}, indent)


def block(settings: Mapping[str, object], indent: int = 0) -> Iterator[str]:
    """Yield the lines of some settings, with no comments."""
    pad = " " * indent
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield f"{pad}{name}:"
            yield from block(value, indent + 2)
        elif isinstance(value, list) and isinstance(value[0], Mapping):
            yield f"{pad}{name}:"
            for item in value:
                first, *rest = block(item, indent + 4)
                yield f"{pad}  - {first.lstrip()}"
                yield from rest
        elif isinstance(value, list):
            items = ", ".join(map(_scalar, value))
            yield from _wrapped(f"{name}: [{items}]", pad, f"{pad}  ")
        elif isinstance(value, str) and name in _PROSE:
            yield f"{pad}{name}: >-"
            yield from _wrapped(value, f"{pad}  ", f"{pad}  ")
        else:
            yield f"{pad}{name}: {_scalar(value)}"


def _wrapped(text: str, first: str, later: str) -> list[str]:
    return textwrap.wrap(
        text,
        WIDTH,
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _scalar(value: object) -> str:
    """Write one value. Codes and hashes are quoted, lest one be taken for a number."""
    plain = isinstance(value, str) and re.fullmatch(r"[A-Za-z][A-Za-z_ ]*[a-z]", value)
    return str(value) if plain else json.dumps(value, ensure_ascii=False)
