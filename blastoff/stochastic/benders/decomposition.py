"""The L-shaped method's loop: its options, limits and checkpoints."""

import time
from collections.abc import Callable
from numbers import Integral
from typing import Any, Literal

import numpy as np

from blastoff.core.errors import InputError
from blastoff.runtime.checkpoint import Checkpoint
from blastoff.runtime.ranks import on_any_rank, world
from blastoff.runtime.stopping import StoppedError
from blastoff.stochastic.benders.given import FirstStage, checked_point
from blastoff.stochastic.benders.guided import GuidedSearch
from blastoff.stochastic.benders.problem import (
    CompiledProblem,
    Iteration,
    Solution,
    TwoStageProblem,
)
from blastoff.stochastic.benders.search import Search, Settings
from blastoff.stochastic.benders.tail import TailProblem
from blastoff.stochastic.risk import Objective, tail_level

CutChoice = Literal["auto", "single", "multi"] | int
_AUTO_BUNDLES = 100
OUTMATCHED = "outmatched"  # a status that only `solve_scenarios` sees
CONTRADICTED = "contradicted"  # which `lshaped` makes an error; a caller may expect it
_SAVE_EVERY_S = 10.0


def decompose(
    problem: TwoStageProblem,
    *,
    objective: Objective = "mean",
    cvar_level: float = 0.95,
    cuts: CutChoice = "auto",
    stabilisation: Literal["in-out", "none"] = "in-out",
    start: FirstStage | None = None,
    tolerance: float = 1e-7,
    max_iterations: int = 1000,
    time_limit_s: float | None = None,
    callback: Callable[[int, Iteration], bool | None] | None = None,
    checkpoint: Checkpoint | None = None,
) -> Solution:
    """The method's loop. `lshaped` gives the meaning of each keyword."""
    if stabilisation not in ("in-out", "none"):
        raise InputError(f"stabilisation is {stabilisation!r}. Use 'in-out' or 'none'.")
    deadline = checked_deadline(tolerance, time_limit_s)
    first = problem.first_stage
    compiled = problem if isinstance(problem, CompiledProblem) else None
    units = compiled.units if compiled else None
    settings = Settings(
        _bundles(cuts, bool(compiled)), stabilisation == "in-out", tolerance, deadline
    )
    if (level := tail_level(objective, cvar_level)) is not None:
        problem = TailProblem(problem, level)
    if start is not None:
        start = checked_point(start, first, units, "start")
    search = (
        GuidedSearch(problem, compiled, settings) if compiled else Search(problem, None, settings)
    )
    # Cuts hold for one problem alone, and a module's data can change while its file does not.
    owner = {"problem": repr((checkpoint and compiled and compiled.fingerprint(), level, cuts))}
    search.begin(start, loaded(checkpoint, owner["problem"]))
    if callback and world() is None:  # each rank solves the master, and they must agree on it
        search.heed_signals()
    history: list[Iteration] = []
    status, saved_at = None, time.monotonic()
    while not status:
        try:
            moved, dropped = search.step(), False
        except StoppedError:
            moved = dropped = True
        history.append(search.bounds())
        stop = dropped or (callback is not None and callback(len(history), history[-1]))
        endings = {
            CONTRADICTED: search.is_contradicted,
            "optimal": search.is_optimal(stalled=not moved),
            "stalled": not moved,
            "interrupted": stop,
            "iteration limit": len(history) >= max_iterations,
            "time limit": time_limit_s is not None and on_any_rank(time.monotonic() > deadline),
            OUTMATCHED: cuts == "auto" and search.is_outmatched(len(history)),
        }
        status = next((name for name, reached in endings.items() if reached), None)
        if checkpoint and (status or time.monotonic() > saved_at + _SAVE_EVERY_S):
            checkpoint.save(search.state() | owner, stopping=status == "interrupted")
            saved_at = time.monotonic()
    search.finish()
    history[-1] = search.bounds()
    best = [] if search.best is None else zip(first.names, search.best.tolist(), strict=True)
    return Solution(status, first.sign * search.upper, dict(best), *history[-1], history)


def checked_deadline(tolerance: float, time_limit_s: float | None) -> float:
    """When to stop, by time.monotonic."""
    if not 0 <= tolerance < np.inf:
        raise InputError(f"tolerance is {tolerance!r}. Give a relative gap, such as 1e-6.")
    if time_limit_s is not None and np.isnan(time_limit_s):
        raise InputError("time_limit_s is NaN. Give a number of seconds, or None.")
    return time.monotonic() + (np.inf if time_limit_s is None else time_limit_s)


def loaded(checkpoint: Checkpoint | None, problem: str) -> dict[str, Any] | None:
    """The saved state, unless it says that it belongs to another problem."""
    state = checkpoint.load() if checkpoint else None
    if checkpoint and state and state.get("problem", problem) != problem:
        raise InputError(
            f"{checkpoint.path} is the checkpoint of other scenarios or another objective. "
            "Restore them, or delete it to start afresh."
        )
    return state


def _bundles(cuts: CutChoice, by_scenario: bool) -> float:
    if isinstance(cuts, Integral) and int(cuts) > 0:
        return int(cuts)
    if cuts not in ("auto", "single", "multi"):
        raise InputError(f"cuts is {cuts!r}. Use 'auto', 'single', 'multi' or a positive number.")
    return 1 if cuts == "single" else _AUTO_BUNDLES if cuts == "auto" and by_scenario else np.inf
