"""The compiled search for windows.

Each limit is a margin f(t), positive when met, whose second derivative has a known bound. From f
and its slope that bound gives a time within which f cannot change sign, and the search steps by
exactly that. Steps are long far from an edge and shrink onto it as Newton's method does, so a
pass is found however briefly it clears the mask. docs/access.md derives the bounds.
"""

import math

import numpy as np

from blastoff.core.jit import kernel

RESOLUTION_S = 1e-4  # the shortest step, and so the error of an edge
_PEAK_SCAN_S = 240.0  # far less than the time between two turning points of elevation

Vector = tuple[float, float, float]


@kernel
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def _plus(a: Vector, scale: float, b: Vector) -> Vector:
    return a[0] + scale * b[0], a[1] + scale * b[1], a[2] + scale * b[2]


@kernel
def _spline(cubics: np.ndarray, step_s: float, time_s: float) -> tuple[Vector, Vector]:
    """The value and rate of a vector given by a cubic for each step."""
    k = min(int(time_s / step_s), len(cubics) - 1)
    t = time_s - k * step_s
    c0 = cubics[k, 0, 0], cubics[k, 0, 1], cubics[k, 0, 2]
    c1 = cubics[k, 1, 0], cubics[k, 1, 1], cubics[k, 1, 2]
    c2 = cubics[k, 2, 0], cubics[k, 2, 1], cubics[k, 2, 2]
    c3 = cubics[k, 3, 0], cubics[k, 3, 1], cubics[k, 3, 2]
    return _plus(c0, t, _plus(c1, t, _plus(c2, t, c3))), _plus(c1, 2 * t, _plus(c2, 1.5 * t, c3))


@kernel
def _site(legs: np.ndarray, leg: int, time_s: float) -> tuple[Vector, Vector, Vector, Vector]:
    """Position, velocity, vertical and the rate of the vertical."""
    t = time_s - legs[leg, 0]
    velocity = legs[leg, 5], legs[leg, 6], legs[leg, 7]
    turn = legs[leg, 11], legs[leg, 12], legs[leg, 13]
    position = _plus((legs[leg, 2], legs[leg, 3], legs[leg, 4]), t, velocity)
    return position, velocity, _plus((legs[leg, 8], legs[leg, 9], legs[leg, 10]), t, turn), turn


@kernel
def _combine(
    so_far: tuple[bool, float], margin: float, slope: float, bend_up: float, bend_down: float
) -> tuple[bool, float]:
    """Add a limit to (all are met, for how long that surely stays so).

    The margin's second derivative lies between -`bend_down` and `bend_up`.
    """
    met = margin >= 0
    gap, closing, bend = (margin, -slope, bend_down) if met else (-margin, slope, bend_up)
    bend = max(bend, 1e-30)
    root = math.sqrt(closing * closing + 2 * bend * gap)
    safe_s = 2 * gap / (closing + root) if closing > 0 else (root - closing) / bend
    if met:
        return so_far[0], min(so_far[1], safe_s) if so_far[0] else so_far[1]
    return False, safe_s if so_far[0] else max(so_far[1], safe_s)


