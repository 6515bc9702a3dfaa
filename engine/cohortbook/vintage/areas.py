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
    """The region, then its areas in order of code. `noun` is the word that a name may omit, such as "county"."""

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
        """The code of the area that a cell or a setting names."""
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
        """The area whose name without its noun is the region's, as Utah County's is."""
        same = self._by_short_name.get(_fold(self.names[REGION]), [])
        return next((code for code in same if code != self.codes[REGION]), None)

    def is_region_name(self, text: str) -> bool:
        return _fold(text) == _fold(self.names[REGION])

    def is_short_name(self, text: str) -> bool:
        return _fold(text) in self._by_short_name and _fold(text) not in self._by_name

    def _ways(self, text: str) -> Iterator[tuple[Lookup, str]]:
        """Ways to name an area, the most exact first."""
        key = _fold(text)
        yield self._by_code, key
        yield self._by_name, key
        yield self._by_short_name, key
        yield self._by_long_name, key
        for without_region in (key, key.removesuffix(f", {_fold(self.names[REGION])}")):
            loose = re.sub(r" co$", f" {_loosen(self.noun)}", _loosen(without_region))
            yield self._by_loose_name, loose.replace(" ", "")

    @cached_property
    def _short_names(self) -> list[str]:
        suffix = f" {self.noun}".casefold()
        return [
            name[: -len(suffix)] if name.casefold().endswith(suffix) else name
            for name in self.names
        ]

    @cached_property
    def _long_names(self) -> list[str]:
        """The region's own name takes no noun: Ohio County is not Ohio."""
        return [
            self.names[REGION],
            *(f"{name} {self.noun}" for name in self._short_names[PARTS]),
        ]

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
        return self._by(
            lambda name: _loosen(name).replace(" ", ""),
            self.names,
            bare,
            self._long_names,
        )

    def _by(self, fold: Callable[[str], str], *spellings: Sequence[str]) -> Lookup:
        lookup = defaultdict(list)
        for code, *names in zip(self.codes, *spellings, strict=True):
            for key in set(map(fold, names)):
                lookup[key].append(code)
        return dict(lookup)


class _UnknownAreaError(ValueError):
    """The nearest name is sought only for a message that is shown, since that is slow among thousands of areas."""

    def __str__(self) -> str:
        text, names, short_names = self.args
        hint = (
            suggest(text, (*names, *short_names)).rstrip("?")
            or " Add it to the areas table, or correct it"
        )
        return f"{quoted(text)} is not the code or name of an area.{hint}"


def plain_code(text: str) -> str:
    """A code without the separators, decimals or exponent that a spreadsheet gives a number."""
    plain = " ".join(unicodedata.normalize("NFKC", text).split())
    if match := re.fullmatch(r"(\d+|\d{1,3}(?:[,. ]\d{3})+)(?:[.,]0{1,2})?", plain):
        return re.sub(r"\D", "", match[1])
    if (match := re.fullmatch(r"(\d)[.,](\d+)[eE]\+?(\d\d?)", plain)) and len(
        match[2]
    ) == int(match[3]):
        return match[1] + match[2]
    return plain


def _fold(text: str) -> str:
    """Letter case, spacing and a code's leading zeros do not count."""
    plain = plain_code(text)
    return (plain.lstrip("0") or "0") if plain.isdecimal() else plain.casefold()


def _loosen(text: str) -> str:
    """Nor do accents and punctuation, or Saint for St."""
    letters = re.sub(
        "[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.casefold())
    )
    return re.sub(
        r"\bsaint(e?)\b", r"st\1", " ".join(re.findall(r"[^\W\d]+|\d+", letters))
    )
