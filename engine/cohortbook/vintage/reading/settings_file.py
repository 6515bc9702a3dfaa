"""Reading vintage.yml, and pointing at its lines."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from cohortbook.errors import InputError, Problem, quoted, sentence, suggest
from cohortbook.vintage.reading.files import read_text
from cohortbook.vintage.reading.salvage import salvage, section_of
from cohortbook.vintage.schema.limits import DEEPEST_SETTING, LARGEST_SETTINGS
from cohortbook.vintage.schema.methods import with_preset
from cohortbook.vintage.schema.settings import FORMAT_VERSION, Settings

FILE = "vintage.yml"
_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader
_TOO_DEEP = f"settings nest more than {DEEPEST_SETTING} deep. None needs to."
_UNSEEN = {
    r" *\t\s*\S": "the line is indented with a tab. Use spaces.",
    r"[ -]*(?:\w+:)?\xa0": "the line has a no-break space, as text copied from a web page does. Type a plain one.",
    r"```": "this is a Markdown code fence. Remove it, and the one that closes it.",
}
_HASH_IN_TEXT = re.compile(
    r"[ -]*(reason|note|source|estimated|title|description|name|publisher): +[^\"'>|# ][^#]* #[^ #]"
)
Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Lines:
    """The line on which each setting stands."""

    by_place: Mapping[Place, int]

    def problem(self, place: Place, message: str) -> Problem:
        known = next(
            (place[:n] for n in range(len(place), 0, -1) if place[:n] in self.by_place),
            None,
        )
        name = ".".join(part for part in place if isinstance(part, str))
        return Problem(
            FILE, message, self.by_place[known] if known else None, name or None
        )


@dataclass(frozen=True)
class SettingsFile:
    """With any `problems`, `settings` holds what could be saved, and `broken` the places of the rest."""

    settings: Settings
    lines: Lines
    problems: tuple[Problem, ...]
    broken: frozenset[Place]


def read_settings(folder: Path) -> SettingsFile:
    """InputError is raised only where no setting can be read."""
    lines: dict[Place, int] = {}
    repeats: dict[Place, Problem] = {}
    root = _parse(text := read_text(folder, FILE, LARGEST_SETTINGS))
    content, places = _content(root, (), lines, repeats) if root else None, Lines(lines)
    if not isinstance(content, dict):
        raise InputError(
            [
                Problem(
                    FILE,
                    'the file holds no settings. Write one a line, like "base_year: 2020".',
                )
            ]
        )
    version = content.get("format_version")
    if isinstance(version, str) and version.strip() != str(FORMAT_VERSION):
        message = f"this cohortbook reads format {FORMAT_VERSION}, not {version}. Upgrade cohortbook, or fix the number."
        raise InputError([places.problem(("format_version",), message)])
    messages: dict[Place, list[str]] = {}
    try:
        settings = Settings.model_validate(content)
    except ValidationError as failure:
        settings = salvage(Settings, with_preset(content))
        for error in failure.errors():
            messages.setdefault(_place(error, lines), []).append(_describe(error))
    problems = [
        *repeats.values(),
        *(places.problem(place, _joined(texts)) for place, texts in messages.items()),
    ]
    problems += _cut_short(text)
    problems.sort(key=lambda problem: problem.row or 0)
    return SettingsFile(
        settings, places, tuple(problems), frozenset([*repeats, *messages])
    )


def _cut_short(text: str) -> list[Problem]:
    """YAML takes " #2" for the start of a comment, and the monograph would print the words before it alone."""
    message = 'YAML drops the text from "#" on. Put the whole text in quotes, or a space after "#" for a comment.'
    found = (
        (n, _HASH_IN_TEXT.match(line))
        for n, line in enumerate(text.splitlines(), start=1)
    )
    return [Problem(FILE, message, n, match[1]) for n, match in found if match]


def _parse(text: str) -> yaml.Node | None:
    try:
        _refuse_tricks(text)
        root: yaml.Node | None = yaml.compose(text, _LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = (
            getattr(error, "problem", None) or "it has a character that YAML forbids"
        )
        message = f"this is not valid YAML ({cause}). Indent with spaces, and quote text that holds a colon."
        problem = Problem(
            FILE,
            _TOO_DEEP if "nesting" in cause else message,
            mark.line + 1 if mark else None,
        )
        raise InputError(_unseen_causes(text) or [problem]) from None
    return root


def _unseen_causes(text: str) -> list[Problem]:
    """What an editor or a paste leaves in a file, and YAML's own message does not name."""
    lines = list(enumerate(text.split("\n"), start=1))
    first = (
        (next((n for n, line in lines if re.match(sign, line)), None), cause)
        for sign, cause in _UNSEEN.items()
    )
    return [Problem(FILE, cause, line) for line, cause in first if line]


