"""The orbit that a satellite flies on station, which repeats its ground track daily under J2."""

import math
from functools import lru_cache

from blastoff.astro.constants import DAY_S, J2
from blastoff.astro.propagation.patterns import repeat_semi_major_axis_km
from blastoff.astro.propagation.secular import circular_rates_rad_s, nodal_day_s
from blastoff.astro.sun import MEAN_SUN_DEG_A_DAY
from blastoff.core.errors import InputError

_SUN_RATE_RAD_S = math.radians(MEAN_SUN_DEG_A_DAY) / DAY_S


@lru_cache(maxsize=256)
def radius_km(revolutions: float, inclination_deg: float) -> float:
    return repeat_semi_major_axis_km(revolutions, math.radians(inclination_deg), J2)


@lru_cache(maxsize=256)
def nodal_day_min(revolutions: int, inclination_deg: float) -> float:
    radius = radius_km(revolutions, inclination_deg)
    return float(nodal_day_s(radius, math.radians(inclination_deg), J2)) / 60


@lru_cache
def sun_synchronous_deg(revolutions: int) -> float:
    inclination_deg = 98.0
    for _ in range(6):  # the radius depends only weakly on the inclination
        fastest_rad_s = circular_rates_rad_s(radius_km(revolutions, inclination_deg), 0.0, J2)[0]
        if abs(fastest_rad_s) < _SUN_RATE_RAD_S:
            raise InputError(
                f"an orbit of {revolutions} revolutions a day is too high to be sun-synchronous."
            )
        inclination_deg = math.degrees(math.acos(_SUN_RATE_RAD_S / fastest_rad_s))
    return inclination_deg
