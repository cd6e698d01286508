"""One satellite's trajectory as arcs of mean elements between burns, with J2 to first order.

An arc is a row of ARC_COLUMNS values. Its eccentricity is a vector from the ascending node, so
that a transfer ellipse and a slightly eccentric starting orbit are the same case. Directions in a
plane are complex numbers, which turn by multiplication.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, EARTH_RATE_RAD_S, J2
from blastoff.astro.propagation.secular import rates_rad_s
from blastoff.astro.vectors import Vector
from blastoff.core.jit import formula, kernel

# ARG_LATITUDE is the mean argument of latitude. BURN is the burn in km/s that begins the arc.
TIME, SEMI_MAJOR_AXIS, RAAN, ARG_LATITUDE, E_COS, E_SIN, BURN = range(ARC_COLUMNS := 7)
# A row of a track is an Earth-fixed state, and then its time.
TRACK_TIME, TRACK_COLUMNS = 6, 7
TRACK_STEP_S = 200.0


class Motion(NamedTuple):
    """What stays the same along an arc. Rates are in rad/s."""

    semi_major_axis_km: float
    oblateness: float  # 0 leaves out the short-period terms
    plane: complex  # the cosine and sine of the inclination
    raan_rate: float
    perigee_rate: float
    latitude_rate: float  # of the mean argument of latitude


def first_arc(elements: np.ndarray) -> np.ndarray:
    semi_major_axis_km, e, _, raan, perigee, anomaly = elements
    e_cos, e_sin = e * np.cos(perigee), e * np.sin(perigee)
    return np.array([0.0, semi_major_axis_km, raan, perigee + anomaly, e_cos, e_sin, 0.0])


def coasted(arc: np.ndarray, inclination: float, time_s: float) -> np.ndarray:
    """The same orbit, as an arc that begins at `time_s`."""
    raan_rate, perigee_rate, latitude_rate = arc_rates_rad_s(arc[None], 0, inclination)
    later, since_s = arc[None].copy(), time_s - arc[TIME]
    raan, latitude = arc[RAAN] + raan_rate * since_s, arc[ARG_LATITUDE] + latitude_rate * since_s
    e = eccentricity(later, 0) * cmath.exp(1j * perigee_rate * since_s)
    set_arc(later, 0, time_s, arc[SEMI_MAJOR_AXIS], raan, latitude, e)
    return later[0]


def apsides_km(arcs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each arc's mean perigee and apogee, above the equatorial radius."""
    a, e = arcs[:, SEMI_MAJOR_AXIS], np.hypot(arcs[:, E_COS], arcs[:, E_SIN])
    return a * (1 - e) - EARTH_RADIUS_KM, a * (1 + e) - EARTH_RADIUS_KM


@formula
def set_arc(
    arcs: np.ndarray,
    row: int,
    time_s: float,
    semi_major_axis_km: float,
    raan: float,
    latitude: float,
    e: complex,
) -> None:
    """Fill all of a row but its burn."""
    arcs[row, TIME], arcs[row, SEMI_MAJOR_AXIS] = time_s, semi_major_axis_km
    arcs[row, RAAN], arcs[row, ARG_LATITUDE] = raan, latitude
    arcs[row, E_COS], arcs[row, E_SIN] = e.real, e.imag


@formula
def eccentricity(arcs: np.ndarray, row: int) -> complex:
    return complex(arcs[row, E_COS], arcs[row, E_SIN])


@formula
def oblateness(semi_major_axis_km: float) -> float:
    """The small parameter of J2's short-period terms."""
    return 0.5 * J2 * (EARTH_RADIUS_KM / semi_major_axis_km) ** 2


@formula
def arc_rates_rad_s(arcs: np.ndarray, row: int, inclination: float) -> tuple[float, float, float]:
    """The rates of the RAAN, the argument of perigee and the mean argument of latitude.

    Taking an eccentricity of 0.02 as 0 here would misplace a satellite by up to 1.2 km a day.
    """
    e = abs(eccentricity(arcs, row))
    raan, perigee, anomaly = rates_rad_s(arcs[row, SEMI_MAJOR_AXIS], e, inclination, J2)
    return raan, perigee, perigee + anomaly