def _refuse_tricks(text: str) -> None:
    """Aliases and deep nesting let a small file fill memory or the stack."""
    depth = 0
    for event in yaml.parse(text, _LOADER):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(
            event, yaml.CollectionEndEvent
        )
        if isinstance(event, yaml.AliasEvent):
            raise InputError(
                [
                    Problem(
                        FILE,
                        "aliases (*name) are not read. Write the value out.",
                        _line(event),
                    )
                ]
            )
        if depth > DEEPEST_SETTING:
            raise InputError([Problem(FILE, _TOO_DEEP, _line(event))])


def _line(item: yaml.Event | yaml.Node) -> int:
    return int(item.start_mark.line) + 1 if item.start_mark else 1


def _content(
    node: yaml.Node,
    place: Place,
    lines: dict[Place, int],
    repeats: dict[Place, Problem],
) -> object:
    """Scalars stay text, so that a code like 01001 is not read as octal. The schema converts them."""
    lines.setdefault(place, _line(node))
    if isinstance(node, yaml.SequenceNode):
        return [
            _content(item, (*place, n), lines, repeats)
            for n, item in enumerate(node.value)
        ]
    if isinstance(node, yaml.ScalarNode):
        return (
            None if not node.style and node.value in ("", "~", "null") else node.value
        )
    content = {}
    for key, value in node.value:
        name = key.value if isinstance(key, yaml.ScalarNode) else "?"
        if name in content:
            message = f"this setting is also on line {lines[(*place, name)]}. Keep one."
            repeats[(*place, name)] = Problem(FILE, message, _line(key), name)
        else:
            lines[(*place, name)] = _line(key)
            content[name] = _content(value, (*place, name), lines, repeats)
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
            return f"there is no such setting.{_hint(error['loc'])}"
        case "missing":
            return "this setting is needed. Add it."
        case "value_error":
            return sentence(error["msg"].removeprefix("Value error, "))
        case "model_type" | "dict_type":
            return 'this needs settings under it, each indented on a line like "name: value".'
        case "tuple_type":
            return "this needs a list, like [first, second]."
        case "too_short":
            return "this needs at least one entry. Add one."
    given = str(error["input"]) if isinstance(error["input"], int) else error["input"]
    if given is None or given == "":
        return "the value is missing. Add it, or remove the setting."
    if not isinstance(given, str):
        return "this needs one value, not a list or a block. Put quotes around text with a colon or brackets."
    wanted = (
        error["msg"].replace("Input should", "It should").partition(", unable to")[0]
    )
    hint = (
        suggest(given, re.findall(r"'(\w+)'", wanted))
        if error["type"] == "literal_error"
        else ""
    )
    if error["type"] == "float_parsing" and re.search(r"\d ?[%,]", given):
        wanted += ", like 0.07 for 7%"
    return f"{quoted(given)} will not do. {wanted}.{hint}"


def _joined(messages: list[str]) -> str:
    """A setting that takes two kinds of value has a message for each."""
    first, *others = dict.fromkeys(messages)
    return " ".join(
        [
            first,
            *(
                re.sub(r"^.* will not do\. It should", "Or it should", other)
                for other in others
            ),
        ]
    )


def _hint(place: Place) -> str:
    model: type[BaseModel] = Settings
    for part in place[:-1]:
        if isinstance(part, str) and part in model.model_fields:
            model = section_of(model.model_fields[part].annotation) or model
    name, known = str(place[-1]), model.model_fields
    blocks = {
        block: section_of(field.annotation)
        for block, field in Settings.model_fields.items()
    }
    homes = [
        f'"{block}"'
        for block, section in blocks.items()
        if section and name in section.model_fields
    ]
    if name in Settings.model_fields:
        return " It belongs at the top level: remove its indentation."
    if homes:
        return f" It belongs under {' or '.join(homes)}."
    return suggest(name, known) or f" The settings here are {', '.join(known)}."
