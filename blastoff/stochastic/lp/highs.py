"""A linear program held in HiGHS, for solving again and again."""

import contextlib
import os
from collections.abc import Callable, Iterator
from typing import Any, Literal

import highspy
import numpy as np
from scipy import sparse

from blastoff.core.errors import BlastoffError
from blastoff.stochastic.lp.program import LinearProgram

Outcome = Literal["optimal", "infeasible", "unbounded"]
_STATUS = highspy.HighsModelStatus
_BREAKDOWNS = (_STATUS.kNotset, _STATUS.kSolveError, _STATUS.kUnknown, _STATUS.kIterationLimit)
_PIVOTS_A_LINE = 100  # for each row and column. A solve takes a few, unless it is cycling


def is_doubtful(highs: Any) -> bool:
    """From a warm start, HiGHS can end on a nearly singular basis and call a far worse point
    optimal. Its primal and dual objectives then disagree by much more than rounding."""
    return 1e-9 < highs.getInfo().primal_dual_objective_error < np.inf


class LimitError(Exception):
    """A solve was cut short, by its time limit or by its watcher."""

    def __init__(self, status: Literal["time limit", "interrupted"]) -> None:
        self.status = status


class BreakdownError(BlastoffError):
    """No method of HiGHS came to a conclusion."""


def release_threads() -> None:
    """HiGHS keeps the thread count of its first run, and fails a run that asks for another."""
    highspy.Highs.resetGlobalScheduler(True)


if hasattr(os, "register_at_fork"):  # a child would wait for ever on threads it does not have
    os.register_at_fork(before=release_threads)


