"""A dense dual simplex for many small programs that differ only in a few inputs.

Each program is: minimise cost x, with 0 <= x <= upper and low <= A x + E p <= high, where
cost >= 0 and p is the point's inputs. The first rows of A and E may also vary with the point's
`blend`, as A + blend A'.

A basis is kept as a square system: `size` rows held at a bound, and as many basic columns. Rows
join only when they are violated, so the many rows that never bind cost one check each. The basis
passes from one point to the next, and when points come in a good order most need no pivot.
"""

import numpy as np

from blastoff.core.jit import kernel

_AT_ZERO, _AT_UPPER, _OUT = 1.0, -1.0, 0.0  # the way that a column may move; basic or held is out
_FEASIBLE, _PIVOT = 1e-9, 1e-8
_MOST_PIVOTS = 2000


@kernel
def _invert(
    rows: np.ndarray, active: np.ndarray, basic: np.ndarray, size: int, inverse: np.ndarray
) -> bool:
    """Invert the basis's transpose by Gauss-Jordan, permuting `basic` to pivot. False if singular.

    Held that way, the basic solution is a sum of rows, which the compiler vectorises.
    """
    for i in range(size):
        for j in range(size):
            inverse[i, j] = rows[active[j], basic[i]]
    for j in range(size):
        best = j
        for i in range(j + 1, size):
            if abs(inverse[i, j]) > abs(inverse[best, j]):
                best = i
        pivot = inverse[best, j]
        if abs(pivot) < 1e-11:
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


@kernel
def _subtract_rows(
    total: np.ndarray, rows: np.ndarray, chosen: np.ndarray, weights: np.ndarray, count: int
) -> None:
    for t in range(count):
        weight, row = weights[t], chosen[t]
        if abs(weight) > 1e-13:
            for j in range(len(total)):
                total[j] -= weight * rows[row, j]


