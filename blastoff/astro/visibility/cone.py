"""A nadir cone's half-angle at the satellite, and its radius on a spherical Earth."""

from typing import Any

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM


def central_angle_rad(half_angle_rad: Any, radius_km: Any) -> Any:
    """From the sub-satellite point to the cone's edge, or to the horizon if that is nearer."""
    half_angle_rad = np.minimum(half_angle_rad, np.arcsin(EARTH_RADIUS_KM / radius_km))
    sine = np.minimum(radius_km / EARTH_RADIUS_KM * np.sin(half_angle_rad), 1.0)
    return np.arcsin(sine) - half_angle_rad


def swath_half_angle_rad(swath_km: Any, radius_km: Any) -> Any:
    """The cone that is this wide on the ground. A swath past the horizon is no limit."""
    central = swath_km / (2 * EARTH_RADIUS_KM)
    cone = np.arctan2(np.sin(central), radius_km / EARTH_RADIUS_KM - np.cos(central))
    return np.where(central < np.arccos(EARTH_RADIUS_KM / radius_km), cone, np.pi / 2)
