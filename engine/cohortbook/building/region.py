"""The whole that a vintage's counties make up, and what its text calls them."""

from dataclasses import dataclass

import numpy as np

from cohortbook.building.counties import Counties
from cohortbook.building.request import Request
from cohortbook.demography.arrays import Array, Mask
from cohortbook.exhibits.numbers import listed
from cohortbook.sources.states import NATION, STATES

PART_OF_A_STATE = (
    "total"  # the region's code, where it is not a whole state or the nation
)
_NOUNS = {
    "02": ("borough or census area", "boroughs and census areas"),
    "11": ("county equivalent", "county equivalents"),
    "22": ("parish", "parishes"),
    "51": ("county or city", "counties and independent cities"),
}


@dataclass(frozen=True, eq=False)
class Region:
    code: str
    name: str
    noun: str
    area_noun: str
    area_plural: str
    area_codes: tuple[str, ...]
    area_names: tuple[str, ...]
    chosen: Mask

    @property
    def codes(self) -> tuple[str, ...]:
        """The region's code, then its areas'."""
        return (self.code, *self.area_codes)

    def with_sum(self, values: Array) -> Array:
        """From figures for every county: the region's sum, then its own areas' figures."""
        return np.concatenate(
            [values[self.chosen].sum(0, keepdims=True), values[self.chosen]]
        )

    def count(self, which: Mask) -> str:
        """How many of its areas these are, in words that follow "for"."""
        number, areas = int(which[self.chosen].sum()), len(self.area_codes)
        if number == areas > 1:
            return f"all {areas:,} {self.area_plural}"
        if 0 < number <= 3:
            return listed(np.array(self.area_names)[which[self.chosen]])
        return f"{number:,} of the {areas:,} {self.area_plural}"


def region_of(request: Request, counties: Counties) -> Region:
    state, chosen = request.state, counties.chosen
    codes, names = (
        tuple(str(code) for code in np.array(counties.codes)[chosen]),
        counties.named(chosen),
    )
    nouns = _NOUNS.get(state.code, ("county", "counties"))
    if all(name.endswith("Planning Region") for name in names):
        nouns = ("planning region", "planning regions")
    if state.code == NATION:
        names = [
            f"{name}, {STATES[code[:2]].postal}"
            for code, name in zip(codes, names, strict=True)
        ]
    if request.counties:
        name = listed(names) if len(names) <= 3 else f"{len(names)} {nouns[1].title()}"
        whole = (
            PART_OF_A_STATE,
            name if state.code == NATION else f"{name}, {state.name}",
            "region",
        )
    else:
        whole = (
            state.code,
            state.name,
            {NATION: "nation", "11": "district"}.get(state.code, "state"),
        )
    return Region(*whole, *nouns, codes, tuple(names), chosen)
