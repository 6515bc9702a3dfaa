"""Filling in a chapter: Markdown with Jinja, where every value comes from the run."""

import math
import re
import string
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path

from jinja2 import (
    BytecodeCache,
    FileSystemLoader,
    StrictUndefined,
    TemplateError,
    TemplateNotFound,
    TemplateSyntaxError,
    Undefined,
)
from jinja2.bccache import Bucket
from jinja2.ext import Extension
from jinja2.sandbox import ImmutableSandboxedEnvironment

from cohortbook.errors import RenderError, some, suggest
from cohortbook.exhibits.numbers import Number, Series, listed, moves, words
from cohortbook.exhibits.place_names import the, with_a
from cohortbook.exhibits.view import AreaList, sentence
from cohortbook.vintage.reading.files import read_text

_ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in string.punctuation if mark not in ",;?/"}
)


class Markdown(str):
    """Text that is already Markdown. Anything else that a chapter prints is escaped."""


def escape(text: str) -> str:
    """Markdown that comes out as this very text."""
    return " ".join(text.split()).translate(_ESCAPES)


def _printed(value: object) -> str:
    return value if isinstance(value, Markdown) else escape(plain(value))


def plain(value: object) -> str:
    """Only words, and numbers that know their format, can be printed."""
    if isinstance(value, Number) and not math.isfinite(value):
        raise TemplateError("a number has no value in this vintage")
    if (
        isinstance(value, str | Number | Series | AreaList | Undefined)
        or type(value) is int
    ):
        return str(value)
    raise TemplateError(f"a value of type {type(value).__name__} cannot be printed")


def _capital(value: object) -> str:
    text = str(value)
    return text[:1].upper() + text[1:]


FILTERS = {
    "moves": moves,
    "words": words,
    "listed": listed,
    "capital": _capital,
    "a": with_a,
    "sentence": sentence,
    "the": the,
}


class Unknown(StrictUndefined):
    """A value that does not exist, with a message for someone who knows no Python."""

    @property
    def _undefined_message(self) -> str:
        name, within = str(self._undefined_name), self._undefined_obj
        known = (
            within.labels
            if isinstance(within, Series) and name[:1].isdecimal()
            else None
        )
        if known is None and isinstance(within, dict | Series):
            known = [
                key
                for key in (within if isinstance(within, dict) else dir(within))
                if not str(key).startswith("_")
            ]
        if known is None or self._undefined_hint:
            return super()._undefined_message
        names = list(map(str, known))
        hint = "" if name[:1].isdecimal() else suggest(name, names).rstrip("?")
        return f'there is no value "{name}".{hint or f" There are {some(names, 12)}"}'


class _TagLines(Extension):
    """A line that holds only a tag leaves no trace, so that a condition does not break its paragraph."""

    def preprocess(
        self, source: str, name: str | None, filename: str | None = None
    ) -> str:
        lines = source.splitlines()
        alone = re.compile(r" *\{%(?:(?!%\}).)*%\} *")
        kept = (
            line.strip()
            if alone.fullmatch(line)
            else re.sub(r"(?<![-+])%\}$", "+%}", line)
            for line in lines
        )
        return "".join(f"{line}\n" for line in kept)


class _Compiled(BytecodeCache):
    """Each chapter is compiled once for all the profiles. Jinja compiles it again if its text has changed."""

    def __init__(self) -> None:
        self._kept: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._kept.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._kept[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _Compiled()


class Chapters:
    def __init__(
        self,
        folders: list[Path],
        values: Mapping[str, object],
        **functions: Callable[..., object],
    ) -> None:
        self._folders = folders
        self._environment = ImmutableSandboxedEnvironment(
            loader=FileSystemLoader(folders, encoding="utf-8-sig"),
            bytecode_cache=_COMPILED,
            undefined=Unknown,
            finalize=_printed,
            trim_blocks=True,
            keep_trailing_newline=True,
            extensions=[_TagLines],
            # Markdown uses Jinja's own "{#" for labels.
            comment_start_string="<!--",
            comment_end_string="-->",
        )
        self._environment.filters.update(FILTERS)
        self._environment.globals.update(values, **functions)

    def source(self, name: str) -> str:
        return read_text(
            next(folder for folder in self._folders if (folder / name).exists()), name
        )

    def fill(self, name: str) -> str:
        try:
            text = self._environment.get_template(name).render()
        except TemplateNotFound as error:
            raise RenderError(
                f"the chapter {error.name} is missing. Add it, or take it out of contents.yml."
            ) from None
        except UnicodeDecodeError:
            raise RenderError(f"{name} is not in UTF-8. Save it so.") from None
        except TemplateSyntaxError as error:
            raise RenderError(
                f"{error.name or name}, line {error.lineno}: {error.message}. Correct it."
            ) from None
        except (
            TemplateError,
            TypeError,
            ValueError,
            AttributeError,
            LookupError,
            ArithmeticError,
        ) as error:
            raise RenderError(
                f"{self._place(error) or name}: {error}. Correct it, or guard it with an if."
            ) from None
        return re.sub(r"\n{3,}", "\n\n", text).strip()

    def _place(self, error: Exception) -> str:
        frames = [
            f
            for f in traceback.extract_tb(error.__traceback__)
            if Path(f.filename).parent in self._folders
        ]
        return (
            f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}"
            if frames
            else ""
        )
