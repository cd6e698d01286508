"""The dual simplex's program and basis, and the steps that set a basis up and change it.

A basis is kept as a square system: `size` rows held at a bound, and as many basic columns. Rows
join only when they are violated, so the many rows that never bind cost one check each.
"""

from typing import NamedTuple

import numpy as np

from blastoff.core.jit import formula, kernel_step

AT_ZERO, AT_UPPER, UNMOVED = 1.0, -1.0, 0.0  # the way that a column may move
TOLERANCE = 1e-9  # of primal and of dual feasibility
_SINGULAR, _NEGLIGIBLE = 1e-11, 1e-13
_MOST_ACTIVE_STATES = 64  # a point that needs more is left to HiGHS


class DenseProgram(NamedTuple):
    """Minimise cost x, with 0 <= x <= upper and low <= A x + E p <= high, for the inputs p.

    Costs are not negative. The leading rows vary with a point's blend. The others are the bounds
    on eliminated states, which are many and seldom bind.
    """

    cost: np.ndarray
    upper: np.ndarray
    rows: np.ndarray  # [A E]; a solve overwrites the leading ones
    low: np.ndarray
    high: np.ndarray
    varying: np.ndarray  # (2, leading rows, width): their value at blend 0, and its change
    state_columns: np.ndarray  # the transpose of the states' rows
    state_ranges: np.ndarray  # (width, 2): each column's least and greatest entry in them
    state_floor: float  # a state between these two is within its bounds, whichever it is
    state_ceiling: float


class Basis(NamedTuple):
    """Only the first `size` entries of `active`, `basic`, `dual` and `inverse` are in use."""

    active: np.ndarray  # the rows held at a bound
    basic: np.ndarray  # the basic columns
    side: np.ndarray  # by row: +1 if held at its lower bound, -1 at its upper, 0 if free
    move: np.ndarray  # by column: AT_ZERO, AT_UPPER, or UNMOVED if it is basic or held at zero
    inverse: np.ndarray  # of the square system's transpose
    dual: np.ndarray  # of each active row
    reduced: np.ndarray  # the columns' reduced costs, and then the slope in each input


@formula
def empty_basis(program: DenseProgram) -> Basis:
    columns, (rows, width) = len(program.cost), program.rows.shape
    room = min(rows, columns, program.varying.shape[1] + _MOST_ACTIVE_STATES) + 1
    return Basis(
        active=np.empty(room, np.int64),
        basic=np.empty(room, np.int64),
        side=np.zeros(rows),
        move=np.empty(columns),
        inverse=np.empty((room, room)),
        dual=np.empty(room),
        reduced=np.empty(width),
    )


@kernel_step
def subtract_rows(
    total: np.ndarray, rows: np.ndarray, chosen: np.ndarray, weights: np.ndarray, count: int
) -> None:
    for t in range(count):
        weight, row = weights[t], chosen[t]
        if abs(weight) > _NEGLIGIBLE:
            for j in range(len(total)):
                total[j] -= weight * rows[row, j]


@kernel_step
def reset(basis: Basis, held: int) -> None:
    """The basis of size 0, with x = 0. It is dual feasible because no cost is negative."""
    for j in range(len(basis.move)):
        basis.move[j] = AT_ZERO if j >= held else UNMOVED
    for r in range(len(basis.side)):
        basis.side[r] = 0.0


@kernel_step
def invert(program: DenseProgram, basis: Basis, size: int) -> bool:
    """Invert the basis's transpose by Gauss-Jordan, permuting `basic` to pivot. False if singular.

    Held that way, the basic solution is a sum of rows, which the compiler vectorises. The system
    is so small that it is inverted afresh after each pivot, and so gathers no rounding error.
    """
    basic, inverse = basis.basic, basis.inverse
    for i in range(size):
        for j in range(size):
            inverse[i, j] = program.rows[basis.active[j], basic[i]]
    for j in range(size):
        best = j
        for i in range(j + 1, size):
            if abs(inverse[i, j]) > abs(inverse[best, j]):
                best = i
        pivot = inverse[best, j]
        if abs(pivot) < _SINGULAR:
            return False
        if best != j:
            basic[j], basic[best] = basic[best], basic[j]
            for k in range(size):
                inverse[j, k], inverse[best, k] = inverse[best, k], inverse[j, k]
        inverse[j, j] = 1.0
        for k in range(size):
            inverse[j, k] *= 1.0 / pivot
        for i in range(size):
            factor = inverse[i, j]
            if i != j and factor != 0.0:
                inverse[i, j] = 0.0
                for k in range(size):
                    inverse[i, k] -= factor * inverse[j, k]
    return True


@kernel_step
def price(program: DenseProgram, basis: Basis, size: int) -> bool:
    """Find the duals and reduced costs. False if an inequality's dual has the wrong sign."""
    cost, dual, reduced = program.cost, basis.dual, basis.reduced
    for t in range(size):
        dual[t] = 0.0
    for i in range(size):
        for t in range(size):
            dual[t] += cost[basis.basic[i]] * basis.inverse[t, i]
    for t in range(size):
        r = basis.active[t]
        if not (program.low[r] == program.high[r] or basis.side[r] * dual[t] > -TOLERANCE):
            return False
    for j in range(len(cost)):
        reduced[j] = cost[j]
    for j in range(len(cost), len(reduced)):
        reduced[j] = 0.0
    subtract_rows(reduced, program.rows, basis.active, dual, size)
    return True


class Leaving(NamedTuple):
    """The worst violation: of a basic column's bound or of a free row's. The other is -1."""

    position: int  # in `basic`
    row: int
    violation: float
    direction: float  # +1 if the value must rise, -1 if it must fall


@kernel_step
def exchange(basis: Basis, size: int, leaving: Leaving, entering: int) -> int:
    """Pivot, and return the new size. Past the columns, `entering` counts the active rows."""
    columns, position = len(basis.move), leaving.position
    if position >= 0:
        basis.move[basis.basic[position]] = leaving.direction
    else:  # the row joins, with a place for one more basic column
        basis.active[size], basis.side[leaving.row] = leaving.row, leaving.direction
        position, size = size, size + 1
    if entering < columns:
        basis.basic[position], basis.move[entering] = entering, UNMOVED
    else:  # an active row is released, and the basis shrinks
        released, size = entering - columns, size - 1
        basis.side[basis.active[released]] = 0.0
        basis.active[released], basis.basic[position] = basis.active[size], basis.basic[size]
    return size
