"""The planners' fast search for windows, on arcs of mean elements.

A target can be seen only while it lies in a band about the orbit's plane. It crosses that band
twice a day, at times known in closed form, and only the revolutions that pass it then are looked
at. The cost goes with the windows found and not with the time flown. docs/coverage.md has the
maths, and the tests hold it to `blastoff.astro.visibility.access`, which takes any orbit.
"""

import cmath
import math

import numpy as np

from blastoff.astro.constants import (
    EARTH_RATE_RAD_S,
    J2,
    POLAR_RADIUS_KM,
    TAU,
)
from blastoff.astro.propagation.arcs import (
    ANGLE,
    AXIS,
    E_COS,
    E_SIN,
    NODE,
    TIME,
    in_plane,
    oblateness,
)
from blastoff.astro.propagation.secular import rates_rad_s
from blastoff.core.jit import formula, kernel
from vlcga.fleets.windows import END_S, START_S, TARGET

_EDGE_STEP_S = 0.05  # the last correction to an edge; what is left is about 30 times less
_JOIN_S = 0.5  # pieces of one window on either side of a burn
_LEAN_RAD = 0.004  # the most by which the vertical leans from the radius

Site = tuple[float, float, float, float, float, float, float, float]
Sensor = tuple[float, float, float, float]
# Axis, the sine squared of the inclination, oblateness, the plane, and the rates of the argument
# of latitude and of the node; then at one time the mean direction, eccentricity and node.
Motion = tuple[float, float, float, complex, float, float, complex, complex, complex]


def site_table(position_km: np.ndarray, up: np.ndarray) -> np.ndarray:
    """Each target's longitude, its cosine and sine, and then its `Site` in its own meridian.

    Elevation is measured as on a sphere that touches the ellipsoid at the target, so a `Site`
    is the direction and length of the radius, the vertical, and that sphere's centre and radius.
    """
    lon = np.arctan2(up[:, 1], up[:, 0])
    place, vertical = (np.array([np.hypot(*v.T[:2]), v[:, 2]]) for v in (position_km, up))
    radius_km, level_km = np.hypot(*place), (place * vertical).sum(axis=0)
    site = *place / radius_km, radius_km, *vertical, *(place - level_km * vertical), level_km
    return np.column_stack([lon, np.cos(lon), np.sin(lon), *site])


def sensor_of(half_angle_deg: float, min_elevation_deg: float) -> Sensor:
    """The cosine and sine of each."""
    cone, mask = math.radians(half_angle_deg), math.radians(min_elevation_deg)
    return math.cos(cone), math.sin(cone), math.cos(mask), math.sin(mask)


@formula
def _turn(angle: float) -> complex:
    """exp(i angle), to 1e-5 for angles up to 2 and to 1e-11 up to 0.4."""
    x = angle * angle / 4
    cos = 1 - x * (1 / 2 - x * (1 / 24 - x * (1 / 720 - x * (1 / 40320))))
    sin = angle / 2 * (1 - x * (1 / 6 - x * (1 / 120 - x * (1 / 5040))))
    return complex(cos * cos - sin * sin, 2 * cos * sin)


@formula
def _margin(after_s: float, motion: Motion, site: Site, sensor: Sensor) -> float:
    """The cosine of the central angle to the target, less that of the footprint's edge."""
    axis_km, tilt, k, plane, rate, spin, mean, e, node = motion
    r, out = in_plane(axis_km, tilt, mean * _turn(rate * after_s), e, k)
    unit = 1.5 - 0.5 * (out.real * out.real + out.imag * out.imag)
    xy = node * _turn(spin * after_s) * complex(out.real, out.imag * plane.real)
    x, z = unit * xy.real, unit * out.imag * plane.imag
    cone, sine = math.inf, r * sensor[1] / site[2]
    if sine < 1:
        cone = x * site[0] + z * site[1] - math.sqrt(1 - sine * sine) * sensor[0] - sine * sensor[1]
        if sine < sensor[2] - 0.02:  # the cone's edge is well above the mask, which cannot matter
            return cone
    x, y, z = r * x - site[5], r * unit * xy.imag, r * z - site[6]
    inverse = 1 / math.sqrt(x * x + y * y + z * z)
    cosine = site[7] * sensor[2] * inverse
    edge = cosine * sensor[2] + math.sqrt(max(1 - cosine * cosine, 0.0)) * sensor[3]
    return min(cone, (x * site[3] + z * site[4]) * inverse - edge)


@formula
def _window(half_s: float, motion: Motion, site: Site, sensor: Sensor) -> tuple[float, float]:
    """The edges of the pass near time 0, which lasts under 2 `half_s`; reversed if there is none.

    The margin is nearly a parabola. A grazing pass is fitted again on a finer stencil.
    """
    peak_s, step_s, peak, bend = 0.0, half_s, 0.0, 1.0
    for _ in range(8):
        before = _margin(peak_s - step_s, motion, site, sensor)
        now = _margin(peak_s, motion, site, sensor)
        after = _margin(peak_s + step_s, motion, site, sensor)
        slope, bend = (after - before) / (2 * step_s), (2 * now - after - before) / step_s**2
        shift_s = slope / bend
        peak_s, peak = peak_s + shift_s, now + slope * shift_s / 2
        if abs(shift_s) < step_s / 2:
            if step_s < half_s or abs(peak) > 0.02 * bend * half_s**2:
                break
            step_s /= 16
    if not (peak > 0 and bend > 0):
        return 1.0, -1.0
    early_s = late_s = math.sqrt(2 * peak / bend)
    for _ in range(12):
        early = peak - _margin(peak_s - early_s, motion, site, sensor)
        late = peak - _margin(peak_s + late_s, motion, site, sensor)
        early = early_s * (math.sqrt(peak / max(early, peak / 4)) - 1)
        late = late_s * (math.sqrt(peak / max(late, peak / 4)) - 1)
        early_s, late_s = early_s + early, late_s + late
        if max(abs(early), abs(late)) < _EDGE_STEP_S:
            break
    return peak_s - early_s, peak_s + late_s


