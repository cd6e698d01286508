"""The longest revisit gap over fixed targets: `--share 1`, with every alarm counted exactly.

Simulated annealing shrinks the total by which gaps exceed the limit. That total is the measure of
the alarms that would be late, so it is the same objective as the share, with no sampling.
"""

import math
from typing import NamedTuple

import numpy as np

from blastoff.astro.constants import DAY_S
from blastoff.astro.visibility.access import Ground, Limits, find_windows
from blastoff.astro.visibility.next_pass import circle_of, footprint_cos, place_of
from blastoff.core.errors import InputError
from blastoff.core.jit import kernel
from blastoff.sizing.scene import Scene
from blastoff.sizing.search import moves
from blastoff.sizing.waits import Rules, next_view_s, reach_of

MOST_TARGET_DAYS = 100_000
# The search keeps this far inside the limits, so that its answer survives a numerical flight.
_CONE_MARGIN_RAD, _GAP_MARGIN_S, _DURATION_MARGIN_S = math.radians(0.05), 10.0, 0.5
_OPTIONS = 128
_WORK = 200_000  # steps times target-days, in one run at an effort of 1
_MOST_STEPS = 4000
_TIGHTER, _MOST_TIGHTENINGS = 0.97, 20
_HOT, _WARM, _COLD = 0.12, 0.05, 0.01  # temperatures, as shares of the gap allowed
_PLANE_MOVES = 0.15


@kernel
def list_views(row: np.ndarray, places: np.ndarray, rules: Rules, horizon_s: float) -> np.ndarray:
    """One orbit's views, with the targets' horizons laid end to end on one line of time."""
    orbit = circle_of(row[0], row[1], row[2], row[3])
    reach, views_s = reach_of(orbit, rules, _CONE_MARGIN_RAD), []
    for target in range(len(places)):
        site = place_of(places, target)
        edge_cos = footprint_cos(orbit, site, reach)
        time_s = next_view_s(orbit, site, edge_cos, rules, 0.0, horizon_s)
        while time_s < horizon_s:
            views_s.append(target * horizon_s + time_s)
            time_s = next_view_s(orbit, site, edge_cos, rules, time_s + 1, horizon_s)
    return np.array(views_s)


@kernel
def excess_left(
    rows: np.ndarray, places: np.ndarray, rules: Rules, gaps: np.ndarray, limit_s: float
) -> np.ndarray:
    """By how much `gaps` (target, start, end) exceed the limit with each orbit added."""
    totals_s = np.zeros(len(rows))
    for k, row in enumerate(rows):
        orbit = circle_of(row[0], row[1], row[2], row[3])
        reach = reach_of(orbit, rules, _CONE_MARGIN_RAD)
        for gap in range(len(gaps)):
            site, time_s, end_s = place_of(places, int(gaps[gap, 0])), gaps[gap, 1], gaps[gap, 2]
            edge_cos = footprint_cos(orbit, site, reach)
            while end_s - time_s > limit_s:
                seen_s = min(next_view_s(orbit, site, edge_cos, rules, time_s + 1, end_s), end_s)
                totals_s[k] += max(seen_s - time_s - limit_s, 0.0)
                time_s = seen_s
    return totals_s


def check_size(scene: Scene) -> None:
    if (work := len(scene.targets) * scene.study.days) > MOST_TARGET_DAYS:
        raise InputError(
            f"--share 1 checks every gap, and {work:,.0f} target-days is past the limit of "
            f"{MOST_TARGET_DAYS:,}. Use fewer targets or --days, or --share 0.999."
        )


class FlownGaps(NamedTuple):
    """For each target."""

    longest_s: np.ndarray
    late: np.ndarray  # the share of alarms


def flown_gaps(scene: Scene, fleet: np.ndarray) -> FlownGaps:
    """Between the middles of the views that `find_windows` gives under numerical J2."""
    study, targets, horizon_s = scene.study, scene.targets, scene.study.days * DAY_S
    line_s = ends_s = np.arange(len(targets) + 1) * horizon_s
    if orbits := scene.constellation(fleet):
        ground = Ground.fixed(targets.lat_deg, targets.lon_deg)
        limits = Limits.of(study, study.target_elevation)
        seen = find_windows(orbits, scene.start, horizon_s, ground, limits, workers=1)
        line_s = np.sort(np.r_[ends_s, seen.site * horizon_s + (seen.start_s + seen.end_s) / 2])
    gaps_s, firsts = np.diff(line_s), np.searchsorted(line_s, ends_s[:-1])
    excess_s = np.add.reduceat(np.maximum(gaps_s - scene.goal.deadline_s, 0), firsts)
    late = excess_s / (horizon_s - scene.goal.deadline_s)
    return FlownGaps(np.maximum.reduceat(gaps_s, firsts), late)


