"""The areas' boundaries, flattened and fitted to a page."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cohortbook.demography.arrays import Array
from cohortbook.exhibits import us_atlas
from cohortbook.exhibits.charts import svg
from cohortbook.exhibits.view import View, sentence
from cohortbook.vintage.areas import PARTS
from cohortbook.vintage.boundaries import Boundaries, read_boundaries

WIDTH, TALLEST = 330.0, 215.0
# On a map of many states: where Alaska, Hawaii and Puerto Rico stand under the rest, as left edge and width.
_INSETS = {"02": (0.0, 90.0), "15": (100.0, 55.0), "72": (240.0, 40.0)}
_INSET_HEIGHT = 55.0


@dataclass(frozen=True)
class Outlines:
    paths: dict[int, str]  # by the area's place
    height: float
    source: str


@lru_cache(maxsize=1)
def outlines(view: View) -> Outlines | None:
    """None unless at least two areas have boundaries."""
    chosen, areas = view.settings.maps, view.vintage.areas
    found = (
        read_boundaries(view.vintage)
        if chosen.file
        else us_atlas.county_boundaries(areas)
    )
    found = {code: found[code] for code in areas.codes[PARTS] if code in found}
    if not chosen.show or len(found) < 2:
        return None
    states = {code[:2] for code in found}
    apart = (
        []
        if chosen.file or len(states) == 1 or states <= _INSETS.keys()
        else sorted(states & _INSETS.keys())
    )
    paths, height = _fitted(
        {c: rings for c, rings in found.items() if c[:2] not in apart},
        0,
        0,
        WIDTH,
        TALLEST,
    )
    for state in apart:
        left, width = _INSETS[state]
        inset = {code: rings for code, rings in found.items() if code[:2] == state}
        paths |= _fitted(inset, left, height, width, _INSET_HEIGHT)[0]
    source = sentence(chosen.source or chosen.file) if chosen.file else us_atlas.SOURCE
    return Outlines(
        {areas.index[code]: paths[code] for code in found},
        height + _INSET_HEIGHT * bool(apart),
        source,
    )


def equal_area(points: Array, around: Array) -> Array:
    """Lambert's azimuthal projection, centred on some other points. North is up, and so y runs down."""
    longitude, latitude = np.radians(points).T
    east, north = np.radians(around).T
    # Measured from one of the points, since the Aleutians lie on both sides of the 180th meridian.
    east = east[0] + np.angle(np.exp(1j * (east - east[0])))
    turn = longitude - (east.min() + east.max()) / 2
    middle = (north.min() + north.max()) / 2
    nearness = (
        1
        + np.sin(middle) * np.sin(latitude)
        + np.cos(middle) * np.cos(latitude) * np.cos(turn)
    )
    x = np.cos(latitude) * np.sin(turn)
    y = np.sin(middle) * np.cos(latitude) * np.cos(turn) - np.cos(middle) * np.sin(
        latitude
    )
    return np.asarray(
        np.stack([x, y], 1) * np.sqrt(2 / np.maximum(nearness, 1e-9))[:, None]
    )


def _fitted(
    found: Boundaries, left: float, top: float, width: float, height: float
) -> tuple[dict[str, str], float]:
    """Each area's path within a box, and the height that they take."""
    rings = [(code, ring) for code in found for ring in found[code]]
    points = np.concatenate([ring for _, ring in rings])
    flat = equal_area(points, points)
    extent = np.maximum(np.ptp(flat, axis=0), 1e-9)
    scale = min((width - 2) / extent[0], (height - 2) / extent[1])
    placed = (
        (flat - flat.min(0)) * scale + (left + (width - scale * extent[0]) / 2, top + 1)
    ).round(1)
    paths = dict.fromkeys(found, "")
    ends = np.cumsum([len(ring) for _, ring in rings])[:-1]
    for (code, _), ring in zip(rings, np.split(placed, ends), strict=True):
        # Of the points that share half a point of the page, the first stands for all.
        moved = np.append(True, np.diff(np.floor(2 * ring), axis=0).any(1))
        paths[code] += svg.outline(ring[moved].tolist()) + "Z"
    return paths, float(scale * extent[1] + 2)
