"""US county boundaries.

counties-10m.json is that of us-atlas 3.0.1 by Michael Bostock, unchanged, under the
ISC licence in this folder. It simplifies the Census Bureau's cartographic boundaries
of 2017. No small Python package carries such a file.
"""

import json
import re
import unicodedata
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.sources.crosswalk import Crosswalk, read_changes
from cohortbook.vintage.areas import PARTS, Areas
from cohortbook.vintage.boundaries import Boundaries

FILE = Path(__file__).with_name("counties-10m.json")
SOURCE = (
    "U.S. Census Bureau, 2017 cartographic boundary files, as simplified by us-atlas."
)


def county_boundaries(areas: Areas) -> Boundaries:
    """The boundaries of the areas that are US counties, by code.

    Other countries use five-digit codes too, so none are returned unless about half
    of the areas also have their county's name.
    """
    counties = _counties()
    crosswalk = Crosswalk(read_changes(None), dict.fromkeys(counties, 1.0))
    recoded = crosswalk.renamed(areas.codes[PARTS])
    found = {}
    agreeing = 0
    for code, name in zip(areas.codes[PARTS], areas.names[PARTS], strict=True):
        county = counties.get(recoded.get(code, code))
        if not county:
            continue
        found[code] = _rings(county)
        if _letters(name).startswith(_letters(county["properties"]["name"])):
            agreeing += 1
    return found if 2 * agreeing >= len(areas) else {}


@cache
def _topology() -> Any:
    return json.loads(FILE.read_bytes())


def _counties() -> dict[str, Any]:
    geometries = _topology()["objects"]["counties"]["geometries"]
    return {county["id"]: county for county in geometries if "arcs" in county}


def _rings(county: dict[str, Any]) -> list[Array]:
    """The closed rings of longitudes and latitudes that bound a county."""
    polygons = [county["arcs"]] if county["type"] == "Polygon" else county["arcs"]
    rings = chain.from_iterable(polygons)
    return [np.concatenate(list(map(_arc, ring))) for ring in rings]


def _arc(number: int) -> Array:
    """The points of a border, which TopoJSON stores once, as steps on a grid.

    A negative number means the arc `~number`, taken backwards.
    """
    if number < 0:
        return _arc(~number)[::-1]
    steps = np.array(_topology()["arcs"][number], float)
    grid = _topology()["transform"]
    return np.asarray(steps.cumsum(0) * grid["scale"] + grid["translate"])


def _letters(name: str) -> str:
    """A name in lower-case letters alone, without accents, spaces or punctuation."""
    return re.sub("[^a-z]", "", unicodedata.normalize("NFD", name.casefold()))
