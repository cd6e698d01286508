"""The design problem on the fast path: scenarios become inputs of one compiled block."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from blastoff.design.model import first_stage_model, nominal_offsets_deg
from blastoff.design.studies import ConstellationStudy
from blastoff.design.subproblems import Blocks, Shards, sweep_order
from blastoff.manoeuvre.bands import Timetable
from blastoff.manoeuvre.rules import repeat_period
from blastoff.manoeuvre.timing import (
    InclinationWindow,
    Scenarios,
    arrival_min,
    revolution_count,
)
from blastoff.stochastic.benders.problem import Cuts, ScenarioCuts, TwoStageProblem
from blastoff.stochastic.lp.matrices import compile_model
from blastoff.stochastic.lp.parametric import Points
from blastoff.stochastic.lp.program import LinearProgram
from blastoff.stochastic.lp.ranging import Ranges, no_ranges

_MOST_REMEMBERED = 1 << 20  # subproblems whose ranges are kept, at up to 150 bytes each
_NEAR_MIN = 0.15  # a search soon leaves a period further from its start, so its ranges are no use


class Outcomes(NamedTuple):
    """Each is (satellites, scenarios)."""

    cost_min: np.ndarray
    miss_min: np.ndarray
    dv_m_s: np.ndarray
    return_m_s: np.ndarray  # back to the launch orbit, which `dv_m_s` leaves out


def compile_recourse(
    study: ConstellationStudy, window: InclinationWindow | None, may_wait: bool = False
) -> Blocks:
    """With room for one revolution more than the design's rule ever flies."""
    farthest_deg = 360 + nominal_offsets_deg(study, window).max()
    most_count = int(revolution_count(study, farthest_deg, 0.0, True)) + 1
    between = int(window.descent(study, 0.0).between) if window else None
    return Blocks(study, most_count, between, may_wait)


