"""One satellite's flight as arcs of mean elements between burns, with J2 to first order.

An arc is a row of ARC_COLUMNS values. Its eccentricity is a vector from the node, so that the
transfer ellipses and a slightly eccentric starting orbit are the same case.
"""

import cmath
import math

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, EARTH_RATE_RAD_S, J2, MU_KM3_S2
from blastoff.astro.propagation.secular import rates_rad_s
from blastoff.astro.transfers.impulsive import double_hohmann, hohmann_time_s
from blastoff.core.jit import formula, kernel

# BURN is the burn in km/s that begins the arc; ANGLE is the mean argument of latitude.
TIME, AXIS, NODE, ANGLE, E_COS, E_SIN, BURN = range(ARC_COLUMNS := 7)
STEP_S = 200.0  # between states of a track; a cubic through them is good to 50 m


def first_arc(elements: np.ndarray) -> np.ndarray:
    axis_km, e, _, node, perigee, anomaly = elements
    e_cos, e_sin = e * np.cos(perigee), e * np.sin(perigee)
    return np.array([0.0, axis_km, node, perigee + anomaly, e_cos, e_sin, 0.0])


@formula
def oblateness(axis_km: float) -> float:
    """The small parameter of J2's short-period terms."""
    return 0.5 * J2 * (EARTH_RADIUS_KM / axis_km) ** 2


@formula
def in_plane(
    axis_km: float, tilt: float, mean: complex, e: complex, k: float
) -> tuple[float, complex]:
    """The radius and the direction from the node, to second order in e and first in J2.

    `tilt` is the square of the inclination's sine, `mean` is the mean direction, and `k` is the
    orbit's oblateness, or 0 to leave out the short-period terms.
    """
    twice, anomaly = mean * mean, mean * e.conjugate()
    scale = 1 - anomaly.real + anomaly.imag**2 + k * (0.5 * tilt * twice.real + 4.5 * tilt - 3)
    ahead = anomaly.imag * (2 + 2.5 * anomaly.real) + 0.25 * k * tilt * twice.imag
    return axis_km * scale, mean * complex(1 - ahead**2 / 2, ahead - ahead**3 / 6)


@formula
def _energy_km2_s2(axis_km: float, tilt: float) -> float:
    return -MU_KM3_S2 / (2 * axis_km) * (1 + oblateness(axis_km) * (2 - 3 * tilt))


@formula
def burn_km_s(
    before_km: float, after_km: float, tilt: float, radius_km: float, outward: complex
) -> float:
    """The burn between two mean semi-major axes, at the place that `in_plane` gives.

    It gives the energy of the new mean orbit, so that the satellite does not drift from its slot
    afterwards, as it would after a two-body burn.
    """
    bulge = oblateness(radius_km) * (3 * tilt * outward.imag**2 - 1)
    depth = MU_KM3_S2 / radius_km * (1 - bulge)
    before_km_s = math.sqrt(2 * (_energy_km2_s2(before_km, tilt) + depth))
    return math.sqrt(2 * (_energy_km2_s2(after_km, tilt) + depth)) - before_km_s


@formula
def _burn(
    arcs: np.ndarray, row: int, time_s: float, axis_km: float, ellipse_km: float, inclination: float
) -> None:
    """Fill `arcs[row]`: coast to `time_s`, and burn onto or off the transfer ellipse."""
    before_km, coast_s = arcs[row - 1, AXIS], time_s - arcs[row - 1, TIME]
    node_rate, perigee_rate, anomaly_rate = rates_rad_s(before_km, 0.0, inclination, J2)
    angle = arcs[row - 1, ANGLE] + (perigee_rate + anomaly_rate) * coast_s
    e = complex(arcs[row - 1, E_COS], arcs[row - 1, E_SIN]) * cmath.exp(1j * perigee_rate * coast_s)
    tilt = math.sin(inclination) ** 2
    radius_km, outward = in_plane(before_km, tilt, cmath.exp(1j * angle), e, oblateness(before_km))
    e += outward * (axis_km - before_km) / ellipse_km
    arcs[row, TIME], arcs[row, AXIS], arcs[row, ANGLE] = time_s, axis_km, angle
    arcs[row, NODE] = arcs[row - 1, NODE] + node_rate * coast_s
    arcs[row, E_COS], arcs[row, E_SIN] = e.real, e.imag
    arcs[row, BURN] = burn_km_s(before_km, axis_km, tilt, radius_km, outward)


