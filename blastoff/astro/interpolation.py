"""Hermite interpolation: the cubic that meets a value and its rate at both ends of a step.

In low orbit a position is good to 1 m with steps of 60 s, 50 m with 200 s and 300 m with 300 s.
"""

from typing import Any

import numpy as np

from blastoff.astro.vectors import Vector, plus
from blastoff.core.jit import formula


@formula
def hermite(start: Any, end: Any, start_rate: Any, end_rate: Any, step: float) -> tuple[Any, ...]:
    """The four coefficients, in rising powers of the time into the step."""
    mean_rate = (end - start) / step
    square = (3 * mean_rate - 2 * start_rate - end_rate) / step
    cube = (start_rate + end_rate - 2 * mean_rate) / step**2
    return start, start_rate, square, cube


def hermite_spline(values: np.ndarray, rates: np.ndarray, step_s: float) -> np.ndarray:
    """Coefficients (steps, 4, 3) for vectors at even times from 0, to be read many times."""
    return np.stack(hermite(values[:-1], values[1:], rates[:-1], rates[1:], step_s), axis=1)


@formula
def spline_at(spline: np.ndarray, step_s: float, time_s: float) -> tuple[Vector, Vector]:
    """The value and the rate of a `hermite_spline`."""
    k = min(int(time_s / step_s), len(spline) - 1)
    t = time_s - k * step_s
    c0 = spline[k, 0, 0], spline[k, 0, 1], spline[k, 0, 2]
    c1 = spline[k, 1, 0], spline[k, 1, 1], spline[k, 1, 2]
    c2 = spline[k, 2, 0], spline[k, 2, 1], spline[k, 2, 2]
    c3 = spline[k, 3, 0], spline[k, 3, 1], spline[k, 3, 2]
    return plus(c0, t, plus(c1, t, plus(c2, t, c3))), plus(c1, 2 * t, plus(c2, 1.5 * t, c3))


@formula
def position_between(states: np.ndarray, k: int, step_s: float, share: float) -> Vector:
    """The position `share` of the way from state k to the next, which is `step_s` later."""
    k = max(k, 0)  # spares numba a test for a negative index at every use

    def coordinate(i: int) -> float:
        # With the step as the unit of time, nothing is divided.
        early, late = step_s * states[k, i + 3], step_s * states[k + 1, i + 3]
        c0, c1, c2, c3 = hermite(states[k, i], states[k + 1, i], early, late, 1.0)
        return c0 + share * (c1 + share * (c2 + share * c3))

    return coordinate(0), coordinate(1), coordinate(2)
