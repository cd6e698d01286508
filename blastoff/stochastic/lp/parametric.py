"""One linear program solved at many inputs: the fast path for large scenario sets."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from blastoff.core.errors import InfeasibleError
from blastoff.stochastic.lp.basis import DenseProgram
from blastoff.stochastic.lp.dual_simplex import solve_points
from blastoff.stochastic.lp.highs import Solver
from blastoff.stochastic.lp.program import LinearProgram
from blastoff.stochastic.lp.ranging import Ranges


@dataclass(frozen=True, eq=False)
class Points:
    """Where to solve. Neighbours share a basis, so put similar points next to each other."""

    inputs: np.ndarray  # (n, inputs)
    blend: np.ndarray  # (n,) how far the matrix has moved from the program to its variant
    held: np.ndarray  # (n,) how many of the leading decision columns are held at zero

    def __getitem__(self, which: slice | np.ndarray) -> "Points":
        return Points(self.inputs[which], self.blend[which], self.held[which])


class Answers(NamedTuple):
    values: np.ndarray  # (n,)
    slopes: np.ndarray  # (n, inputs)
    decisions: sparse.csr_array | None  # (n, decisions), when asked for
    fallbacks: int  # how many points went to HiGHS


class ParametricProgram:
    """A minimising program whose columns are `inputs` inputs, then states, then decisions.

    State k is defined by the equality `definitions[k]`, and is eliminated. Decisions start at
    zero and cost nothing or more. `variant` is the same program with other coefficients.
    """

    def __init__(
        self,
        program: LinearProgram,
        inputs: int,
        definitions: Sequence[int],
        variant: LinearProgram | None = None,
    ) -> None:
        self._program, self._inputs = program, inputs
        self._first_decision = first = inputs + len(definitions)
        self._change = sparse.csr_array((variant or program).matrix - program.matrix)
        self._cost, self._upper = program.cost[first:], program.upper[first:]
        defined = np.isin(np.arange(len(program.row_lower)), definitions)
        if (
            program.cost[:first].any()
            or program.lower[first:].any()
            or self._cost.min() < 0
            or program.row_lower[defined].any()
            or program.row_upper[defined].any()
            or self._change[defined].count_nonzero()
        ):
            raise ValueError("the program is not of the form that ParametricProgram describes")

        states, kept = np.arange(inputs, first), np.r_[first : len(program.cost), :inputs]
        defining = program.matrix[np.asarray(definitions, dtype=int)].tocsc()
        state_rows = -splu(defining[:, states], "NATURAL").solve(defining[:, kept].toarray())
        varying = np.ascontiguousarray(
            [
                part[:, kept].toarray() + part[:, states] @ state_rows
                for part in (program.matrix[~defined], self._change[~defined])
            ]
        )
        self._changing = np.flatnonzero(varying[1].any(axis=1))
        bounded = np.isfinite(program.lower[states]) | np.isfinite(program.upper[states])
        state_rows, states = state_rows[bounded], states[bounded]
        self._dense = DenseProgram(
            cost=self._cost,
            upper=self._upper,
            rows=np.ascontiguousarray(np.concatenate([varying[0], state_rows])),
            low=np.concatenate([program.row_lower[~defined], program.lower[states]]),
            high=np.concatenate([program.row_upper[~defined], program.upper[states]]),
            varying=varying,
            state_columns=np.ascontiguousarray(state_rows.T),
            state_ranges=np.column_stack([state_rows.min(axis=0), state_rows.max(axis=0)]),
            state_floor=float(program.lower[states].max()),
            state_ceiling=float(program.upper[states].min()),
        )

    def solve(
        self,
        points: Points,
        decisions: bool = False,
        known: Ranges | None = None,
        keep: bool = False,
    ) -> Answers:
        """By the compiled dual simplex, and by HiGHS wherever that gives up.

        `known` has a row for each point, from an earlier solve near it; `keep` updates it.
        """
        count, width = len(points.held), len(self._cost)
        inputs, blend, held = map(np.ascontiguousarray, (points.inputs, points.blend, points.held))
        optima = solve_points(
            self._dense, self._changing, (inputs, blend, held), decisions, known, keep
        )
        values, slopes, starts, columns, amounts = optima
        found = None
        if decisions:
            parts = amounts[: starts[-1]].copy(), columns[: starts[-1]].copy(), starts
            found = sparse.csr_array(parts, shape=(count, width))
        if (missed := np.flatnonzero(np.isnan(values))).size:
            slow = self.solve_with_highs(points[missed], decisions)
            values[missed], slopes[missed] = slow.values, slow.slopes
            if found is not None:
                found = found + sparse.eye_array(count, format="csc")[:, missed] @ slow.decisions
        return Answers(values, slopes, found, len(missed))

    def solve_with_highs(self, points: Points, decisions: bool = False) -> Answers:
        """One warm solve for each point, of the program as it was written."""
        solver, count, first = Solver(self._program, 1e-9), len(points.held), self._first_decision
        values, slopes, found = np.empty(count), np.empty((count, self._inputs)), []
        for k, (inputs, blend, held) in enumerate(zip(*vars(points).values(), strict=True)):
            solver.set_bounds(inputs, inputs)
            if k == 0 or held != points.held[k - 1]:
                free = np.arange(len(self._cost)) >= held
                solver.set_bounds(np.zeros(len(free)), np.where(free, self._upper, 0.0), first)
            for row, column, base, change in self._changing_entries:
                solver.highs.changeCoeff(row, column, base + blend * change)
            if (outcome := solver.solve()) != "optimal":
                raise InfeasibleError(f"the second stage is {outcome} at the inputs {inputs}.")
            values[k] = solver.objective
            slopes[k] = solver.highs.getSolution().col_dual[: self._inputs]
            if decisions:
                found.append(solver.values[first:])
        return Answers(values, slopes, sparse.csr_array(np.array(found)) if found else None, count)

    @cached_property
    def _changing_entries(self) -> list[tuple[int, int, float, float]]:
        places = zip(*self._change.nonzero(), strict=True)
        return [(r, c, self._program.matrix[r, c], self._change[r, c]) for r, c in places]
