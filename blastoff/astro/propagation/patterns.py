"""Repeat-ground-track orbits and Walker constellations."""

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, TAU
from blastoff.astro.propagation.secular import nodal_day_s, nodal_period_s
from blastoff.core.errors import InputError


def repeat_semi_major_axis_km(revolutions_a_day: float, inclination_rad: float, j2: float) -> float:
    """The mean radius at which a circular orbit turns this often in one nodal day."""
    semi_major_axis_km = EARTH_RADIUS_KM
    for _ in range(12):
        wanted_s = nodal_day_s(semi_major_axis_km, inclination_rad, j2) / revolutions_a_day
        semi_major_axis_km *= (
            wanted_s / nodal_period_s(semi_major_axis_km, inclination_rad, j2)
        ) ** (2 / 3)
    return float(semi_major_axis_km)


def walker_elements(
    satellites: int, planes: int, phasing: int, semi_major_axis_km: float, inclination_rad: float
) -> np.ndarray:
    """Elements (satellites, 6) of the Walker delta pattern T/P/F, plane by plane."""
    if not (satellites >= planes >= 1 and satellites % planes == 0 and 0 <= phasing < planes):
        raise InputError(
            f"Walker {satellites}/{planes}/{phasing} is no pattern: the planes must divide the "
            "satellites evenly, and the phasing must be less than the number of planes."
        )
    plane, slot = np.divmod(np.arange(satellites), satellites // planes)
    anomaly = TAU * (slot * planes + plane * phasing) / satellites % TAU
    columns = semi_major_axis_km, 0.0, inclination_rad, TAU * plane / planes, 0.0, anomaly
    return np.stack(np.broadcast_arrays(*columns), -1)
