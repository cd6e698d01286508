"""A dense dual simplex for many small programs that differ only in a few inputs.

Inputs move only the rows' bounds, so one point's optimal basis is dual feasible at the next. When
points come in a good order, most need no pivot.
"""

from typing import NamedTuple

import numpy as np

from blastoff.core.jit import kernel, kernel_step
from blastoff.stochastic.lp.basis import (
    Basis,
    DenseProgram,
    empty_basis,
    exchange,
    invert,
    price,
    reset,
)
from blastoff.stochastic.lp.pivoting import (
    Primal,
    choose_entering,
    choose_leaving,
    empty_workspace,
    fill_pivot_row,
    list_candidates,
    place_nonbasics,
    solve_basics,
)

_MOST_PIVOTS = 2000
PointArrays = tuple[np.ndarray, np.ndarray, np.ndarray]  # inputs, blend and held, as in `Points`


class Optima(NamedTuple):
    """A value is NaN where the method gave up. The last three are the solutions, in
    compressed-row form, or are empty."""

    values: np.ndarray
    slopes: np.ndarray
    starts: np.ndarray
    columns: np.ndarray
    amounts: np.ndarray


def solve_points(program: DenseProgram, points: PointArrays, decisions: bool) -> Optima:
    """Solve at each point in turn. Threads may share `program`."""
    count, inputs = points[0].shape
    room = count * len(program.cost) if decisions else 0  # untouched pages take no memory
    optima = Optima(
        values=np.full(count, np.nan),
        slopes=np.empty((count, inputs)),
        starts=np.zeros(count + 1 if decisions else 0, dtype=np.int64),
        columns=np.empty(room, dtype=np.int64),
        amounts=np.empty(room),
    )
    _solve_in_turn(program._replace(rows=program.rows.copy()), points, optima)
    return optima


@kernel
def _solve_in_turn(program: DenseProgram, points: PointArrays, optima: Optima) -> None:
    # Work arrays that are passed in from NumPy make the loop up to a tenth slower.
    basis = empty_basis(program)
    primal, pivot = empty_workspace(program, basis)
    inputs, blend, held = points
    size = nonbasics = 0
    warm = False
    for point in range(len(blend)):
        stale = point == 0 or blend[point] != blend[point - 1]  # the inverse and the prices
        if stale:
            _blend_rows(program, blend[point])
        for k in range(inputs.shape[1]):
            primal.column[k], primal.value[k] = len(program.cost) + k, inputs[point, k]
        warm = warm and held[point] == held[point - 1]
        count = 0
        for _ in range(_MOST_PIVOTS):
            if not warm:
                reset(basis, held[point])
                size, warm, stale = 0, True, True
            if stale:
                priced = invert(program, basis, size) and price(program, basis, size)
                nonbasics = place_nonbasics(program, basis, primal) if priced else -1
                warm, stale = nonbasics >= 0, False
                if not warm:  # a new blend can cost the old basis its dual feasibility
                    continue
            count = solve_basics(program, basis, size, primal, nonbasics)
            leaving = choose_leaving(program, basis, size, primal, count)
            if leaving.direction == 0:
                _store_optimum(program, basis, primal, count, optima, point)
                break
            fill_pivot_row(program, basis, size, leaving, pivot)
            found = list_candidates(program, basis, size, leaving, pivot)
            entering = choose_entering(program, basis, leaving, pivot, found)
            if entering < 0 or size == len(basis.basic) - 1:  # infeasible, or out of room
                break
            size, stale = exchange(basis, size, leaving, entering), True
        warm = not np.isnan(optima.values[point])
        if len(optima.starts):
            _store_decisions(primal, count if warm else 0, optima, point)


@kernel_step
def _blend_rows(program: DenseProgram, blend: float) -> None:
    varying = program.varying
    for r in range(varying.shape[1]):
        for j in range(varying.shape[2]):
            program.rows[r, j] = varying[0, r, j] + blend * varying[1, r, j]


@kernel_step
def _store_optimum(
    program: DenseProgram, basis: Basis, primal: Primal, count: int, optima: Optima, point: int
) -> None:
    inputs, total = optima.slopes.shape[1], 0.0
    for k in range(inputs, count):
        total += program.cost[primal.column[k]] * primal.value[k]
    optima.values[point] = total
    for k in range(inputs):
        optima.slopes[point, k] = basis.reduced[len(program.cost) + k]


@kernel_step
def _store_decisions(primal: Primal, count: int, optima: Optima, point: int) -> None:
    stored = optima.starts[point]
    for k in range(optima.slopes.shape[1], count):
        optima.columns[stored], optima.amounts[stored] = primal.column[k], primal.value[k]
        stored += 1
    optima.starts[point + 1] = stored
