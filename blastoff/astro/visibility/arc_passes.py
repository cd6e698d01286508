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
    earth_fixed,
    eccentricity,
    motion_of,
    place_on_arc,
)
from blastoff.astro.visibility.access_search import END_S, SITE, START_S
from blastoff.core.jit import formula, kernel

_EDGE_STEP_S = 0.05  # the last correction to an edge; what is left is about 30 times less
_JOIN_S = 0.5  # pieces of one window on either side of a burn
_LEAN_RAD = 0.004  # the most by which the vertical leans from the radius
_MASK_SLACK = 0.02  # in the cosine of an elevation; far more than that lean can change it
_GRAZING = 0.02  # a peak under this, in units of bend times half-width squared, is fitted again
_FINER = 16  # times, for that second fit
# The band is a little wider than the footprint, since a site moves while the satellite passes.
_BAND_FACTOR, _BAND_SLACK_RAD = 1.03, 2e-4
_ESTIMATE_SLACK_RAD = 0.5  # for taking a site's angle from the node as linear across the band


class MeridianSite(NamedTuple):
    """In the site's own meridian, where x points away from the Earth's axis and z north.

    Elevation is measured as on a sphere that touches the ellipsoid at the site.
    """

    radial_x: float
    radial_z: float
    radius_km: float
    up_x: float
    up_z: float
    sphere_x_km: float
    sphere_z_km: float
    sphere_radius_km: float


class Footprint(NamedTuple):
    """The half-angle of the sensor's cone, and the elevation mask."""

    cone_cos: float
    cone_sin: float
    mask_cos: float
    mask_sin: float


class _Pass(NamedTuple):
    """A satellite near a site, at the first estimate of when it passes."""

    motion: Motion
    mean: complex  # the mean direction from the node
    e: complex
    node: complex  # the ascending node's direction from the site's meridian


def site_table(position_km: np.ndarray, up: np.ndarray) -> np.ndarray:
    """Each site's longitude, its cosine and sine, and then its `MeridianSite`."""
    lon = np.arctan2(up[:, 1], up[:, 0])
    place, vertical = (np.array([np.hypot(*v.T[:2]), v[:, 2]]) for v in (position_km, up))
    radius_km, level_km = np.hypot(*place), (place * vertical).sum(axis=0)
    site = *place / radius_km, radius_km, *vertical, *(place - level_km * vertical), level_km
    return np.column_stack([lon, np.cos(lon), np.sin(lon), *site])


def footprint_of(half_angle_deg: float, min_elevation_deg: float) -> Footprint:
    cone, mask = math.radians(half_angle_deg), math.radians(min_elevation_deg)
    return Footprint(math.cos(cone), math.sin(cone), math.cos(mask), math.sin(mask))


@formula
def _turn(angle: float) -> complex:
    """exp(i angle), to 1e-5 for angles up to 2 and to 1e-11 up to 0.4."""
    x = angle * angle / 4
    cos = 1 - x * (1 / 2 - x * (1 / 24 - x * (1 / 720 - x * (1 / 40320))))
    sin = angle / 2 * (1 - x * (1 / 6 - x * (1 / 120 - x * (1 / 5040))))
    return complex(cos * cos - sin * sin, 2 * cos * sin)


