"""Westmark with boundaries: its counties are three squares, from west to east."""

import json

from vintages import COUNTIES, small_vintage

# A name that could be taken for a formula, a script and markup.
HOSTILE = '=1+1 </script><img src=x onerror="window.hit=1">, #50% `a` {{< b >}}'


def square(west, south=40, side=1):
    """A GeoJSON polygon, in degrees."""
    corners = [
        (west, south),
        (west + side, south),
        (west + side, south + side),
        (west, south + side),
        (west, south),
    ]
    return {"type": "Polygon", "coordinates": [corners]}


def collection(labels=tuple(COUNTIES), shape=lambda n: square(-100 + n)):
    """GeoJSON text with a feature for each label. `shape(n)` is the nth geometry."""
    features = [
        {
            "type": "Feature",
            "properties": {"STATE": "90", "GEOID": label},
            "geometry": shape(n),
        }
        for n, label in enumerate(labels)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def mapped_vintage(folder, tables=None, text=None, **maps):
    """Write Westmark with `text` as its boundaries, and return the folder."""
    maps = {"file": "areas.geojson", "source": "Made-up squares", **maps}
    folder = small_vintage(folder, tables, maps=maps)
    (folder / "areas.geojson").write_text(text or collection(), encoding="utf-8")
    return folder
