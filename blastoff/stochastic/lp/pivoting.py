"""The dual simplex's choice of a pivot: what leaves the basis, and what enters it."""

from typing import NamedTuple

import numpy as np

from blastoff.core.jit import formula, kernel_step
from blastoff.stochastic.lp.basis import (
    AT_UPPER,
    TOLERANCE,
    Basis,
    DenseProgram,
    Leaving,
    subtract_rows,
)

_LEAST_PIVOT = 1e-8
_ZERO = 1e-12  # a smaller basic value is rounding
_TIE_BREAK = 1e-12  # added to each price, so that of equal ratios the largest pivot wins


class Primal(NamedTuple):
    """The basic solution, as a sparse vector: the inputs, columns at their upper bound, basics."""

    column: np.ndarray
    value: np.ndarray
    basics: np.ndarray  # in the order of `Basis.basic`, with the zeros
    negated_states: np.ndarray


class PivotRow(NamedTuple):
    """How fast each column, and each active row, moves the violated quantity."""

    by_column: np.ndarray
    by_active_row: np.ndarray
    candidate: np.ndarray  # those that may enter, numbered as `exchange` takes them
    ratio: np.ndarray


@formula
def empty_workspace(program: DenseProgram, basis: Basis) -> tuple[Primal, PivotRow]:
    room, (width, states) = len(basis.basic), program.state_columns.shape
    choices = len(program.cost) + room
    return (
        Primal(np.empty(width, np.int64), np.empty(width), np.empty(room), np.empty(states)),
        PivotRow(np.empty(width), np.empty(room), np.empty(choices, np.int64), np.empty(choices)),
    )


@kernel_step
def place_nonbasics(program: DenseProgram, basis: Basis, primal: Primal) -> int:
    """Send each column to the bound that its reduced cost asks for, to keep dual feasibility.

    Returns how many entries of `primal` are not basic, or -1 if such a bound is infinite.
    """
    move, nonbasics = basis.move, len(basis.reduced) - len(basis.move)
    for j in range(len(move)):
        if move[j] * basis.reduced[j] < -TOLERANCE:
            move[j] = -move[j]
        if move[j] == AT_UPPER:
            if program.upper[j] == np.inf:
                return -1
            primal.column[nonbasics], primal.value[nonbasics] = j, program.upper[j]
            nonbasics += 1
    return nonbasics


@kernel_step
def solve_basics(
    program: DenseProgram, basis: Basis, size: int, primal: Primal, nonbasics: int
) -> int:
    """Put every active row on its bound. Returns the number of entries in `primal`."""
    basics, count = primal.basics, nonbasics
    for i in range(size):
        basics[i] = 0.0
    for t in range(size):
        r = basis.active[t]
        rest = program.low[r] if basis.side[r] > 0 else program.high[r]
        for k in range(nonbasics):
            rest -= program.rows[r, primal.column[k]] * primal.value[k]
        for i in range(size):
            basics[i] += rest * basis.inverse[t, i]
    for i in range(size):
        if abs(basics[i]) > _ZERO:
            primal.column[count], primal.value[count] = basis.basic[i], basics[i]
            count += 1
    return count


@kernel_step
def choose_leaving(
    program: DenseProgram, basis: Basis, size: int, primal: Primal, count: int
) -> Leaving:
    """The worst violation of the first kind that has any, trying the cheapest to check first.

    Its direction is 0 if there is none, and then the basis is optimal.
    """
    leaving = _worst_basic(program, basis, size, primal)
    if leaving.direction == 0:
        leaving = _worst_leading_row(program, basis, primal, count)
    if leaving.direction == 0 and not _states_surely_hold(program, primal, count):
        leaving = _worst_state(program, basis, primal, count)
    return leaving


@kernel_step
def _worst_basic(program: DenseProgram, basis: Basis, size: int, primal: Primal) -> Leaving:
    worst = Leaving(-1, -1, TOLERANCE, 0.0)
    for i in range(size):
        x, upper = primal.basics[i], program.upper[basis.basic[i]]
        if -x > worst.violation:
            worst = Leaving(i, -1, -x, 1.0)
        elif x - upper > worst.violation:
            worst = Leaving(i, -1, x - upper, -1.0)
    return worst