def accepted(status: highspy.HighsStatus, what: str) -> None:
    """HiGHS reports a failure only by this value, and then goes on without the change."""
    if status == highspy.HighsStatus.kError:
        raise BlastoffError(f"HiGHS refused {what}. A number is NaN, or far too large.")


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
            "small_matrix_value": 1e-12,  # entries under this are dropped, and it can be no less
        }.items():
            self.set_option(option, value)
        self.add_columns(program.lower, program.upper)
        self.set_cost(program.cost)
        accepted(self.highs.changeObjectiveOffset(program.offset), "the objective's constant")
        self.add_rows(program.matrix, program.row_lower, program.row_upper)
        self.set_integer(program.integer)

    def has_option(self, option: str) -> bool:
        return self.highs.getOptionType(option)[0] == highspy.HighsStatus.kOk

    def set_option(self, option: str, value: str | float) -> None:
        accepted(self.highs.setOptionValue(option, value), f"{value} for its option {option}")

    def set_cost(self, cost: np.ndarray) -> None:
        accepted(self.highs.changeColsCost(len(cost), np.arange(len(cost)), cost), "the costs")

    def set_bounds(self, lower: np.ndarray, upper: np.ndarray, first: int = 0) -> None:
        columns = first + np.arange(len(lower))
        accepted(self.highs.changeColsBounds(len(lower), columns, lower, upper), "the bounds")

    def set_row_bounds(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        if hasattr(self.highs, "changeRowsBounds"):  # from highspy 1.13
            statuses = [self.highs.changeRowsBounds(len(rows), rows, lower, upper)]
        else:
            statuses = list(map(self.highs.changeRowBounds, rows, lower, upper))
        for status in statuses:
            accepted(status, "the bounds of the rows")

    def set_integer(self, integer: np.ndarray) -> None:
        self._is_mip = bool(integer.any())
        columns, kinds = np.arange(len(integer)), integer.astype(np.uint8)
        accepted(self.highs.changeColsIntegrality(len(kinds), columns, kinds), "the integers")

    def add_columns(self, lower: np.ndarray, upper: np.ndarray) -> None:
        accepted(self.highs.addVars(len(lower), lower, upper), "the bounds")

    def add_rows(self, matrix: sparse.csr_array, lower: np.ndarray, upper: np.ndarray) -> None:
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        accepted(self.highs.addRows(len(lower), lower, upper, *entries), "the rows")
        lines = self.highs.getNumRow() + self.highs.getNumCol()
        self.set_option("simplex_iteration_limit", min(_PIVOTS_A_LINE * (lines + 100), 2**31 - 1))

    def delete_rows(self, rows: np.ndarray) -> None:
        accepted(self.highs.deleteRows(len(rows), rows), "to delete rows")

    def copy_basis(self, other: "Solver") -> None:
        if (basis := other.highs.getBasis()).valid:
            accepted(self.highs.setBasis(basis), "a basis")

    def suggest(self, values: np.ndarray) -> None:
        """Offer values for the leading columns, which branching completes to a first answer."""
        accepted(self.highs.setSolution(len(values), np.arange(len(values)), values), "the start")

    def watch(self, watcher: Callable[[float, float], bool]) -> None:
        """Show `watcher` the bounds as they move. It stops the solve by returning True."""

        def show(event: Any) -> None:
            bounds = event.data_out.mip_dual_bound, event.data_out.mip_primal_bound
            if watcher(*bounds) if self._is_mip else watcher(-np.inf, np.inf):
                event.interrupt()

        (self.highs.cbMipInterrupt if self._is_mip else self.highs.cbSimplexInterrupt).subscribe(
            show
        )

    @contextlib.contextmanager
    def branching_until(self, should_stop: Callable[[], bool]) -> Iterator[None]:
        """Within the block, branching is cut short once `should_stop` says so."""

        def ask(event: Any) -> None:
            if should_stop():
                event.interrupt()

        self.highs.cbMipInterrupt.subscribe(ask)
        try:
            yield
        finally:
            self.highs.cbMipInterrupt.unsubscribe(ask)

    def solve(self, confirm: bool = True) -> Outcome:
        """Without `confirm`, HiGHS's first word that the program is infeasible is taken."""
        status = self._run_within_limits()
        if status == _STATUS.kOptimal and not self._is_mip and is_doubtful(self.highs):
            self.highs.clearSolver()
            status = self._run_within_limits()
        if status != _STATUS.kOptimal and (confirm or status != _STATUS.kInfeasible):
            # Presolve cannot always tell infeasible from unbounded, and a warm start can stall.
            self.highs.clearSolver()
            _, presolve = self.highs.getOptionValue("presolve")
            self.set_option("presolve", "off")
            status = self._run_within_limits()
            self.set_option("presolve", presolve)
        if status in _BREAKDOWNS and not self._is_mip:
            self.highs.clearSolver()
            self.set_option("solver", "ipm")
            status = self._run_within_limits()
            self.set_option("solver", "choose")
        if status == _STATUS.kModelEmpty:  # no columns, and HiGHS has not looked at the rows
            lp = self.highs.getLp()
            holds = max(lp.row_lower_, default=0) <= 1e-9 and min(lp.row_upper_, default=0) >= -1e-9
            return "optimal" if holds else "infeasible"
        if status == _STATUS.kOptimal:
            return "optimal"
        if status == _STATUS.kInfeasible:
            return "infeasible"
        return self._without_optimum(status)

    def search(self, relative_gap: float, nodes: int) -> Literal["optimal", "feasible", "none"]:
        """Branch until the gap is this small, or for so many nodes. Say what was found."""
        self.set_option("mip_rel_gap", relative_gap)
        self.set_option("mip_max_nodes", nodes)
        self.set_option("mip_pscost_minreliable", 0)  # strong branching evades the limit
        if self._run() == _STATUS.kOptimal:
            return "optimal"
        return "feasible" if self.has_point else "none"

    def _run(self) -> highspy.HighsModelStatus:
        if self.highs.run() == highspy.HighsStatus.kError:  # the caller's HiGHS has other threads
            release_threads()
            self.highs.run()
        release_threads()
        return self.highs.getModelStatus()

    def _run_within_limits(self) -> highspy.HighsModelStatus:
        status = self._run()
        if status in (_STATUS.kTimeLimit, _STATUS.kInterrupt):
            raise LimitError("time limit" if status == _STATUS.kTimeLimit else "interrupted")
        return status

    def _without_optimum(self, status: highspy.HighsModelStatus) -> Outcome:
        """Unbounded if it is feasible at all, which a run with no costs settles."""
        cost = np.array(self.highs.getLp().col_cost_)
        self.set_cost(np.zeros_like(cost))
        self.highs.clearSolver()
        feasibility = self._run_within_limits()
        self.set_cost(cost)
        if feasibility == _STATUS.kInfeasible:
            return "infeasible"
        if status in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible):
            return "unbounded"
        raise BreakdownError(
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
    def has_point(self) -> bool:
        return self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible

    @property
    def solution(self) -> tuple[list[float], list[float], list[float]]:
        """Values, row duals and reduced costs, at the cost of one call."""
        solution = self.highs.getSolution()
        return solution.col_value, solution.row_dual, solution.col_dual

    @property
    def values(self) -> np.ndarray:
        return np.array(self.highs.getSolution().col_value)

    @property
    def duals(self) -> tuple[np.ndarray, np.ndarray]:
        """Row duals and reduced costs."""
        solution = self.highs.getSolution()
        return np.array(solution.row_dual), np.array(solution.col_dual)
