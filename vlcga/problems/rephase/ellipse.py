"""Co-orbital phasing under J2: two burns at one point of an ellipse, whole turns apart."""

import cmath
import math

import numpy as np

from blastoff.astro.constants import J2, TAU
from blastoff.astro.propagation.arcs import (
    ANGLE,
    AXIS,
    BURN,
    E_COS,
    E_SIN,
    NODE,
    TIME,
    burn_km_s,
    in_plane,
    oblateness,
)
from blastoff.astro.propagation.secular import rates_rad_s
from blastoff.astro.transfers.impulsive import phasing, speed_km_s
from blastoff.core.jit import formula, kernel


@formula
def _true_burn_km_s(arc: np.ndarray, to_km: float, tilt: float) -> float:
    """The burn from the start of `arc` to another semi-major axis."""
    mean, e = cmath.exp(1j * arc[ANGLE]), complex(arc[E_COS], arc[E_SIN])
    radius_km, outward = in_plane(arc[AXIS], tilt, mean, e, oblateness(arc[AXIS]))
    return burn_km_s(arc[AXIS], to_km, tilt, radius_km, outward)


@kernel
def add_phasing(arcs: np.ndarray, inclination: float, lead_rad: float, revolutions: int) -> None:
    """Fill rows 1 and 2 with the ellipse and with the old orbit, regained `lead_rad` ahead.

    The second burn comes after whole turns of the anomaly, where it undoes the first exactly.
    The two-body ellipse (equations 7 to 11) is the first guess at the one that does so on time.
    """
    axis_km, e = arcs[0, AXIS], complex(arcs[0, E_COS], arcs[0, E_SIN])
    radius_km, outward = in_plane(axis_km, 0.0, cmath.exp(1j * arcs[0, ANGLE]), e, 0.0)
    _, old_apse_rate, old_rate = rates_rad_s(axis_km, abs(e), inclination, J2)
    _, duration_s, apsis_km = phasing(axis_km, lead_rad, revolutions)
    ellipse_km, stretched, node_rate, apse_rate = (axis_km + apsis_km) / 2, e, 0.0, 0.0
    for attempt in range(4):
        faster = speed_km_s(radius_km, ellipse_km) / speed_km_s(radius_km, axis_km)
        stretched = (e + outward) * faster**2 - outward
        node_rate, apse_rate, rate = rates_rad_s(ellipse_km, abs(stretched), inclination, J2)
        duration_s = (TAU * revolutions - lead_rad) / (old_rate + old_apse_rate - apse_rate)
        if attempt < 3:
            ellipse_km *= (rate * duration_s / (TAU * revolutions)) ** (2 / 3)
    anomaly = outward * stretched.conjugate()  # e times the direction of the true anomaly
    behind = anomaly.imag * (2 - 1.5 * anomaly.real)  # the true anomaly less the mean one
    turned = e * cmath.exp(1j * apse_rate * duration_s)
    for row, (time_s, a_km, angle, vector) in enumerate(
        (
            (0.0, ellipse_km, cmath.phase(outward) - behind, stretched),
            (duration_s, axis_km, arcs[0, ANGLE] + apse_rate * duration_s, turned),
        )
    ):
        arc = arcs[row + 1]
        arc[TIME], arc[AXIS], arc[NODE] = time_s, a_km, arcs[0, NODE] + node_rate * time_s
        arc[ANGLE], arc[E_COS], arc[E_SIN] = angle, vector.real, vector.imag
    tilt = math.sin(inclination) ** 2
    arcs[1, BURN] = _true_burn_km_s(arcs[0], ellipse_km, tilt)
    arcs[2, BURN] = -_true_burn_km_s(arcs[2], ellipse_km, tilt)
