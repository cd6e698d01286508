"""GeoJSON polygons (RFC 7946), as one shapely area in degrees of longitude and latitude."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from blastoff.core.errors import InputError
from blastoff.core.text import read_text

_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}


def read_area(path: Path | str) -> shapely.Polygon | shapely.MultiPolygon:
    """The union of a file's polygons, holes kept. Points and lines are passed over.

    A ring that jumps across the date line is joined up, so longitudes may pass 180.
    """
    try:
        document = json.loads(read_text(path))
        _check_crs(document, path)
        parts = list(_polygons(document))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not whole GeoJSON: {error}.") from None
    if not parts:
        raise InputError(f"{path} holds no GeoJSON Polygon or MultiPolygon.")
    return shapely.union_all(
        [_polygon(rings, f"{path}, polygon {number}") for number, rings in enumerate(parts, 1)]
    )


def _check_crs(document: Any, path: Path | str) -> None:
    crs = document.get("crs") if isinstance(document, dict) else None
    if crs and not re.search(r"CRS84|4326|4269|4258", str(crs)):
        raise InputError(f"{path} has crs {crs!r}. Export it in WGS-84 degrees (EPSG:4326).")


def _polygons(node: Any) -> Iterator[Any]:
    kind = str(node.get("type")) if isinstance(node, dict) else ""
    if kind == "Feature":
        yield from _polygons(node.get("geometry"))
    elif kind in _MEMBERS and isinstance(members := node.get(_MEMBERS[kind]), list):
        for member in members:
            yield from _polygons(member)
    elif kind in ("Polygon", "MultiPolygon"):
        coordinates = node.get("coordinates")
        several = kind == "MultiPolygon" and isinstance(coordinates, list)
        yield from coordinates if several else [coordinates]


def _polygon(rings: Any, where: str) -> shapely.Polygon:
    if not (isinstance(rings, list) and rings):
        raise InputError(f"{where}: its coordinates should be a list of rings.")
    shell, *holes = (_ring(ring, where) for ring in rings)
    for hole in holes:
        hole[:, 0] += 360 * np.ceil((shell[:, 0].min() - hole[:, 0].mean()) / 360)
    polygon = shapely.Polygon(shell, holes)
    if not polygon.is_valid:
        raise InputError(
            f"{where} is not a valid polygon: {shapely.is_valid_reason(polygon)}. "
            "Give its corners in order, with no edges that cross."
        )
    return polygon


def _ring(ring: Any, where: str) -> np.ndarray:
    try:
        points = np.array([point[:2] for point in ring], dtype=float)
    except (TypeError, ValueError, KeyError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 3:
        raise InputError(f"{where}: a ring should be three or more [longitude, latitude] pairs.")
    sound = (np.abs(points) <= (360, 90)).all(axis=1)
    if not sound.all():
        raise InputError(
            f"{where}: {points[sound.argmin()].tolist()} is not [longitude, latitude] in degrees."
        )
    # An edge of over half a turn takes the short way, unless it ends on the map's own border.
    lon = np.append(points[:, 0], points[0, 0])
    on_border = np.abs(lon) == 180
    jumps = np.where(on_border[1:] | on_border[:-1], 0, np.round(np.diff(lon) / 360))
    if jumps.sum() == 0:
        points[1:, 0] -= 360 * np.cumsum(jumps)[:-1]
    return points
