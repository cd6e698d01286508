"""A fast search for windows, on arcs of mean elements.

A site can be seen only while it lies in a band about the orbit's plane. It crosses that band
twice a day, at times known in closed form, and only the revolutions that pass it then are looked
at. The cost goes with the windows found and not with the time spanned. docs/coverage.md has the
maths, and the tests hold it to `blastoff.astro.visibility.access`, which takes any orbit.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from blastoff.astro.constants import EARTH_RATE_RAD_S, POLAR_RADIUS_KM, TAU
from blastoff.astro.propagation.arcs import (
    ARG_LATITUDE,
    RAAN,
    TIME,
    Motion,
    eccentricity,
    motion_of,
)
from blastoff.astro.vectors import Vector
from blastoff.astro.visibility.access_search import END_S, SITE, START_S
from blastoff.astro.visibility.lighting import Lighting, light_margin, lit_part
from blastoff.astro.visibility.pass_edges import (
    BATCH,
    BATCH_SIZE,
    EARLY_S,
    LATE_S,
    PEAK_S,
    Footprint,
    MeridianSite,
    cosine_at_range,
    place_edges,
    put_pass,
)
from blastoff.core.jit import formula, kernel, kernel_step

_JOIN_S = 0.5  # pieces of one window on either side of a burn
_LEAN_RAD = 0.004  # the most by which the vertical leans from the radius
# The band is a little wider than the footprint, since a site moves while the satellite passes.
_BAND_FACTOR, _BAND_SLACK_RAD = 1.03, 2e-4
_ESTIMATE_SLACK_RAD = 0.5  # for taking a site's angle from the node as linear across the band


class _Sweep(NamedTuple):
    """An arc, and the Earth turning under its plane."""

    motion: Motion
    from_s: float
    span_s: float
    latitude: float  # the mean argument of latitude at the start
    e: complex
    node_longitude: float
    rate: float  # at which a site's longitude from the node grows
    middle: complex  # turns a longitude into that from the node, halfway through the arc
    band: float  # the sine of the furthest that a site in view lies from the plane
    half_s: float  # no pass lasts twice this
    pad_s: float  # the error of a first estimate


def site_table(position_km: np.ndarray, up: np.ndarray) -> np.ndarray:
    """Each site's longitude, its cosine and sine, and then its `MeridianSite`."""
    lon = np.arctan2(up[:, 1], up[:, 0])
    place, vertical = (np.array([np.hypot(*v.T[:2]), v[:, 2]]) for v in (position_km, up))
    radius_km, level_km = np.hypot(*place), (place * vertical).sum(axis=0)
    site = *place / radius_km, radius_km, *vertical, *(place - level_km * vertical), level_km
    return np.column_stack([lon, np.cos(lon), np.sin(lon), *site])


@kernel
def find_passes(
    arcs: np.ndarray,
    inclination: float,
    short_period_terms: bool,
    gmst_rad: float,
    end_s: float,
    sites: np.ndarray,
    footprint: Footprint,
    lighting: Lighting,
    found: np.ndarray,
) -> int:
    """Fill `found` with (site, start, end) and return the count, which may exceed its length."""
    count, latest, batch = 0, np.full(len(sites), -1), np.empty(BATCH_SIZE)
    # A site's passes are at most two a revolution, and a revolution takes over 5,000 s.
    estimates = np.empty((BATCH + int(end_s / 2500) + 8, 2))
    for row in range(len(arcs)):
        motion = motion_of(arcs, row, inclination, short_period_terms)
        sweep, listed = _sweep(arcs, row, motion, gmst_rad, end_s, footprint), 0
        for number in range(len(sites) if sweep.span_s > 0 else 0):
            listed = _estimate_passes(sweep, sites, number, lighting, estimates, listed)
            if listed < BATCH and number + 1 < len(sites):
                continue
            for first in range(0, listed, BATCH):
                some = estimates[first : min(first + BATCH, listed)]
                _fill(batch, sweep, sites, some)
                place_edges(batch, len(some), sweep.half_s, motion, sweep.e, footprint)
                count = _record(batch, sweep, sites, some, lighting, found, count, latest)
            listed = 0
    return count


