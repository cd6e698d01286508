"""The orbit that a satellite flies on station, which repeats its ground track daily under J2."""

import math
from functools import lru_cache

from blastoff.astro.constants import J2
from blastoff.astro.propagation.patterns import (
    repeat_semi_major_axis_km,
    sun_synchronous_inclination_rad,
)
from blastoff.astro.propagation.secular import nodal_day_s
from blastoff.core.errors import InputError


@lru_cache(maxsize=256)
def radius_km(revolutions: float, inclination_deg: float) -> float:
    return repeat_semi_major_axis_km(revolutions, math.radians(inclination_deg), J2)


@lru_cache(maxsize=256)
def nodal_day_min(revolutions: int, inclination_deg: float) -> float:
    radius = radius_km(revolutions, inclination_deg)
    return float(nodal_day_s(radius, math.radians(inclination_deg), J2)) / 60


@lru_cache
def sun_synchronous_deg(revolutions: float) -> float:
    inclination_deg = 98.0
    for _ in range(6):  # the radius depends only weakly on the inclination
        radius = radius_km(revolutions, inclination_deg)
        inclination_deg = math.degrees(sun_synchronous_inclination_rad(radius))
        if math.isnan(inclination_deg):
            raise InputError(
                f"an orbit of {revolutions:g} revolutions a day is too high to be sun-synchronous."
            )
    return inclination_deg
