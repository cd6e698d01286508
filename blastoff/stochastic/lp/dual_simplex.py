"""A dense dual simplex for many small programs that differ only in a few inputs.

Inputs move only the rows' bounds, so one point's optimal basis is dual feasible at the next. When
points come in a good order, most need no pivot, and many are answered by ranging alone.
"""

from typing import NamedTuple

import numpy as np

from blastoff.core.jit import kernel, kernel_step
from blastoff.stochastic.lp.basis import (
    AT_ZERO,
    UNMOVED,
    Basis,
    DenseProgram,
    empty_basis,
    exchange,
    invert,
    price,
    reset,
)
from blastoff.stochastic.lp.pivoting import (
    PivotRow,
    Primal,
    choose_entering,
    choose_leaving,
    empty_workspace,
    fill_pivot_row,
    list_candidates,
    place_nonbasics,
    solve_basics,
)
from blastoff.stochastic.lp.ranging import (
    BLEND,
    HELD,
    VALUE,
    Ranges,
    copy_latest,
    extrapolate,
    find_ranges,
    in_range,
    no_ranges,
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


class _Blend(NamedTuple):
    """The leading rows are brought to a point's blend only where a step will read them."""

    changing: np.ndarray  # the rows that depend on it
    of_row: np.ndarray  # the blend at which each of those was last written whole, or NaN


def solve_points(
    program: DenseProgram,
    changing: np.ndarray,
    points: PointArrays,
    decisions: bool,
    known: Ranges | None = None,
    keep: bool = False,
) -> Optima:
    """Solve at each point in turn. Threads may share `program`.

    `changing` lists the rows that depend on the blend.
    `known` has a row for each point, from an earlier solve near it; `keep` brings it up to date.
    """
    count, inputs = points[0].shape
    room = count * len(program.cost) if decisions else 0  # untouched pages take no memory
    optima = Optima(
        values=np.full(count, np.nan),
        slopes=np.empty((count, inputs)),
        starts=np.zeros(count + 1 if decisions else 0, dtype=np.int64),
        columns=np.empty(room, dtype=np.int64),
        amounts=np.empty(room),
    )
    rows = program.rows.copy() if len(changing) else program.rows
    own = program._replace(rows=rows, upper=program.upper.copy())
    if known is None or decisions:
        known, keep = no_ranges(0, inputs), False
    _solve_in_turn(
        own, _Blend(changing, np.full(len(changing), np.nan)), points, known, keep, optima
    )
    return optima


@kernel
def _solve_in_turn(
    program: DenseProgram,
    rows: _Blend,
    points: PointArrays,
    known: Ranges,
    keep: bool,
    optima: Optima,
) -> None:
    # Work arrays that are passed in from NumPy make the loop up to a tenth slower.
    basis = empty_basis(program)
    primal, pivot = empty_workspace(program, basis)
    inputs, blend, held = points
    latest, rates = no_ranges(1, inputs.shape[1]), np.empty((inputs.shape[1], len(basis.basic)))
    free_upper, wants_decisions = program.upper.copy(), len(optima.starts) > 0
    size, nonbasics, last = -1, -1, 0  # `last` is the point that the basis belongs to
    for point in range(len(blend)):
        if len(known.scalars) and in_range(known, point, points, point):
            optima.values[point] = extrapolate(known, point, inputs, optima.slopes, point)
            continue
        if in_range(latest, 0, points, point):
            optima.values[point] = extrapolate(latest, 0, inputs, optima.slopes, point)
        else:
            if size < 0 or held[point] != held[last]:
                _hold(program, basis, size, free_upper, held[last], held[point])
            if blend[point] != blend[last] or held[point] != held[last]:
                nonbasics = -1
            for k in range(inputs.shape[1]):
                primal.column[k], primal.value[k] = len(program.cost) + k, inputs[point, k]
            size, nonbasics, count = _optimise(
                program, rows, basis, primal, pivot, size, nonbasics, blend[point], held[point]
            )
            last = point
            if wants_decisions:
                _store_decisions(primal, count, optima, point)
            if size < 0:
                continue
            _store_optimum(program, basis, primal, count, optima, point)
            next_is_alike = point + 1 < len(blend) and blend[point + 1] == blend[point]
            if keep or (next_is_alike and not wants_decisions):
                _blend_columns(program, rows, blend[point], basis.basic, size)
                find_ranges(program, basis, size, primal, count, rates, latest)
                latest.scalars[0, BLEND], latest.scalars[0, HELD] = blend[point], held[point]
                latest.scalars[0, VALUE] = optima.values[point]
        if keep:
            copy_latest(latest, known, point)


@kernel_step
def _optimise(
    program: DenseProgram,
    rows: _Blend,
    basis: Basis,
    primal: Primal,
    pivot: PivotRow,
    size: int,
    nonbasics: int,
    blend: float,
    held: int,
) -> tuple[int, int, int]:
    """Pivot to the optimum. Returns `size`, `nonbasics` and the number of entries in `primal`.

    A `size` of -1 is no basis, and is returned on giving up. A `nonbasics` of -1 is a basis whose
    inverse and prices are out of date.
    """
    for _ in range(_MOST_PIVOTS):
        if size < 0:
            reset(basis, held)
            size, nonbasics = 0, -1
        if nonbasics < 0:
            _blend_rows(program, rows, blend, basis, -1)
            if invert(program, basis, size) and price(program, basis, size):
                nonbasics = place_nonbasics(program, basis, primal)
            if nonbasics < 0:  # a new blend can cost the old basis its dual feasibility
                size = -1
                continue
        count = solve_basics(program, basis, size, primal, nonbasics)
        _blend_columns(program, rows, blend, primal.column, count)
        leaving = choose_leaving(program, basis, size, primal, count)
        if leaving.direction == 0:
            return size, nonbasics, count
        _blend_rows(program, rows, blend, basis, leaving.row)
        fill_pivot_row(program, basis, size, leaving, pivot)
        found = list_candidates(program, basis, size, leaving, pivot)
        entering = choose_entering(program, basis, leaving, pivot, found)
        if entering < 0 or size == len(basis.basic) - 1:  # infeasible, or out of room
            break
        size, nonbasics = exchange(basis, size, leaving, entering), -1
    return -1, -1, 0


@kernel_step
def _hold(
    program: DenseProgram, basis: Basis, size: int, free_upper: np.ndarray, before: int, held: int
) -> None:
    """Change how many columns are held at zero. The basis stays dual feasible if they have upper
    bounds, and one of them that is basic leaves as any does that is out of bounds."""
    for j in range(max(before, held)):
        program.upper[j] = 0.0 if j < held else free_upper[j]
        basis.move[j] = UNMOVED if j < held else AT_ZERO
    for i in range(size):
        basis.move[basis.basic[i]] = UNMOVED


@kernel_step
def _blend_rows(program: DenseProgram, rows: _Blend, blend: float, basis: Basis, also: int) -> None:
    """The whole of each active row, and of the row `also`."""
    varying = program.varying
    for n in range(len(rows.changing)):
        r = rows.changing[n]
        if rows.of_row[n] != blend and (basis.side[r] != 0.0 or r == also):
            rows.of_row[n] = blend
            for j in range(varying.shape[2]):
                program.rows[r, j] = varying[0, r, j] + blend * varying[1, r, j]


@kernel_step
def _blend_columns(
    program: DenseProgram, rows: _Blend, blend: float, columns: np.ndarray, count: int
) -> None:
    """These columns of the other rows."""
    varying = program.varying
    for n in range(len(rows.changing)):
        if rows.of_row[n] != blend:
            r, rows.of_row[n] = rows.changing[n], np.nan
            for k in range(count):
                j = columns[k]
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
