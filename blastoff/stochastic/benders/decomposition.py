"""The L-shaped method (Van Slyke and Wets), with in-out stabilisation (Ben-Ameur and Neto)."""

import time
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from blastoff.core.errors import InfeasibleError, InputError
from blastoff.runtime.ranks import on_any_rank
from blastoff.stochastic.benders.master import Master
from blastoff.stochastic.benders.problem import (
    Cuts,
    FeasibilityCuts,
    Iteration,
    Solution,
    TwoStageProblem,
    UnboundedError,
)
from blastoff.stochastic.benders.tail import TailCuts, TailProblem
from blastoff.stochastic.risk import Objective, tail_level

_RELAXED_GAP = 1e-4  # an integer problem starts with cuts from its relaxation, to this gap


def decompose(
    problem: TwoStageProblem,
    *,
    objective: Objective = "mean",
    cvar_level: float = 0.95,
    cuts: Literal["single", "multi"] | int = "multi",
    stabilisation: Literal["in-out", "none"] = "in-out",
    start: ArrayLike | None = None,
    tolerance: float = 1e-7,
    max_iterations: int = 1000,
    time_limit_s: float | None = None,
    callback: Callable[[int, Iteration], bool | None] | None = None,
) -> Solution:
    """The method's loop. `lshaped` gives the meaning of each keyword."""
    if cuts not in ("single", "multi") and not (isinstance(cuts, int) and cuts > 0):
        raise InputError(f"cuts is {cuts!r}. Use 'single', 'multi' or a positive number.")
    if stabilisation not in ("in-out", "none"):
        raise InputError(f"stabilisation is {stabilisation!r}. Use 'in-out' or 'none'.")
    if (level := tail_level(objective, cvar_level)) is not None:
        problem = TailProblem(problem, level)
    bundles = {"single": 1, "multi": np.inf}[cuts] if isinstance(cuts, str) else cuts
    deadline = time.monotonic() + (np.inf if time_limit_s is None else time_limit_s)
    search = _Search(problem, bundles, stabilisation == "in-out", start, deadline)
    history: list[Iteration] = []
    while True:
        moved = search.step()
        history.append(search.bounds())
        stop = callback is not None and callback(len(history), history[-1])
        endings = {
            "optimal": search.gap(search.upper) <= tolerance,
            "stalled": not moved,
            "interrupted": stop,
            "iteration limit": len(history) >= max_iterations,
            "time limit": time_limit_s is not None and on_any_rank(time.monotonic() > deadline),
        }
        if status := next((name for name, reached in endings.items() if reached), None):
            first = problem.first_stage
            best = (
                [] if search.best is None else zip(first.names, search.best.tolist(), strict=True)
            )
            return Solution(status, first.sign * search.upper, dict(best), *history[-1], history)


