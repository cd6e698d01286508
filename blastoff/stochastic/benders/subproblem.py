"""One scenario's second stage, solved by HiGHS for a given first stage."""

from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from blastoff.stochastic.benders.master import recession_bounds
from blastoff.stochastic.lp.highs import Outcome, Solver
from blastoff.stochastic.lp.program import LinearProgram


class Cut(NamedTuple):
    """intercept + slope x lies under the recourse cost or, if infeasible, under the violation."""

    outcome: Outcome
    intercept: float
    slope: np.ndarray


class Subproblem:
    """`program` minimises, and its first `count` columns are the first stage."""

    def __init__(self, program: LinearProgram, count: int) -> None:
        self._program, self._count = program, count

    def at(self, x: np.ndarray) -> Cut:
        outcome, solver = self._solved(x)
        if outcome == "unbounded":
            return Cut(outcome, -np.inf, np.zeros_like(x))
        slope = solver.duals[1][: self._count]
        return Cut(outcome, solver.objective - slope @ x, slope)

    def along(self, direction: np.ndarray) -> Cut:
        """Solve for a direction with every finite bound at zero, and price the real bounds."""
        program = self._program
        sides = ("lower", "upper", "row_lower", "row_upper")
        bounds: dict[str, Any] = {side: recession_bounds(getattr(program, side)) for side in sides}
        outcome, solver = Subproblem(replace(program, **bounds), self._count)._solved(direction)
        prices, reduced = solver.duals
        own = slice(self._count, len(program.cost))
        intercept = _priced(prices, program.row_lower, program.row_upper)
        intercept += _priced(reduced[own], program.lower[own], program.upper[own])
        return Cut(outcome, intercept, reduced[: self._count])

    def _solved(self, x: np.ndarray) -> tuple[Outcome, Solver]:
        self._solver.set_bounds(x, x)
        outcome = self._solver.solve()
        if outcome != "infeasible":
            return outcome, self._solver
        self._elastic.set_bounds(x, x)
        self._elastic.solve()
        return outcome, self._elastic

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self._program)

    @cached_property
    def _elastic(self) -> Solver:
        """The least total violation of the rows, whose slope is a well-scaled feasibility cut."""
        program, rows = self._program, len(self._program.row_lower)
        stretch = sparse.eye_array(rows)
        return Solver(
            replace(
                program,
                cost=np.append(np.zeros_like(program.cost), np.ones(2 * rows)),
                lower=np.append(program.lower, np.zeros(2 * rows)),
                upper=np.append(program.upper, np.full(2 * rows, np.inf)),
                matrix=sparse.hstack([program.matrix, stretch, -stretch], format="csr"),
            )
        )


def _priced(duals: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    bounds = np.where(duals > 0, lower, upper)
    return float(duals @ np.where(np.isfinite(bounds), bounds, 0.0))