@kernel
def search(
    orbit: np.ndarray,
    step_s: float,
    extremes: tuple[float, float, float],
    sun: np.ndarray,
    sun_step_s: float,
    legs: np.ndarray,
    first: np.ndarray,
    limits: np.ndarray,
    duration_s: float,
    found: np.ndarray,
) -> int:
    """Fill `found` with (site, start, end) and return the count, which may exceed its length.

    `extremes` are the satellite's least radius, greatest speed and greatest acceleration. A row of
    `limits` has the sine of the mask, the range, the cosine of the half-angle and the least and
    greatest sine of the Sun's elevation; any but the first may be NaN.
    """
    lowest_km, fastest, accel = extremes
    count = 0
    for site in range(len(first) - 1):
        sine, most_km, cosine = limits[site, 0], limits[site, 1], limits[site, 2]
        dawn, dusk = limits[site, 3], limits[site, 4]
        inside = False
        for leg in range(first[site], first[site + 1]):
            time_s, end_s = max(legs[leg, 0], 0.0), min(legs[leg, 1], duration_s)
            if time_s >= end_s:
                continue
            place, drift, up, turn = _site(legs, leg, time_s)
            speed, turning = fastest + math.sqrt(_dot(drift, drift)), math.sqrt(_dot(turn, turn))
            # The range's second derivative is between -accel and accel + swing.
            swing = speed**2 / max(lowest_km - math.sqrt(_dot(place, place)) - 0.01, 1.0)
            level = accel * (1 + abs(sine)) + 2 * speed * turning
            rise, fall = level + max(-sine, 0.0) * swing, level + max(sine, 0.0) * swing
            cone = 3 * accel + 4.2 * speed**2 / lowest_km
            daily = 5.5e-9 + 1.5e-4 * turning  # the Earth's rate squared, and twice that rate
            while True:
                position, velocity = _spline(orbit, step_s, time_s)
                place, drift, up, turn = _site(legs, leg, time_s)
                sight, rate = _plus(position, -1.0, place), _plus(velocity, -1.0, drift)
                range_km = math.sqrt(_dot(sight, sight))
                opening = _dot(sight, rate) / range_km
                slope = _dot(rate, up) + _dot(sight, turn) - sine * opening
                state = _combine(
                    (True, np.inf), _dot(sight, up) - sine * range_km, slope, rise, fall
                )
                if not math.isnan(most_km):
                    state = _combine(state, most_km - range_km, -opening, accel, accel + swing)
                if not math.isnan(cosine):
                    radius_km = math.sqrt(_dot(position, position))
                    depth_km = _dot(sight, position) / radius_km
                    climb = _dot(position, velocity) / radius_km
                    sink = (
                        _dot(rate, position) + _dot(sight, velocity) - depth_km * climb
                    ) / radius_km
                    margin, slope = depth_km - cosine * range_km, sink - cosine * opening
                    state = _combine(state, margin, slope, cone, cone + cosine * swing)
                if len(sun):
                    toward, sweep = _spline(sun, sun_step_s, time_s)
                    height, slope = _dot(toward, up), _dot(sweep, up) + _dot(toward, turn)
                    if not math.isnan(dawn):
                        state = _combine(state, height - dawn, slope, daily, daily)
                    if not math.isnan(dusk):
                        state = _combine(state, dusk - height, -slope, daily, daily)
                if state[0] and not inside:
                    count += 1
                    if count <= len(found):
                        found[count - 1, 0], found[count - 1, 1] = site, time_s
                if (inside or state[0]) and count <= len(found):
                    found[count - 1, 2] = time_s
                inside = state[0]
                if time_s >= end_s:
                    break
                time_s = min(
                    time_s + (state[1] if state[1] > RESOLUTION_S else RESOLUTION_S), end_s
                )
    return count


@kernel
def _elevation(
    orbit: np.ndarray, step_s: float, legs: np.ndarray, leg: int, time_s: float
) -> tuple[float, bool]:
    """The sine of the elevation, and whether it is rising."""
    position, velocity = _spline(orbit, step_s, time_s)
    place, drift, up, turn = _site(legs, leg, time_s)
    sight, rate = _plus(position, -1.0, place), _plus(velocity, -1.0, drift)
    square, height = _dot(sight, sight), _dot(sight, up)
    rising = (_dot(rate, up) + _dot(sight, turn)) * square > height * _dot(sight, rate)
    return height / math.sqrt(square * _dot(up, up)), rising


@kernel
def find_peaks(
    orbit: np.ndarray, step_s: float, legs: np.ndarray, first: np.ndarray, found: np.ndarray
) -> None:
    """Put the time and the sine of each window's highest elevation in columns 3 and 4."""
    for row in range(len(found)):
        leg, time_s, end_s = first[int(found[row, 0])], found[row, 1], found[row, 2]
        while legs[leg, 1] < time_s:
            leg += 1
        best, was_rising = _elevation(orbit, step_s, legs, leg, time_s)
        best_s = time_s
        while time_s < end_s:
            while legs[leg, 1] <= time_s:
                leg += 1
            low_s = time_s
            high_s = probe_s = time_s = min(time_s + _PEAK_SCAN_S, end_s, legs[leg, 1])
            sine, rising = _elevation(orbit, step_s, legs, leg, time_s)
            turned, was_rising = was_rising and not rising, rising
            while True:
                if sine > best:
                    best, best_s = sine, probe_s
                if not turned or high_s - low_s < 0.01:
                    break
                probe_s = (low_s + high_s) / 2
                sine, rising = _elevation(orbit, step_s, legs, leg, probe_s)
                low_s, high_s = (probe_s, high_s) if rising else (low_s, probe_s)
        found[row, 3], found[row, 4] = best_s, best
