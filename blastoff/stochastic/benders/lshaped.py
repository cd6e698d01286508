"""The engine's front door, for Pyomo scenarios and vectorised problems alike."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from numpy.typing import ArrayLike

from blastoff.stochastic.benders.decomposition import decompose
from blastoff.stochastic.benders.problem import Iteration, Solution, TwoStageProblem
from blastoff.stochastic.benders.scenarios import (
    ScenarioCreator,
    ScenarioProblem,
    compile_scenarios,
)
from blastoff.stochastic.risk import Objective


def lshaped(
    scenario_creator: ScenarioCreator | TwoStageProblem,
    names: Iterable[str] = (),
    scenario_creator_kwargs: Mapping[str, Any] | None = None,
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
    workers: int | None = None,
) -> Solution:
    """Solve a two-stage linear program by the L-shaped method.

    Args:
        scenario_creator: Makes the Pyomo model of a named scenario, in mpi-sppy's convention.
            Or a `TwoStageProblem`, which needs no names.
        names: The scenarios' names.
        scenario_creator_kwargs: Keywords for each call of `scenario_creator`.
        objective: "mean", or "cvar" for the mean of the worst outcomes.
        cvar_level: The share of outcomes that "cvar" leaves out.
        cuts: One cut for all scenarios, one for each (or each group), or a number of bundles.
        stabilisation: "in-out" evaluates halfway between the master's answer and the best point.
        start: A first stage to try first, in the order of its variables.
        tolerance: The gap at which to stop, relative to the objective or to 1.
        max_iterations: Iterations after which to give the best point so far.
        time_limit_s: Seconds after which to give the best point so far.
        callback: Gets each iteration's number and bounds, and stops the run by returning True.
        workers: Processes for Pyomo scenarios, by default one a core. The answer is the same.

    Raises:
        InfeasibleError: There is no optimum. `UnboundedError` is a subclass.
    """
    with contextlib.ExitStack() as stack:
        if isinstance(scenario_creator, TwoStageProblem):
            problem = scenario_creator
        else:
            scenarios = compile_scenarios(scenario_creator, names, scenario_creator_kwargs)
            problem = ScenarioProblem(scenarios, workers)
            stack.enter_context(problem.pool)
        return decompose(
            problem,
            objective=objective,
            cvar_level=cvar_level,
            cuts=cuts,
            stabilisation=stabilisation,
            start=start,
            tolerance=tolerance,
            max_iterations=max_iterations,
            time_limit_s=time_limit_s,
            callback=callback,
        )
