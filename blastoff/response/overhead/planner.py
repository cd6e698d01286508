"""One satellite's response: the cheapest program, corrected against a numerical flight."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from blastoff.astro.constants import DAY_S, EARTH_RADIUS_KM, EARTH_RATE_RAD_S
from blastoff.astro.frames import geodetic, site_ecef_km, teme_to_ecef
from blastoff.astro.propagation.numerical import propagate
from blastoff.core.errors import InfeasibleError
from blastoff.manoeuvre.rules import Rules
from blastoff.response.overhead.approach import Approach
from blastoff.response.overhead.program import TimingProgram

_REPEAT_CHOICES = range(6, 17)


class OverheadPlan(NamedTuple):
    revolutions: int
    cost_min: float
    burn_times_s: np.ndarray
    burns_km_s: np.ndarray
    flyover_times_s: np.ndarray
    misses_km: np.ndarray
    altitudes_km: np.ndarray
    northbound: np.ndarray


@dataclass(frozen=True)
class Planner:
    rules: Rules
    both: bool
    tolerance_km: float
    any_repeat: bool  # choose the revolutions a day, instead of taking them from `rules`

    def plan(self, approach: Approach, count: int | None = None) -> OverheadPlan:
        """With `count`, fly just that many revolutions first. Raises with what would work."""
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
        raise InfeasibleError(self._advice(rules, approach, count))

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
            times_s, ecef = _crossings(approach, 60 * program.flyovers_min, burns)
            lat_deg, lon_deg, altitudes_km = geodetic(ecef[:, :3])
            target_km = site_ecef_km(approach.lat_deg, approach.lon_deg)
            misses_km = np.linalg.norm(site_ecef_km(lat_deg, lon_deg) - target_km, axis=1)
            if misses_km.max() <= self.tolerance_km:
                found = times_s, misses_km, altitudes_km, _climb_deg_s(ecef) > 0
                return OverheadPlan(program.rules.revolutions, program.cost_min, *burns, *found)
            east_deg = (lon_deg - approach.lon_deg + 180) % 360 - 180
            program.wanted_min = program.flyovers_min + east_deg / 360 * program.day_min
            if not program.solve():
                break
        return None

    def _advice(self, rules: Rules, approach: Approach, count: int | None) -> str:
        def works(both: bool = self.both, **change: float) -> bool:
            programs = self._reachable(rules.model_copy(update=change), approach, count, both)
            return any(self._corrected(program, approach) for program in programs)

        if not any(True for _ in self._repeats(rules, approach)):
            return (
                f"no daily repeat orbit near its period of {approach.period_min:.1f} min lies "
                "within the period bounds. Widen shortest-period-min and longest-period-min."
            )
        cures = ["--passes ascending"] * (self.both and works(both=False))
        if works(burn_limit_min=10.0):
            limits = (float(f"{rules.burn_limit_min * 1.3**step:.2g}") for step in range(1, 99))
            limit = next(limit for limit in limits if limit >= 10 or works(burn_limit_min=limit))
            cures.append(f"--burn-limit-min {min(limit, 10):g}")
        waits = (days for days in (3, 4, 6, 9, 14) if days > rules.transition_days)
        if count is None and (days := next((d for d in waits if works(transition_days=d)), None)):
            cures.append(f"--transition-days {days}")
        if self.both and (
            days := next((d for d in (4, 2, 1) if d < rules.days and works(days=d)), 0)
        ):
            cures.append(f"--days {days}")
        return (
            f"it cannot meet {'both passes' if self.both else 'the flyovers'} with a burn limit "
            f"of {rules.burn_limit_min:g} min and periods from {rules.shortest_period_min:.1f} "
            f"to {rules.longest_period_min:.1f} min. "
            + (f"This would work: {'; or '.join(cures)}." if cures else "Widen those limits.")
        )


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
    approach: Approach, guesses_s: np.ndarray, burns: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """When the flown satellite crosses the target's latitude, and its Earth-fixed states then."""
    times_s, step_s = guesses_s, np.zeros_like(guesses_s)
    for _ in range(30):
        times_s = times_s + step_s
        states = propagate(approach.state, times_s, approach.j2, *burns)
        ecef = teme_to_ecef(states, approach.days + times_s / DAY_S)
        step_s = (approach.lat_deg - geodetic(ecef[:, :3])[0]) / _climb_deg_s(ecef)
        step_s = np.clip(step_s, -300, 300)
        if np.abs(step_s).max() < 1e-4:
            break
    return times_s, ecef
