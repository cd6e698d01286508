"""The figures that are reported, all from one sample that no choice has seen."""

import math

import numpy as np

from blastoff.sizing.goal import HOUR_S, Goal
from blastoff.sizing.orbits import NO_ORBITS
from blastoff.sizing.records import BudgetPoint, Cell, CurvePoint, Manoeuvres, Walker
from blastoff.sizing.scene import BATCHES, Scene
from blastoff.sizing.search.gaps import flown_gaps
from blastoff.sizing.search.jobs import Design
from blastoff.sizing.waits import ALTITUDE, INCLINATION
from blastoff.stochastic.sample_average.problem import Interval, t_interval

_PERCENTILES = (50, 90, 95, 99)
_MOST_POINTS, _CELLS_ACROSS = 100, 24  # on the map


class Evidence:
    def __init__(self, scene: Scene) -> None:
        self._scene, self._sample = scene, scene.fresh_sample(1)
        self._known_s: dict[Design, np.ndarray] = {}

    def waits_s(self, design: Design) -> np.ndarray:
        """Infinite past the longest wait."""
        if design not in self._known_s:
            self._known_s[design] = self._waits_s(self._scene, design)
        return self._known_s[design]

    def share(self, design: Design) -> Interval:
        scene = self._scene
        if scene.study.limits_the_gap:
            exact = 1 - float(scene.targets.probabilities @ flown_gaps(scene, design.fleet).late)
            return Interval(exact, exact, exact)
        late = self._interval(self.waits_s(design), "share")
        # A sample with no late picture has no spread, and yet proves only so much.
        unseen = -math.log((1 - scene.study.confidence) / 2) / len(self._sample.target)
        low, high = min(1 - late.ci_high, 1 - unseen), max(1 - late.ci_low, unseen)
        return Interval(1 - late.mean, max(low, 0.0), min(high, 1.0))

    def wait_h(self, design: Design, objective: str) -> Interval:
        return self._interval(self.waits_s(design), objective)

    def share_past_max_wait(self, design: Design) -> float:
        return float(np.isinf(self.waits_s(design)).mean())

    def percentiles_h(self, design: Design) -> dict[str, float | None]:
        waits_h = np.percentile(self.waits_s(design), _PERCENTILES, method="inverted_cdf") / HOUR_S
        pairs = zip(_PERCENTILES, waits_h.tolist(), strict=True)
        return {f"p{p}": wait_h if math.isfinite(wait_h) else None for p, wait_h in pairs}

    def delivered(self, design: Design) -> np.ndarray:
        waits_s, goal = np.sort(self.waits_s(design)), self._scene.goal
        last_s = np.clip(waits_s[int(0.998 * len(waits_s))], 1.5 * goal.deadline_s, goal.max_wait_s)
        times_s = np.linspace(0, last_s, 241)
        shares = np.searchsorted(waits_s, times_s, "right") / len(waits_s)
        return np.column_stack([times_s / HOUR_S, shares])

    def cells(self, design: Design) -> list[Cell]:
        targets, drawn = self._scene.targets, self._sample.target
        places = np.column_stack([targets.lat_deg, targets.lon_deg])
        if len(targets) > _MOST_POINTS:
            extent = np.ptp(np.percentile(places, [1, 99], axis=0), axis=0).max()
            step = max(extent, 1.0) / _CELLS_ACROSS
            places = (places // step + 0.5) * step
            places[:, 0] = np.clip(places[:, 0], -90, 90)
        centres, cell = np.unique(places[drawn], axis=0, return_inverse=True)
        cell = cell.ravel()  # NumPy 2.0.0 gives a column
        alarms = np.bincount(cell)
        shares = np.bincount(cell, self.waits_s(design) <= self._scene.goal.deadline_s) / alarms
        rows = np.column_stack([centres, alarms / len(drawn), shares])
        return [Cell(*row) for row in rows.tolist()]

    def walker(self, fewest: Design, same_count: Design) -> Walker:
        fleet = fewest.fleet
        return Walker(
            satellite_count=len(fleet),
            share=self.share(fewest).mean,
            pattern=fewest.pattern,
            altitude_km=float(fleet[0, ALTITUDE]) if len(fleet) else None,
            inclination_deg=math.degrees(fleet[0, INCLINATION]) if len(fleet) else None,
            share_at_same_count=self.share(same_count).mean,
        )

    def curve_point(self, design: Design, walker: Design) -> CurvePoint:
        shares = self.share(design).mean, self.share(walker).mean
        waits_h = self.wait_h(design, "mean").mean, self.wait_h(design, "cvar").mean
        return CurvePoint(len(design.fleet), *shares, *waits_h, gap_h(design))

    def manoeuvres(
        self, design: Design, curve: list[Design], coasting_count: int | None
    ) -> Manoeuvres:
        """With less fuel the fleet does as well as a smaller one would with all of it."""
        scene, objective = self._scene, self._scene.goal.objective
        if len(curve[0].fleet):
            curve = [Design(NO_ORBITS, design.network, "", np.empty(0), None), *curve]
        gains = np.maximum.accumulate([-self.wait_h(d, objective).mean for d in curve])
        budgets = scene.study.budget_m_s * np.array([0, 0.25, 0.5, 1])
        waits_s = [self._waits_s(scene.with_budget(budget), design) for budget in budgets]
        achieved = [-self._interval(waits, objective).mean for waits in waits_s]
        gains, firsts = np.unique(gains, return_index=True)
        worth = np.interp(achieved, gains, [len(curve[k].fleet) for k in firsts])
        shares = [np.mean(waits <= scene.goal.deadline_s) for waits in waits_s]
        rows = np.column_stack([budgets, shares, worth - worth[0]]).tolist()
        points = [BudgetPoint(*row) for row in rows]
        saved = points[-1].satellites_saved
        return Manoeuvres(saved, saved / scene.study.budget_m_s, coasting_count, points)

    def _waits_s(self, scene: Scene, design: Design) -> np.ndarray:
        # A quick look first, so that no satellite is followed far past a picture that is in time.
        fleet = np.concatenate([scene.existing_rows, design.fleet])[None]
        goal, network = scene.goal, design.network
        waits_s = scene.waits_s(fleet, network, self._sample, span_s=(0.0, goal.deadline_s))[0]
        late = np.flatnonzero(np.isinf(waits_s))
        longer = 0.0, goal.max_wait_s
        waits_s[late] = scene.waits_s(fleet, network, self._sample.take(late), span_s=longer)[0]
        return waits_s

    def _interval(self, waits_s: np.ndarray, objective: str) -> Interval:
        given = self._scene.goal
        goal = Goal(objective, given.deadline_s, given.max_wait_s, given.cvar_level)
        values = goal.batch_values(goal.costs(waits_s).reshape(BATCHES, -1))
        return t_interval(values.tolist(), (1 - self._scene.study.confidence) / 2)


def gap_h(design: Design) -> float | None:
    return None if design.longest_gap_s is None else float(design.longest_gap_s / HOUR_S)
