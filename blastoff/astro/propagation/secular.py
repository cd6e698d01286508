"""The steady drift of mean elements under J2, to first order. With j2 = 0 it is two-body motion."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from blastoff.astro.constants import EARTH_RADIUS_KM, EARTH_RATE_RAD_S, MU_KM3_S2, TAU
from blastoff.core.jit import formula


@formula
def rates_rad_s(
    semi_major_axis_km: Any, e: Any, inclination_rad: Any, j2: float
) -> tuple[Any, Any, Any]:
    """The rates of the RAAN, the argument of perigee and the mean anomaly."""
    motion = np.sqrt(MU_KM3_S2 / semi_major_axis_km**3)
    cos = np.cos(inclination_rad)
    k = 0.75 * j2 * motion * (EARTH_RADIUS_KM / (semi_major_axis_km * (1 - e * e))) ** 2
    anomaly_rate = motion + k * np.sqrt(1 - e * e) * (3 * cos * cos - 1)
    return -2 * k * cos, k * (5 * cos * cos - 1), anomaly_rate


@formula
def circular_rates_rad_s(
    semi_major_axis_km: Any, inclination_rad: Any, j2: float
) -> tuple[Any, Any]:
    """The rates of a circular orbit's RAAN and argument of latitude."""
    raan, perigee, anomaly = rates_rad_s(semi_major_axis_km, 0.0, inclination_rad, j2)
    return raan, perigee + anomaly


def nodal_period_s(semi_major_axis_km: Any, inclination_rad: Any, j2: float) -> Any:
    return TAU / circular_rates_rad_s(semi_major_axis_km, inclination_rad, j2)[1]


def nodal_semi_major_axis_km(period_s: Any, inclination_rad: Any, j2: float) -> Any:
    """The inverse of `nodal_period_s`."""
    semi_major_axis_km = EARTH_RADIUS_KM
    for _ in range(6):  # each pass gains over two digits
        semi_major_axis_km = semi_major_axis_km * (
            period_s / nodal_period_s(semi_major_axis_km, inclination_rad, j2)
        ) ** (2 / 3)
    return semi_major_axis_km


def nodal_day_s(semi_major_axis_km: Any, inclination_rad: Any, j2: float) -> Any:
    """How long the Earth takes to turn once under the orbit's plane."""
    return TAU / (
        EARTH_RATE_RAD_S - circular_rates_rad_s(semi_major_axis_km, inclination_rad, j2)[0]
    )


def drift(elements: np.ndarray, times_s: ArrayLike, j2: float) -> np.ndarray:
    """Mean elements (..., 6) after `times_s`, which broadcasts against their leading axes."""
    a, e, i, *angles = np.moveaxis(elements, -1, 0)
    moved = [
        (angle + rate * np.asarray(times_s)) % TAU
        for angle, rate in zip(angles, rates_rad_s(a, e, i, j2), strict=True)
    ]
    return np.stack(np.broadcast_arrays(a, e, i, *moved), -1)