@formula
def _margin(after_s: float, near: _Pass, site: MeridianSite, footprint: Footprint) -> float:
    """The cosine of the central angle to the site, less that of the footprint's edge."""
    motion = near.motion
    r, out = place_on_arc(motion, near.mean * _turn(motion.latitude_rate * after_s), near.e)
    unit = 1.5 - 0.5 * (out.real * out.real + out.imag * out.imag)  # one Newton step to 1 / |out|
    node = near.node * _turn((motion.raan_rate - EARTH_RATE_RAD_S) * after_s)
    xy, z = earth_fixed(out, motion.plane, node)
    x, z = unit * xy.real, unit * z
    # By the law of sines, the cosine of the elevation at the cone's edge.
    cone, rim = math.inf, r * footprint.cone_sin / site.radius_km
    if rim < 1:
        central = x * site.radial_x + z * site.radial_z
        cone = central - math.sqrt(1 - rim * rim) * footprint.cone_cos - rim * footprint.cone_sin
        if rim < footprint.mask_cos - _MASK_SLACK:  # well above the mask, which cannot matter
            return cone
    x, y, z = r * x - site.sphere_x_km, r * unit * xy.imag, r * z - site.sphere_z_km
    inverse = 1 / math.sqrt(x * x + y * y + z * z)
    nadir_sin = site.sphere_radius_km * footprint.mask_cos * inverse  # of a site on the mask
    nadir_cos = math.sqrt(max(1 - nadir_sin * nadir_sin, 0.0))
    edge = nadir_sin * footprint.mask_cos + nadir_cos * footprint.mask_sin
    return min(cone, (x * site.up_x + z * site.up_z) * inverse - edge)


@formula
def _window(
    half_s: float, near: _Pass, site: MeridianSite, footprint: Footprint
) -> tuple[float, float]:
    """The edges of the pass near time 0, which lasts under 2 `half_s`; reversed if there is none.

    The margin is nearly a parabola. A grazing pass is fitted again on a finer stencil.
    """
    peak_s, step_s, peak, bend = 0.0, half_s, 0.0, 1.0
    for _ in range(8):
        before = _margin(peak_s - step_s, near, site, footprint)
        now = _margin(peak_s, near, site, footprint)
        after = _margin(peak_s + step_s, near, site, footprint)
        slope, bend = (after - before) / (2 * step_s), (2 * now - after - before) / step_s**2
        shift_s = slope / bend
        peak_s, peak = peak_s + shift_s, now + slope * shift_s / 2
        if abs(shift_s) < step_s / 2:
            if step_s < half_s or abs(peak) > _GRAZING * bend * half_s**2:
                break
            step_s /= _FINER
    if not (peak > 0 and bend > 0):
        return 1.0, -1.0
    early_s = late_s = math.sqrt(2 * peak / bend)
    for _ in range(12):  # scale each side as if it were a parabola, by a factor of 2 at most
        early = peak - _margin(peak_s - early_s, near, site, footprint)
        late = peak - _margin(peak_s + late_s, near, site, footprint)
        early = early_s * (math.sqrt(peak / max(early, peak / 4)) - 1)
        late = late_s * (math.sqrt(peak / max(late, peak / 4)) - 1)
        early_s, late_s = early_s + early, late_s + late
        if max(abs(early), abs(late)) < _EDGE_STEP_S:
            break
    return peak_s - early_s, peak_s + late_s


@formula
def _reach_rad(radius_km: float, footprint: Footprint) -> float:
    """A bound on the footprint's radius, as an angle at the Earth's centre."""
    ratio = max(radius_km / POLAR_RADIUS_KM, 1.0)
    reach = math.acos(footprint.mask_cos / ratio) - math.asin(footprint.mask_sin) + _LEAN_RAD
    if ratio * footprint.cone_sin < 1:
        return min(reach, math.asin(ratio * footprint.cone_sin) - math.asin(footprint.cone_sin))
    return reach


@formula
def _band_edge(sine: float, site: MeridianSite, plane: complex) -> tuple[float, float]:
    """Where the site is `sine` south of the plane: its longitude and angle from the node."""
    east = (site.radial_z * plane.real + sine) / max(site.radial_x * plane.imag, 1e-300)
    east = min(max(east, -1.0), 1.0)
    along = site.radial_x * east * plane.real + site.radial_z * plane.imag
    return math.asin(east), math.atan2(along, site.radial_x * math.sqrt(1 - east * east))


