"""Numerical propagation under point-mass or J2 gravity, with impulsive burns along the velocity."""

import math

import numpy as np
from numpy.typing import ArrayLike

from blastoff.astro.constants import EARTH_RADIUS_KM, MU_KM3_S2
from blastoff.core.jit import formula, kernel

# Leapfrog's error is a series in the square of its step, so these weights on runs of 1 to 4
# substeps leave a method of order 8.
_WEIGHTS = (-1 / 360, 16 / 45, -729 / 280, 1024 / 315)
_STEP_RAD = 0.07  # drifts by under a metre a week in low orbit


@formula
def gravity_km_s2(x: float, y: float, z: float, j2: float) -> tuple[float, float, float]:
    inverse2 = 1.0 / (x * x + y * y + z * z)
    central = -MU_KM3_S2 * inverse2 * math.sqrt(inverse2)
    bulge = 1.5 * j2 * EARTH_RADIUS_KM**2 * inverse2
    level = central * (1 + bulge * (1 - 5 * z * z * inverse2))
    return level * x, level * y, (level + 2 * central * bulge) * z


@kernel
def _step(state: np.ndarray, step_s: float, j2: float) -> None:
    x0, y0, z0, u0, v0, w0 = state[0], state[1], state[2], state[3], state[4], state[5]
    for count in range(1, 5):
        h = step_s / count
        x = y = z = u = v = w = 0.0  # changes, not totals, to keep rounding small
        for _ in range(count):
            x, y, z = x + h / 2 * (u0 + u), y + h / 2 * (v0 + v), z + h / 2 * (w0 + w)
            ax, ay, az = gravity_km_s2(x0 + x, y0 + y, z0 + z, j2)
            u, v, w = u + h * ax, v + h * ay, w + h * az
            x, y, z = x + h / 2 * (u0 + u), y + h / 2 * (v0 + v), z + h / 2 * (w0 + w)
        for axis, change in enumerate((x, y, z, u, v, w)):
            state[axis] += _WEIGHTS[count - 1] * change


@kernel
def _propagate(
    state: np.ndarray, times_s: np.ndarray, kicks_km_s: np.ndarray, j2: float, states: np.ndarray
) -> None:
    """Visit `times_s` in turn from time 0. At each, record the state and then apply the kick."""
    now_s = 0.0
    for stop in range(len(times_s)):
        while now_s != times_s[stop]:
            radius_km = math.sqrt(state[0] ** 2 + state[1] ** 2 + state[2] ** 2)
            longest_s = _STEP_RAD * math.sqrt(max(EARTH_RADIUS_KM, radius_km) ** 3 / MU_KM3_S2)
            left_s = times_s[stop] - now_s
            far = abs(left_s) > longest_s
            step_s = math.copysign(longest_s, left_s) if far else left_s
            _step(state, step_s, j2)
            now_s = now_s + step_s if far else times_s[stop]
        gain = kicks_km_s[stop] / math.sqrt(state[3] ** 2 + state[4] ** 2 + state[5] ** 2)
        for axis in range(6):
            states[stop, axis] = state[axis]
        for axis in range(3, 6):
            state[axis] *= 1 + gain


def propagate(
    state: ArrayLike,
    times_s: ArrayLike,
    j2: float,
    burn_times_s: ArrayLike = (),
    burns_km_s: ArrayLike = (),
) -> np.ndarray:
    """States (..., 6) at `times_s`, of any order and sign. Burns come at time 0 or later."""
    wanted_s = np.asarray(times_s, dtype=float)
    stops_s = np.concatenate([wanted_s.ravel(), np.asarray(burn_times_s, dtype=float)])
    if not np.isfinite(stops_s).all():
        raise ValueError("propagation times must be finite")
    kicks = np.concatenate([np.zeros(wanted_s.size), np.asarray(burns_km_s, dtype=float)])
    order = np.argsort(stops_s, kind="stable")
    past = np.count_nonzero(stops_s < 0)
    states = np.empty((len(stops_s), 6))
    for leg in (order[:past][::-1], order[past:]):
        visited = np.empty((len(leg), 6))
        _propagate(np.array(state, dtype=float), stops_s[leg], kicks[leg], float(j2), visited)
        states[leg] = visited
    return states[: wanted_s.size].reshape(*wanted_s.shape, 6)
