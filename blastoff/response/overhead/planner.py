"""One satellite's response: the cheapest program, corrected against a numerical flight."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, EARTH_RATE_RAD_S
from blastoff.astro.frames import geodetic, site_ecef_km, teme_to_ecef
from blastoff.astro.propagation.dynamics import Firing
from blastoff.astro.propagation.orbit import Orbit
from blastoff.astro.time import days_since_j2000
from blastoff.core.errors import InfeasibleError
from blastoff.manoeuvre.rules import Rules
from blastoff.response.overhead.approach import Approach
from blastoff.response.overhead.program import TimingProgram

OUT_OF_REACH = "it cannot meet"  # begins the reasons that other limits could cure
_REPEAT_CHOICES = range(6, 17)


class OverheadPlan(NamedTuple):
    revolutions: int
    cost_min: float
    burn_times_s: np.ndarray
    burns_km_s: np.ndarray
    flyover_times_s: np.ndarray
    orbit: Orbit


@dataclass(frozen=True)
class Planner:
    rules: Rules
    both: bool
    tolerance_km: float
    any_repeat: bool  # choose the revolutions a day, instead of taking them from `rules`

    def plan(self, approach: Approach, count: int | None = None) -> OverheadPlan:
        """With `count`, fly just that many revolutions first. Raises if there is no plan."""
        rules = self.rules
        shortest, longest = rules.shortest_period_min, rules.longest_period_min
        rules = rules.model_copy(
            update={
                "shortest_period_min": min(shortest, approach.period_min),
                "longest_period_min": max(longest, approach.period_min),
            }
        )
        for program in self._reachable(rules, approach, count, self.both):
            if plan := self._corrected(program, approach):
                return plan
        raise self._reason(rules, approach)

    def _reachable(
        self, rules: Rules, approach: Approach, count: int | None, both: bool
    ) -> list[TimingProgram]:
        """Every program that meets its flyovers, the cheapest first."""
        ground_km_min = 60 * EARTH_RATE_RAD_S * EARTH_RADIUS_KM
        ground_km_min *= max(math.cos(math.radians(approach.lat_deg)), 0.25)
        programs = [
            TimingProgram(choice, approach, tried, both, 0.9 * self.tolerance_km / ground_km_min)
            for choice in self._repeats(rules, approach)
            for tried in (_counts(choice, approach) if count is None else [count])
        ]
        return sorted(filter(TimingProgram.solve, programs), key=lambda program: program.cost_min)

    def _repeats(self, rules: Rules, approach: Approach) -> Iterator[Rules]:
        """The repeat orbits just above and below the satellite's own, within the bounds."""
        if not self.any_repeat:
            yield rules
            return
        periods_min = {count: approach.day_min(count) / count for count in _REPEAT_CHOICES}
        nearest = sorted(periods_min, key=lambda n: abs(periods_min[n] - approach.period_min))
        for count in nearest[:2]:
            if rules.shortest_period_min <= periods_min[count] <= rules.longest_period_min:
                yield rules.model_copy(update={"revolutions": count})

    def _corrected(self, program: TimingProgram, approach: Approach) -> OverheadPlan | None:
        """Fly the burns, and ask for each flyover later by as much as it came early."""
        for _ in range(15):
            burns = program.burns()
            orbit = approach.dynamics.orbit(
                "this plan", approach.at, approach.state, firings(*burns)
            )
            times_s, ecef = _crossings(approach, 60 * program.flyovers_min, orbit)
            lat_deg, lon_deg, _ = geodetic(ecef[:, :3])
            target_km = site_ecef_km(approach.lat_deg, approach.lon_deg)
            misses_km = np.linalg.norm(site_ecef_km(lat_deg, lon_deg) - target_km, axis=1)
            if misses_km.max() <= self.tolerance_km:
                return OverheadPlan(
                    program.rules.revolutions, program.cost_min, *burns, times_s, orbit
                )
            east_deg = (lon_deg - approach.lon_deg + 180) % 360 - 180
            program.wanted_min = program.flyovers_min + east_deg / 360 * program.day_min
            if not program.solve():
                break
        return None

    def _reason(self, rules: Rules, approach: Approach) -> InfeasibleError:
        if not any(True for _ in self._repeats(rules, approach)):
            return InfeasibleError(
                f"no daily repeat orbit near its period of {approach.period_min:.1f} min lies "
                "within the period bounds. Widen --shortest-period-min and --longest-period-min."
            )
        return InfeasibleError(
            f"{OUT_OF_REACH} {'both passes' if self.both else 'the flyovers'} with a burn limit "
            f"of {rules.burn_limit_min:g} min and periods from {rules.shortest_period_min:.1f} "
            f"to {rules.longest_period_min:.1f} min."
        )


def firings(times_s: np.ndarray, burns_km_s: np.ndarray) -> list[Firing]:
    return list(map(Firing, times_s.tolist(), (1000 * burns_km_s).tolist()))


def _counts(rules: Rules, approach: Approach) -> range:
    """From coasting at the satellite's own period to coasting at the repeat one, and one more."""
    day_min = approach.day_min(rules.revolutions)
    left_min = (rules.transition_days + approach.theta_deg / 360) * day_min
    left_min -= approach.nu_deg / 360 * approach.period_min
    counts = [int(left_min / p) for p in (approach.period_min, day_min / rules.revolutions)]
    return range(max(min(counts) - 1, 1), max(counts) + 2)


def _climb_deg_s(ecef: np.ndarray) -> np.ndarray:
    ahead, behind = (geodetic(ecef[:, :3] + step_s * ecef[:, 3:])[0] for step_s in (0.01, -0.01))
    return (ahead - behind) / 0.02


def _crossings(
    approach: Approach, guesses_s: np.ndarray, orbit: Orbit
) -> tuple[np.ndarray, np.ndarray]:
    """When the flown satellite crosses the target's latitude, and its Earth-fixed states then."""
    times_s, step_s = guesses_s, np.zeros_like(guesses_s)
    for _ in range(30):
        times_s = times_s + step_s
        states = orbit.states(approach.at, times_s)
        ecef = teme_to_ecef(states, days_since_j2000(approach.at, times_s))
        step_s = (approach.lat_deg - geodetic(ecef[:, :3])[0]) / _climb_deg_s(ecef)
        step_s = np.clip(step_s, -300, 300)
        if np.abs(step_s).max() < 1e-4:
            break
    return times_s, ecef
