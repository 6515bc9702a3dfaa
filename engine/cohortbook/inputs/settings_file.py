"""Reading vintage.yml, and pointing at its lines."""

import typing
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from cohortbook.errors import InputError, Problem, suggest
from cohortbook.inputs.files import read_text
from cohortbook.inputs.settings import FORMAT_VERSION, Settings

FILE = "vintage.yml"
DEEPEST = 12
Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Lines:
    """The line on which each setting stands."""

    by_place: Mapping[Place, int]

    def problem(self, place: Place, message: str) -> Problem:
        known = next((place[:n] for n in range(len(place), 0, -1) if place[:n] in self.by_place), None)
        name = ".".join(part for part in place if isinstance(part, str))
        return Problem(FILE, message, self.by_place[known] if known else None, name or None)


def read_settings(folder: Path) -> tuple[Settings, Lines]:
    lines: dict[Place, int] = {}
    content = _parse(read_text(folder, FILE), lines)
    places = Lines(lines)
    if not isinstance(content, dict):
        raise InputError([Problem(FILE, 'the file holds no settings. Write one a line, like "base_year: 2020".')])
    if (version := content.get("format_version", str(FORMAT_VERSION))) != str(FORMAT_VERSION):
        message = (
            f"this cohortbook reads format {FORMAT_VERSION}, not {version}. Upgrade cohortbook, or fix the number."
        )
        raise InputError([places.problem(("format_version",), message)])
    try:
        return Settings.model_validate(content), places
    except ValidationError as failure:
        messages: dict[Place, list[str]] = {}
        for error in failure.errors():
            messages.setdefault(_place(error, lines), []).append(_describe(error))
        raise InputError(places.problem(place, " Or: ".join(texts)) for place, texts in messages.items()) from None


def _parse(text: str, lines: dict[Place, int]) -> object:
    try:
        _refuse_tricks(text)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or "it has a character that YAML forbids"
        message = f"this is not valid YAML ({cause}). Check the indentation, and quote text that holds a colon."
        raise InputError([Problem(FILE, message, mark.line + 1 if mark else None)]) from None
    return _content(root, (), lines) if root else None


def _refuse_tricks(text: str) -> None:
    """Aliases and deep nesting let a small file fill memory or the stack."""
    depth = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if isinstance(event, yaml.AliasEvent):
            raise InputError([Problem(FILE, "aliases (*name) are not read. Write the value out.", _line(event))])
        if depth > DEEPEST:
            raise InputError([Problem(FILE, f"settings nest more than {DEEPEST} deep. None needs to.", _line(event))])


def _line(item: yaml.Event | yaml.Node) -> int:
    return int(item.start_mark.line) + 1 if item.start_mark else 1


def _content(node: yaml.Node, place: Place, lines: dict[Place, int]) -> object:
    """Scalars stay text, so that a code like 01001 is not read as octal. The schema converts them."""
    lines.setdefault(place, _line(node))
    if isinstance(node, yaml.SequenceNode):
        return [_content(item, (*place, n), lines) for n, item in enumerate(node.value)]
    if isinstance(node, yaml.ScalarNode):
        return None if node.style is None and node.value in ("", "~", "null") else node.value
    content = {}
    for key, value in node.value:
        name = str(key.value)
        if name in content:
            message = f"this setting is also on line {lines[(*place, name)]}. Keep one."
            raise InputError([Problem(FILE, message, _line(key), name)])
        lines[(*place, name)] = _line(key)
        content[name] = _content(value, (*place, name), lines)
    return content


def _place(error: ErrorDetails, lines: Mapping[Place, int]) -> Place:
    """The setting at fault, without the names that pydantic gives to a union's members."""
    place = error["loc"]
    while place and place not in lines and error["type"] != "missing":
        place = place[:-1]
    return place


def _describe(error: ErrorDetails) -> str:
    match error["type"]:
        case "extra_forbidden":
            known = _settings_at(error["loc"][:-1])
            hint = suggest(str(error["loc"][-1]), known) or f" The settings here are {', '.join(known)}."
            return f"there is no such setting.{hint}"
        case "missing":
            return "this setting is needed. Add it."
        case "value_error":
            message = error["msg"].removeprefix("Value error, ")
            return message if message.endswith("?") else f"{message}."
        case "model_type" | "dict_type":
            return 'this needs settings under it, each indented on a line like "name: value".'
        case "tuple_type":
            return "this needs a list, like [first, second]."
    given = f'"{error["input"]}" will not do' if isinstance(error["input"], str) else "this will not do"
    return f"{given}. {error['msg'].replace('Input should', 'It should').partition(', unable to')[0]}."


def _settings_at(place: Place) -> list[str]:
    model: type[BaseModel] = Settings
    for part in place:
        if isinstance(part, str) and part in model.model_fields:
            kind = model.model_fields[part].annotation
            inner = (kind, *typing.get_args(kind))
            model = next((k for k in inner if isinstance(k, type) and issubclass(k, BaseModel)), model)
    return list(model.model_fields)
