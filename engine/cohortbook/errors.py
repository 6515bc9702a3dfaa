"""What cohortbook tells a user when it cannot go on."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal


@dataclass(frozen=True)
class Problem:
    """One fault or doubt in a vintage: where it is, what it is, and what to do.

    `row` counts as a spreadsheet or an editor does, from 1 at the top of the file. In vintage.yml, `column` is the
    setting. `resolution` is the reason that the vintage gives for the correction which removes a doubt. `sheet`
    is set for a table in a workbook.
    """

    file: str
    message: str
    row: int | None = None
    column: str | None = None
    severity: Literal["error", "doubt"] = "error"
    resolution: str | None = None
    sheet: str | None = None

    def __str__(self) -> str:
        row, column = (
            ("line", "setting") if self.file.endswith(".yml") else ("row", "column")
        )
        place = [self.file]
        if self.sheet is not None:
            place.append(f'sheet "{self.sheet}"')
        if self.row is not None:
            place.append(f"{row} {self.row}")
        if self.column is not None:
            place.append(f'{column} "{self.column}"')
        return f"{', '.join(place)}: {self.message}"


class CohortbookError(Exception):
    """A failure that the user can act on. The command line prints it without a traceback."""


class InputError(CohortbookError):
    """A vintage cannot be used. `problems` holds every fault found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class RenderError(CohortbookError):
    """A monograph could not be composed, typeset or written."""


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that is spelled most like a word, if any is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = get_close_matches(word.lower(), by_lower, n=1)
    return by_lower[near[0]] if near else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, with a leading space; nothing where none is near."""
    return f' Did you mean "{near}"?' if (near := nearest(word, choices)) else ""


def sentence(text: object) -> str:
    """A parser's message with its closing mark."""
    text = str(text)
    return (
        text
        if text.endswith((".", "?"))
        else text + ("?" if "Did you mean" in text else ".")
    )


def quoted(text: str, most: int = 60) -> str:
    """What a user typed, on one line and cut short."""
    text = "".join(
        letter if letter.isprintable() else " " for letter in text[: most + 1]
    )
    return f'"{text[:most]}…"' if len(text) > most else f'"{text}"'


def some(items: Iterable[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (
        f" and {len(words) - most:,} more" if len(words) > most else ""
    )
