"""The design problem on the fast path: scenarios become inputs of one compiled block."""

from collections.abc import Callable
from typing import Any

import numpy as np

from blastoff.design.model import first_stage_model, nominal_offsets_deg
from blastoff.design.studies import ConstellationStudy
from blastoff.manoeuvre.recourse import Recourse
from blastoff.manoeuvre.rules import repeat_period
from blastoff.manoeuvre.timing import (
    MIN_PER_DEG,
    InclinationWindow,
    Scenarios,
    arrival_min,
    revolution_count,
)
from blastoff.runtime.pool import WorkerPool
from blastoff.stochastic.benders.problem import Cuts, TwoStageProblem
from blastoff.stochastic.lp.matrices import compile_model
from blastoff.stochastic.lp.parametric import Points

_SHARD = 4096  # fixed, so that the answer does not depend on the number of workers


def compile_recourse(
    study: ConstellationStudy, window: InclinationWindow | None, may_wait: bool = False
) -> Recourse:
    farthest_deg = 360 + nominal_offsets_deg(study, window).max()
    most_count = int(revolution_count(study, farthest_deg, 0.0, True))
    return Recourse(study, most_count, window.between if window else None, may_wait)


class OrbitProblem(TwoStageProblem):
    """One subproblem for each satellite and scenario, and one cut for each satellite.

    The first stage x is the period, the lags, the plane offsets and, with `window`, cot i.
    Subproblems are held in flat arrays, sorted so that neighbours share optimal bases.
    """

    def __init__(
        self,
        study: ConstellationStudy,
        recourse: Recourse,
        scenarios: Scenarios,
        window: InclinationWindow | None = None,
        workers: int | None = 1,
    ) -> None:
        self.study, self.recourse, self.window, self._workers = study, recourse, window, workers
        self.first_stage = compile_model(*first_stage_model(study, window))
        self.shape = study.satellites, len(scenarios.theta_deg)
        satellite, scenario = np.indices(self.shape).reshape(2, -1)
        theta, nu, lat = (column[scenario] for column in vars(scenarios).values())
        turn_deg = theta + nominal_offsets_deg(study, window)[satellite]
        count = revolution_count(study, turn_deg, nu, satellite == 0)

        repeat = repeat_period(study)
        spare = arrival_min(study, turn_deg, nu, repeat, repeat / 2 * (satellite > 0))
        spare = spare / repeat - count
        if window:  # sweep back and forth in arrival, through bands of latitude
            bands = np.sqrt(len(count) / study.revolutions)
            band = (np.argsort(np.argsort(np.abs(lat))) * (bands / len(lat))).astype(int)
            spare = band + np.where(band % 2, spare, 1 - spare) / 2
        self._order = order = np.lexsort((spare, count))
        self.satellite, self.scenario, self.count = satellite[order], scenario[order], count[order]
        self.theta_deg, self.nu_deg, self._lat_deg = theta[order], nu[order], lat[order]

    def coasting_design(self) -> np.ndarray:
        """The design that the revolution rule assumes, which makes a good start."""
        repeat = repeat_period(self.study)
        x = (self.first_stage.lower + self.first_stage.upper) / 2
        x[0], x[2 : 1 + self.study.satellites] = repeat, repeat / 2
        return x

    def points(self, x: np.ndarray) -> Points:
        lags, offsets = x[1 : 1 + 2 * self.study.satellites].reshape(2, -1)[:, self.satellite]
        arrival = arrival_min(self.study, self.theta_deg + offsets, self.nu_deg, x[0], lags)
        way = self.window.descent(self.study, self._lat_deg, x[-1]) if self.window else None
        return self.recourse.points(self.count, x[0], arrival, way)

    def in_shards(self, task: Callable[[Points], Any], points: Points) -> list[np.ndarray]:
        """Join up the arrays that `task` returns for each run of points."""
        shards = (points[k : k + _SHARD] for k in range(0, len(points.held), _SHARD))
        with WorkerPool(task, self._workers, threads=True) as pool:
            return [np.concatenate(parts) for parts in zip(*pool.map(shards), strict=True)]

    def solved(self, points: Points) -> list[np.ndarray]:
        """Each subproblem's value, and its slopes in the block's inputs."""
        return self.in_shards(lambda shard: self.recourse.program.solve(shard)[:2], points)

    def period_slopes(self, slopes: np.ndarray, which: Any = slice(None)) -> np.ndarray:
        """The launch period also moves the arrival, by the time to A and any coasting."""
        coasted = self.recourse.most_count - self.count[which]
        return slopes[:, 0] + slopes[:, 1] * (coasted - self.nu_deg[which] / 360)

    def evaluate(self, x: np.ndarray) -> Cuts:
        values, slopes = self.solved(self.points(x))

        def mean(weights: np.ndarray) -> np.ndarray:
            return np.bincount(self.satellite, weights) / self.shape[1]

        arriving = np.diag(mean(slopes[:, 1]))
        columns = [mean(self.period_slopes(slopes)), -arriving, MIN_PER_DEG * arriving]
        if self.window:
            columns.append(mean(slopes[:, 2] * self.window.slope_min(self.study, self._lat_deg)))
        return Cuts(mean(values), np.column_stack(columns))

    def outcomes(self, x: np.ndarray) -> np.ndarray:
        """Cost in minutes, miss in minutes and delta-v in m/s: (3, satellites, scenarios)."""
        table = np.empty((3, len(self._order)))
        columns = self.in_shards(lambda shard: self.recourse.plans(shard)[:3], self.points(x))
        table[:, self._order] = columns
        return table.reshape(3, *self.shape)