class Annealer:
    def __init__(self, scene: Scene, rng: np.random.Generator) -> None:
        self._scene, self._rng = scene, rng
        shortest_s = scene.rules.min_duration_s
        self._rules = scene.rules._replace(
            min_duration_s=shortest_s + _DURATION_MARGIN_S * bool(shortest_s)
        )
        self._horizon_s = scene.study.days * DAY_S
        self._limit_s = scene.goal.deadline_s - _GAP_MARGIN_S
        ends_s = np.arange(len(scene.places) + 1) * self._horizon_s
        self._fixed_s = np.concatenate([ends_s, *map(self._views_s, scene.existing_rows)])

    def polish(self, fleet: np.ndarray) -> np.ndarray:
        """Close the gaps that are left, and then shorten the longest for as long as that works."""
        fleet = self.run(fleet, _WARM)
        for _ in range(_MOST_TIGHTENINGS):
            if (longest_s := self._longest_gap_s(fleet)) > self._limit_s:
                break
            self._limit_s = _TIGHTER * longest_s
            fleet = min(fleet, self.run(fleet, _WARM), key=self._longest_gap_s)
        return fleet

    def run(self, fleet: np.ndarray, hottest: float = _HOT) -> np.ndarray:
        """The best fleet met from this one."""
        study, fleet = self._scene.study, fleet.copy()
        steps = study.effort * min(_WORK / (len(self._scene.places) * study.days), _MOST_STEPS)
        views_s = [self._views_s(orbit) for orbit in fleet]
        best, least_s = fleet.copy(), self._excess_s(views_s)
        for temperature in self._limit_s * np.geomspace(hottest, _COLD, math.ceil(steps)):
            if least_s == 0:
                break
            member = int(self._rng.integers(len(fleet)))
            limited = self._scene.space.max_planes < len(fleet)
            move = self._move_plane if limited and self._rng.random() < _PLANE_MOVES else self._move
            if (excess_s := move(fleet, views_s, member, temperature)) < least_s:
                best, least_s = fleet.copy(), excess_s
        return best

    def _move(
        self, fleet: np.ndarray, views_s: list[np.ndarray], member: int, temperature: float
    ) -> float:
        scene, gaps = self._scene, self._long_gaps(views_s[:member] + views_s[member + 1 :])
        move = moves.move_satellite(scene.space, fleet, member, self._rng, _OPTIONS, 0.8, 2.0)
        options = np.concatenate([fleet[member : member + 1], move.options[:, 0]])
        excess_s = excess_left(options, scene.places, self._rules, gaps, self._limit_s)
        if pick := self._pick(excess_s, temperature):
            fleet[member], views_s[member] = options[pick], self._views_s(options[pick])
        return excess_s[pick]

    def _move_plane(
        self, fleet: np.ndarray, views_s: list[np.ndarray], member: int, temperature: float
    ) -> float:
        members, options = moves.move_plane(self._scene.space, fleet, member, self._rng, 16)
        options = np.concatenate([fleet[members][None], options])
        others_s = [views for k, views in enumerate(views_s) if k not in members]
        offered_s = [[self._views_s(orbit) for orbit in option] for option in options]
        excess_s = np.array([self._excess_s(others_s + views) for views in offered_s])
        pick = self._pick(excess_s, temperature)
        for k, orbit, views in zip(members, options[pick], offered_s[pick], strict=True):
            fleet[k], views_s[k] = orbit, views
        return excess_s[pick]

    def _pick(self, excess_s: np.ndarray, temperature: float) -> int:
        """With Boltzmann's odds, unless one option closes every gap."""
        noise = temperature * self._rng.gumbel(size=len(excess_s)) * bool(excess_s.min())
        return int((excess_s - noise).argmin())

    def _views_s(self, orbit: np.ndarray) -> np.ndarray:
        return list_views(orbit, self._scene.places, self._rules, self._horizon_s)

    def _longest_gap_s(self, fleet: np.ndarray) -> float:
        return np.diff(np.sort(np.concatenate([self._fixed_s, *map(self._views_s, fleet)]))).max()

    def _long_gaps(self, views_s: list[np.ndarray]) -> np.ndarray:
        line_s = np.sort(np.concatenate([self._fixed_s, *views_s]))
        long = np.flatnonzero(np.diff(line_s) > self._limit_s)
        target = (line_s[long] + 1) // self._horizon_s
        ends_s = (line_s[long + k] - target * self._horizon_s for k in (0, 1))
        return np.column_stack([target, *ends_s])

    def _excess_s(self, views_s: list[np.ndarray]) -> float:
        gaps = self._long_gaps(views_s)
        return float((gaps[:, 2] - gaps[:, 1] - self._limit_s).sum())
