"""One program solved in good units, with an answer that has been checked in its own."""

import heapq
import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from blastoff.stochastic.lp import checks
from blastoff.stochastic.lp.batch import Batch
from blastoff.stochastic.lp.highs import LimitError, Solver
from blastoff.stochastic.lp.scaling import Units, scaled, units_of
from blastoff.stochastic.lp.steep import SteepRows

_MOST_BRANCHES, _MOST_REFITS = 200, 4
_FINE_STEP = 1e-8  # of an integer, beside the rest of its rows
Status = Literal["optimal", "infeasible", "unbounded", "time limit", "interrupted"]


class Optimum(NamedTuple):
    status: Status
    values: np.ndarray | None  # the best point found
    objective: float
    bound: float


@dataclass(frozen=True)
class Limits:
    gap: float = 1e-9  # for integer programs, relative to the objective
    deadline: float = np.inf  # by time.monotonic
    watch: Callable[[float, float], bool] | None = None  # gets the bounds; True stops the solve
    interruptible: bool = False  # whether to call it at each pivot of a linear program, at a cost


def solve_verified(
    batch: Batch,
    units: Units | None = None,
    *,
    offset: float = 0.0,
    limits: Limits | None = None,
    start: np.ndarray | None = None,
) -> Optimum:
    """Minimise the one program in `batch`. `start` suggests values for its leading columns."""
    cost, constants = batch.split_cost()
    batch = replace(batch, cost=cost)
    units = units or units_of(batch)
    checks.refuse_extremes(batch, units)
    solve = _Solve(units, offset + float(constants[0]), limits or Limits(), start)
    if not batch.integer.any():
        return solve.continuous(batch)
    # The gap is first measured without the constant, which could make any point look close.
    bare = solve.without_offset().integer(batch)
    found = bare._replace(objective=bare.objective + solve.offset, bound=bare.bound + solve.offset)
    cancels = found.status == "optimal" and abs(found.objective) < abs(bare.objective)
    if cancels and not solve.closes(found.objective, found.bound):
        again = replace(solve, start=found.values).integer(batch)
        return found._replace(status=again.status) if again.values is None else again
    return found


