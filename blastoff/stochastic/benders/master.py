"""The master problem: the first stage, and one estimate of the recourse for each group."""

import time
from dataclasses import replace

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from blastoff.stochastic.benders.problem import FeasibilityCuts
from blastoff.stochastic.lp.highs import Outcome, Solver
from blastoff.stochastic.lp.program import LinearProgram

# Tighter than the subproblems', so that a feasibility cut always moves the master's answer.
_TOLERANCE = 1e-9
# An integer master is small, dense and solved many times. Plain branching is several times faster
# on it than HiGHS's defaults, which are made for one solve of a large program.
_PLAIN_BRANCHING: dict[str, str | float] = {
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class _OutOfTimeError(Exception):
    pass


class _TimedSolver(Solver):
    def _run(self) -> highspy.HighsModelStatus:
        if (status := super()._run()) == highspy.HighsModelStatus.kTimeLimit:
            raise _OutOfTimeError
        return status


class Master:
    """Minimises. Until the first optimality cuts arrive it has no objective."""

    def __init__(self, first_stage: LinearProgram, deadline: float = np.inf) -> None:
        self._deadline = deadline  # by time.monotonic; only branching heeds it
        self._first = first_stage
        self._count = len(first_stage.cost)
        self._integer = first_stage.integer
        self._solver = _TimedSolver(replace(first_stage, cost=np.zeros(self._count)), _TOLERANCE)
        self._estimates = np.empty(0)
        # Without presolve, branching on a general integer with no bound may never end.
        if (
            self._integer.any()
            and np.isfinite(first_stage.upper - first_stage.lower)[self._integer].all()
        ):
            for option, value in _PLAIN_BRANCHING.items():
                self._solver.highs.setOptionValue(option, value)

    def relax(self, relaxed: bool) -> None:
        self._integer = self._first.integer & (not relaxed)
        self._solver.set_integer(self._integer)

    def solve(self) -> Outcome:
        """Past the deadline, `x` stays as it was and `bound` is what has been proved."""
        timed = self._integer.any() and len(self._estimates)
        left_s = max(self._deadline - time.monotonic(), 0.0) + 0.01 if timed else np.inf
        self._solver.highs.setOptionValue("time_limit", left_s)
        try:
            outcome = self._solver.solve()
        except _OutOfTimeError:
            self.bound = self._solver.bound
            return "optimal"
        if outcome == "optimal":
            x, self._estimates = np.split(self._solver.values, [self._count])
            x = np.clip(x, self._first.lower, self._first.upper)
            self.x = np.where(self._integer, np.round(x), x) + 0.0
            self.bound = self._solver.bound if len(self._estimates) else -np.inf
        return outcome

    def add_optimality_cuts(
        self, intercepts: np.ndarray, slopes: np.ndarray, shares: np.ndarray | None, force: bool
    ) -> bool:
        """Add estimate >= intercept + slope x for each group that needs it. With `shares` of a
        tail, an estimate is the excess over a threshold, which is the last column.

        Returns whether any of them cuts off the last answer.
        """
        groups = len(intercepts)
        if self._solver.highs.getNumCol() == self._count:
            floors = (
                np.full(groups, -np.inf) if shares is None else np.r_[np.zeros(groups), -np.inf]
            )
            self._solver.highs.addVars(len(floors), floors, np.full(len(floors), np.inf))
            self._solver.set_cost(np.concatenate([self._first.cost, np.ones(len(floors))]))
        estimates = sparse.eye_array(groups, format="csr")
        if shares is not None:
            estimates = sparse.hstack([estimates, sparse.csr_array(shares[:, None])], format="csr")
        violated = np.ones(groups, dtype=bool)
        if len(self._estimates):
            heights = intercepts + slopes @ self.x
            violated = heights - estimates @ self._estimates > _TOLERANCE * (
                1 + 1e-3 * np.abs(heights)
            )
        chosen = np.flatnonzero(violated | force)
        rows = sparse.hstack([sparse.csr_array(-slopes[chosen]), estimates[chosen]], format="csr")
        self._solver.add_rows(rows, intercepts[chosen], np.full(rows.shape[0], np.inf))
        return bool(violated.any())

    def add_feasibility_cuts(self, cuts: FeasibilityCuts) -> None:
        no_floor = np.full(len(cuts.limits), -np.inf)
        self._solver.add_rows(sparse.csr_array(cuts.matrix), no_floor, cuts.limits)

    def descent_direction(self) -> np.ndarray:
        """A first-stage direction along which the unbounded master falls for ever."""
        lp = self._solver.highs.getLp()
        lp.integrality_ = []
        lp.row_lower_, lp.row_upper_ = (
            recession_bounds(lp.row_lower_),
            recession_bounds(lp.row_upper_),
        )
        reach = np.where(np.arange(lp.num_col_) < self._count, 1.0, np.inf)
        lp.col_lower_ = np.maximum(recession_bounds(lp.col_lower_), -reach)
        lp.col_upper_ = np.minimum(recession_bounds(lp.col_upper_), reach)
        search = Solver(replace(self._first, integer=np.zeros(self._count, dtype=bool)), _TOLERANCE)
        search.highs.passModel(lp)
        search.solve()
        return search.values[: self._count]


def recession_bounds(bounds: ArrayLike) -> np.ndarray:
    """The same bounds on a direction: finite ones become zero."""
    return np.where(np.isfinite(bounds), 0.0, bounds)