@formula
def _sweep(
    arcs: np.ndarray, row: int, motion: Motion, gmst_rad: float, end_s: float, footprint: Footprint
) -> _Sweep:
    from_s, e = arcs[row, TIME], eccentricity(arcs, row)
    span_s = min(arcs[row + 1, TIME] if row + 1 < len(arcs) else end_s, end_s) - from_s
    rate, orbit_rate = EARTH_RATE_RAD_S - motion.raan_rate, motion.latitude_rate
    node = arcs[row, RAAN] - gmst_rad - EARTH_RATE_RAD_S * from_s
    reach = _reach_rad(motion.semi_major_axis_km, abs(e), motion.oblateness, footprint)
    band = math.sin(_BAND_FACTOR * reach + 3 * abs(e) * rate / orbit_rate + _BAND_SLACK_RAD)
    half_s, pad_s = reach / orbit_rate, (reach + 2 * abs(e) + _ESTIMATE_SLACK_RAD) / orbit_rate
    middle, latitude = cmath.exp(1j * (rate * span_s / 2 - node)), arcs[row, ARG_LATITUDE]
    return _Sweep(motion, from_s, span_s, latitude, e, node, rate, middle, band, half_s, pad_s)


@formula
def _reach_rad(semi_major_axis_km: float, e: float, k: float, footprint: Footprint) -> float:
    """A bound on the footprint's radius, as an angle at the Earth's centre."""
    ratio = max(semi_major_axis_km * (1 + e + 2 * k) / POLAR_RADIUS_KM, 1.0)
    reach = math.acos(footprint.mask_cos / ratio) - math.asin(footprint.mask_sin) + _LEAN_RAD
    if ratio * footprint.cone_sin < 1:
        cone = math.asin(ratio * footprint.cone_sin) - math.asin(footprint.cone_sin)
        reach = min(reach, cone)
    if footprint.range_km < POLAR_RADIUS_KM:  # which reaches furthest from no height at all
        level = cosine_at_range(POLAR_RADIUS_KM, POLAR_RADIUS_KM, footprint.range_km)
        reach = min(reach, math.acos(level))
    return reach


@formula
def _band_edge(sine: float, site: MeridianSite, plane: complex) -> tuple[float, float]:
    """Where the site is `sine` south of the plane: its longitude and angle from the node."""
    east = (site.radial_z * plane.real + sine) / max(site.radial_x * plane.imag, 1e-300)
    east = min(max(east, -1.0), 1.0)
    along = site.radial_x * east * plane.real + site.radial_z * plane.imag
    across = max(site.radial_x * math.sqrt(1 - east * east), 1e-300)
    return math.asin(east), math.atan(along / across)


@kernel_step
def _site(sites: np.ndarray, k: int) -> MeridianSite:
    radial, up = (sites[k, 3], sites[k, 4], sites[k, 5]), (sites[k, 6], sites[k, 7])
    return MeridianSite(*radial, *up, sites[k, 8], sites[k, 9], sites[k, 10])


@kernel_step
def _up(sites: np.ndarray, k: int) -> Vector:
    return sites[k, 6] * sites[k, 1], sites[k, 6] * sites[k, 2], sites[k, 7]


