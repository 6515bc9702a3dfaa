"""Writing vintage.yml for a person to read: each setting under a comment that comes from the schema."""

import json
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence

from pydantic import BaseModel

from cohortbook.vintage.schema.settings import Settings

WIDTH = 120


def comment(text: str, indent: int = 0) -> list[str]:
    lead = f"{' ' * indent}# "
    return textwrap.wrap(
        text, WIDTH, initial_indent=lead, subsequent_indent=lead, break_on_hyphens=False
    )


def commented_out(lines: Sequence[str], indent: int) -> list[str]:
    return [f"{line[:indent]}# {line[indent:]}" for line in lines]


def described(
    settings: Mapping[str, object], model: type[BaseModel] = Settings, indent: int = 0
) -> Iterator[str]:
    """Settings, with the description that the schema has for each."""
    for name, value in settings.items():
        field = model.model_fields[name]
        if (
            isinstance(value, Mapping)
            and isinstance(field.annotation, type)
            and issubclass(field.annotation, BaseModel)
        ):
            yield from (
                "",
                *comment((field.annotation.__doc__ or "").partition("\n")[0], indent),
                f"{' ' * indent}{name}:",
            )
            yield from described(value, field.annotation, indent + 2)
        else:
            yield from [""] * isinstance(value, Mapping)
            yield from comment(field.description or "", indent)
            yield from block({name: value}, indent)


def block(settings: Mapping[str, object], indent: int = 0) -> Iterator[str]:
    pad = " " * indent
    for name, value in settings.items():
        if isinstance(value, Mapping):
            yield from (f"{pad}{name}:", *block(value, indent + 2))
        elif isinstance(value, list) and isinstance(value[0], Mapping):
            yield f"{pad}{name}:"
            for item in value:
                first, *rest = block(item, indent + 4)
                yield from (f"{pad}  - {first.lstrip()}", *rest)
        elif isinstance(value, list):
            yield from _wrapped(
                f"{name}: [{', '.join(map(_scalar, value))}]", pad, f"{pad}  "
            )
        elif isinstance(value, str) and name in (
            "source",
            "estimated",
            "note",
            "reason",
            "description",
        ):
            yield from (f"{pad}{name}: >-", *_wrapped(value, f"{pad}  ", f"{pad}  "))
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
    """Codes and hashes are quoted, so that no reader of YAML takes them for numbers."""
    plain = isinstance(value, str) and re.fullmatch(r"[A-Za-z][A-Za-z_ ]*[a-z]", value)
    return str(value) if plain else json.dumps(value, ensure_ascii=False)
