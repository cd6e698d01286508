"""The engine's front door, for Pyomo scenarios and vectorised problems alike."""

from collections.abc import Iterable, Mapping
from typing import Any

from blastoff.stochastic.benders.decomposition import decompose
from blastoff.stochastic.benders.problem import Solution, TwoStageProblem
from blastoff.stochastic.benders.scenarios import (
    ScenarioCreator,
    ScenarioProblem,
    compile_scenarios,
)


def lshaped(
    scenario_creator: ScenarioCreator | TwoStageProblem,
    names: Iterable[str] = (),
    scenario_creator_kwargs: Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    **options: Any,
) -> Solution:
    """Solve a two-stage linear program by the L-shaped method.

    Pass a `scenario_creator` in mpi-sppy's convention with its scenario names, or a
    `TwoStageProblem` alone. `options` are cuts, stabilisation, start, tolerance, max_iterations,
    time_limit_s and callback. Raises `InfeasibleError` or `UnboundedError` if there is no optimum.
    """
    if isinstance(scenario_creator, TwoStageProblem):
        return decompose(scenario_creator, **options)
    scenarios = compile_scenarios(scenario_creator, names, scenario_creator_kwargs)
    problem = ScenarioProblem(scenarios, workers)
    with problem.pool:
        return decompose(problem, **options)
