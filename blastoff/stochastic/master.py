"""The master problem: the first stage, and one estimate of the recourse for each group."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from blastoff.stochastic.highs import Outcome, Solver
from blastoff.stochastic.matrices import LinearProgram
from blastoff.stochastic.problem import FeasibilityCuts

# Tighter than the subproblems', so that a feasibility cut always moves the master's answer.
_TOLERANCE = 1e-9


class Master:
    """Minimises. Until the first optimality cuts arrive it has no objective."""

    def __init__(self, first_stage: LinearProgram) -> None:
        self._first = first_stage
        self._count = len(first_stage.cost)
        self._integer = first_stage.integer
        self._solver = Solver(replace(first_stage, cost=np.zeros(self._count)), _TOLERANCE)
        self._estimates = np.empty(0)

    def relax(self, relaxed: bool) -> None:
        self._integer = self._first.integer & (not relaxed)
        self._solver.set_integer(self._integer)

    def solve(self) -> Outcome:
        outcome = self._solver.solve()
        if outcome == "optimal":
            x, self._estimates = np.split(self._solver.values, [self._count])
            x = np.clip(x, self._first.lower, self._first.upper)
            self.x = np.where(self._integer, np.round(x), x) + 0.0
            self.bound = self._solver.bound if len(self._estimates) else -np.inf
        return outcome

    def add_optimality_cuts(self, intercepts: np.ndarray, slopes: np.ndarray, force: bool) -> bool:
        """Add estimate >= intercept + slope x for each (cut, group) that is needed.

        Returns whether any of them cuts off the last answer.
        """
        groups = intercepts.shape[1]
        if self._solver.highs.getNumCol() == self._count:
            self._solver.highs.addVars(groups, np.full(groups, -np.inf), np.full(groups, np.inf))
            self._solver.set_cost(np.concatenate([self._first.cost, np.ones(groups)]))
        violated = np.ones(intercepts.shape, dtype=bool)
        if len(self._estimates):
            heights = intercepts + slopes @ self.x
            violated = heights - self._estimates > _TOLERANCE * (1 + 1e-3 * np.abs(heights))
        chosen = np.nonzero(violated | force)
        estimates = sparse.eye_array(groups, format="csr")[chosen[1]]
        rows = sparse.hstack([sparse.csr_array(-slopes[chosen]), estimates], format="csr")
        self._solver.add_rows(rows, intercepts[chosen], np.full(rows.shape[0], np.inf))
        return bool(violated.any())

    def add_feasibility_cuts(self, cuts: FeasibilityCuts) -> None:
        no_floor = np.full(len(cuts.limits), -np.inf)
        self._solver.add_rows(sparse.csr_array(cuts.matrix), no_floor, cuts.limits)

    def descent_direction(self) -> np.ndarray:
        """A first-stage direction along which the unbounded master falls for ever."""
        lp = self._solver.highs.getLp()
        lp.integrality_ = []
        lp.row_lower_, lp.row_upper_ = cone(lp.row_lower_), cone(lp.row_upper_)
        reach = np.where(np.arange(lp.num_col_) < self._count, 1.0, np.inf)
        lp.col_lower_ = np.maximum(cone(lp.col_lower_), -reach)
        lp.col_upper_ = np.minimum(cone(lp.col_upper_), reach)
        search = Solver(replace(self._first, integer=np.zeros(self._count, dtype=bool)), _TOLERANCE)
        search.highs.passModel(lp)
        search.solve()
        return search.values[: self._count]


def cone(bounds: np.ndarray) -> np.ndarray:
    """The same bounds on a direction: finite ones become zero."""
    return np.where(np.isfinite(bounds), 0.0, bounds)
