"""What knowing the future would be worth, and what modelling its uncertainty is worth."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from blastoff.core.errors import InfeasibleError, InputError
from blastoff.stochastic.benders.decomposition import decompose
from blastoff.stochastic.benders.problem import FeasibilityCuts, TwoStageProblem
from blastoff.stochastic.benders.scenarios import (
    Scenario,
    ScenarioCreator,
    ScenarioProblem,
    compile_scenarios,
)
from blastoff.stochastic.lp.highs import Solver
from blastoff.stochastic.lp.program import LinearProgram


@dataclass(frozen=True)
class InformationValue:
    """The three expectations, in the objective's own sense."""

    objective: float  # of the stochastic solution
    wait_and_see: float  # with the first stage chosen after the scenario is known
    mean_value_objective: float  # of the first stage that is best for the average scenario

    @property
    def evpi(self) -> float:
        return abs(self.objective - self.wait_and_see)

    @property
    def vss(self) -> float:
        return abs(self.mean_value_objective - self.objective)


def value_of_information(
    scenario_creator: ScenarioCreator,
    names: Iterable[str],
    scenario_creator_kwargs: Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
) -> InformationValue:
    """EVPI and VSS. The average scenario has the mean of every coefficient and bound.

    Args:
        scenario_creator: Makes the Pyomo model of a named scenario, in mpi-sppy's convention.
        names: The scenarios' names.
        scenario_creator_kwargs: Keywords for each call of `scenario_creator`.
        workers: Processes for the subproblems, by default one a core. The answer is the same.
    """
    scenarios = compile_scenarios(scenario_creator, names, scenario_creator_kwargs)
    problem = ScenarioProblem(scenarios, workers)
    with problem.pool:
        objective = decompose(problem).objective
        likely = [scenario for scenario in scenarios if scenario.probability > 0]
        wait_and_see = sum(s.probability * _optimum(s.program) for s in likely)
        average = Solver(_average(likely).minimising())
        if (outcome := average.solve()) != "optimal":
            raise InfeasibleError(f"the average scenario is {outcome}, so VSS is not defined.")
        x = average.values[: scenarios[0].count]
        return InformationValue(objective, wait_and_see, expected_objective(problem, x))


def expected_objective(problem: TwoStageProblem, x: np.ndarray) -> float:
    """The objective of a given first stage: infinitely bad if some scenario rules it out."""
    first, answer = problem.first_stage, problem.evaluate(x)
    if isinstance(answer, FeasibilityCuts) or not first.admits(x, 1e-6):
        return first.sign * np.inf
    return float(first.offset + first.cost @ x + answer.values.sum())


def scenario_objectives(problem: TwoStageProblem, x: np.ndarray) -> np.ndarray | None:
    """Both stages' objective in each scenario, or None if some scenario rules x out."""
    first, answer = problem.first_stage, problem.scenario_cuts(x)
    if isinstance(answer, FeasibilityCuts) or not first.admits(x, 1e-6):
        return None
    return first.offset + first.cost @ x + answer.values


def _optimum(program: LinearProgram) -> float:
    solver = Solver(program.minimising())
    return program.sign * (solver.objective if solver.solve() == "optimal" else -np.inf)


def _average(scenarios: Sequence[Scenario]) -> LinearProgram:
    lead = scenarios[0].program
    for scenario in scenarios:
        if (scenario.program.names, scenario.program.row_names) != (lead.names, lead.row_names):
            raise InputError(
                f"scenarios {scenarios[0].name!r} and {scenario.name!r} use different variables "
                "or constraints, so they have no average."
            )

    def mean(part: str) -> Any:
        return sum(s.probability * getattr(s.program, part) for s in scenarios)

    parts = ("cost", "lower", "upper", "row_lower", "row_upper", "offset")
    return replace(lead, matrix=sparse.csr_array(mean("matrix")), **{p: mean(p) for p in parts})
