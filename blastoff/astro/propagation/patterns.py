"""Repeat-ground-track and sun-synchronous orbits, and Walker constellations."""

from typing import Any

import numpy as np

from blastoff.astro.constants import DAY_S, EARTH_RADIUS_KM, J2, TAU
from blastoff.astro.propagation.secular import circular_rates_rad_s, nodal_day_s, nodal_period_s
from blastoff.astro.sun import MEAN_SUN_DEG_A_DAY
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


def sun_synchronous_inclination_rad(semi_major_axis_km: Any) -> Any:
    """At which J2 turns a circular orbit's plane with the mean Sun. NaN if it is too high."""
    equatorial_rad_s = circular_rates_rad_s(semi_major_axis_km, 0.0, J2)[0]
    with np.errstate(invalid="ignore"):
        return np.arccos(np.radians(MEAN_SUN_DEG_A_DAY) / DAY_S / equatorial_rad_s)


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
