"""States along arcs of mean elements, for the searches that take any orbit."""

import cmath

import numpy as np

from blastoff.astro.propagation.arcs import (
    ARG_LATITUDE,
    RAAN,
    SEMI_MAJOR_AXIS,
    TIME,
    arc_state,
    eccentricity,
    motion_of,
    oblateness,
)
from blastoff.core.jit import kernel


@kernel
def arc_states(
    arcs: np.ndarray, inclination: float, short_period_terms: bool, times_s: np.ndarray
) -> np.ndarray:
    """TEME states at rising times. The first arc reaches back to any time before it."""
    states, row = np.empty((len(times_s), 6)), 0
    motion = motion_of(arcs, row, inclination, short_period_terms)
    for k, time_s in enumerate(times_s):
        while row + 1 < len(arcs) and arcs[row + 1, TIME] <= time_s:
            row += 1
            motion = motion_of(arcs, row, inclination, short_period_terms)
        since_s = time_s - arcs[row, TIME]
        node = cmath.exp(1j * (arcs[row, RAAN] + motion.raan_rate * since_s))
        mean = cmath.exp(1j * (arcs[row, ARG_LATITUDE] + motion.latitude_rate * since_s))
        e = eccentricity(arcs, row) * cmath.exp(1j * motion.perigee_rate * since_s)
        position, velocity = arc_state(motion, node, mean, e, 0.0)
        states[k, 0], states[k, 1], states[k, 2] = position
        states[k, 3], states[k, 4], states[k, 5] = velocity
    return states


@kernel
def mean_radius_km(
    arcs: np.ndarray, inclination: float, short_period_terms: bool, end_s: float
) -> float:
    """Averaged over time, from the first arc to `end_s`."""
    total, bulge = 0.0, (4.5 * np.sin(inclination) ** 2 - 3) * short_period_terms
    for row in range(len(arcs)):
        until_s = min(arcs[row + 1, TIME] if row + 1 < len(arcs) else end_s, end_s)
        a, e = arcs[row, SEMI_MAJOR_AXIS], abs(eccentricity(arcs, row))
        total += a * (1 + e * e / 2 + oblateness(a) * bulge) * max(until_s - arcs[row, TIME], 0.0)
    return total / (end_s - arcs[0, TIME])
