"""Fixed and moving sites as straight legs in Earth-fixed axes, the form that access needs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from blastoff.astro.frames import site_ecef_km, zenith_ecef
from blastoff.astro.vectors import Vector, plus
from blastoff.core.jit import formula

LEG_START_S, LEG_END_S = 0, 1
_LONGEST_LEG_RAD = 0.002  # 13 km, whose chord sags 3 m below the ground


@dataclass(frozen=True, eq=False, repr=False)
class Ground:
    """Site k owns `legs[first[k]:first[k + 1]]`, and exists only during them.

    A leg is its start and end in seconds, then the position (km), velocity, vertical and rate of
    the vertical at its start.
    """

    legs: np.ndarray
    first: np.ndarray

    def __len__(self) -> int:
        return len(self.first) - 1

    def spans_s(self) -> np.ndarray:
        """When each site begins to exist, and when it ends: (2, sites). NaN if it never does."""
        spans_s = np.full((2, len(self)), np.nan)
        has_legs = np.diff(self.first) > 0
        spans_s[0, has_legs] = self.legs[self.first[:-1][has_legs], LEG_START_S]
        spans_s[1, has_legs] = self.legs[self.first[1:][has_legs] - 1, LEG_END_S]
        return spans_s

    def position_km(self, site: int, times_s: np.ndarray) -> np.ndarray:
        """Earth-fixed, (times, 3). Outside its span a site is taken to wait at the nearer end."""
        legs = self.legs[self.first[site] : self.first[site + 1]]
        legs = legs[np.searchsorted(legs[1:, LEG_START_S], times_s, side="right")]
        into_s = np.clip(times_s, legs[:, LEG_START_S], legs[:, LEG_END_S]) - legs[:, LEG_START_S]
        return legs[:, 2:5] + into_s[:, None] * legs[:, 5:8]

    @classmethod
    def fixed(cls, lat_deg: ArrayLike, lon_deg: ArrayLike, height_km: ArrayLike = 0.0) -> "Ground":
        position_km = site_ecef_km(lat_deg, lon_deg, height_km).reshape(-1, 3)
        legs = np.zeros((len(position_km), 14))
        legs[:, LEG_END_S], legs[:, 2:5] = np.inf, position_km
        legs[:, 8:11] = zenith_ecef(lat_deg, lon_deg).reshape(-1, 3)
        return cls(legs, np.arange(len(legs) + 1))

    @classmethod
    def moving(cls, times_s: np.ndarray, lat_deg: np.ndarray, lon_deg: np.ndarray) -> "Ground":
        """One site that follows great circles between fixes, so the date line is nothing to it."""
        fixes = zenith_ecef(lat_deg, lon_deg)
        chords = np.linalg.norm(np.diff(fixes, axis=0), axis=1)
        angles = 2 * np.arcsin(np.clip(chords / 2, 1e-12, 1 - 1e-12))
        counts = np.ceil(angles / _LONGEST_LEG_RAD).astype(int)
        fix = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(fix)) - (np.cumsum(counts) - counts)[fix]) / counts[fix]
        before, after = np.sin((1 - share) * angles[fix]), np.sin(share * angles[fix])
        up = np.vstack([before[:, None] * fixes[fix] + after[:, None] * fixes[fix + 1], fixes[-1:]])
        up /= np.linalg.norm(up, axis=1, keepdims=True)
        knots_s = np.append(times_s[fix] + share * np.diff(times_s)[fix], times_s[-1])
        lat, lon = (
            np.arctan2(up[:, 2], np.hypot(up[:, 0], up[:, 1])),
            np.arctan2(up[:, 1], up[:, 0]),
        )
        position_km = site_ecef_km(np.degrees(lat), np.degrees(lon))
        spans_s = np.maximum(np.diff(knots_s), 1e-9)[:, None]
        motion = [
            part for x in (position_km, up) for part in (x[:-1], np.diff(x, axis=0) / spans_s)
        ]
        return cls(np.column_stack([knots_s[:-1], knots_s[1:], *motion]), np.array([0, len(fix)]))

    @classmethod
    def join(cls, parts: Sequence["Ground"]) -> "Ground":
        counts = np.concatenate([[0], *(np.diff(part.first) for part in parts)])
        return cls(np.concatenate([part.legs for part in parts]), np.cumsum(counts))


class Site(NamedTuple):
    """A site at one time."""

    position_km: Vector
    velocity_km_s: Vector
    up: Vector
    up_rate: Vector


@formula
def site_at(legs: np.ndarray, leg: int, time_s: float) -> Site:
    t = time_s - legs[leg, LEG_START_S]
    position = legs[leg, 2], legs[leg, 3], legs[leg, 4]
    velocity = legs[leg, 5], legs[leg, 6], legs[leg, 7]
    up = legs[leg, 8], legs[leg, 9], legs[leg, 10]
    up_rate = legs[leg, 11], legs[leg, 12], legs[leg, 13]
    return Site(plus(position, t, velocity), velocity, plus(up, t, up_rate), up_rate)
