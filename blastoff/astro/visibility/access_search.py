"""The compiled search for windows.

Each limit is a margin f(t), positive when met, whose second derivative has a known bound. From f
and its slope that bound gives a time within which f cannot change sign, and the search steps by
exactly that. Steps are long far from an edge and shrink onto it as Newton's method does, so a
pass is found however briefly it clears the mask. docs/access.md derives the bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from blastoff.astro.interpolation import spline_at
from blastoff.astro.vectors import Vector, dot, plus
from blastoff.astro.visibility.ground import LEG_END_S, LEG_START_S, Site, site_at
from blastoff.core.jit import formula, kernel

SITE, START_S, END_S, PEAK_S, PEAK_SINE = range(FOUND_COLUMNS := 5)

RESOLUTION_S = 1e-4  # the shortest step, and so the error of an edge
_PEAK_SCAN_S = 240.0  # far less than the time between two turning points of elevation
_PEAK_RESOLUTION_S = 0.01
_LEG_SAG_KM = 0.01  # more than a moving site's radius changes along one leg
_LEAST_RANGE_KM = 1.0  # keeps the bounds finite for a satellite that comes down to a site's radius
_LEAST_CURVATURE = 1e-30  # keeps the step finite for a margin that cannot turn back
# The cone's margin is the radius, less the site's position along it, less a share of the range.
# Each bends by up to the acceleration. In units of speed^2 / radius the first adds 1, and the
# second 2 / sqrt(3) as the radius turns and 2 as the site moves.
_CONE_ACCELERATIONS, _CONE_CENTRIPETALS = 3, 4.2
# Both rounded up. The Sun goes round a site at about the Earth's rate.
_EARTH_RATE_SQUARED, _TWICE_EARTH_RATE = 5.5e-9, 1.5e-4

Verdict = tuple[bool, float]  # whether all limits are met, and for how long that surely stays so


class Extremes(NamedTuple):
    """Bounds on a satellite's motion in Earth-fixed axes."""

    least_radius_km: float
    most_speed_km_s: float
    most_acceleration_km_s2: float


class _Limits(NamedTuple):
    """A row of the table of limits. Any but the first may be NaN, for no limit."""

    min_elevation_sine: float
    max_range_km: float
    half_angle_cosine: float
    min_sun_elevation_sine: float
    max_sun_elevation_sine: float


class _Curvatures(NamedTuple):
    """For each margin, the most by which its second derivative is above and below zero."""

    elevation: tuple[float, float]
    range: tuple[float, float]
    cone: tuple[float, float]
    sun: tuple[float, float]


class _Sight(NamedTuple):
    """The line from a site to the satellite."""

    line_km: Vector
    rate_km_s: Vector
    range_km: float
    range_rate_km_s: float


@kernel
def search(
    orbit: np.ndarray,
    step_s: float,
    extremes: Extremes,
    sun: np.ndarray,
    sun_step_s: float,
    legs: np.ndarray,
    first: np.ndarray,
    table: np.ndarray,
    duration_s: float,
    found: np.ndarray,
) -> int:
    """Fill `found` with (site, start, end) and return the count, which may exceed its length.

    `orbit` and `sun` are Hermite splines, and `table` has the `_Limits` of each site.
    """
    count = 0
    for k in range(len(first) - 1):
        limits = _Limits(table[k, 0], table[k, 1], table[k, 2], table[k, 3], table[k, 4])
        inside = False
        for leg in range(first[k], first[k + 1]):
            time_s, end_s = max(legs[leg, LEG_START_S], 0.0), min(legs[leg, LEG_END_S], duration_s)
            if time_s >= end_s:
                continue
            curvatures = _curvatures(extremes, site_at(legs, leg, time_s), limits)
            while True:
                site = site_at(legs, leg, time_s)
                verdict = _in_view(spline_at(orbit, step_s, time_s), site, limits, curvatures)
                if len(sun):
                    sun_now = spline_at(sun, sun_step_s, time_s)
                    verdict = _with_lighting(verdict, sun_now, site, limits, curvatures)
                met, safe_s = verdict
                if met and not inside:
                    count += 1
                    if count <= len(found):
                        found[count - 1, SITE], found[count - 1, START_S] = k, time_s
                if (inside or met) and count <= len(found):
                    found[count - 1, END_S] = time_s
                inside = met
                if time_s >= end_s:
                    break
                # Written so that a step of NaN, too, moves on.
                time_s = min(time_s + (safe_s if safe_s > RESOLUTION_S else RESOLUTION_S), end_s)
    return count