@kernel
def find_passes(
    arcs: np.ndarray,
    inclination: float,
    short_period_terms: bool,
    gmst_rad: float,
    end_s: float,
    sites: np.ndarray,
    footprint: Footprint,
    found: np.ndarray,
) -> int:
    """Fill `found` with (site, start, end) and return the count, which may exceed its length."""
    count, latest = 0, np.full(len(sites), -1)
    for row in range(len(arcs)):
        from_s = arcs[row, TIME]
        span_s = min(arcs[row + 1, TIME] if row + 1 < len(arcs) else end_s, end_s) - from_s
        if span_s <= 0:
            continue
        motion, e = motion_of(arcs, row, inclination, short_period_terms), eccentricity(arcs, row)
        plane, rate, sweep = motion.plane, motion.latitude_rate, EARTH_RATE_RAD_S - motion.raan_rate
        node_longitude = arcs[row, RAAN] - gmst_rad - EARTH_RATE_RAD_S * from_s
        highest_km = motion.semi_major_axis_km * (1 + abs(e) + 2 * motion.oblateness)
        reach = _reach_rad(highest_km, footprint)
        band = math.sin(_BAND_FACTOR * reach + 3 * abs(e) * sweep / rate + _BAND_SLACK_RAD)
        pad_s = (reach + 2 * abs(e) + _ESTIMATE_SLACK_RAD) / rate  # the error of a first estimate
        middle = cmath.exp(1j * (sweep * span_s / 2 - node_longitude))
        for number in range(len(sites)):
            s = sites[number]
            site = MeridianSite(s[3], s[4], s[5], s[6], s[7], s[8], s[9], s[10])
            # Most sites are too far from the plane, halfway through a short arc, to reach the band.
            east = (middle * complex(s[1], s[2])).imag
            off_plane = abs(site.radial_z * plane.real - site.radial_x * east * plane.imag)
            if off_plane > band + sweep * (span_s / 2 + pad_s):
                continue
            low, low_angle = _band_edge(-band, site, plane)
            high, high_angle = _band_edge(band, site, plane)
            if high <= low:
                continue
            longitude, crossing_s = s[0] - node_longitude, (high - low) / sweep
            first = math.floor((longitude - sweep * pad_s) / math.pi + 0.5)
            last = math.floor((longitude + sweep * (span_s + pad_s)) / math.pi + 0.5)
            for side in range(first, last + 1):  # even sides are under the northbound half
                rising = side % 2 == 0
                enter_s = (side * math.pi + (low if rising else -high) - longitude) / sweep
                # The satellite is `ahead` of the site as that enters the band, and gains on it
                # during the crossing. It passes the site at each whole turn.
                ahead = arcs[row, ARG_LATITUDE] + rate * enter_s
                ahead -= low_angle if rising else math.pi - high_angle
                gain = rate * crossing_s - (high_angle - low_angle)
                for turn in range(math.ceil(ahead / TAU), math.ceil((ahead + gain) / TAU)):
                    at_s = enter_s + crossing_s * (turn * TAU - ahead) / gain
                    if not -pad_s < at_s < span_s + pad_s:
                        continue
                    near = _pass_at(at_s, motion, arcs[row, ARG_LATITUDE], e, longitude)
                    early_s, late_s = _window(reach / rate, near, site, footprint)
                    early_s, late_s = max(at_s + early_s, 0.0), min(at_s + late_s, span_s)
                    if early_s < late_s:
                        count = _add(
                            found, count, latest, number, from_s + early_s, from_s + late_s
                        )
    return count


@formula
def _pass_at(after_s: float, motion: Motion, latitude: float, e: complex, east: float) -> _Pass:
    """From the arc's argument of latitude and eccentricity, and the site's angle from its node."""
    latitude += motion.latitude_rate * after_s
    east += (EARTH_RATE_RAD_S - motion.raan_rate) * after_s
    turned = e * cmath.exp(1j * motion.perigee_rate * after_s) if e else 0j
    mean = complex(math.cos(latitude), math.sin(latitude))
    return _Pass(motion, mean, turned, complex(math.cos(east), -math.sin(east)))


@formula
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
