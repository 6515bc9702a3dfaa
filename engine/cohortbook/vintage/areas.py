"""The region and its areas, found by code or by name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from cohortbook.errors import quoted, some, suggest

REGION = 0  # the region's place on the area axis
PARTS = slice(1, None)  # the places of the areas that make it up
Lookup = dict[str, list[str]]
_OTHER_NOUNS = re.compile(
    r" (?:parish|(?:city and )?borough|census area|municipality|municipio|city)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Areas:
    """The region, then its areas in order of code.

    `noun` is the word that a name may omit, such as "county".
    """

    codes: tuple[str, ...]
    names: tuple[str, ...]
    noun: str

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def index(self) -> dict[str, int]:
        return {code: n for n, code in enumerate(self.codes)}

    def name(self, code: str) -> str:
        return self.names[self.index[code]]

    def find(self, text: str) -> str:
        """Return the code of the area that a text names, or raise ValueError."""
        if text in self.index:
            return text
        for lookup, key in self._ways(text):
            found = lookup.get(key, [])
            if len(found) == 1:
                return found[0]
            if found:
                raise ValueError(
                    f"{quoted(text)} could be any of {some(found)}. Use the code"
                )
        raise _UnknownAreaError(text, self.names, self._short_names)

    @cached_property
    def namesake(self) -> str | None:
        """The area that shares the region's name, as Utah County does, if any."""
        same = self._by_short_name.get(_fold(self.names[REGION]), [])
        return next((code for code in same if code != self.codes[REGION]), None)

    def is_region_name(self, text: str) -> bool:
        return _fold(text) == _fold(self.names[REGION])

    def is_short_name(self, text: str) -> bool:
        """Tell whether a text is an area's name without its noun, like "Adams"."""
        return _fold(text) in self._by_short_name and _fold(text) not in self._by_name

    def _ways(self, text: str) -> Iterator[tuple[Lookup, str]]:
        """Yield each index of the areas with the text's key in it, strictest first."""
        key = _fold(text)
        yield self._by_code, key
        yield self._by_name, key
        yield self._by_short_name, key
        yield self._by_long_name, key
        without_region = key.removesuffix(f", {_fold(self.names[REGION])}")
        for name in (key, without_region):
            spelled_out = re.sub(r" co$", f" {_loosen(self.noun)}", _loosen(name))
            yield self._by_loose_name, spelled_out.replace(" ", "")

    @cached_property
    def _short_names(self) -> list[str]:
        suffix = f" {self.noun}".casefold()
        return [
            name[: -len(suffix)] if name.casefold().endswith(suffix) else name
            for name in self.names
        ]

    @cached_property
    def _long_names(self) -> list[str]:
        """Each name with its noun. The region's takes none: Ohio County is not Ohio."""
        with_noun = [f"{name} {self.noun}" for name in self._short_names[PARTS]]
        return [self.names[REGION], *with_noun]

    @cached_property
    def _by_code(self) -> Lookup:
        return self._by(_fold, self.codes)

    @cached_property
    def _by_name(self) -> Lookup:
        return self._by(_fold, self.names)

    @cached_property
    def _by_short_name(self) -> Lookup:
        return self._by(_fold, self._short_names)

    @cached_property
    def _by_long_name(self) -> Lookup:
        return self._by(_fold, self._long_names)

    @cached_property
    def _by_loose_name(self) -> Lookup:
        bare = [_OTHER_NOUNS.sub("", name) for name in self._short_names]
        return self._by(_run_together, self.names, bare, self._long_names)

    def _by(self, fold: Callable[[str], str], *spellings: Sequence[str]) -> Lookup:
        """Index the codes by the folded form of each of their spellings."""
        lookup = defaultdict(list)
        for code, *names in zip(self.codes, *spellings, strict=True):
            for key in set(map(fold, names)):
                lookup[key].append(code)
        return dict(lookup)


class _UnknownAreaError(ValueError):
    """A text that names no area.

    The nearest name is slow to find among thousands, so that waits until it is shown.
    """

    def __str__(self) -> str:
        text, names, short_names = self.args
        hint = suggest(text, (*names, *short_names)).rstrip("?")
        hint = hint or " Add it to the areas table, or correct it"
        return f"{quoted(text)} is not the code or name of an area.{hint}"


def plain_code(text: str) -> str:
    """Return a code without the separators, decimals or exponent of a spreadsheet.

    So "39,001", "39001.0" and "3.9001E+04" are all 39001.
    """
    plain = " ".join(unicodedata.normalize("NFKC", text).split())
    if grouped := re.fullmatch(r"(\d+|\d{1,3}(?:[,. ]\d{3})+)(?:[.,]0{1,2})?", plain):
        return re.sub(r"\D", "", grouped[1])
    scientific = re.fullmatch(r"(\d)[.,](\d+)[eE]\+?(\d\d?)", plain)
    if scientific and len(scientific[2]) == int(scientific[3]):
        return scientific[1] + scientific[2]
    return plain


def _fold(text: str) -> str:
    """Return a name in lower case with single spaces, or a code without its zeros."""
    plain = plain_code(text)
    if plain.isdecimal():
        return plain.lstrip("0") or "0"
    return plain.casefold()


def _loosen(text: str) -> str:
    """Return a name's words without accents or punctuation, and "st" for "Saint"."""
    decomposed = unicodedata.normalize("NFD", text.casefold())
    unaccented = re.sub("[\u0300-\u036f]", "", decomposed)
    words = " ".join(re.findall(r"[^\W\d]+|\d+", unaccented))
    return re.sub(r"\bsaint(e?)\b", r"st\1", words)


def _run_together(text: str) -> str:
    return _loosen(text).replace(" ", "")
