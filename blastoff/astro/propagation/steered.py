"""An orbit through burns in any direction. `Dynamics.orbit` is quicker for those along the path."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from blastoff.astro.propagation.dynamics import Dynamics
from blastoff.astro.propagation.orbit import Orbit, TabulatedOrbit

# Each local frame's axes in order. R is radial, V along the velocity and W along the angular
# momentum; T is W x R and N is W x V. Lower case is the opposite way.
LOCAL_FRAMES = dict.fromkeys(("RTN", "RSW", "RIC", "QSW", "UVW"), "RTW")
LOCAL_FRAMES |= {"TNW": "VNW", "NTW": "nVW", "VNC": "VWn", "VNB": "VWn", "LVLH": "Twr"}
_STEP_S = 5.0
_LEG_S = 1800.0  # of a long burn that is integrated at a time, so that only what is asked for is


class Manoeuvre(NamedTuple):
    """A change of velocity, spread evenly over its duration."""

    start_s: float
    duration_s: float
    dv_km_s: tuple[float, ...]
    frame: str = "TEME"  # or one of LOCAL_FRAMES
    held: bool = False  # whether local axes stay as they were at ignition

    def in_teme(self, state: np.ndarray) -> np.ndarray:
        if self.frame == "TEME":
            return np.array(self.dv_km_s)
        r, v, w = (
            x / np.linalg.norm(x) for x in (*state.reshape(2, 3), np.cross(*state.reshape(2, 3)))
        )
        axes = {"R": r, "V": v, "W": w, "T": np.cross(w, r), "N": np.cross(w, v)}
        axes |= {name.lower(): -axis for name, axis in axes.items()}
        return np.array(self.dv_km_s) @ [axes[name] for name in LOCAL_FRAMES[self.frame]]


class _Leg(NamedTuple):
    start_s: float
    end_s: float
    orbit: Orbit  # whose epoch is the leg's start


@dataclass(frozen=True, eq=False, repr=False)
class SteeredOrbit(Orbit):
    """Manoeuvres come in order from time 0, and do not overlap."""

    state: np.ndarray
    dynamics: Dynamics
    manoeuvres: tuple[Manoeuvre, ...]
    _legs: list[_Leg] = field(default_factory=list, init=False)
    _pending: list[Manoeuvre] = field(default_factory=list, init=False)

    def _states(self, since_epoch_s: np.ndarray) -> np.ndarray:
        if not self._legs:
            self._pending.extend(self.manoeuvres)
            self._add_coast(0.0, self.state)
        while self._legs[-1].end_s < since_epoch_s.max(initial=0.0):
            self._add_leg()
        which = np.searchsorted([leg.end_s for leg in self._legs], since_epoch_s)
        states = np.empty((len(since_epoch_s), 6))
        for k in np.unique(which):
            start_s, _, orbit = self._legs[k]
            states[which == k] = orbit.states(orbit.epoch, since_epoch_s[which == k] - start_s)
        return states

    def _add_leg(self) -> None:
        """Fly the next burn, or a part of it, and then the coast that follows."""
        start_s, now_s, last = self._legs[-1]
        state, burn = last.states(last.epoch, now_s - start_s), self._pending.pop(0)
        if burn.held:
            burn = Manoeuvre(burn.start_s, burn.duration_s, tuple(burn.in_teme(state)))
        if not burn.duration_s:
            self._add_coast(now_s, np.append(state[:3], state[3:] + burn.in_teme(state)))
            return
        length_s = min(burn.duration_s, _LEG_S)
        table = self._powered(now_s, length_s, state, lambda x: burn.in_teme(x) / burn.duration_s)
        epoch = self.epoch + timedelta(seconds=now_s)
        self._legs.append(_Leg(now_s, now_s + length_s, TabulatedOrbit(self.name, epoch, (table,))))
        if (left_s := burn.duration_s - length_s) > 1e-6:
            rest = tuple(part * left_s / burn.duration_s for part in burn.dv_km_s)
            self._pending.insert(0, Manoeuvre(now_s + length_s, left_s, rest, burn.frame))
        else:
            self._add_coast(now_s + length_s, table[1][-1])

    def _add_coast(self, start_s: float, state: np.ndarray) -> None:
        end_s = max(start_s, self._pending[0].start_s) if self._pending else math.inf
        epoch = self.epoch + timedelta(seconds=start_s)
        self._legs.append(_Leg(start_s, end_s, self.dynamics.orbit(self.name, epoch, state)))

    def _powered(
        self,
        start_s: float,
        length_s: float,
        state: np.ndarray,
        thrust_km_s2: Callable[[np.ndarray], np.ndarray],
    ) -> tuple[np.ndarray, np.ndarray]:
        """Half a kick, a coast and half a kick at each step, which is exact to second order."""
        times_s = np.linspace(0, length_s, max(math.ceil(length_s / _STEP_S), 16) + 1)
        step_s, states = times_s[1], [state]

        def kicked(x: np.ndarray) -> np.ndarray:
            midway = np.append(x[:3], x[3:] + step_s / 4 * thrust_km_s2(x))  # the axes turn too
            return np.append(x[:3], x[3:] + step_s / 2 * thrust_km_s2(midway))

        for time_s in times_s[:-1]:
            epoch = self.epoch + timedelta(seconds=start_s + time_s)
            states.append(kicked(self.dynamics.step(epoch, kicked(states[-1]), step_s)))
        return times_s, np.array(states)
