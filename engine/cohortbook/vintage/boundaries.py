"""The areas' boundaries, from a GeoJSON file in the vintage's folder."""

import json
from collections import defaultdict
from typing import Any

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.errors import InputError, Problem, some
from cohortbook.vintage.areas import REGION, Areas
from cohortbook.vintage.reading.files import read_text
from cohortbook.vintage.vintage import Vintage

# The rings of each area, by code. A ring is (point, longitude and latitude).
Boundaries = dict[str, list[Array]]
Feature = dict[str, Any]
# What JSON of any other shape raises on the way.
_NOT_GEOJSON = (
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    OverflowError,
    RecursionError,
)


class _UnusableError(Exception):
    """The file is GeoJSON, but gives no boundaries. The message says why."""


def read_boundaries(vintage: Vintage) -> Boundaries:
    """The boundaries in the file that the `maps` setting names, if it names one.

    Features of other areas are passed over, so one file can serve many vintages.
    """
    maps = vintage.settings.maps
    if maps.file is None:
        return {}
    text = read_text(vintage.folder, maps.file)
    try:
        return _boundaries(json.loads(text), maps.key, vintage.areas)
    except json.JSONDecodeError as error:
        message = (
            f"line {error.lineno} is not valid JSON. Export the boundaries as GeoJSON."
        )
    except _UnusableError as error:
        message = str(error)
    except _NOT_GEOJSON:
        message = (
            "this is not a GeoJSON collection of polygons. "
            "Export the boundaries as a FeatureCollection."
        )
    raise InputError([Problem(maps.file, message)])


def _boundaries(collection: Any, key: str | None, areas: Areas) -> Boundaries:
    features = [feature for feature in collection["features"] if feature["geometry"]]
    found: Boundaries = defaultdict(list)
    for feature, code in zip(features, _codes(features, key, areas), strict=True):
        if code:
            found[code] += _rings(feature["geometry"], areas.name(code))
    return dict(found)


def _codes(features: list[Feature], key: str | None, areas: Areas) -> list[str | None]:
    """Each feature's area, by the property `key`, or by that which finds most areas."""
    properties = [
        {"id": feature.get("id"), **(feature.get("properties") or {})}
        for feature in features
    ]
    in_use: dict[str, object] = {}
    for own in properties:
        in_use |= {name: value for name, value in own.items() if value is not None}

    def codes_by(name: str) -> list[str | None]:
        return [_code(own.get(name), areas) for own in properties]

    attempts = map(codes_by, [key] if key else in_use)
    codes = max(attempts, key=lambda found: len(set(found) - {None}), default=[])
    if not any(codes):
        where = f" as its {key}" if key else ""
        raise _UnusableError(
            f"no feature has an area's code or name{where}. "
            'Set "key" under "maps" to the property that holds them. '
            f"The file has: {some(in_use, 12) or 'none'}."
        )
    return codes


def _code(label: object, areas: Areas) -> str | None:
    """The area that a property names. The region's name means its namesake county."""
    if not isinstance(label, str | int):
        return None
    try:
        code = areas.find(str(label))
    except ValueError:
        return None
    if code != areas.codes[REGION]:
        return code
    return areas.namesake if areas.is_region_name(str(label)) else None


def _rings(geometry: dict[str, Any], name: str) -> list[Array]:
    if geometry["type"] == "Polygon":
        polygons = [geometry["coordinates"]]
    elif geometry["type"] == "MultiPolygon":
        polygons = geometry["coordinates"]
    else:
        raise ValueError(geometry["type"])
    rings = []
    for polygon in polygons:
        rings += [np.array(ring, float)[:, :2] for ring in polygon]
    if not rings or not all(map(_is_in_degrees, rings)):
        raise _UnusableError(
            f"the boundary of {name} is not in degrees. "
            "Export it as longitude and latitude (WGS 84)."
        )
    return rings


def _is_in_degrees(ring: Array) -> bool:
    return ring.shape[1] == 2 and bool((abs(ring) <= (360, 90)).all())