@formula
def motion_of(arcs: np.ndarray, row: int, inclination: float, short_period_terms: bool) -> Motion:
    semi_major_axis_km = arcs[row, SEMI_MAJOR_AXIS]
    k = oblateness(semi_major_axis_km) if short_period_terms else 0.0
    # The short-period terms in the inclination and the RAAN add up to a steady lean of the plane.
    plane = cmath.exp(1j * (inclination - 0.75 * k * math.sin(2 * inclination)))
    raan_rate, perigee_rate, latitude_rate = arc_rates_rad_s(arcs, row, inclination)
    return Motion(semi_major_axis_km, k, plane, raan_rate, perigee_rate, latitude_rate)


@formula
def in_plane(
    semi_major_axis_km: float, sin2_inclination: float, mean: complex, e: complex, k: float
) -> tuple[float, complex]:
    """The radius and the direction from the node, to second order in e and first in J2.

    `mean` is the mean direction, and `k` is the orbit's oblateness, or 0 to leave out the
    short-period terms.
    """
    s2, twice, anomaly = sin2_inclination, mean * mean, mean * e.conjugate()
    scale = 1 - anomaly.real + anomaly.imag**2 + k * (0.5 * s2 * twice.real + 4.5 * s2 - 3)
    ahead = anomaly.imag * (2 + 2.5 * anomaly.real) + 0.25 * k * s2 * twice.imag
    return semi_major_axis_km * scale, mean * complex(1 - ahead**2 / 2, ahead - ahead**3 / 6)


@formula
def place_on_arc(motion: Motion, mean: complex, e: complex) -> tuple[float, complex]:
    """`in_plane`, for a satellite with this motion."""
    return in_plane(motion.semi_major_axis_km, motion.plane.imag**2, mean, e, motion.oblateness)


@formula
def earth_fixed(vector: complex, plane: complex, node: complex) -> tuple[complex, float]:
    """x + iy and z of a vector in the orbit's plane, given the ascending node's direction."""
    return node * complex(vector.real, vector.imag * plane.real), vector.imag * plane.imag


@kernel
def fill_track(
    arcs: np.ndarray, inclination: float, gmst_rad: float, end_s: float, track: np.ndarray
) -> int:
    """Write the rows of a track, at most TRACK_STEP_S apart, and count them.

    Each angle advances by one complex product a step, in place of a sine and a cosine.
    """
    count = 0
    for row in range(len(arcs)):
        start_s, motion = arcs[row, TIME], motion_of(arcs, row, inclination, True)
        last = row + 1 == len(arcs) or arcs[row + 1, TIME] >= end_s
        span_s = (end_s if last else arcs[row + 1, TIME]) - start_s
        steps = math.ceil(span_s / TRACK_STEP_S)
        step_s = span_s / max(steps, 1)
        node = cmath.exp(1j * (arcs[row, RAAN] - gmst_rad - EARTH_RATE_RAD_S * start_s))
        mean, e = cmath.exp(1j * arcs[row, ARG_LATITUDE]), eccentricity(arcs, row)
        turn_node = cmath.exp(1j * (motion.raan_rate - EARTH_RATE_RAD_S) * step_s)
        turn_mean = cmath.exp(1j * motion.latitude_rate * step_s)
        turn_e = cmath.exp(1j * motion.perigee_rate * step_s)
        for step in range(steps + last):
            position, velocity = arc_state(motion, node, mean, e, EARTH_RATE_RAD_S)
            track[count, 0], track[count, 1], track[count, 2] = position
            track[count, 3], track[count, 4], track[count, 5] = velocity
            track[count, TRACK_TIME] = start_s + step * step_s
            node, mean, e, count = node * turn_node, mean * turn_mean, e * turn_e, count + 1
        if last:
            break
    return count


@formula
def arc_state(
    motion: Motion, node: complex, mean: complex, e: complex, spin_rad_s: float
) -> tuple[Vector, Vector]:
    """In axes that spin. The velocity only guides interpolation, so is first order in e."""
    radius_km, outward = place_on_arc(motion, mean, e)
    anomaly, speed = mean * e.conjugate(), motion.semi_major_axis_km * motion.latitude_rate
    velocity = speed * complex(anomaly.imag, 1 + anomaly.real) * outward
    xy, z = earth_fixed(radius_km * outward, motion.plane, node)
    uv, w = earth_fixed(velocity, motion.plane, node)
    uv += 1j * (motion.raan_rate - spin_rad_s) * xy
    return (xy.real, xy.imag, z), (uv.real, uv.imag, w)
