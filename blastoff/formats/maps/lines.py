"""Paths on the globe as lines that are right on a flat map.

Rows hold a time, a longitude and a latitude, and then anything else that varies along the path.
"""

import numpy as np

from blastoff.astro.frames import zenith_ecef
from blastoff.formats.maps.features import LAT, LON

DECIMALS = 5  # of a degree, which is a metre
_LONGEST_STEP_DEG = 5.0
_POLE_DEG = 89.9  # past this, 11 km from a pole, a line is broken and not led along the map's edge
_MOST_HALVINGS = 16


def flat_lines(rows: np.ndarray) -> list[np.ndarray]:
    """Parts that follow great circles between the rows, and end at the date line or a pole."""
    rows = with_short_steps(rows, _LONGEST_STEP_DEG)
    lines = []
    for run in np.split(rows, np.flatnonzero(_is_long(rows, _LONGEST_STEP_DEG)) + 1):
        if len(run) > 1:
            run = run.copy()
            run[:, LON] = np.unwrap(run[:, LON], period=360)
            lines += split_at_date_line(run)
    for line in lines:
        line[:, LON] = line[:, LON].clip(-180, 180)  # rounding can leave a cut just outside
    return lines


def drawn_lines(rows: np.ndarray) -> list[np.ndarray]:
    """The flat lines that have a length as they are written. A GIS calls any other invalid."""
    return [
        line
        for line in flat_lines(rows)
        if np.ptp(line[:, [LON, LAT]].round(DECIMALS), axis=0).any()
    ]


def split_at_date_line(rows: np.ndarray) -> list[np.ndarray]:
    """From longitudes that run on past 180, runs within -180 to 180, as RFC 7946 asks."""
    turns = (rows[:, LON] + 180) // 360
    cuts = np.flatnonzero(np.diff(turns)) + 1
    parts = np.split(rows, cuts)
    for k, cut in enumerate(cuts):
        begin, end, seam = rows[cut - 1], rows[cut], 180 * (turns[cut - 1] + turns[cut])
        # A path along the date line crosses it by rounding alone, and then the share is noise.
        share = np.clip((seam - begin[LON]) / (end[LON] - begin[LON]), 0, 1)
        meeting = begin + share * (end - begin)
        parts[k], parts[k + 1] = np.vstack([parts[k], meeting]), np.vstack([meeting, parts[k + 1]])
    is_lon = np.arange(rows.shape[1]) == LON
    return [part - 360 * turn * is_lon for part, turn in zip(parts, turns[[0, *cuts]], strict=True)]


def circle_deg(lat_deg: float, lon_deg: float, radius_rad: float) -> tuple[np.ndarray, np.ndarray]:
    """The longitudes and latitudes of a closed ring about a place."""
    up, north = zenith_ecef(lat_deg, lon_deg), zenith_ecef(lat_deg + 90, lon_deg)
    bearings = np.linspace(0, 2 * np.pi, 121)[:, None]
    outward = np.cos(bearings) * north + np.sin(bearings) * np.cross(north, up)
    return _lon_lat_deg(np.cos(radius_rad) * up + np.sin(radius_rad) * outward)


def _is_long(rows: np.ndarray, longest_deg: float) -> np.ndarray:
    steps_deg = np.diff(rows[:, [LON, LAT]], axis=0)
    return (np.abs((steps_deg + 180) % 360 - 180) > longest_deg).any(axis=1)


def with_short_steps(rows: np.ndarray, longest_deg: float) -> np.ndarray:
    """Halve steps along great circles until neither angle changes by more, except at a pole."""
    for _ in range(_MOST_HALVINGS):
        at_pole = np.abs(rows[:, LAT]) > _POLE_DEG
        long = np.flatnonzero(_is_long(rows, longest_deg) & ~(at_pole[:-1] & at_pole[1:]))
        if not long.size:
            break
        ends = np.array([rows[long], rows[long + 1]])
        middles = ends.mean(axis=0)
        between = zenith_ecef(ends[..., LAT], ends[..., LON]).sum(axis=0)
        middles[:, LON], middles[:, LAT] = _lon_lat_deg(between)
        rows = np.insert(rows, long + 1, middles, axis=0)
    return rows


def _lon_lat_deg(directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x, y, z = directions.T
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))
