"""Closest approaches of a coarse track to many sites, through an index of the sites in reach.

A site is a row of Earth-fixed position in km, vertical, and the times at which it opens and
closes. A track is as `fill_track` writes it.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from blastoff.astro.constants import EARTH_RADIUS_KM, FLATTENING, MU_KM3_S2, POLAR_RADIUS_KM
from blastoff.astro.interpolation import position_between
from blastoff.astro.propagation.arcs import TRACK_STEP_S, TRACK_TIME
from blastoff.astro.vectors import Vector, dot, plus
from blastoff.astro.visibility.lighting import sun_at
from blastoff.core.jit import formula, kernel

OPENS, CLOSES = 6, 7
APPROACH_COLUMNS = 5
_CELLS = 32  # along each edge of the cube around the unit sphere
_SUN_SLACK = 0.02  # the sine of the Sun's elevation changes by less than this in a step
_HALF_STEP_S = 0.55 * TRACK_STEP_S  # with a tenth more, as the Earth turns under the track
_REACH_SLACK_RAD = 0.02  # for taking a spherical triangle as a flat, right-angled one


class SiteIndex(NamedTuple):
    """For each cell of directions, the sites that a step centred there might see."""

    first: np.ndarray  # cell k has sites[first[k]:first[k + 1]], in order of opening
    sites: np.ndarray
    night_sine: float  # with the Sun lower than this under the satellite, none of them is lit
    unlit_sine: float  # with the Sun lower than this at a site, it is unlit throughout a step


def index_sites(
    sites: np.ndarray, highest_km: float, min_elevation_sine: float, min_sun_elevation_sine: float
) -> SiteIndex:
    """The index for tracks that stay within the radius `highest_km`."""
    elevation = math.asin(min_elevation_sine) - 2 * FLATTENING  # verticals lean
    swath = math.acos(POLAR_RADIUS_KM / highest_km * math.cos(elevation)) - elevation
    half_step = _HALF_STEP_S * math.sqrt(MU_KM3_S2 / EARTH_RADIUS_KM**3)
    # At closest approach a site is abeam, so the two angles are nearly at right angles.
    reach = math.hypot(swath, half_step) + _REACH_SLACK_RAD
    cell_radius = math.sqrt(3) / _CELLS
    centres = (np.indices((_CELLS,) * 3).reshape(3, -1).T + 0.5) * 2 / _CELLS - 1
    shell = np.flatnonzero(np.abs(np.linalg.norm(centres, axis=1) - 1) <= cell_radius)
    order = np.argsort(sites[:, OPENS], kind="stable").astype(np.uint32)
    tree = KDTree((sites[:, :3] / np.linalg.norm(sites[:, :3], axis=1, keepdims=True))[order])
    chord = 2 * math.sin(reach / 2) + cell_radius
    near = [order[tree.query_ball_point(c, chord, return_sorted=True)] for c in centres[shell]]
    counts = np.zeros(len(centres) + 1, dtype=np.int64)
    counts[shell + 1] = [len(found) for found in near]
    night = max(math.asin(min_sun_elevation_sine) - reach, -math.pi / 2)
    sines = math.sin(night) - _SUN_SLACK, min_sun_elevation_sine - _SUN_SLACK
    return SiteIndex(np.cumsum(counts), np.concatenate(near), *sines)


@formula
def state_at(track: np.ndarray, k: int) -> tuple[Vector, Vector]:
    return (track[k, 0], track[k, 1], track[k, 2]), (track[k, 3], track[k, 4], track[k, 5])


@formula
def range_times_range_rate(state: tuple[Vector, Vector], sites: np.ndarray, site: int) -> float:
    """It rises through zero at a closest approach, nearly in a straight line."""
    position, velocity = state
    return dot(plus(position, -1.0, (sites[site, 0], sites[site, 1], sites[site, 2])), velocity)


@kernel
def find_approaches(
    track: np.ndarray,
    from_step: int,
    sites: np.ndarray,
    index: SiteIndex,
    suns: np.ndarray,
    found: np.ndarray,
) -> tuple[int, int]:
    """List the approaches that may be open, lit and in view. Gives the next step and their count.

    A row of `found` is the site, the time and the satellite's position. It needs more rows than
    there are sites, and the search pauses when another step might overfill it.
    """
    count, passed = 0, np.empty(len(sites) + 1, dtype=np.uint32)
    # An index known not to be negative spares numba a test at every use.
    for k in range(max(from_step, 0), len(track) - 1):
        if count + len(sites) > len(found):
            return k, count
        early_s, late_s = track[k, TRACK_TIME], track[k + 1, TRACK_TIME]
        early, late = state_at(track, k), state_at(track, k + 1)
        x, y, z = plus(early[0], 1.0, late[0])
        length = math.sqrt(x * x + y * y + z * z)
        sun_x, sun_y, sun_z = sun_at(suns, early_s)
        if sun_x * x + sun_y * y + sun_z * z < index.night_sine * length:
            continue
        cell, passes = _cell(x, y, z, length), 0
        for entry in range(index.first[cell], index.first[cell + 1]):
            site = index.sites[entry]
            if sites[site, OPENS] > late_s:
                break
            if sites[site, CLOSES] < early_s:
                continue
            sun_sine = sun_x * sites[site, 3] + sun_y * sites[site, 4] + sun_z * sites[site, 5]
            passed[passes] = site  # kept only if the count moves on, which spares a branch
            passes += (
                (range_times_range_rate(early, sites, site) < 0)
                & (range_times_range_rate(late, sites, site) >= 0)
                & (sun_sine > index.unlit_sine)
            )
        for entry in range(passes):
            site = passed[entry]
            before = range_times_range_rate(early, sites, site)
            share = before / (before - range_times_range_rate(late, sites, site))
            found[count, 0], found[count, 1] = site, early_s + share * (late_s - early_s)
            at_km = position_between(track, k, late_s - early_s, share)
            found[count, 2], found[count, 3], found[count, 4] = at_km
            count += 1
    return len(track) - 1, count


@formula
def _cell(x: float, y: float, z: float, length: float) -> int:
    scale, half = 0.499999 * _CELLS / length, _CELLS / 2  # under a half keeps a pole in the cube
    return (int(x * scale + half) * _CELLS + int(y * scale + half)) * _CELLS + int(z * scale + half)
