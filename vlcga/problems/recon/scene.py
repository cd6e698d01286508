"""The sites, the Sun and the imager of a campaign, laid out for the kernels."""

import math
from datetime import datetime

import numpy as np

from blastoff.astro.constants import DAY_S, EARTH_RADIUS_KM
from blastoff.astro.frames import site_ecef_km, zenith_ecef
from blastoff.astro.propagation.arcs import (
    E_COS,
    E_SIN,
    SEMI_MAJOR_AXIS,
    TRACK_COLUMNS,
    TRACK_STEP_S,
    fill_track,
)
from blastoff.astro.sun import sun_direction_ecef
from blastoff.astro.time import days_since_j2000, gmst_rad
from blastoff.astro.visibility.closest_approaches import SUN_STEP_S, SiteIndex, index_sites
from blastoff.formats.catalogues.targets import Targets
from vlcga.core.memo import Memo
from vlcga.problems.recon.information import Imager, track_information
from vlcga.problems.recon.study import ReconStudy

_BAND = 1.3  # tracks whose greatest altitudes round up to one power of this share an index


class ImagingScene:
    """`windows_s` has a row for each target: when it opens and when it closes."""

    def __init__(
        self, study: ReconStudy, start: datetime, targets: Targets, windows_s: np.ndarray
    ) -> None:
        self.start, self.end_s, self.targets = start, study.days * DAY_S, targets
        place = targets.lat_deg, targets.lon_deg
        self.sites = np.column_stack([site_ecef_km(*place), zenith_ecef(*place), windows_s])
        self.weights = targets.weights / targets.weights.mean()
        times_s = np.arange(0, self.end_s + 2 * SUN_STEP_S, SUN_STEP_S)
        self.suns = sun_direction_ecef(days_since_j2000(start, times_s))
        self.imager = Imager(
            study.resolution_urad * 1e-6,
            math.sin(math.radians(study.min_elevation)),
            math.sin(math.radians(study.min_sun_elevation)),
        )
        self._gmst_rad = gmst_rad(days_since_j2000(start))
        self._index = Memo(self._new_index)

    def information(self, arcs: np.ndarray, inclination_rad: float) -> np.ndarray:
        """What one satellite collects on each site."""
        track = np.empty((int(self.end_s / TRACK_STEP_S) + len(arcs) + 2, TRACK_COLUMNS))
        count = fill_track(arcs, inclination_rad, self._gmst_rad, self.end_s, track)
        highest_km = max(
            a[SEMI_MAJOR_AXIS] * (1 + math.hypot(a[E_COS], a[E_SIN])) for a in arcs.tolist()
        )
        altitude_km = highest_km - EARTH_RADIUS_KM + 10  # J2 adds up to 10 km
        index = self._index(math.ceil(math.log(altitude_km, _BAND)))
        return track_information(track[:count], self.sites, index, self.suns, self.imager)

    def _new_index(self, band: int) -> SiteIndex:
        limits = self.imager.min_elevation_sine, self.imager.min_sun_elevation_sine
        return index_sites(self.sites, EARTH_RADIUS_KM + _BAND**band, *limits)
