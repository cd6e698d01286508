"""Orbital elements and states.

Elements are arrays (..., 6) of semi-major axis in km, eccentricity, and in radians inclination,
RAAN, argument of perigee and mean anomaly. States are (..., 6) in km and km/s.
"""

from typing import Any

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, J2, MU_KM3_S2, TAU
from blastoff.core.jit import formula


@formula
def period_s(semi_major_axis_km: Any) -> Any:
    return TAU * np.sqrt(semi_major_axis_km**3 / MU_KM3_S2)


@formula
def semi_major_axis_km(period_s: Any) -> Any:
    return (MU_KM3_S2 * (period_s / TAU) ** 2) ** (1 / 3)


def _true_anomaly(mean: np.ndarray, e: np.ndarray) -> np.ndarray:
    mean = (mean + np.pi) % TAU - np.pi
    eccentric = mean + 0.85 * e * np.sign(mean)  # Danby's start converges for every e below 1
    for _ in range(50):
        step = (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
        eccentric = eccentric - step
        if np.all(np.abs(step) < 1e-12):
            break
    return np.arctan2(np.sqrt(1 - e**2) * np.sin(eccentric), np.cos(eccentric) - e)


def _plane_axes(i: np.ndarray, raan: np.ndarray, u: Any) -> tuple[np.ndarray, np.ndarray]:
    """Unit vectors outward and forward, at the argument of latitude u."""
    to_node = np.stack([np.cos(raan), np.sin(raan), np.zeros_like(raan)], -1)
    to_apex = np.stack([-np.cos(i) * np.sin(raan), np.cos(i) * np.cos(raan), np.sin(i)], -1)
    cos, sin = np.cos(u)[..., None], np.sin(u)[..., None]
    return cos * to_node + sin * to_apex, cos * to_apex - sin * to_node


def to_state(elements: np.ndarray, j2: float = 0.0) -> np.ndarray:
    """The osculating state. With `j2`, the elements are Brouwer's mean elements.

    The short-period terms are those of first order in J2 for small eccentricity. The speed is
    then set so that the energy is that of the mean orbit, which keeps a numerical propagation
    from drifting along the track at any eccentricity.
    """
    a, e, i, raan, perigee, mean = np.moveaxis(np.asarray(elements, dtype=float), -1, 0)
    anomaly = _true_anomaly(mean, e)
    p, root = a * (1 - e**2), np.sqrt(1 - e**2)
    radius, u = p / (1 + e * np.cos(anomaly)), perigee + anomaly
    rising = np.sqrt(MU_KM3_S2 / p) * e * np.sin(anomaly)
    forward = np.sqrt(MU_KM3_S2 * p) / radius

    k = 0.5 * j2 * (EARTH_RADIUS_KM / p) ** 2
    cos, sin, cos2u, sin2u = np.cos(i), np.sin(i), np.cos(2 * u), np.sin(2 * u)
    oblate, swing = 3 * cos**2 - 1, k * p * TAU / period_s(a)
    radius = radius * (1 - 1.5 * k * root * oblate) + 0.5 * k * p * sin**2 * cos2u
    rising = rising - swing * sin**2 * sin2u
    forward = forward + swing * (sin**2 * cos2u + 1.5 * oblate)
    out, along = _plane_axes(
        i + 1.5 * k * cos * sin * cos2u,
        raan + 1.5 * k * cos * sin2u,
        u - 0.25 * k * (7 * cos**2 - 1) * sin2u,
    )
    energy = -MU_KM3_S2 / (2 * a) * (1 + k * root * oblate)
    bulge = 0.5 * j2 * (EARTH_RADIUS_KM / radius) ** 2 * (3 * out[..., 2] ** 2 - 1)
    scale = np.sqrt(2 * (energy + MU_KM3_S2 / radius * (1 - bulge)) / (rising**2 + forward**2))
    velocity = (scale * rising)[..., None] * out + (scale * forward)[..., None] * along
    return np.concatenate([radius[..., None] * out, velocity], -1)


def to_elements(state: np.ndarray) -> np.ndarray:
    """Osculating elements of a bound orbit. An undefined RAAN or perigee is put at zero."""
    position, velocity = state[..., :3], state[..., 3:]
    radius = np.linalg.norm(position, axis=-1)
    hx, hy, hz = np.moveaxis(np.cross(position, velocity), -1, 0)
    h_equatorial = np.hypot(hx, hy)
    i = np.arctan2(h_equatorial, hz)
    raan = np.where(h_equatorial > 1e-12 * np.abs(hz), np.arctan2(hx, -hy), 0.0)
    to_node, to_apex = _plane_axes(i, raan, 0.0)
    u = np.arctan2(np.sum(position * to_apex, -1), np.sum(position * to_node, -1))
    a = 1 / (2 / radius - np.sum(velocity**2, -1) / MU_KM3_S2)
    e_cos, e_sin = 1 - radius / a, np.sum(position * velocity, -1) / np.sqrt(MU_KM3_S2 * a)
    e = np.hypot(e_cos, e_sin)
    circular = e < 1e-12
    anomaly = np.where(circular, u, np.arctan2(np.sqrt(1 - e**2) * e_sin, e_cos - e**2))
    mean = np.where(circular, u, np.arctan2(e_sin, e_cos) - e_sin)
    return np.stack([a, e, i, raan % TAU, (u - anomaly) % TAU, mean % TAU], -1)


def to_mean_elements(state: np.ndarray) -> np.ndarray:
    """The mean elements that `to_state(..., J2)` turns into this state."""
    smooth = state  # iterating on states avoids the singularities of the elements
    for _ in range(6):
        smooth = smooth + state - to_state(to_elements(smooth), J2)
    return to_elements(smooth)
