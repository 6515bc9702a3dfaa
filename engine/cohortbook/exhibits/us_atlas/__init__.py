"""US county boundaries.

counties-10m.json is that of us-atlas 3.0.1 by Michael Bostock, unchanged, under the ISC licence in this folder. It
simplifies the Census Bureau's cartographic boundaries of 2017. No small Python package carries such a file.
"""

import json
import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.vintage.areas import PARTS, Areas
from cohortbook.vintage.boundaries import Boundaries

FILE = Path(__file__).with_name("counties-10m.json")
SOURCE = (
    "U.S. Census Bureau, 2017 cartographic boundary files, as simplified by us-atlas."
)
_RECODED = {
    "02270": "02158",
    "12025": "12086",
    "46113": "46102",
}  # the same land under a later code


def county_boundaries(areas: Areas) -> Boundaries:
    """Other countries use five-digit codes too, so most of the names must agree as well."""
    counties, found, agreeing = _counties(), {}, 0
    for code, name in zip(areas.codes[PARTS], areas.names[PARTS], strict=True):
        if county := counties.get(_RECODED.get(code, code)):
            polygons = (
                [county["arcs"]] if county["type"] == "Polygon" else county["arcs"]
            )
            found[code] = [
                np.concatenate(list(map(_arc, ring)))
                for polygon in polygons
                for ring in polygon
            ]
            agreeing += _letters(name).startswith(
                _letters(county["properties"]["name"])
            )
    return found if 2 * agreeing >= len(areas) else {}


@cache
def _topology() -> Any:
    return json.loads(FILE.read_bytes())


def _counties() -> dict[str, Any]:
    return {
        county["id"]: county
        for county in _topology()["objects"]["counties"]["geometries"]
        if "arcs" in county
    }


def _arc(number: int) -> Array:
    """TopoJSON keeps each border once, as steps on a grid. A negative number takes it backwards."""
    topology = _topology()
    steps = np.array(topology["arcs"][number if number >= 0 else ~number], float)
    points: Array = (
        steps.cumsum(0) * topology["transform"]["scale"]
        + topology["transform"]["translate"]
    )
    return points if number >= 0 else points[::-1]


def _letters(name: str) -> str:
    return re.sub("[^a-z]", "", unicodedata.normalize("NFD", name.casefold()))