@formula
def _curvatures(extremes: Extremes, site: Site, limits: _Limits) -> _Curvatures:
    """The bounds that hold along the whole of a site's leg."""
    radius_km, acceleration = extremes.least_radius_km, extremes.most_acceleration_km_s2
    speed = extremes.most_speed_km_s + math.sqrt(dot(site.velocity_km_s, site.velocity_km_s))
    turning = math.sqrt(dot(site.up_rate, site.up_rate))
    least_range_km = radius_km - math.sqrt(dot(site.position_km, site.position_km)) - _LEG_SAG_KM
    # Motion across the line of sight can only lengthen the range, so it bends a margin one way.
    across = speed**2 / max(least_range_km, _LEAST_RANGE_KM)
    sine = limits.min_elevation_sine
    level = acceleration * (1 + abs(sine)) + 2 * speed * turning
    cone = _CONE_ACCELERATIONS * acceleration + _CONE_CENTRIPETALS * speed**2 / radius_km
    daily = _EARTH_RATE_SQUARED + _TWICE_EARTH_RATE * turning
    return _Curvatures(
        (level + max(-sine, 0.0) * across, level + max(sine, 0.0) * across),
        (acceleration, acceleration + across),
        (cone, cone + limits.half_angle_cosine * across),
        (daily, daily),
    )


@formula
def _in_view(
    satellite: tuple[Vector, Vector], site: Site, limits: _Limits, curvatures: _Curvatures
) -> Verdict:
    """The verdict of the mask, the range and the cone."""
    line, rate = _relative(satellite, site)
    range_km = math.sqrt(dot(line, line))
    sight = _Sight(line, rate, range_km, dot(line, rate) / range_km)
    margin = _elevation_margin(sight, site, limits.min_elevation_sine)
    verdict = _with_limit((True, np.inf), margin, curvatures.elevation)
    if not math.isnan(limits.max_range_km):
        margin = limits.max_range_km - range_km, -sight.range_rate_km_s
        verdict = _with_limit(verdict, margin, curvatures.range)
    if not math.isnan(limits.half_angle_cosine):
        margin = _cone_margin(sight, satellite, limits.half_angle_cosine)
        verdict = _with_limit(verdict, margin, curvatures.cone)
    return verdict


@formula
def _relative(satellite: tuple[Vector, Vector], site: Site) -> tuple[Vector, Vector]:
    position, velocity = satellite
    return plus(position, -1.0, site.position_km), plus(velocity, -1.0, site.velocity_km_s)


@formula
def _elevation_margin(sight: _Sight, site: Site, sine: float) -> tuple[float, float]:
    """The satellite's height above the mask, and its rate."""
    climb = dot(sight.rate_km_s, site.up) + dot(sight.line_km, site.up_rate)
    return dot(sight.line_km, site.up) - sine * sight.range_km, climb - sine * sight.range_rate_km_s


@formula
def _cone_margin(
    sight: _Sight, satellite: tuple[Vector, Vector], cosine: float
) -> tuple[float, float]:
    """The site's depth below the satellite, less that of the cone at its range; and the rate."""
    position, velocity = satellite
    radius_km = math.sqrt(dot(position, position))
    depth_km, climb = dot(sight.line_km, position) / radius_km, dot(position, velocity) / radius_km
    sink = dot(sight.rate_km_s, position) + dot(sight.line_km, velocity) - depth_km * climb
    return depth_km - cosine * sight.range_km, sink / radius_km - cosine * sight.range_rate_km_s


