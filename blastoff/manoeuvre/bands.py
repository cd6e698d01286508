"""How early or late a flyover may be and still have the target within the sensor's cone."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from blastoff.astro.visibility.cone import central_angle_rad, swath_half_angle_rad
from blastoff.manoeuvre.campaign import Campaign
from blastoff.manoeuvre.rules import repeat_period
from blastoff.manoeuvre.station import radius_km
from blastoff.manoeuvre.timing import Descent, InclinationWindow, cot

_STEP_DEG = 1e-3


def band_min(campaign: Campaign, lat_deg: Any, inclination_deg: float) -> Any:
    """The band's half-width, on a spherical Earth. Near the track's turning point its two sides
    differ, and this is the narrower."""
    radius = radius_km(campaign.revolutions, inclination_deg)
    cone_rad = np.radians(campaign.half_angle or 0.0)
    if campaign.swath_km:
        cone_rad = swath_half_angle_rad(campaign.swath_km, radius)
    reach_rad = central_angle_rad(cone_rad, radius)
    lat, i = np.radians(np.abs(lat_deg)), np.radians(inclination_deg)

    def lateness_rad(off_plane: float) -> Any:
        """The Earth's turn until the target is this far off the plane, less the satellite's time
        to come abreast of it there. NaN if it never gets so far."""
        turn = (np.sin(lat) * np.cos(i) - np.sin(off_plane)) / (np.cos(lat) * np.sin(i))
        travel = (np.sin(lat) - np.sin(off_plane) * np.cos(i)) / (np.cos(off_plane) * np.sin(i))
        with np.errstate(invalid="ignore"):
            return np.arcsin(turn) - np.arcsin(travel) / campaign.revolutions

    overhead = lateness_rad(0.0)
    early, late = (np.abs(lateness_rad(side * reach_rad) - overhead) for side in (1, -1))
    width_min = np.fmin(early, late) / (2 * np.pi) * campaign.day_min
    return np.fmin(width_min, repeat_period(campaign))


@dataclass(frozen=True, eq=False)
class Timetable:
    """What the latitudes ask of the flyovers, as linear functions of the inclination's cotangent.

    Where the inclination is no variable, the slopes are 0.
    """

    way: Descent | None = None
    band_min: Any = None
    turn_slope_min: Any = 0.0
    band_slope_min: Any = 0.0
    about_cot: float = 0.0

    @classmethod
    def of(cls, campaign: Campaign, lat_deg: Any, window: InclinationWindow | None) -> "Timetable":
        about_deg = window.about_deg if window else campaign.nominal_inclination_deg
        band = band_min(campaign, lat_deg, about_deg) if campaign.has_sensor else None
        if window is None:
            return cls(band_min=band)
        way = window.descent(campaign, lat_deg)
        if window.limits_deg[0] == window.limits_deg[1]:
            return cls(way, band)
        band_slope = 0.0
        if band is not None:
            other_deg = about_deg + np.copysign(_STEP_DEG, 90 - about_deg)
            change = band_min(campaign, lat_deg, other_deg) - band
            band_slope = change / (cot(other_deg) - cot(about_deg))
        return cls(way, band, window.slope_min(campaign, lat_deg), band_slope, cot(about_deg))

    def at(self, cot_inclination: Any) -> tuple[Descent | None, Any]:
        """The way to the second pass, and the band. Both are exact at `about_cot`."""
        way, band, moved = self.way, self.band_min, cot_inclination - self.about_cot
        if way is None:
            return None, band
        way = way._replace(turn_min=way.turn_min + self.turn_slope_min * moved)
        return way, None if band is None else band + self.band_slope_min * moved
