"""The region and its areas, found by code or by name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from cohortbook.errors import some, suggest

REGION = 0  # the region's place on the area axis
PARTS = slice(1, None)  # the places of the areas that make it up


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
        for lookup in self._lookups:
            found = lookup.get(_fold(text), [])
            if len(found) == 1:
                return found[0]
            if found:
                raise ValueError(f'"{text}" could be any of {some(found)}. Use the code')
        hint = (
            suggest(text, (*self.names, *self._short_names)).rstrip("?") or " Add it to the areas table, or correct it"
        )
        raise ValueError(f'"{text}" is not the code or name of an area.{hint}')

    @cached_property
    def _short_names(self) -> list[str]:
        suffix = f" {self.noun}".casefold()
        return [name[: -len(suffix)] if name.casefold().endswith(suffix) else name for name in self.names]

    @cached_property
    def _lookups(self) -> list[dict[str, list[str]]]:
        """Ways to name an area, the most exact first."""
        with_noun = [f"{name} {self.noun}" for name in self.names]
        return [self._by(keys) for keys in (self.codes, self.names, self._short_names, with_noun)]

    def _by(self, keys: Sequence[str]) -> dict[str, list[str]]:
        lookup = defaultdict(list)
        for key, code in zip(keys, self.codes, strict=True):
            lookup[_fold(key)].append(code)
        return lookup


def _fold(text: str) -> str:
    """Letter case, spacing and a code's leading zeros do not count."""
    return text.lstrip("0") if text.isdecimal() else " ".join(text.casefold().split())