@formula
def _with_lighting(
    verdict: Verdict,
    sun: tuple[Vector, Vector],
    site: Site,
    limits: _Limits,
    curvatures: _Curvatures,
) -> Verdict:
    direction, rate = sun
    sine, slope = dot(direction, site.up), dot(rate, site.up) + dot(direction, site.up_rate)
    least, most = limits.min_sun_elevation_sine, limits.max_sun_elevation_sine
    if not math.isnan(least):
        verdict = _with_limit(verdict, (sine - least, slope), curvatures.sun)
    if not math.isnan(most):
        verdict = _with_limit(verdict, (most - sine, -slope), curvatures.sun)
    return verdict


@formula
def _with_limit(
    verdict: Verdict, margin: tuple[float, float], curvature: tuple[float, float]
) -> Verdict:
    """Add one limit, given its margin's value and slope.

    A window lasts until the first limit fails, and a gap until the last failing one is met.
    """
    (all_met, so_far_s), (value, slope), (upward, downward) = verdict, margin, curvature
    met = value >= 0
    gap, closing, bend = (value, -slope, downward) if met else (-value, slope, upward)
    bend = max(bend, _LEAST_CURVATURE)
    # The first root of gap - closing t - bend t^2 / 2, in whichever form does not cancel.
    root = math.sqrt(closing * closing + 2 * bend * gap)
    safe_s = 2 * gap / (closing + root) if closing > 0 else (root - closing) / bend
    if met:
        return all_met, min(so_far_s, safe_s) if all_met else so_far_s
    return False, safe_s if all_met else max(so_far_s, safe_s)


@kernel
def _elevation(
    orbit: np.ndarray, step_s: float, legs: np.ndarray, leg: int, time_s: float
) -> tuple[float, bool]:
    """The sine of the elevation, and whether it is rising."""
    site = site_at(legs, leg, time_s)
    line, rate = _relative(spline_at(orbit, step_s, time_s), site)
    square, height = dot(line, line), dot(line, site.up)
    rising = (dot(rate, site.up) + dot(line, site.up_rate)) * square > height * dot(line, rate)
    return height / math.sqrt(square * dot(site.up, site.up)), rising


@kernel
def find_peaks(
    orbit: np.ndarray, step_s: float, legs: np.ndarray, first: np.ndarray, found: np.ndarray
) -> None:
    """Fill in the time and the sine of each window's highest elevation.

    A long window can have several peaks, so it is scanned, and each turn downward is bisected.
    """
    for row in range(len(found)):
        leg, time_s, end_s = first[int(found[row, SITE])], found[row, START_S], found[row, END_S]
        while legs[leg, LEG_END_S] < time_s:
            leg += 1
        best, was_rising = _elevation(orbit, step_s, legs, leg, time_s)
        best_s = time_s
        while time_s < end_s:
            while legs[leg, LEG_END_S] <= time_s:
                leg += 1
            low_s = time_s
            high_s = probe_s = time_s = min(time_s + _PEAK_SCAN_S, end_s, legs[leg, LEG_END_S])
            sine, rising = _elevation(orbit, step_s, legs, leg, time_s)
            turned, was_rising = was_rising and not rising, rising
            while True:
                if sine > best:
                    best, best_s = sine, probe_s
                if not turned or high_s - low_s < _PEAK_RESOLUTION_S:
                    break
                probe_s = (low_s + high_s) / 2
                sine, rising = _elevation(orbit, step_s, legs, leg, probe_s)
                low_s, high_s = (probe_s, high_s) if rising else (low_s, probe_s)
        found[row, PEAK_S], found[row, PEAK_SINE] = best_s, best
