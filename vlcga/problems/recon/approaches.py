"""Closest approaches of a coarse track to many sites, through an index of the sites in reach."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from blastoff.astro.constants import EARTH_RADIUS_KM, FLATTENING, MU_KM3_S2, POLAR_RADIUS_KM
from blastoff.astro.propagation.arcs import STEP_S
from blastoff.core.jit import formula, kernel
from vlcga.problems.recon.information import CLOSES, OPENS, Imager, add_image

SUN_STEP_S = 120.0
_CELLS = 32  # along each edge of the cube around the unit sphere
_SUN_SLACK = 0.02  # the sine of the Sun's elevation changes by less than this in a step


class SiteIndex(NamedTuple):
    """For each cell of directions, the sites that a step centred there might image."""

    first: np.ndarray  # cell k has sites[first[k]:first[k + 1]], in order of opening
    sites: np.ndarray
    night_sine: float  # with the Sun lower than this under the satellite, none of them is lit


def index_sites(sites: np.ndarray, highest_km: float, imager: Imager) -> SiteIndex:
    """The index for tracks that stay within the radius `highest_km`."""
    elevation = math.asin(imager.least_elevation_sine) - 2 * FLATTENING  # verticals lean
    ground_km = POLAR_RADIUS_KM
    swath = math.acos(ground_km / highest_km * math.cos(elevation)) - elevation
    half_step = 0.55 * STEP_S * math.sqrt(MU_KM3_S2 / EARTH_RADIUS_KM**3)
    # At closest approach a site is abeam, so the two angles are nearly at right angles.
    reach = math.hypot(swath, half_step) + 0.02
    cell_radius = math.sqrt(3) / _CELLS
    centres = (np.indices((_CELLS,) * 3).reshape(3, -1).T + 0.5) * 2 / _CELLS - 1
    shell = np.flatnonzero(np.abs(np.linalg.norm(centres, axis=1) - 1) <= cell_radius)
    order = np.argsort(sites[:, OPENS], kind="stable").astype(np.uint32)
    tree = KDTree((sites[:, :3] / np.linalg.norm(sites[:, :3], axis=1, keepdims=True))[order])
    chord = 2 * math.sin(reach / 2) + cell_radius
    near = [order[tree.query_ball_point(c, chord, return_sorted=True)] for c in centres[shell]]
    counts = np.zeros(len(centres) + 1, dtype=np.int64)
    counts[shell + 1] = [len(found) for found in near]
    night = max(math.asin(imager.least_sun_sine) - reach, -math.pi / 2)
    return SiteIndex(np.cumsum(counts), np.concatenate(near), math.sin(night) - _SUN_SLACK)


@formula
def sun_at(suns: np.ndarray, time_s: float) -> tuple[float, float, float]:
    """Interpolate the Sun's Earth-fixed direction, which is tabulated every SUN_STEP_S."""
    place = time_s * (1 / SUN_STEP_S)
    row = int(place)
    late = place - row
    early = 1 - late
    return (
        early * suns[row, 0] + late * suns[row + 1, 0],
        early * suns[row, 1] + late * suns[row + 1, 1],
        early * suns[row, 2] + late * suns[row + 1, 2],
    )


@formula
def _cubic(track: np.ndarray, k: int, axis: int, share: float) -> float:
    """Hermite's interpolation of one coordinate between rows k and k + 1."""
    step_s, rest = track[k + 1, 0] - track[k, 0], 1 - share
    start, rise = track[k, axis], track[k + 1, axis] - track[k, axis]
    bend = rest * (track[k, axis + 3] * step_s - rise) - share * (
        track[k + 1, axis + 3] * step_s - rise
    )
    return start + share * (rise + rest * bend)


@formula
def recession(track: np.ndarray, k: int, sites: np.ndarray, site: int) -> float:
    """Range times range rate. It rises through zero at a closest approach."""
    return (
        (track[k, 1] - sites[site, 0]) * track[k, 4]
        + (track[k, 2] - sites[site, 1]) * track[k, 5]
        + (track[k, 3] - sites[site, 2]) * track[k, 6]
    )


@kernel
def gather(
    track: np.ndarray, sites: np.ndarray, index: SiteIndex, suns: np.ndarray, imager: Imager
) -> np.ndarray:
    """The information that one satellite's track collects on each site."""
    information = np.zeros((len(sites), 6))
    passed = np.empty(len(sites) + 1, dtype=np.uint32)
    for k in range(len(track) - 1):
        early_s, late_s = track[k, 0], track[k + 1, 0]
        x, y = track[k, 1] + track[k + 1, 1], track[k, 2] + track[k + 1, 2]
        z = track[k, 3] + track[k + 1, 3]
        length = math.sqrt(x * x + y * y + z * z)
        sun_x, sun_y, sun_z = sun_at(suns, early_s)
        if sun_x * x + sun_y * y + sun_z * z < index.night_sine * length:
            continue
        scale, half = 0.499999 * _CELLS / length, _CELLS / 2
        cell = (int(x * scale + half) * _CELLS + int(y * scale + half)) * _CELLS + int(
            z * scale + half
        )
        count = 0
        for entry in range(index.first[cell], index.first[cell + 1]):
            site = index.sites[entry]
            if sites[site, OPENS] > late_s:
                break
            if sites[site, CLOSES] < early_s:
                continue
            sun_sine = sun_x * sites[site, 3] + sun_y * sites[site, 4] + sun_z * sites[site, 5]
            passed[count] = site  # kept only if the count moves on, which spares a branch
            count += (
                (recession(track, k, sites, site) < 0)
                & (recession(track, k + 1, sites, site) >= 0)
                & (sun_sine > imager.least_sun_sine - _SUN_SLACK)
            )
        for entry in range(count):
            site = passed[entry]
            before, after = recession(track, k, sites, site), recession(track, k + 1, sites, site)
            share = before / (before - after)
            time_s = early_s + share * (late_s - early_s)
            at_km = (
                _cubic(track, k, 1, share),
                _cubic(track, k, 2, share),
                _cubic(track, k, 3, share),
            )
            add_image(information, sites, site, time_s, at_km, sun_at(suns, time_s), imager)
    return information