class _Search:
    """The state of a run, as a minimisation."""

    def __init__(
        self,
        problem: TwoStageProblem,
        bundles: float,
        in_out: bool,
        start: ArrayLike | None,
        deadline: float,
    ) -> None:
        self._problem, self._bundles, self._in_out = problem, bundles, in_out
        self._sign = problem.first_stage.sign
        self._first = problem.first_stage.minimising()
        self._master = Master(self._first, deadline)
        self._infeasible: list[str] = []
        self._relaxed = False
        self._centre_cost = np.inf
        self.lower, self.upper = -np.inf, np.inf
        self.best: np.ndarray | None = None
        self._solve_master()
        self._separation_point = self._master.x if start is None else self._checked(start)

    def bounds(self) -> Iteration:
        lower = float(min(self.lower, self.upper))
        return Iteration(lower, self.upper) if self._sign > 0 else Iteration(-self.upper, -lower)

    def gap(self, cost: float) -> float:
        return (cost - self.lower) / max(1.0, abs(cost)) if np.isfinite(cost) else np.inf

    def step(self) -> bool:
        """Evaluate one point, cut, and choose the next. False if nothing more can be learned."""
        at_master = np.array_equal(self._separation_point, self._master.x)
        first_feasible = self.best is None
        separated = self._cut_at(self._separation_point, force=not at_master)
        moved = separated or not at_master
        if first_feasible and self.best is not None and self._first.integer.any():
            self._relax(True)
        elif self._relaxed and (not moved or self.gap(self._centre_cost) < _RELAXED_GAP):
            self._relax(False)
            moved = True
        self._solve_master()
        # Halfway to the best point so far, unless that last failed to cut off the master's answer.
        convex = self._relaxed or not self._first.integer.any()
        blend = self._in_out and convex and separated and self.best is not None
        self._separation_point = (self._master.x + self._centre) / 2 if blend else self._master.x
        return moved

    def _relax(self, relaxed: bool) -> None:
        self._relaxed = relaxed
        self._master.relax(relaxed)

    def _cut_at(self, x: np.ndarray, force: bool) -> bool:
        answer = self._problem.evaluate(x)
        if isinstance(answer, FeasibilityCuts):
            self._exclude(answer)
            return True
        values, slopes, shares = self._bundled(answer)
        cost = float(self._first.offset + self._first.cost @ x + values.sum())
        if cost < self._centre_cost:
            self._centre, self._centre_cost = x, cost
        if cost < self.upper and np.array_equal(x, np.where(self._first.integer, x.round(), x)):
            self.best, self.upper = x, cost
        return self._master.add_optimality_cuts(values - slopes @ x, slopes, shares, force)

    def _exclude(self, cuts: FeasibilityCuts) -> None:
        self._infeasible = list(dict.fromkeys([*self._infeasible, *cuts.scenarios]))[:5]
        self._master.add_feasibility_cuts(cuts)

    def _bundled(self, cuts: Cuts) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        values, slopes = np.asarray(cuts.values, float), np.asarray(cuts.slopes, float)
        if values.ndim != 1 or slopes.shape != (len(values), len(self._first.cost)):
            raise InputError("Cuts needs values of shape (groups,) and slopes (groups, len(x)).")
        if not (np.isfinite(values).all() and np.isfinite(slopes).all()):
            raise InputError("the recourse gave a value or a slope that is NaN or infinite.")
        count = int(min(self._bundles, len(values)))
        starts = np.arange(count) * len(values) // count
        values, slopes = (np.add.reduceat(part, starts) for part in (values, slopes))
        shares = np.add.reduceat(cuts.shares, starts) if isinstance(cuts, TailCuts) else None
        return self._sign * values, self._sign * slopes, shares

    def _solve_master(self) -> None:
        while (outcome := self._master.solve()) == "unbounded":
            self._cut_along(self._master.descent_direction())
        if outcome == "infeasible":
            raise InfeasibleError(
                "the problem is infeasible: no first stage leaves a feasible recourse in every "
                f"scenario (see {', '.join(self._infeasible)}). Allow a shortfall at a cost, or "
                "widen the first stage."
                if self._infeasible
                else "the problem is infeasible: the first stage's own constraints conflict."
            )
        self.lower = max(self.lower, self._master.bound)

    def _cut_along(self, direction: np.ndarray) -> None:
        """The master has an objective only once a feasible point is known, so a ray is proof."""
        answer = self._problem.recession_cut(direction)
        if isinstance(answer, FeasibilityCuts):
            self._exclude(answer)
            return
        intercepts, slopes, shares = self._bundled(answer)
        rates = np.append(slopes @ direction, self._first.cost @ direction)
        if rates.sum() < -1e-10 * max(1.0, np.abs(rates).sum()):
            name = self._first.names[int(np.abs(direction).argmax())]
            raise UnboundedError(
                f"the problem is unbounded: the objective improves without limit along {name}. "
                "Bound that variable."
            )
        self._master.add_optimality_cuts(intercepts, slopes, shares, force=True)

    def _checked(self, start: ArrayLike) -> np.ndarray:
        x, first = np.asarray(start, dtype=float), self._first
        if x.shape != first.cost.shape:
            raise InputError(f"start needs one value for each of: {', '.join(first.names)}.")
        if not first.admits(x, 1e-9):
            raise InputError("start breaks the first stage's bounds, constraints or integrality.")
        return x