@kernel
def solve_points(
    cost: np.ndarray,
    upper: np.ndarray,
    rows: np.ndarray,
    varying: np.ndarray,
    checked: np.ndarray,
    spans: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    inputs: np.ndarray,
    blend: np.ndarray,
    held: np.ndarray,
    values: np.ndarray,
    slopes: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    amounts: np.ndarray,
) -> None:
    """Fill `values` and `slopes`, with NaN where the method gave up. `rows` is scratch space.

    `rows` is [A E]. `varying` (2, leading rows, width) holds their value at blend 0 and their
    change with it. `checked` is the transpose of the remaining rows, and `spans` each column's
    least and greatest entry in them. The first `held[point]` columns stay at zero. If `starts` is
    not empty, the solutions go to it and the next two arrays in compressed-row form.
    """
    n, width, m, leading = len(cost), rows.shape[1], len(low), varying.shape[1]
    most = min(m, n, leading + 64) + 1
    inverse = np.empty((most, most))
    active, basic = np.empty(most, np.int64), np.empty(most, np.int64)
    dual, weights, basics = np.empty(most), np.empty(most), np.empty(most)
    side = np.zeros(m)  # +1 for a row held at its lower bound, -1 at its upper
    move, reduced, rate = np.empty(n), np.empty(width), np.empty(width)
    ratio, candidate = np.empty(n + most), np.empty(n + most, np.int64)
    support, amount = np.empty(width, np.int64), np.empty(width)  # inputs, uppers, then basics
    negated = np.empty(m - leading)
    floor, ceiling = -np.inf, np.inf
    for r in range(leading, m):
        floor, ceiling = max(floor, low[r]), min(ceiling, high[r])
    size = fixed = stored = 0
    warm = False

    for point in range(len(values)):
        stale = point == 0 or blend[point] != blend[point - 1]
        if stale:
            for r in range(leading):
                for j in range(width):
                    rows[r, j] = varying[0, r, j] + blend[point] * varying[1, r, j]
        warm = warm and held[point] == held[point - 1]
        values[point] = np.nan
        count = 0
        for _ in range(_MOST_PIVOTS):
            if not warm:  # with no active row, x = 0 is dual feasible
                for j in range(n):
                    move[j] = _AT_ZERO if j >= held[point] else _OUT
                for r in range(m):
                    side[r] = 0.0
                size, warm, stale = 0, True, True

            if stale:  # price the basis, and send each column to the bound that its price asks for
                warm = _invert(rows, active, basic, size, inverse)
                for t in range(size):
                    dual[t] = 0.0
                for i in range(size):
                    for t in range(size):
                        dual[t] += cost[basic[i]] * inverse[t, i]
                for t in range(size):
                    r = active[t]
                    warm = warm and (low[r] == high[r] or side[r] * dual[t] > -_FEASIBLE)
                for j in range(n):
                    reduced[j] = cost[j]
                for j in range(n, width):
                    reduced[j] = 0.0
                _subtract_rows(reduced, rows, active, dual, size)
                fixed = width - n
                for j in range(n):
                    if move[j] * reduced[j] < -_FEASIBLE:
                        move[j] = -move[j]
                    if move[j] == _AT_UPPER:
                        warm = warm and upper[j] < np.inf
                        support[fixed], amount[fixed] = j, upper[j]
                        fixed += 1
                if not warm:
                    continue
                stale = False

            # The basic solution, and its worst violation.
            for k in range(width - n):
                support[k], amount[k] = n + k, inputs[point, k]
            for i in range(size):
                basics[i] = 0.0
            for t in range(size):
                r = active[t]
                total = low[r] if side[r] > 0 else high[r]
                for k in range(fixed):
                    total -= rows[r, support[k]] * amount[k]
                for i in range(size):
                    basics[i] += total * inverse[t, i]
            count, worst, way, out_column, out_row = fixed, _FEASIBLE, 0.0, -1, -1
            for i in range(size):
                x = basics[i]
                if -x > worst:
                    worst, way, out_column = -x, 1.0, i
                elif x - upper[basic[i]] > worst:
                    worst, way, out_column = x - upper[basic[i]], -1.0, i
                if abs(x) > 1e-12:
                    support[count], amount[count] = basic[i], x
                    count += 1
            if out_column < 0:
                for r in range(leading):
                    if side[r] == 0.0:
                        total = 0.0
                        for k in range(count):
                            total += rows[r, support[k]] * amount[k]
                        if max(low[r] - total, total - high[r]) > worst:
                            way = 1.0 if total < low[r] else -1.0
                            worst, out_row = max(low[r] - total, total - high[r]), r
            clear = True  # interval arithmetic usually shows that no other row can be violated
            if out_column < 0 and out_row < 0:
                least = greatest = 0.0
                for k in range(count):
                    one, other = amount[k] * spans[support[k], 0], amount[k] * spans[support[k], 1]
                    least, greatest = least + min(one, other), greatest + max(one, other)
                clear = floor <= least and greatest <= ceiling
            if not clear:
                for r in range(m - leading):
                    negated[r] = 0.0
                _subtract_rows(negated, checked, support, amount, count)
                for r in range(leading, m):
                    total = -negated[r - leading]
                    if max(low[r] - total, total - high[r]) > worst and side[r] == 0.0:
                        way = 1.0 if total < low[r] else -1.0
                        worst, out_row = max(low[r] - total, total - high[r]), r
            if out_column < 0 and out_row < 0:
                total = 0.0
                for k in range(width - n, count):
                    total += cost[support[k]] * amount[k]
                values[point] = total
                for k in range(width - n):
                    slopes[point, k] = reduced[n + k]
                break

            # How fast each column, and each active row, moves the violated quantity.
            for t in range(size):
                weights[t] = inverse[t, out_column] if out_column >= 0 else 0.0
            for j in range(width):
                rate[j] = 0.0
            if out_row >= 0:
                for j in range(width):
                    rate[j] = rows[out_row, j]
                for i in range(size):
                    for t in range(size):
                        weights[t] += rate[basic[i]] * inverse[t, i]
            _subtract_rows(rate, rows, active, weights, size)
            found = 0
            for j in range(n):
                pull = way * move[j] * rate[j]
                if pull > _PIVOT:
                    candidate[found], ratio[found] = j, (abs(reduced[j]) + 1e-12) / pull
                    found += 1
            for t in range(size):
                pull = way * side[active[t]] * weights[t]
                if pull > _PIVOT and low[active[t]] < high[active[t]]:
                    candidate[found], ratio[found] = n + t, (abs(dual[t]) + 1e-12) / pull
                    found += 1

            # The long-step ratio test: pass every column whose whole range is not enough.
            entering = -1
            while found > 0 and entering < 0:
                best, least = 0, ratio[0]
                for k in range(1, found):
                    if ratio[k] < least:
                        best, least = k, ratio[k]
                j = candidate[best]
                if j < n and abs(rate[j]) * upper[j] < worst - _FEASIBLE:
                    worst -= abs(rate[j]) * upper[j]
                    move[j] = -move[j]
                    found -= 1
                    candidate[best], ratio[best] = candidate[found], ratio[found]
                else:
                    entering = j
            if entering < 0 or size == most - 1:
                break

            if out_column >= 0:
                move[basic[out_column]] = way
            else:  # the row joins, with a place for one more basic column
                active[size], side[out_row], out_column = out_row, way, size
                size += 1
            if entering < n:
                basic[out_column], move[entering] = entering, _OUT
            else:  # an active row is released, and the basis shrinks
                size -= 1
                side[active[entering - n]] = 0.0
                active[entering - n], basic[out_column] = active[size], basic[size]
            stale = True

        warm = warm and not np.isnan(values[point])
        if len(starts):
            for k in range(width - n, count if warm else 0):
                columns[stored], amounts[stored] = support[k], amount[k]
                stored += 1
            starts[point + 1] = stored
