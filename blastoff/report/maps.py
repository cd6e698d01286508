"""Offline maps on plain matplotlib axes, whose x is longitude and y is latitude."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from blastoff.formats.gis.land import outlines

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Extent = tuple[float, float, float, float]  # west, east, south, north; west may be below -180

WORLD: Extent = (-180.0, 180.0, -90.0, 90.0)
_SEA, _LAND, _SHORE = "#f2f7fb", "#e9e6df", "#a9b2bb"
_LEAST_WIDTH = 1.3  # times the height, or a map leaves most of its figure empty


def draw_map(axes: "Axes", extent: Extent = WORLD) -> None:
    """Fill `axes` with land, coasts and borders. Plot longitudes through `on_map`."""
    from matplotlib.collections import LineCollection, PolyCollection

    west, east, south, north = extent
    detail = "c" if east - west > 120 else "l" if east - west > 10 else "i"
    levels, shores = _in_view("gshhs", detail, extent)
    fills = [_LAND if level % 2 else _SEA for level in levels]
    axes.add_collection(PolyCollection(shores, facecolors=fills, edgecolors="face", zorder=0))
    coasts = [_without_seams(shore) for shore in shores]
    axes.add_collection(LineCollection(coasts, colors=_SHORE, linewidths=0.5, zorder=0.2))
    borders = _in_view("countries", detail, extent)[1]
    axes.add_collection(LineCollection(borders, colors=_SHORE, linewidths=0.25, zorder=0.2))
    axes.set(xlim=(west, east), ylim=(south, north), facecolor=_SEA)
    axes.set_aspect(_stretch(south, north))
    axes.locator_params("x", nbins=int(np.clip(5 / height_over_width(extent), 2, 8)))
    axes.locator_params("y", nbins=int(np.clip(11 * height_over_width(extent), 2, 7)))
    axes.xaxis.set_major_formatter(lambda x, _: _degrees((x + 180) % 360 - 180, "EW"))
    axes.yaxis.set_major_formatter(lambda y, _: _degrees(y, "NS"))


def extent_of(lat_deg: ArrayLike, lon_deg: ArrayLike, margin_deg: float = 6.0) -> Extent:
    """A close view of the points, across the date line if that is narrower."""
    lons = np.sort((np.ravel(lon_deg) + 180.0) % 360 - 180)
    gaps = np.diff(lons, append=lons[0] + 360)
    east = float(lons[gaps.argmax()]) + margin_deg
    west = east - float(360 - gaps.max()) - 2 * margin_deg
    if east - west > 270:
        return WORLD
    lats = np.ravel(lat_deg)
    south, north = max(lats.min() - margin_deg, -90.0), min(lats.max() + margin_deg, 90.0)
    wanted = _LEAST_WIDTH * (east - west) * height_over_width((west, east, south, north))
    more = max(min(wanted, 270) - (east - west), 0) / 2
    return west - more, east + more, south, north


def height_over_width(extent: Extent) -> float:
    west, east, south, north = extent
    return (north - south) / (east - west) * _stretch(south, north)


def _stretch(south: float, north: float) -> float:
    """How much longer a degree of latitude is drawn than one of longitude."""
    return float(1 / np.cos(np.radians(min(abs(south + north) / 2, 60))))


def on_map(lon_deg: ArrayLike, extent: Extent = WORLD) -> np.ndarray:
    """Longitudes moved by whole turns to lie nearest the middle of the map."""
    seam = (extent[0] + extent[1]) / 2 - 180
    return (np.asarray(lon_deg) - seam) % 360 + seam


def track_xy(
    lat_deg: ArrayLike, lon_deg: ArrayLike, extent: Extent = WORLD
) -> tuple[np.ndarray, np.ndarray]:
    """The x and y with which to plot a path, broken where it leaves one edge for the other."""
    x, y = on_map(lon_deg, extent), np.asarray(lat_deg, float)
    jumps = np.flatnonzero(np.abs(np.diff(x)) > 180) + 1
    return np.insert(x, jumps, np.nan), np.insert(y, jumps, np.nan)


def _in_view(kind: str, detail: str, extent: Extent) -> tuple[list[int], list[np.ndarray]]:
    levels, shapes = [], []
    least_lake_deg = (extent[1] - extent[0]) / 50  # smaller ones look like specks of dirt
    for level, points in outlines(kind, detail):
        (left, low), (right, high) = points.min(axis=0), points.max(axis=0)
        if kind == "gshhs" and level > 1 and max(right - left, high - low) < least_lake_deg:
            continue
        for turn in (-360, 0, 360):
            across = left + turn < extent[1] and right + turn > extent[0]
            if across and low < extent[3] and high > extent[2]:
                levels.append(level)
                shapes.append(points + np.array([turn, 0]))
    return levels, shapes


def _without_seams(shore: np.ndarray) -> np.ndarray:
    """The data cuts continents along whole meridians, and those cuts are no coast."""
    x = shore[:, 0]
    seams = np.flatnonzero((np.diff(x) == 0) & (x[1:] % 180 == 0)) + 1
    return np.insert(shore, seams, np.nan, axis=0)


def _degrees(value: float, sides: str) -> str:
    return f"{abs(round(value, 6)):g}°{'' if value % 180 == 0 else sides[int(value < 0)]}"
