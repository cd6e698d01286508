"""The built-in case's made-up currents and satellites."""

from datetime import UTC, datetime

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, TAU
from blastoff.astro.propagation.orbit import KeplerOrbit, Orbit
from blastoff.formats.ocean.currents import Currents
from blastoff.formats.ocean.regrid import Bounds

EPOCH = datetime(2022, 2, 22, tzinfo=UTC)  # the day of the thesis's currents
_INCLINATIONS_DEG = (28.5, 35.0, 45.0, 51.6, 65.0, 82.0, 97.6, 98.2)
_STEP_DEG = 0.25


def synthetic_currents(bounds: Bounds) -> Currents:
    """A meandering jet where the Gulf Stream is, and weak eddies everywhere."""
    west, south, east, north = np.array(bounds) / _STEP_DEG
    lons = _STEP_DEG * np.arange(np.floor(west) - 1, east + 2)
    lats = _STEP_DEG * np.arange(np.floor(south) - 1, north + 2)
    lon, lat = np.meshgrid((lons + 180) % 360 - 180, lats)
    axis_deg = 41 - 7 * np.exp(-np.maximum(lon + 77, -10) / 9) + 0.8 * np.sin(lon * TAU / 7)
    across = (lat - axis_deg) / 0.7
    jet = np.exp(-(((lon + 66) / 20) ** 2) - (across / 12) ** 2) * np.tanh(across)
    eddies = 0.08 * np.sin(lon * TAU / 5) * np.sin(lat * TAU / 4)
    northward, eastward = np.gradient(0.8 * jet + eddies, _STEP_DEG)  # of a stream function
    velocity = np.stack([northward, -eastward / np.maximum(np.cos(np.radians(lat)), 0.5)], axis=-1)
    return Currents(lons, lats, velocity, "synthetic")


def synthetic_orbits(count: int = 50) -> list[Orbit]:
    """Circular low orbits at common inclinations."""
    orbits: list[Orbit] = []
    for k, (height, raan, phase) in enumerate(np.random.default_rng(0).random((count, 3))):
        inclination = np.radians(_INCLINATIONS_DEG[k % len(_INCLINATIONS_DEG)])
        elements = [
            EARTH_RADIUS_KM + 450 + 400 * height,
            0,
            inclination,
            TAU * raan,
            0,
            TAU * phase,
        ]
        orbits.append(KeplerOrbit(f"Synthetic {k + 1}", EPOCH, np.array(elements), "secular-j2"))
    return orbits