@kernel_step
def _worst_leading_row(program: DenseProgram, basis: Basis, primal: Primal, count: int) -> Leaving:
    worst = Leaving(-1, -1, TOLERANCE, 0.0)
    for r in range(program.varying.shape[1]):
        if basis.side[r] == 0.0:
            activity = 0.0
            for k in range(count):
                activity += program.rows[r, primal.column[k]] * primal.value[k]
            violation = max(program.low[r] - activity, activity - program.high[r])
            if violation > worst.violation:
                worst = Leaving(-1, r, violation, 1.0 if activity < program.low[r] else -1.0)
    return worst


@kernel_step
def _states_surely_hold(program: DenseProgram, primal: Primal, count: int) -> bool:
    """Interval arithmetic bounds all the states at once, for the cost of computing one."""
    least = greatest = 0.0
    for k in range(count):
        one = primal.value[k] * program.state_ranges[primal.column[k], 0]
        other = primal.value[k] * program.state_ranges[primal.column[k], 1]
        least, greatest = least + min(one, other), greatest + max(one, other)
    return program.state_floor <= least and greatest <= program.state_ceiling


@kernel_step
def _worst_state(program: DenseProgram, basis: Basis, primal: Primal, count: int) -> Leaving:
    negated, leading = primal.negated_states, program.varying.shape[1]
    for state in range(len(negated)):
        negated[state] = 0.0
    subtract_rows(negated, program.state_columns, primal.column, primal.value, count)
    worst = Leaving(-1, -1, TOLERANCE, 0.0)
    for state in range(len(negated)):
        r, activity = leading + state, -negated[state]
        violation = max(program.low[r] - activity, activity - program.high[r])
        if violation > worst.violation and basis.side[r] == 0.0:
            worst = Leaving(-1, r, violation, 1.0 if activity < program.low[r] else -1.0)
    return worst


@kernel_step
def fill_pivot_row(
    program: DenseProgram, basis: Basis, size: int, leaving: Leaving, pivot: PivotRow
) -> None:
    """A column acts directly, and through the basics that must move to keep active rows held."""
    by_column, by_row = pivot.by_column, pivot.by_active_row
    if leaving.position >= 0:
        for j in range(len(by_column)):
            by_column[j] = 0.0
        for t in range(size):
            by_row[t] = basis.inverse[t, leaving.position]
    else:
        for j in range(len(by_column)):
            by_column[j] = program.rows[leaving.row, j]
        for t in range(size):
            by_row[t] = 0.0
        for i in range(size):
            for t in range(size):
                by_row[t] += by_column[basis.basic[i]] * basis.inverse[t, i]
    subtract_rows(by_column, program.rows, basis.active, by_row, size)


@kernel_step
def list_candidates(
    program: DenseProgram, basis: Basis, size: int, leaving: Leaving, pivot: PivotRow
) -> int:
    """The moves that lessen the violation, each with its cost for one unit. Returns how many."""
    columns, found = len(basis.move), 0
    for j in range(columns):
        rate = leaving.direction * basis.move[j] * pivot.by_column[j]
        if rate > _LEAST_PIVOT:
            pivot.candidate[found] = j
            pivot.ratio[found] = (abs(basis.reduced[j]) + _TIE_BREAK) / rate
            found += 1
    for t in range(size):
        r = basis.active[t]
        rate = leaving.direction * basis.side[r] * pivot.by_active_row[t]
        if rate > _LEAST_PIVOT and program.low[r] < program.high[r]:  # an equality stays held
            pivot.candidate[found] = columns + t
            pivot.ratio[found] = (abs(basis.dual[t]) + _TIE_BREAK) / rate
            found += 1
    return found


@kernel_step
def choose_entering(
    program: DenseProgram, basis: Basis, leaving: Leaving, pivot: PivotRow, found: int
) -> int:
    """The long-step ratio test, or -1 if no candidate is enough.

    A column whose whole range cannot mend the violation flips to its other bound, which saves a
    pivot. Few flip, so a search for each least ratio is quicker than a sort.
    """
    candidate, ratio, violation = pivot.candidate, pivot.ratio, leaving.violation
    while found > 0:
        best, least = 0, ratio[0]
        for k in range(1, found):
            if ratio[k] < least:
                best, least = k, ratio[k]
        j = candidate[best]
        reach = abs(pivot.by_column[j]) * program.upper[j] if j < len(basis.move) else np.inf
        if reach >= violation - TOLERANCE:
            return j
        violation -= reach
        basis.move[j] = -basis.move[j]
        found -= 1
        candidate[best], ratio[best] = candidate[found], ratio[found]
    return -1
