"""WGS-84 sites, and the turn between inertial (TEME) and Earth-fixed (ECEF) axes."""

import numpy as np
from numpy.typing import ArrayLike

from blastoff.astro.constants import EARTH_RADIUS_KM, EARTH_RATE_RAD_S, FLATTENING
from blastoff.astro.time import J2000_JULIAN_DATE, gmst_rad

_E2 = FLATTENING * (2 - FLATTENING)


def zenith_ecef(lat_deg: ArrayLike, lon_deg: ArrayLike) -> np.ndarray:
    """The geodetic vertical, shape (..., 3)."""
    lat, lon = np.broadcast_arrays(np.radians(lat_deg), np.radians(lon_deg))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def site_ecef_km(lat_deg: ArrayLike, lon_deg: ArrayLike, height_km: ArrayLike = 0.0) -> np.ndarray:
    up = zenith_ecef(lat_deg, lon_deg)
    normal_km = EARTH_RADIUS_KM / np.sqrt(1 - _E2 * up[..., 2:] ** 2)
    return up * (normal_km * np.array([1, 1, 1 - _E2]) + np.asarray(height_km)[..., None])


def geodetic(ecef_km: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Latitude and longitude in degrees, and height in km, of points (..., 3)."""
    x, y, z = np.moveaxis(ecef_km, -1, 0)
    axial_km = np.hypot(x, y)
    lat = np.arctan2(z, axial_km * (1 - _E2))
    for _ in range(4):  # each pass gains more than two digits
        normal_km = EARTH_RADIUS_KM / np.sqrt(1 - _E2 * np.sin(lat) ** 2)
        lat = np.arctan2(z + _E2 * normal_km * np.sin(lat), axial_km)
    height_km = axial_km * np.cos(lat) + z * np.sin(lat) - EARTH_RADIUS_KM**2 / normal_km
    return np.degrees(lat), np.degrees(np.arctan2(y, x)), height_km


def turned(vectors: np.ndarray, angle_rad: np.ndarray) -> np.ndarray:
    """Vectors (..., 3) turned eastward about the pole."""
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.stack(np.broadcast_arrays(cos * x - sin * y, sin * x + cos * y, z), axis=-1)


def spin_km_s(position_km: np.ndarray) -> np.ndarray:
    """The velocity of a point that turns with the Earth."""
    return position_km[..., [1, 0, 2]] * np.array([-EARTH_RATE_RAD_S, EARTH_RATE_RAD_S, 0.0])


def teme_to_ecef(vectors: np.ndarray, days: ArrayLike) -> np.ndarray:
    """Turn vectors (..., 3), or states (..., 6) with the velocity then relative to the ground."""
    angle = -gmst_rad(np.asarray(days))
    position = turned(vectors[..., :3], angle)
    if vectors.shape[-1] == 3:
        return position
    return np.concatenate([position, turned(vectors[..., 3:], angle) - spin_km_s(position)], -1)


def ecef_to_teme(vectors: np.ndarray, days: ArrayLike) -> np.ndarray:
    """The inverse of `teme_to_ecef`."""
    angle = gmst_rad(np.asarray(days))
    position = turned(vectors[..., :3], angle)
    if vectors.shape[-1] == 3:
        return position
    return np.concatenate([position, turned(vectors[..., 3:], angle) + spin_km_s(position)], -1)


def rotation_to_teme(frame: str, days: ArrayLike) -> np.ndarray:
    """Matrices (..., 3, 3) from "EME2000", "MOD" or "TOD" axes to TEME (IAU 1976 and 1980)."""
    import erfa

    to_true = {"EME2000": erfa.pnm80, "MOD": erfa.nutm80}.get(frame)
    matrix = to_true(J2000_JULIAN_DATE, days) if to_true else np.eye(3)
    return erfa.rz(erfa.eqeq94(J2000_JULIAN_DATE, days), matrix)


def rotate_states(matrices: np.ndarray, states: np.ndarray) -> np.ndarray:
    """Apply slowly changing rotations (n, 3, 3) to states (n, 6)."""
    return np.einsum("nij,nkj->nki", matrices, states.reshape(-1, 2, 3)).reshape(-1, 6)