@kernel
def add_burns(
    arcs: np.ndarray,
    inclination: float,
    start_s: float,
    duration_s: float,
    via_km: float,
    to_km: float,
) -> float:
    """Fill the last four rows with Hohmann transfers to `via_km` and, ending on time, to `to_km`.

    Gives their delta-v in km/s, which is infinite if they do not fit in `duration_s`.
    """
    row = len(arcs) - 4
    from_km = arcs[row - 1, AXIS]
    out_s = hohmann_time_s(from_km, via_km, inclination, J2)
    back_s = hohmann_time_s(via_km, to_km, inclination, J2)
    if out_s + back_s >= duration_s:
        return math.inf
    out_km, back_km, end_s = (from_km + via_km) / 2, (via_km + to_km) / 2, start_s + duration_s
    times_s = (start_s, start_s + out_s, end_s - back_s, end_s)
    axes_km = (out_km, via_km, back_km, to_km)
    cost = 0.0
    for k in range(4):
        _burn(arcs, row + k, times_s[k], axes_km[k], out_km if k < 2 else back_km, inclination)
        cost += abs(arcs[row + k, BURN])
    return cost


@kernel
def add_transfer(
    arcs: np.ndarray,
    inclination: float,
    start_s: float,
    duration_s: float,
    to_km: float,
    phase_rad: float,
    lowest_km: float,
) -> float:
    """Fill the last four rows with a double Hohmann transfer, and give its delta-v in km/s.

    It ends in the slot that had the argument of latitude `phase_rad` at time 0. The delta-v is
    infinite if no phasing orbit serves.
    """
    row = len(arcs) - 4
    from_km = arcs[row - 1, AXIS]
    _, perigee_rate, anomaly_rate = rates_rad_s(from_km, 0.0, inclination, J2)
    angle = arcs[row - 1, ANGLE] + (perigee_rate + anomaly_rate) * (start_s - arcs[row - 1, TIME])
    _, perigee_rate, anomaly_rate = rates_rad_s(to_km, 0.0, inclination, J2)
    lead = phase_rad + (perigee_rate + anomaly_rate) * start_s - angle
    via_km, cost = double_hohmann(from_km, to_km, lead, duration_s, inclination, J2, lowest_km)
    if cost == math.inf:
        return math.inf
    return add_burns(arcs, inclination, start_s, duration_s, via_km, to_km)


@kernel
def fill_track(
    arcs: np.ndarray, inclination: float, gmst_rad: float, end_s: float, track: np.ndarray
) -> int:
    """Write rows of time and Earth-fixed state, at most STEP_S apart, and count them.

    Each angle advances by one complex product a step, in place of a sine and a cosine.
    """
    count, tilt = 0, math.sin(inclination) ** 2
    for row in range(len(arcs)):
        start_s, axis_km = arcs[row, TIME], arcs[row, AXIS]
        last = row + 1 == len(arcs) or arcs[row + 1, TIME] >= end_s
        span_s = (end_s if last else arcs[row + 1, TIME]) - start_s
        steps = math.ceil(span_s / STEP_S)
        step_s = span_s / max(steps, 1)
        node_rate, perigee_rate, anomaly_rate = rates_rad_s(axis_km, 0.0, inclination, J2)
        rate, spin = perigee_rate + anomaly_rate, node_rate - EARTH_RATE_RAD_S
        plane = cmath.exp(
            1j * (inclination - 0.75 * oblateness(axis_km) * math.sin(2 * inclination))
        )
        node = cmath.exp(1j * (arcs[row, NODE] - gmst_rad - EARTH_RATE_RAD_S * start_s))
        mean, e = cmath.exp(1j * arcs[row, ANGLE]), complex(arcs[row, E_COS], arcs[row, E_SIN])
        turn_node, turn_mean = cmath.exp(1j * spin * step_s), cmath.exp(1j * rate * step_s)
        turn_e = cmath.exp(1j * perigee_rate * step_s)
        for step in range(steps + last):
            radius_km, outward = in_plane(axis_km, tilt, mean, e, oblateness(axis_km))
            anomaly = mean * e.conjugate()
            at = radius_km * outward
            moving = axis_km * rate * complex(anomaly.imag, 1 + anomaly.real) * outward
            xy = node * complex(at.real, at.imag * plane.real)
            uv = node * complex(moving.real, moving.imag * plane.real) + 1j * spin * xy
            track[count, 0] = start_s + step * step_s
            track[count, 1], track[count, 2], track[count, 3] = (
                xy.real,
                xy.imag,
                at.imag * plane.imag,
            )
            track[count, 4], track[count, 5] = uv.real, uv.imag
            track[count, 6] = moving.imag * plane.imag
            node, mean, e, count = node * turn_node, mean * turn_mean, e * turn_e, count + 1
        if last:
            break
    return count
