"""Orbits as objects that give TEME states at any time, whatever they were made from."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from blastoff.astro.constants import DAY_S, EARTH_RADIUS_KM, J2, LOWEST_ALTITUDE_KM, POLAR_RADIUS_KM
from blastoff.astro.elements import to_elements, to_mean_elements, to_state
from blastoff.astro.propagation.numerical import propagate
from blastoff.astro.propagation.secular import drift
from blastoff.astro.time import later
from blastoff.core.errors import InputError
from blastoff.core.stored import iso_utc

Gravity = Literal["two-body", "secular-j2", "j2"]
J2_OF: dict[str, float] = {"two-body": 0.0, "secular-j2": J2, "j2": J2}


@dataclass(frozen=True, eq=False, repr=False)
class Orbit(ABC):
    name: str
    epoch: datetime
    number: int | None = field(default=None, kw_only=True)  # in the satellite catalogue

    @abstractmethod
    def _states(self, since_epoch_s: np.ndarray) -> np.ndarray: ...

    def states(self, start: datetime, times_s: ArrayLike = 0.0) -> np.ndarray:
        """TEME states (..., 6) in km and km/s, `times_s` seconds after `start`."""
        times_s = np.asarray(times_s, dtype=float) + (start - self.epoch).total_seconds()
        return self._states(times_s.ravel()).reshape(*times_s.shape, 6)

    def mean_elements(self, at: datetime) -> np.ndarray:
        """Mean elements (6,) in the order of `blastoff.astro.elements`."""
        return to_mean_elements(self.states(at))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name} at {iso_utc(self.epoch)}>"


@dataclass(frozen=True, eq=False, repr=False)
class KeplerOrbit(Orbit):
    """Mean elements. "j2" propagates them numerically; "secular-j2" only lets them drift."""

    elements: np.ndarray
    gravity: Gravity = "j2"

    def _states(self, since_epoch_s: np.ndarray) -> np.ndarray:
        if self.gravity == "j2":
            return propagate(to_state(self.elements, J2), since_epoch_s, J2)
        return to_state(drift(self.elements, since_epoch_s, J2_OF[self.gravity]))

    def mean_elements(self, at: datetime) -> np.ndarray:
        if self.gravity == "j2" and at != self.epoch:
            return super().mean_elements(at)
        return drift(self.elements, (at - self.epoch).total_seconds(), J2_OF[self.gravity])


@dataclass(frozen=True, eq=False, repr=False)
class NumericalOrbit(Orbit):
    """An osculating state, propagated numerically through burns along the velocity."""

    state: np.ndarray
    j2: float
    burn_times_s: ArrayLike = ()
    burns_km_s: ArrayLike = ()

    def _states(self, since_epoch_s: np.ndarray) -> np.ndarray:
        return propagate(self.state, since_epoch_s, self.j2, self.burn_times_s, self.burns_km_s)

    def mean_elements(self, at: datetime) -> np.ndarray:
        return super().mean_elements(at) if self.j2 else to_elements(self.states(at))


@dataclass(frozen=True, eq=False, repr=False)
class Sgp4Orbit(Orbit):
    """A TLE or an OMM. `satrec` is the sgp4 library's record."""

    satrec: Any

    def _states(self, since_epoch_s: np.ndarray) -> np.ndarray:
        # Past its decay SGP4 can climb out again with no error code, so the way there is probed.
        span_s = since_epoch_s.min(initial=0.0), since_epoch_s.max(initial=0.0)
        times_s = np.concatenate([since_epoch_s, np.linspace(*span_s, 65)])
        record = self.satrec
        codes, position, velocity = record.sgp4_array(
            np.full(len(times_s), record.jdsatepoch), record.jdsatepochF + times_s / DAY_S
        )
        radius2 = np.einsum("ij,ij->i", position, position)
        lowest_km = POLAR_RADIUS_KM + LOWEST_ALTITUDE_KM
        highest_km = 1.25 * (1 + record.alta) * EARTH_RADIUS_KM
        sound = (codes == 0) & (radius2 > lowest_km**2) & (radius2 < highest_km**2)
        if not sound.all():
            when = later(self.epoch, min(times_s[~sound], key=abs))
            raise InputError(
                f"{self.name} has decayed or gives absurd positions by {when:%Y-%m-%d}; its "
                f"elements date from {self.epoch:%Y-%m-%d}. Use elements nearer the study's "
                "time, or leave this satellite out."
            )
        return np.concatenate([position, velocity], axis=1)[: len(since_epoch_s)]


@dataclass(frozen=True, eq=False, repr=False)
class TabulatedOrbit(Orbit):
    """Segments of (seconds since the epoch, states), in order. None is interpolated across."""

    segments: tuple[tuple[np.ndarray, np.ndarray], ...]

    def _states(self, since_epoch_s: np.ndarray) -> np.ndarray:
        states = np.full((len(since_epoch_s), 6), np.nan)
        for margin in (1.0, 0.0):  # searches look a little past the ends, where no segment is
            for times_s, table in self.segments:
                slack_s = margin * (times_s[-1] - times_s[0]) / (len(times_s) - 1)
                inside = since_epoch_s >= times_s[0] - slack_s
                inside &= since_epoch_s <= times_s[-1] + slack_s
                states[inside] = _lagrange(times_s, table, since_epoch_s[inside])
        missing = np.isnan(states[:, 0])
        if missing.any():
            spans = ", ".join(
                f"{iso_utc(later(self.epoch, t[0]))} to {iso_utc(later(self.epoch, t[-1]))}"
                for t, _ in self.segments[:4]
            )
            when = iso_utc(later(self.epoch, since_epoch_s[missing][0]))
            raise InputError(
                f"the ephemeris of {self.name} covers {spans}, but {when} is needed. "
                "Choose times within it."
            )
        return states


def _lagrange(times_s: np.ndarray, table: np.ndarray, wanted_s: np.ndarray) -> np.ndarray:
    count = min(8, len(times_s))
    first = np.clip(np.searchsorted(times_s, wanted_s) - count // 2, 0, len(times_s) - count)
    nodes_s = [times_s[first + k] for k in range(count)]
    total = np.zeros((len(wanted_s), 6))
    for k, node_s in enumerate(nodes_s):
        factors = [(wanted_s - t) / (node_s - t) for j, t in enumerate(nodes_s) if j != k]
        total += np.prod(factors, axis=0)[:, None] * table[first + k]
    return total