@formula
def _reach_rad(radius_km: float, sensor: Sensor) -> float:
    """A bound on the footprint's radius, as an angle at the Earth's centre."""
    ratio = max(radius_km / POLAR_RADIUS_KM, 1.0)
    reach = math.acos(sensor[2] / ratio) - math.asin(sensor[3]) + _LEAN_RAD
    if ratio * sensor[1] < 1:
        return min(reach, math.asin(ratio * sensor[1]) - math.asin(sensor[1]))
    return reach


@formula
def _band_edge(sine: float, site: Site, plane: complex) -> tuple[float, float]:
    """Where the target is `sine` south of the plane: its longitude and angle from the node."""
    east = (site[1] * plane.real + sine) / max(site[0] * plane.imag, 1e-300)
    east = min(max(east, -1.0), 1.0)
    along = site[0] * east * plane.real + site[1] * plane.imag
    return math.asin(east), math.atan2(along, site[0] * math.sqrt(1 - east * east))


@kernel
def find_passes(
    arcs: np.ndarray,
    inclination: float,
    wobble: float,
    gmst_rad: float,
    end_s: float,
    sites: np.ndarray,
    sensor: Sensor,
    found: np.ndarray,
) -> int:
    """Fill the target, start and end of the rows of `found`. The count may exceed its length.

    `wobble` is 1 to apply J2's short-period terms, or 0 for an orbit that only drifts.
    """
    count, latest = 0, np.full(len(sites), -1)
    for row in range(len(arcs)):
        from_s, axis_km = arcs[row, TIME], arcs[row, AXIS]
        span_s = min(arcs[row + 1, TIME] if row + 1 < len(arcs) else end_s, end_s) - from_s
        if span_s <= 0:
            continue
        e, k = complex(arcs[row, E_COS], arcs[row, E_SIN]), wobble * oblateness(axis_km)
        node_rate, perigee_rate, anomaly_rate = rates_rad_s(axis_km, abs(e), inclination, J2)
        rate, sweep = perigee_rate + anomaly_rate, EARTH_RATE_RAD_S - node_rate
        plane = cmath.exp(1j * (inclination - 0.75 * k * math.sin(2 * inclination)))
        node, tilt = arcs[row, NODE] - gmst_rad - EARTH_RATE_RAD_S * from_s, plane.imag**2
        reach = _reach_rad(axis_km * (1 + abs(e) + 2 * k), sensor)
        band = math.sin(1.03 * reach + 3 * abs(e) * sweep / rate + 2e-4)
        pad_s = (reach + 2 * abs(e) + 0.5) / rate  # how far off a pass's first estimate may be
        middle = cmath.exp(1j * (sweep * span_s / 2 - node))
        for target in range(len(sites)):
            s = sites[target]
            site = s[3], s[4], s[5], s[6], s[7], s[8], s[9], s[10]
            east = (middle * complex(s[1], s[2])).imag
            off_plane = abs(site[1] * plane.real - site[0] * east * plane.imag)
            if off_plane > band + sweep * (span_s / 2 + pad_s):
                continue
            low, low_angle = _band_edge(-band, site, plane)
            high, high_angle = _band_edge(band, site, plane)
            if high <= low:
                continue
            longitude, crossing_s = s[0] - node, (high - low) / sweep
            first = math.floor((longitude - sweep * pad_s) / math.pi + 0.5)
            last = math.floor((longitude + sweep * (span_s + pad_s)) / math.pi + 0.5)
            for side in range(first, last + 1):  # even sides are under the northbound half
                rising = side % 2 == 0
                enter_s = (side * math.pi + (low if rising else -high) - longitude) / sweep
                ahead = arcs[row, ANGLE] + rate * enter_s
                ahead -= low_angle if rising else math.pi - high_angle
                gain = rate * crossing_s - (high_angle - low_angle)
                for turn in range(math.ceil(ahead / TAU), math.ceil((ahead + gain) / TAU)):
                    at_s = enter_s + crossing_s * (turn * TAU - ahead) / gain
                    if not -pad_s < at_s < span_s + pad_s:
                        continue
                    angle, west = arcs[row, ANGLE] + rate * at_s, longitude + sweep * at_s
                    mean = complex(math.cos(angle), math.sin(angle))
                    line = complex(math.cos(west), -math.sin(west))
                    apse = cmath.exp(1j * perigee_rate * at_s) if e else 0j
                    motion = axis_km, tilt, k, plane, rate, -sweep, mean, e * apse, line
                    early_s, late_s = _window(reach / rate, motion, site, sensor)
                    early_s, late_s = max(at_s + early_s, 0.0), min(at_s + late_s, span_s)
                    if early_s < late_s:
                        count = _add(
                            found, count, latest, target, from_s + early_s, from_s + late_s
                        )
    return count


@formula
def _add(
    found: np.ndarray, count: int, latest: np.ndarray, target: int, start_s: float, end_s: float
) -> int:
    """Record a window, or extend the target's latest one if a burn had cut it."""
    row = latest[target]
    if row >= 0 and start_s < found[row, END_S] + _JOIN_S:
        found[row, END_S] = end_s
        return count
    if count < len(found):
        found[count, TARGET], found[count, START_S], found[count, END_S] = target, start_s, end_s
        latest[target] = count
    return count + 1
