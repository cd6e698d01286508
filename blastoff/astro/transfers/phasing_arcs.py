"""Co-orbital phasing under J2: two burns at one point of an ellipse, whole turns apart."""

import cmath
import math

import numpy as np

from blastoff.astro.constants import J2, TAU
from blastoff.astro.propagation.arcs import (
    ARG_LATITUDE,
    BURN,
    RAAN,
    SEMI_MAJOR_AXIS,
    arc_rates_rad_s,
    eccentricity,
    in_plane,
    oblateness,
    set_arc,
)
from blastoff.astro.propagation.secular import rates_rad_s
from blastoff.astro.transfers.impulsive import burn_km_s, phasing, speed_km_s
from blastoff.core.jit import formula, kernel


@kernel
def add_phasing(arcs: np.ndarray, inclination: float, lead_rad: float, revolutions: int) -> None:
    """Fill rows 1 and 2 with the ellipse and with the old orbit, regained `lead_rad` ahead.

    The second burn comes after whole turns of the anomaly, where it undoes the first exactly.
    The two-body ellipse (Chen et al. 2015, equations 7 to 11) is the first guess at the one that
    does so on time.
    """
    orbit_km, e = arcs[0, SEMI_MAJOR_AXIS], eccentricity(arcs, 0)
    raan, latitude = arcs[0, RAAN], arcs[0, ARG_LATITUDE]
    radius_km, outward = in_plane(orbit_km, 0.0, cmath.exp(1j * latitude), e, 0.0)
    _, _, old_rate = arc_rates_rad_s(arcs, 0, inclination)
    _, duration_s, apsis_km = phasing(orbit_km, lead_rad, revolutions)
    ellipse_km, stretched, raan_rate, perigee_rate = (orbit_km + apsis_km) / 2, e, 0.0, 0.0
    for attempt in range(4):
        faster = speed_km_s(radius_km, ellipse_km) / speed_km_s(radius_km, orbit_km)
        stretched = (e + outward) * faster**2 - outward  # the ellipse's eccentricity
        raan_rate, perigee_rate, rate = rates_rad_s(ellipse_km, abs(stretched), inclination, J2)
        duration_s = (TAU * revolutions - lead_rad) / (old_rate - perigee_rate)
        if attempt < 3:
            ellipse_km *= (rate * duration_s / (TAU * revolutions)) ** (2 / 3)
    anomaly = outward * stretched.conjugate()  # e times the direction of the true anomaly
    behind = anomaly.imag * (2 - 1.5 * anomaly.real)  # the true anomaly less the mean one
    set_arc(arcs, 1, 0.0, ellipse_km, raan, cmath.phase(outward) - behind, stretched)
    turn = perigee_rate * duration_s
    raan, latitude, e = raan + raan_rate * duration_s, latitude + turn, e * cmath.exp(1j * turn)
    set_arc(arcs, 2, duration_s, orbit_km, raan, latitude, e)
    arcs[1, BURN] = _burn_from_km_s(arcs, 0, ellipse_km, inclination)
    arcs[2, BURN] = -_burn_from_km_s(arcs, 2, ellipse_km, inclination)


@formula
def _burn_from_km_s(arcs: np.ndarray, row: int, to_km: float, inclination: float) -> float:
    """The burn from the start of an arc to another semi-major axis."""
    from_km, sin2_inclination = arcs[row, SEMI_MAJOR_AXIS], math.sin(inclination) ** 2
    mean, e = cmath.exp(1j * arcs[row, ARG_LATITUDE]), eccentricity(arcs, row)
    radius_km, outward = in_plane(from_km, sin2_inclination, mean, e, oblateness(from_km))
    return burn_km_s(from_km, to_km, sin2_inclination, radius_km, outward)
