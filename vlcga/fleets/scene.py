"""Targets and a sensor over one campaign: orbits in, windows and coverage out."""

from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np

from blastoff.astro.constants import DAY_S, EARTH_RADIUS_KM
from blastoff.astro.frames import site_ecef_km, zenith_ecef
from blastoff.astro.propagation.orbit import Orbit
from blastoff.astro.time import days_since_j2000, gmst_rad
from blastoff.astro.visibility.access import Ground, Limits, find_windows
from blastoff.astro.visibility.arc_passes import find_passes, footprint_of, site_table
from blastoff.core.errors import InputError
from blastoff.formats.catalogues.targets import Targets
from vlcga.fleets.metrics import Coverage, Dispatcher
from vlcga.fleets.study import FleetStudy
from vlcga.fleets.windows import (
    END_S,
    SATELLITE,
    START_S,
    TARGET,
    TOTALS,
    WINDOW_COLUMNS,
    by_target_and_time,
    tally,
)

MOST_TARGET_DAYS = 300_000
MOST_WINDOWS = 4_000_000
_LESS = "Use fewer --days, pick satellites with --satellite, or keep fewer targets."


class Scene:
    """It schedules observations only if the study has rules for that."""

    def __init__(self, study: FleetStudy, start: datetime, targets: Targets) -> None:
        if len(targets) * study.days > MOST_TARGET_DAYS:
            raise InputError(
                f"{len(targets):,} targets over {study.days:g} days are over the limit of "
                f"{MOST_TARGET_DAYS:,} target-days. Use fewer --days, or keep fewer targets."
            )
        self.start, self.end_s, self.targets = start, study.days * DAY_S, targets
        rules = study.schedule_rules
        self.dispatcher = Dispatcher(targets, rules) if rules else None
        self.up = zenith_ecef(targets.lat_deg, targets.lon_deg)
        on_ellipsoid_km = site_ecef_km(targets.lat_deg, targets.lon_deg)
        self.position_km = EARTH_RADIUS_KM * self.up if study.earth == "sphere" else on_ellipsoid_km
        self._limits = Limits(study.min_elevation, half_angle_deg=study.half_angle)
        self._footprint = footprint_of(study.half_angle, study.min_elevation)
        self._sites = site_table(self.position_km, self.up)
        self._gmst_rad = float(gmst_rad(days_since_j2000(start)))
        self._room = 16  # rows enough for any satellite so far

    def arc_windows(
        self, satellite: int, arcs: np.ndarray, inclination: float, short_period_terms: bool
    ) -> np.ndarray:
        """The windows of a near-circular trajectory, from the time of its first arc."""
        setting = self._gmst_rad, self.end_s, self._sites, self._footprint
        while True:
            found = np.zeros((self._room, WINDOW_COLUMNS))
            count = find_passes(arcs, inclination, short_period_terms, *setting, found)
            if count <= len(found):
                return self._scheduled(satellite, found[:count].copy())
            self._room = count + count // 4

    def orbit_windows(self, satellite: int, orbit: Orbit, from_s: float = 0.0) -> np.ndarray:
        """The windows of any orbit, from `from_s` on."""
        ground = Ground.fixed(self.targets.lat_deg, self.targets.lon_deg)
        ground.legs[:, 2:5] = self.position_km
        seen = find_windows([orbit], self.start, self.end_s, ground, self._limits, workers=1)
        seen = seen.take(seen.end_s > from_s)
        found = np.zeros((len(seen), WINDOW_COLUMNS))
        found[:, TARGET], found[:, END_S] = seen.site, seen.end_s
        found[:, START_S] = np.maximum(seen.start_s, from_s)
        return self._scheduled(satellite, found)

    def gather(self, each: Iterable[np.ndarray], satellites: int) -> np.ndarray:
        """A fleet's windows, sorted. Too many are refused before most have been found."""
        parts, count = [], 0
        for part in each:
            parts.append(part)
            count += len(part)
            if count * satellites / max(len(parts), min(satellites, 10)) > MOST_WINDOWS:
                raise InputError(f"this study has over {MOST_WINDOWS:,} windows. {_LESS}")
        windows = np.concatenate(parts)
        return windows[by_target_and_time(windows, len(self._sites), self.end_s)]

    def coverage(
        self, static: np.ndarray, moved: np.ndarray, fresh: Sequence[np.ndarray] = ()
    ) -> Coverage:
        """From `gather`'s windows, with `fresh` ones for the satellites that `moved` marks."""
        new, totals = np.concatenate([static[:0], *fresh]), np.empty((TOTALS, len(self._sites)))
        order = by_target_and_time(new, len(self._sites), self.end_s)
        tally(static, moved, new, order, self.end_s, totals)
        return Coverage(totals, self.targets.weights, self.dispatcher)

    def _scheduled(self, satellite: int, windows: np.ndarray) -> np.ndarray:
        windows[:, SATELLITE] = satellite
        if self.dispatcher:
            self.dispatcher.fill(windows)
        return windows
