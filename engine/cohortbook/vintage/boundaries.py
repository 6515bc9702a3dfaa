"""The areas' boundaries, from a GeoJSON file in the vintage's folder."""

import json
from collections import defaultdict
from contextlib import suppress
from typing import Any

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.errors import InputError, Problem, some
from cohortbook.vintage.areas import REGION, Areas
from cohortbook.vintage.reading.files import read_text
from cohortbook.vintage.vintage import Vintage

Boundaries = dict[
    str, list[Array]
]  # each area's rings, by (point, longitude and latitude)


def read_boundaries(vintage: Vintage) -> Boundaries:
    """Features of other areas are passed over, so one file can serve many vintages."""
    file, key = vintage.settings.maps.file, vintage.settings.maps.key
    if file is None:
        return {}
    try:
        features = _features(read_text(vintage.folder, file))
        labels = [
            {"id": feature.get("id"), **(feature.get("properties") or {})}
            for feature in features
        ]
        found: Boundaries = defaultdict(list)
        for feature, code in zip(
            features, _codes(labels, key, vintage.areas), strict=True
        ):
            if code:
                found[code] += _rings(feature["geometry"], vintage.areas.name(code))
    except _UnusableError as error:
        raise InputError([Problem(file, str(error))]) from None
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
    ):
        message = "this is not a GeoJSON collection of polygons. Export the boundaries as a FeatureCollection."
        raise InputError([Problem(file, message)]) from None
    return dict(found)


class _UnusableError(Exception):
    pass


def _features(text: str) -> list[Any]:
    try:
        return [
            feature for feature in json.loads(text)["features"] if feature["geometry"]
        ]
    except json.JSONDecodeError as error:
        raise _UnusableError(
            f"line {error.lineno} is not valid JSON. Export the boundaries as GeoJSON."
        ) from None


def _codes(
    labels: list[dict[str, Any]], key: str | None, areas: Areas
) -> list[str | None]:
    """Each feature's area, by the property that is named, or else by that which finds the most areas."""
    keys = list(
        dict.fromkeys(
            name
            for label in labels
            for name, value in label.items()
            if value is not None
        )
    )
    readings = (
        [_code(label.get(name), areas) for label in labels]
        for name in ([key] if key else keys)
    )
    codes = max(readings, key=lambda found: len(set(found) - {None}), default=[])
    if not any(codes):
        raise _UnusableError(
            f"no feature has an area's code or name{f' as its {key}' if key else ''}. "
            f'Set "key" under "maps" to the property that holds them. The file has: {some(keys, 12) or "none"}.'
        )
    return codes


def _code(label: object, areas: Areas) -> str | None:
    if isinstance(label, str | int):
        with suppress(ValueError):
            code = areas.find(str(label))
            if code != areas.codes[REGION]:
                return code
            return areas.namesake if areas.is_region_name(str(label)) else None
    return None


def _rings(geometry: dict[str, Any], name: str) -> list[Array]:
    polygons = {
        "Polygon": [geometry["coordinates"]],
        "MultiPolygon": geometry["coordinates"],
    }[geometry["type"]]
    rings = [np.array(ring, float)[:, :2] for polygon in polygons for ring in polygon]
    if not rings or not all(
        ring.shape[1] == 2 and (abs(ring) <= (360, 90)).all() for ring in rings
    ):
        raise _UnusableError(
            f"the boundary of {name} is not in degrees. Export it as longitude and latitude (WGS 84)."
        )
    return rings