@kernel_step
def _estimate_passes(
    sweep: _Sweep,
    sites: np.ndarray,
    number: int,
    lighting: Lighting,
    estimates: np.ndarray,
    listed: int,
) -> int:
    """Add rows of the site's number and a time on the arc to the `listed` ones, and count all."""
    site, plane, rate = _site(sites, number), sweep.motion.plane, sweep.motion.latitude_rate
    span_s, pad_s = sweep.span_s, sweep.pad_s
    # Most sites are too far from the plane, halfway through a short arc, to reach the band.
    east = (sweep.middle * complex(sites[number, 1], sites[number, 2])).imag
    off_plane = abs(site.radial_z * plane.real - site.radial_x * east * plane.imag)
    if off_plane > sweep.band + sweep.rate * (span_s / 2 + pad_s):
        return listed
    low, low_angle = _band_edge(-sweep.band, site, plane)
    high, high_angle = _band_edge(sweep.band, site, plane)
    if high <= low:
        return listed
    longitude, crossing_s = sites[number, 0] - sweep.node_longitude, (high - low) / sweep.rate
    first = math.floor((longitude - sweep.rate * pad_s) / math.pi + 0.5)
    last = math.floor((longitude + sweep.rate * (span_s + pad_s)) / math.pi + 0.5)
    for side in range(first, last + 1):  # even sides are under the northbound half
        rising = side % 2 == 0
        enter_s = (side * math.pi + (low if rising else -high) - longitude) / sweep.rate
        # The satellite is `ahead` of the site as that enters the band, and gains on it during the
        # crossing. It passes the site at each whole turn.
        ahead = sweep.latitude + rate * enter_s
        ahead -= low_angle if rising else math.pi - high_angle
        gain = rate * crossing_s - (high_angle - low_angle)
        for turn in range(math.ceil(ahead / TAU), math.ceil((ahead + gain) / TAU)):
            at_s = enter_s + crossing_s * (turn * TAU - ahead) / gain
            if -pad_s < at_s < span_s + pad_s and _may_be_lit(sweep, sites, number, lighting, at_s):
                estimates[listed, 0], estimates[listed, 1], listed = number, at_s, listed + 1
    return listed


@kernel_step
def _may_be_lit(
    sweep: _Sweep, sites: np.ndarray, number: int, lighting: Lighting, at_s: float
) -> bool:
    if not lighting.side:
        return True
    time_s = sweep.from_s + min(max(at_s, 0.0), sweep.span_s)
    slack = EARTH_RATE_RAD_S * (sweep.pad_s + sweep.half_s)
    return light_margin(lighting, _up(sites, number), time_s) > -slack


@kernel_step
def _fill(batch: np.ndarray, sweep: _Sweep, sites: np.ndarray, estimates: np.ndarray) -> None:
    motion = sweep.motion
    for k in range(len(estimates)):
        number, at_s = int(estimates[k, 0]), estimates[k, 1]
        latitude, turn = sweep.latitude + motion.latitude_rate * at_s, motion.perigee_rate * at_s
        east = sites[number, 0] - sweep.node_longitude + sweep.rate * at_s
        put_pass(batch, k, latitude, turn, -east, _site(sites, number))


@kernel_step
def _record(
    batch: np.ndarray,
    sweep: _Sweep,
    sites: np.ndarray,
    estimates: np.ndarray,
    lighting: Lighting,
    found: np.ndarray,
    count: int,
    latest: np.ndarray,
) -> int:
    """Keep the part of each pass that is on the arc, and lit."""
    for k in range(len(estimates)):
        if not batch[EARLY_S + k] > 0:
            continue
        number, at_s, peak_s = int(estimates[k, 0]), estimates[k, 1], batch[PEAK_S + k]
        start_s = sweep.from_s + max(at_s + (peak_s - batch[EARLY_S + k]), 0.0)
        end_s = sweep.from_s + min(at_s + (peak_s + batch[LATE_S + k]), sweep.span_s)
        if lighting.side and start_s < end_s:
            start_s, end_s = lit_part(lighting, _up(sites, number), start_s, end_s)
        if start_s < end_s:
            count = _add(found, count, latest, number, start_s, end_s)
    return count


@kernel_step
def _add(
    found: np.ndarray, count: int, latest: np.ndarray, site: int, start_s: float, end_s: float
) -> int:
    """Record a window, or extend the site's latest one if a burn had cut it."""
    row = latest[site]
    if row >= 0 and start_s < found[row, END_S] + _JOIN_S:
        found[row, END_S] = end_s
        return count
    if count < len(found):
        found[count, SITE], found[count, START_S], found[count, END_S] = site, start_s, end_s
        latest[site] = count
    return count + 1
