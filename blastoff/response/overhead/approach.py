"""How a target lies from one satellite, in the terms of the manoeuvre model."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, MOST_ECCENTRICITY, TAU
from blastoff.astro.elements import to_elements, to_mean_elements
from blastoff.astro.frames import site_ecef_km
from blastoff.astro.propagation.dynamics import Dynamics
from blastoff.astro.propagation.patterns import repeat_semi_major_axis_km
from blastoff.astro.propagation.secular import nodal_day_s, nodal_period_s
from blastoff.astro.time import days_since_j2000, gmst_rad
from blastoff.core.errors import InfeasibleError

_MARGIN_DEG = 0.05  # at the track's turning point, timing no longer steers the flyover


@dataclass(frozen=True, eq=False)
class Approach:
    """Periods are nodal, and the day is the Earth's turn under the drifting plane."""

    state: np.ndarray
    at: datetime
    dynamics: Dynamics
    lat_deg: float
    lon_deg: float
    inclination_rad: float
    period_min: float
    theta_deg: float  # the Earth's turn until the target is under B
    nu_deg: float  # the satellite's travel to A
    crossing_deg: float  # the geocentric latitude of a point in orbit above the target

    @classmethod
    def of(
        cls,
        state: np.ndarray,
        at: datetime,
        dynamics: Dynamics,
        lat_deg: float,
        lon_deg: float,
        southbound: bool,
    ) -> "Approach":
        j2 = dynamics.j2
        a, e, i, raan, perigee, anomaly = (to_mean_elements if j2 else to_elements)(state)
        if not e <= MOST_ECCENTRICITY:
            raise InfeasibleError(
                f"its eccentricity is {e:.3f}, and the planner needs a near-circular orbit "
                f"(at most {MOST_ECCENTRICITY})."
            )
        x, y, z = site_ecef_km(lat_deg, lon_deg, a - EARTH_RADIUS_KM)
        crossing = math.atan2(z, math.hypot(x, y))
        reach_deg = 90 - abs(90 - math.degrees(i))
        if (needed_deg := math.degrees(abs(crossing)) + _MARGIN_DEG) > reach_deg:
            raise InfeasibleError(
                f"the target at latitude {lat_deg:g} is beyond its inclination of "
                f"{math.degrees(i):.2f} degrees. It reaches latitudes up to about "
                f"{reach_deg:.1f}; this target needs an inclination from "
                f"{min(needed_deg, 90):.2f} to {max(180 - needed_deg, 90):.2f}."
            )
        flyover = math.asin(math.sin(crossing) / math.sin(i))
        flyover = math.pi - flyover if southbound else flyover
        ascension = raan + math.atan2(math.cos(i) * math.sin(flyover), math.cos(flyover))
        theta = (ascension - gmst_rad(days_since_j2000(at)) - math.radians(lon_deg)) % TAU
        nu = (flyover + math.pi - perigee - anomaly) % TAU
        period_min = float(nodal_period_s(a, i, j2)) / 60
        angles_deg = map(math.degrees, (theta, nu, crossing))
        return cls(state, at, dynamics, lat_deg, lon_deg, i, period_min, *angles_deg)

    def day_min(self, revolutions: int) -> float:
        """The nodal day of the orbit that repeats after this many revolutions."""
        radius_km = repeat_semi_major_axis_km(revolutions, self.inclination_rad, self.dynamics.j2)
        return float(nodal_day_s(radius_km, self.inclination_rad, self.dynamics.j2)) / 60
