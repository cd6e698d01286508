"""Right-hand-side ranging, which answers a point near one already solved without a solve.

A basis stays optimal over a range of each input. Several inputs may move at once if the shares of
their ranges that they use add up to 1 or less: the 100% rule of Bradley, Hax and Magnanti,
Applied Mathematical Programming.
"""

from typing import NamedTuple

import numpy as np

from blastoff.core.jit import formula, kernel_step
from blastoff.stochastic.lp.basis import TOLERANCE, Basis, DenseProgram, subtract_rows
from blastoff.stochastic.lp.pivoting import Primal

BLEND, HELD, VALUE = 0, 1, 2
INPUT, SLOPE, RISE, FALL = 0, 1, 2, 3


class Ranges(NamedTuple):
    """Solved points. RISE and FALL are the shares of an input's range that a unit of it uses."""

    scalars: np.ndarray  # (n, 3): BLEND, HELD and VALUE
    by_input: np.ndarray  # (n, inputs, 4): INPUT, SLOPE, RISE and FALL


@formula
def no_ranges(count: int, inputs: int) -> Ranges:
    return Ranges(np.full((count, 3), np.nan), np.empty((count, inputs, 4)))


@kernel_step
def in_range(known: Ranges, row: int, points: tuple, point: int) -> bool:
    inputs, blend, held = points
    if known.scalars[row, BLEND] != blend[point] or known.scalars[row, HELD] != held[point]:
        return False
    used = 0.0
    for k in range(inputs.shape[1]):
        move = inputs[point, k] - known.by_input[row, k, INPUT]
        used += max(move * known.by_input[row, k, RISE], -move * known.by_input[row, k, FALL])
    return used <= 1.0


@kernel_step
def extrapolate(
    known: Ranges, row: int, inputs: np.ndarray, slopes: np.ndarray, point: int
) -> float:
    """The value at a point that is in range. Its slopes are written."""
    value = known.scalars[row, VALUE]
    for k in range(inputs.shape[1]):
        slopes[point, k] = known.by_input[row, k, SLOPE]
        value += slopes[point, k] * (inputs[point, k] - known.by_input[row, k, INPUT])
    return value


@kernel_step
def copy_latest(latest: Ranges, known: Ranges, row: int) -> None:
    for column in range(3):
        known.scalars[row, column] = latest.scalars[0, column]
    for k in range(latest.by_input.shape[1]):
        for column in range(4):
            known.by_input[row, k, column] = latest.by_input[0, k, column]


@kernel_step
def find_ranges(
    program: DenseProgram,
    basis: Basis,
    size: int,
    primal: Primal,
    count: int,
    rates: np.ndarray,
    latest: Ranges,
) -> None:
    """Fill in `latest.by_input` from an optimal basis. `rates` is room for (inputs, size)."""
    columns = len(program.cost)
    for k in range(len(rates)):
        latest.by_input[0, k, INPUT] = primal.value[k]
        latest.by_input[0, k, SLOPE] = basis.reduced[columns + k]
        latest.by_input[0, k, RISE] = latest.by_input[0, k, FALL] = 0.0
        for i in range(size):
            rate = 0.0
            for t in range(size):
                rate -= program.rows[basis.active[t], columns + k] * basis.inverse[t, i]
            rates[k, i] = rate
    for i in range(size):
        below = _per_unit(primal.basics[i])
        above = _per_unit(program.upper[basis.basic[i]] - primal.basics[i])
        for k in range(len(rates)):
            _narrow(latest, k, rates[k, i], below, above)
    _narrow_for_free_rows(program, basis, size, primal, count, rates, latest)
    _narrow_for_states(program, basis, size, primal, count, rates, latest)


@kernel_step
def _per_unit(room: float) -> float:
    return 1 / (max(room, 0.0) + TOLERANCE)


@kernel_step
def _narrow(latest: Ranges, k: int, rate: float, below: float, above: float) -> None:
    """For a quantity that moves at `rate` with input k, and has this room on either side."""
    ranged = latest.by_input
    ranged[0, k, RISE] = max(ranged[0, k, RISE], rate * above, -rate * below)
    ranged[0, k, FALL] = max(ranged[0, k, FALL], rate * below, -rate * above)


@kernel_step
def _narrow_for_free_rows(
    program: DenseProgram,
    basis: Basis,
    size: int,
    primal: Primal,
    count: int,
    rates: np.ndarray,
    latest: Ranges,
) -> None:
    for r in range(program.varying.shape[1]):
        if basis.side[r] != 0.0:
            continue
        activity = 0.0
        for k in range(count):
            activity += program.rows[r, primal.column[k]] * primal.value[k]
        below, above = _per_unit(activity - program.low[r]), _per_unit(program.high[r] - activity)
        for k in range(len(rates)):
            rate = program.rows[r, len(program.cost) + k]
            for i in range(size):
                rate += program.rows[r, basis.basic[i]] * rates[k, i]
            _narrow(latest, k, rate, below, above)


@kernel_step
def _narrow_for_states(
    program: DenseProgram,
    basis: Basis,
    size: int,
    primal: Primal,
    count: int,
    rates: np.ndarray,
    latest: Ranges,
) -> None:
    """All the states at once: the least room that any has, and bounds on the rate of any."""
    negated, extremes = primal.negated_states, program.state_ranges
    for state in range(len(negated)):
        negated[state] = 0.0
    subtract_rows(negated, program.state_columns, primal.column, primal.value, count)
    least, greatest = np.inf, -np.inf
    for state in range(len(negated)):
        least, greatest = min(least, -negated[state]), max(greatest, -negated[state])
    below = _per_unit(least - program.state_floor)
    above = _per_unit(program.state_ceiling - greatest)
    for k in range(len(rates)):
        slowest, fastest = extremes[len(program.cost) + k, 0], extremes[len(program.cost) + k, 1]
        for i in range(size):
            one = rates[k, i] * extremes[basis.basic[i], 0]
            other = rates[k, i] * extremes[basis.basic[i], 1]
            slowest, fastest = slowest + min(one, other), fastest + max(one, other)
        _narrow(latest, k, slowest, below, above)
        _narrow(latest, k, fastest, below, above)