class OrbitProblem(TwoStageProblem):
    """One subproblem for each satellite and scenario, and one cut for each satellite.

    The first stage x is the period, the lags, the plane offsets and, with `window`, cot i.
    Subproblems are held in flat arrays, sorted so that neighbours share optimal bases.

    `scenarios.nu_deg` may have a row for each satellite. `count`, which replaces the design's rule,
    is (satellites, scenarios), or a stack of such tables.
    """

    def __init__(
        self,
        study: ConstellationStudy,
        blocks: Blocks,
        scenarios: Scenarios,
        window: InclinationWindow | None = None,
        workers: int | None = 1,
        count: np.ndarray | None = None,
    ) -> None:
        self.study, self.blocks, self.scenarios = study, blocks, scenarios
        self.recourse, self.window, self.workers = blocks.first, window, workers
        satellites, repeat = np.arange(study.satellites)[:, None], repeat_period(study)
        turn_deg = scenarios.theta_deg + nominal_offsets_deg(study, window)[:, None]
        lag_min: Any = 0.0
        if count is None:
            count = revolution_count(study, turn_deg, scenarios.nu_deg, satellites == 0)
            lag_min = repeat / 2 * (satellites > 0)
        self.shape = shape = count.shape
        spare = arrival_min(study, turn_deg, scenarios.nu_deg, repeat, lag_min) / repeat - count

        def flat(values: Any) -> np.ndarray:
            return np.broadcast_to(values, shape).ravel()

        lat_deg = flat(scenarios.lat_deg)
        matters = window or study.has_sensor
        order = sweep_order(study, flat(count), flat(spare), lat_deg if matters else None)
        if window and window.between is None:  # each number of revolutions has its own block
            order = order[np.argsort(window.descent(study, lat_deg[order]).between, kind="stable")]
        self._order, self.count = order, flat(count)[order]
        row, self.scenario = np.divmod(order, shape[-1])
        self.satellite = row % study.satellites
        self.theta_deg = scenarios.theta_deg[self.scenario]
        self.nu_deg = flat(scenarios.nu_deg)[order]
        self.timetable = Timetable.of(study, lat_deg[order], window)
        between = self.timetable.way.between if self.timetable.way else None
        self._shards = Shards(blocks, between, len(order), workers)
        self._known: Ranges | None = None
        self._first_min = 0.0  # the period first evaluated, which is the search's start

    @cached_property
    def first_stage(self) -> LinearProgram:  # type: ignore[override]
        return compile_model(*first_stage_model(self.study, self.window))

    def coasting_design(self) -> np.ndarray:
        """The design that the revolution rule assumes, which makes a good start."""
        repeat = repeat_period(self.study)
        x = (self.first_stage.lower + self.first_stage.upper) / 2
        x[0], x[2 : 1 + self.study.satellites] = repeat, repeat / 2
        return x

    def points(self, x: np.ndarray) -> Points:
        lags, offsets = (part[self.satellite] for part in self.lags_and_offsets(x))
        arrival = arrival_min(self.study, self.theta_deg + offsets, self.nu_deg, x[0], lags)
        way, band_min = self.timetable.at(x[-1])
        return self.recourse.points(self.count, x[0], arrival, way, band_min=band_min)

    def lags_and_offsets(self, x: np.ndarray) -> np.ndarray:
        return x[1 : 1 + 2 * self.study.satellites].reshape(2, -1)

    def solved(self, x: np.ndarray, remember: bool = False) -> list[np.ndarray]:
        """Each subproblem's value, and its slopes in the block's inputs. What is remembered makes
        later solves near x quicker, and moves their last digits."""
        if remember and self._known is None and len(self.count) <= _MOST_REMEMBERED:
            self._known = no_ranges(len(self.count), len(self.recourse.inputs))
        return self._shards.solve(self.points(x), self._known, remember)

    def period_slopes(self, slopes: np.ndarray, which: Any = slice(None)) -> np.ndarray:
        """The launch period also moves the arrival, by the time to A and any coasting."""
        coasted = self.recourse.most_count - self.count[which]
        return slopes[:, 0] + slopes[:, 1] * (coasted - self.nu_deg[which] / 360)

    def evaluate(self, x: np.ndarray) -> Cuts:
        def mean(weights: np.ndarray) -> np.ndarray:
            return np.bincount(self.satellite, weights) / self.shape[1]

        values, by_period, by_arrival, *by_cot = map(mean, self._subgradients(x))
        return Cuts(values, self._in_first_stage(by_period, np.diag(by_arrival), by_cot))

    def scenario_cuts(self, x: np.ndarray) -> ScenarioCuts:
        values, by_period, by_arrival, *by_cot = map(self.unsorted, self._subgradients(x))
        by_cot = [slopes.sum(axis=0) for slopes in by_cot]
        slopes = self._in_first_stage(by_period.sum(axis=0), by_arrival.T, by_cot)
        return ScenarioCuts(values.sum(axis=0), slopes)

    def _subgradients(self, x: np.ndarray) -> list[np.ndarray]:
        """Each subproblem's value and its slopes in the period, the arrival and any cot i."""
        self._first_min = self._first_min or x[0]
        values, slopes = self.solved(x, remember=abs(x[0] - self._first_min) < _NEAR_MIN)
        found = [values, self.period_slopes(slopes), slopes[:, 1]]
        if not self.window:
            return found
        by_input = dict(zip(self.recourse.inputs, slopes.T, strict=True))
        by_turn = by_input["turn"] * self.timetable.turn_slope_min
        return [*found, by_turn + by_input.get("band", 0.0) * self.timetable.band_slope_min]

    def _in_first_stage(
        self, by_period: np.ndarray, by_arrival: np.ndarray, by_cot: list[np.ndarray]
    ) -> np.ndarray:
        """A lag shortens the time to the arrival, and a plane further east lengthens it."""
        by_offset = self.study.day_min / 360 * by_arrival
        return np.column_stack([by_period, -by_arrival, by_offset, *by_cot])

    def unsorted(self, values: np.ndarray) -> np.ndarray:
        table = np.empty(len(values))
        table[self._order] = values
        return table.reshape(self.shape)

    def outcomes(self, x: np.ndarray) -> Outcomes:
        return Outcomes(*map(self.unsorted, self._shards.plans(self.points(x))))