@dataclass(frozen=True)
class _Solve:
    units: Units
    offset: float
    limits: Limits
    start: np.ndarray | None

    def without_offset(self) -> "_Solve":
        """Its watcher still sees bounds that include the constant."""
        watch, offset = self.limits.watch, self.offset
        shifted = (lambda lower, upper: watch(lower + offset, upper + offset)) if watch else None
        return replace(self, offset=0.0, limits=replace(self.limits, watch=shifted))

    def continuous(self, batch: Batch) -> Optimum:
        """If the answer fails a check, try again with finer tolerances and a finer cost unit."""
        for tolerance, finer in (1e-7, 1), (1e-10, 2**10), (1e-10, 2**24):
            units = self.units._replace(cost=self.units.cost / finer)
            solver = Solver(scaled(batch, units).program(0), tolerance)
            if (status := self._run(solver, units)) != "optimal":
                return _without_point(status)
            x = np.clip(solver.values * units.columns, batch.lower, batch.upper)
            duals = solver.duals[0][None] * (units.cost / units.rows)
            fault = checks.infeasibility(batch, units, x)
            fault = fault or checks.suboptimality(batch, self.units, x, duals)
            if fault is None:
                objective = self._objective(batch, x[0])
                return Optimum("optimal", x[0], objective, objective)
            reason = fault.message
        raise checks.untrusted(reason)

    def integer(self, batch: Batch) -> Optimum:
        """HiGHS takes 1e-7 for a whole number, which a big M can turn into a free ride. So its
        answer is rounded, and if that misses its bound, we branch on the culprit."""
        best, closed = _without_point("infeasible"), np.inf
        order = itertools.count()
        waiting = [(-np.inf, next(order), batch)]
        for _ in range(_MOST_BRANCHES):
            if not waiting or self.closes(best.objective, waiting[0][0]):
                bound = min([closed, best.objective, *(node[0] for node in waiting)])
                return best._replace(bound=bound)
            parent, _, node = heapq.heappop(waiting)
            found = self._branch_and_bound(node)
            if found.status == "unbounded":
                return found
            if found.values is not None:
                best = min(best, self._rounded(node, found.values), key=lambda o: o.objective)
            if found.status in ("time limit", "interrupted"):
                bound = min(
                    closed, best.objective, max(parent, found.bound), *(n[0] for n in waiting)
                )
                return best._replace(status=found.status, bound=bound)
            if found.values is None or self.closes(best.objective, found.bound):
                closed = min(closed, found.bound)
                continue
            column = self._culprit(node, found.values)
            for child in _children(node, column, found.values[column]):
                heapq.heappush(waiting, (found.bound, next(order), child))
        raise checks.untrusted(f"it is not a whole number in {checks.largest_entry(batch, column)}")

    def _branch_and_bound(self, batch: Batch) -> Optimum:
        """HiGHS's answer, in units that suit that answer.

        It proves false bounds on an integer in billions, so it gets that one as continuous.
        """
        steps = checks.integer_steps(scaled(batch, self.units))
        fine = (steps > 0) & (steps < _FINE_STEP) & (batch.upper - batch.lower > 1)[0]
        units = self.units
        if fine.any():
            batch = replace(batch, integer=batch.integer & ~fine)
            units = units_of(batch)
        if not batch.integer.any():
            return replace(self, units=units).continuous(batch)
        steep, start = SteepRows(batch, units), self.start
        for _ in range(_MOST_REFITS):
            found = self._branched(batch, steep.units, start)
            if found.values is None or not steep.refit(found.values):
                return found
            if found.status != "optimal":
                return found._replace(bound=-np.inf)
            start = found.values
        steepest = checks.largest_entry(batch, steep.steepest_column)
        raise checks.untrusted(f"it changes with the unit of {steepest}")

    def _branched(self, batch: Batch, units: Units, start: np.ndarray | None) -> Optimum:
        program = replace(scaled(batch, units).program(0), offset=self.offset / units.cost)
        solver = Solver(program)
        solver.set_option("mip_rel_gap", self.limits.gap / 2)
        if np.abs(program.matrix.data).max(initial=0.0) > 1e6:
            solver.set_option("presolve", "off")  # which can cut off the optimum of a big M model
        if start is not None:
            solver.suggest(start / units.columns[: len(start)])
        status = self._run(solver, units, branching=True)
        if status in ("infeasible", "unbounded"):
            return _without_point(status)
        values = solver.values * units.columns if solver.has_point else None
        return Optimum(status, values, solver.objective * units.cost, solver.bound * units.cost)

    def _rounded(self, batch: Batch, values: np.ndarray) -> Optimum:
        """The best point with these integers."""
        x = np.clip(np.where(batch.integer, values.round(), values), batch.lower, batch.upper)
        fixed = replace(
            batch,
            integer=np.zeros_like(batch.integer),
            lower=np.where(batch.integer, x, batch.lower),
            upper=np.where(batch.integer, x, batch.upper),
        )
        return replace(self, limits=Limits()).continuous(fixed)

    def _culprit(self, batch: Batch, values: np.ndarray) -> int:
        """The integer whose rounding moves a row, or the cost, the most."""
        sized = scaled(batch, self.units)
        leverage = sized.by_column(np.abs(sized.entries))[0] + np.abs(sized.cost[0])
        free = batch.integer & (batch.lower[0] < batch.upper[0])
        harm = free * leverage * (np.abs(values - values.round()) + 1e-30)
        if not harm.any():
            raise checks.untrusted("its bound does not meet the cost of its own point")
        return int(harm.argmax())

    def closes(self, objective: float, bound: float) -> bool:
        """Whether the bounds meet, to within the gap and what tolerances let HiGHS gain."""
        slack = max(self.limits.gap, 1e-7) * abs(objective) + 1e-6 * self.units.cost
        return bool(np.isfinite(objective) and objective - bound <= slack)

    def _run(self, solver: Solver, units: Units, branching: bool = False) -> Status:
        solver.set_option("time_limit", max(self.limits.deadline - time.monotonic(), 0.0))
        if (watch := self.limits.watch) and (branching or self.limits.interruptible):
            solver.watch(lambda lower, upper: watch(lower * units.cost, upper * units.cost))
        try:
            return solver.solve()
        except LimitError as limit:
            return limit.status

    def _objective(self, batch: Batch, x: np.ndarray) -> float:
        return float(batch.cost[0] @ x + self.offset)


def _without_point(status: Status) -> Optimum:
    objective = -np.inf if status == "unbounded" else np.inf
    return Optimum(status, None, objective, np.inf if status == "infeasible" else -np.inf)


def _children(batch: Batch, column: int, value: float) -> list[Batch]:
    """The column under, at and over its nearest whole number."""
    whole, children = np.round(value), []
    for low, high in (-np.inf, whole - 1), (whole, whole), (whole + 1, np.inf):
        lower, upper = batch.lower.copy(), batch.upper.copy()
        lower[0, column], upper[0, column] = max(lower[0, column], low), min(upper[0, column], high)
        if lower[0, column] <= upper[0, column]:
            children.append(replace(batch, lower=lower, upper=upper))
    return children
