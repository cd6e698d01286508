"""A map as a GeoJSON feature collection (RFC 7946)."""

import json
from typing import Any

from blastoff.formats.maps.features import LAT, LON, Feature, Map, writable
from blastoff.formats.maps.lines import DECIMALS, drawn_lines


def format_geojson(content: Map) -> str:
    """GeoJSON has no motion, so a moving point stands where it begins."""
    collection = {
        "type": "FeatureCollection",
        "name": writable(content.title),
        "description": " ".join(map(writable, content.notes)),
        "synthetic": content.synthetic,
        "features": [_feature(content, feature) for feature in content.features],
    }
    text = json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text + "\n"


def _feature(content: Map, feature: Feature) -> dict[str, Any]:
    """The colours are under the keys of Mapbox's simplestyle, which web viewers follow."""
    style: dict[str, Any]
    if feature.shape == "line" and (lines := drawn_lines(feature.rows)):
        parts = [line[:, [LON, LAT]].round(DECIMALS).tolist() for line in lines]
        geometry = {"type": "MultiLineString", "coordinates": parts}
        style = {"stroke": feature.colour, "stroke-width": feature.width}
    else:
        place = feature.rows[0, [LON, LAT]].round(DECIMALS).tolist()
        geometry = {"type": "Point", "coordinates": place}
        style = {"marker-color": feature.colour}
    properties = {"name": writable(feature.name), **content.attributes(feature), **style}
    return {"type": "Feature", "properties": properties, "geometry": geometry}
