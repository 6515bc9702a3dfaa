"""What cohortbook tells a user when it cannot go on."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal


@dataclass(frozen=True)
class Problem:
    """One fault or doubt in a vintage: where it is, what it is, and what to do.

    `row` counts as a spreadsheet or an editor does, from 1 at the top of the file. In vintage.yml, `column` is the
    setting. `resolution` is the reason that the vintage gives for the correction which removes a doubt.
    """

    file: str
    message: str
    row: int | None = None
    column: str | None = None
    severity: Literal["error", "doubt"] = "error"
    resolution: str | None = None

    def __str__(self) -> str:
        row, column = ("line", "setting") if self.file.endswith(".yml") else ("row", "column")
        place = [self.file]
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


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, with a leading space; nothing where none is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    return f' Did you mean "{by_lower[nearest[0]]}"?' if nearest else ""


def some(items: Iterable[object], most: int = 6) -> str:
    """The first few items, and how many more there are."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")
