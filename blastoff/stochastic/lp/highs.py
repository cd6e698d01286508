"""A linear program held in HiGHS, for solving again and again."""

import os
from typing import Any, Literal

import highspy
import numpy as np
from scipy import sparse

from blastoff.core.errors import BlastoffError
from blastoff.stochastic.lp.program import LinearProgram

Outcome = Literal["optimal", "infeasible", "unbounded"]
_STATUS = highspy.HighsModelStatus

if hasattr(os, "register_at_fork"):  # a child would wait for ever on threads it does not have
    os.register_at_fork(before=lambda: highspy.Highs.resetGlobalScheduler(True))


def is_doubtful(highs: Any) -> bool:
    """From a warm start, HiGHS can end on a nearly singular basis and call a far worse point
    optimal. Its primal and dual objectives then disagree by much more than rounding."""
    return 1e-9 < highs.getInfo().primal_dual_objective_error < np.inf


class Solver:
    """Minimises, whatever the program's sense. `highs` is there for changes to the program."""

    def __init__(self, program: LinearProgram, tolerance: float = 1e-7) -> None:
        self.highs: Any = highspy.Highs()  # its stubs lack some of its methods
        for option, value in {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 1e-9,
            "mip_abs_gap": 1e-9,
            "primal_feasibility_tolerance": tolerance,
            "mip_feasibility_tolerance": tolerance,
        }.items():
            self.highs.setOptionValue(option, value)
        self.highs.addVars(len(program.cost), program.lower, program.upper)
        self.set_cost(program.cost)
        self.highs.changeObjectiveOffset(program.offset)
        self.add_rows(program.matrix, program.row_lower, program.row_upper)
        self.set_integer(program.integer)

    def set_cost(self, cost: np.ndarray) -> None:
        self.highs.changeColsCost(len(cost), np.arange(len(cost)), cost)

    def set_bounds(self, lower: np.ndarray, upper: np.ndarray, first: int = 0) -> None:
        self.highs.changeColsBounds(len(lower), first + np.arange(len(lower)), lower, upper)

    def set_row_bounds(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        for row, low, high in zip(rows, lower, upper, strict=True):  # at once needs highspy 1.13
            self.highs.changeRowBounds(row, low, high)

    def set_integer(self, integer: np.ndarray) -> None:
        self._is_mip = bool(integer.any())
        kinds = integer.astype(np.uint8)
        self.highs.changeColsIntegrality(len(kinds), np.arange(len(kinds)), kinds)

    def add_rows(self, matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        self.highs.addRows(
            len(lower), lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )

    def solve(self) -> Outcome:
        status = self._run()
        if status == _STATUS.kOptimal and not self._is_mip and is_doubtful(self.highs):
            self.highs.clearSolver()
            status = self._run()
        if status != _STATUS.kOptimal:
            # Presolve cannot always tell infeasible from unbounded, and a warm start can stall.
            self.highs.clearSolver()
            self.highs.setOptionValue("presolve", "off")
            status = self._run()
            self.highs.setOptionValue("presolve", "choose")
        if status in (_STATUS.kOptimal, _STATUS.kModelEmpty):
            return "optimal"
        if status == _STATUS.kInfeasible:
            return "infeasible"
        return self._without_optimum(status)

    def search(self, relative_gap: float, nodes: int) -> Literal["optimal", "feasible", "none"]:
        """Branch until the gap is this small, or for so many nodes. Say what was found."""
        self.highs.setOptionValue("mip_rel_gap", relative_gap)
        self.highs.setOptionValue("mip_max_nodes", nodes)
        self.highs.setOptionValue("mip_pscost_minreliable", 0)  # strong branching evades the limit
        if self._run() == _STATUS.kOptimal:
            return "optimal"
        found = self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return "feasible" if found else "none"

    def _run(self) -> highspy.HighsModelStatus:
        if self.highs.run() == highspy.HighsStatus.kError:  # the caller's HiGHS has other threads
            highspy.Highs.resetGlobalScheduler(True)
            self.highs.run()
        return self.highs.getModelStatus()

    def _without_optimum(self, status: highspy.HighsModelStatus) -> Outcome:
        """Unbounded if it is feasible at all, which a run with no costs settles."""
        cost = np.array(self.highs.getLp().col_cost_)
        self.set_cost(np.zeros_like(cost))
        self.highs.clearSolver()
        feasibility = self._run()
        self.set_cost(cost)
        if feasibility == _STATUS.kInfeasible:
            return "infeasible"
        if status in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible):
            return "unbounded"
        raise BlastoffError(
            f"HiGHS stopped with '{self.highs.modelStatusToString(status)}'. The likely cause is "
            "coefficients of very different sizes; rescale the model."
        )

    @property
    def objective(self) -> float:
        return self.highs.getObjectiveValue()

    @property
    def bound(self) -> float:
        """What no solution can beat: the objective, less any gap that branching left."""
        return self.highs.getInfo().mip_dual_bound if self._is_mip else self.objective

    @property
    def values(self) -> np.ndarray:
        return np.array(self.highs.getSolution().col_value)

    @property
    def duals(self) -> tuple[np.ndarray, np.ndarray]:
        """Row duals and reduced costs."""
        solution = self.highs.getSolution()
        return np.array(solution.row_dual), np.array(solution.col_dual)
