"""The Sun, from the Astronomical Almanac's short series: good to 0.01 degree in 1950-2050."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from blastoff.astro.frames import teme_to_ecef, zenith_ecef
from blastoff.core.jit import formula

MEAN_SUN_DEG_A_DAY = 0.9856474


@formula
def mean_sun_deg(days: Any) -> Any:
    """The mean Sun's longitude, which is also its right ascension."""
    return 280.460 + MEAN_SUN_DEG_A_DAY * days


@formula
def sun_direction_teme(days: Any) -> tuple[Any, Any, Any]:
    """The components of the unit vector to the Sun."""
    anomaly = np.radians(357.528 + 0.9856003 * days)
    centre_deg = 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    longitude = np.radians(mean_sun_deg(days) + centre_deg)
    obliquity = np.radians(23.439 - 4e-7 * days)
    sine = np.sin(longitude)
    return np.cos(longitude), np.cos(obliquity) * sine, np.sin(obliquity) * sine


def sun_direction_ecef(days: ArrayLike) -> np.ndarray:
    return teme_to_ecef(np.stack(sun_direction_teme(np.asarray(days)), axis=-1), days)


def sun_elevation_deg(lat_deg: ArrayLike, lon_deg: ArrayLike, days: ArrayLike) -> np.ndarray:
    """The elevation of the Sun's centre, without refraction."""
    sine = np.sum(zenith_ecef(lat_deg, lon_deg) * sun_direction_ecef(days), axis=-1)
    return np.degrees(np.arcsin(np.clip(sine, -1, 1)))
