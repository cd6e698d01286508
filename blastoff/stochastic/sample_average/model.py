"""Sampling for a problem that is given as one Pyomo model for each scenario."""

from collections.abc import Callable
from typing import Any

import numpy as np

from blastoff.stochastic.benders.decomposition import decompose
from blastoff.stochastic.benders.problem import Solution
from blastoff.stochastic.benders.scenarios import ScenarioProblem, compile_scenario
from blastoff.stochastic.information import expected_objective, scenario_objectives
from blastoff.stochastic.sample_average.problem import SampledProblem


class SampledModel(SampledProblem):
    """`make(point)` returns a Pyomo model in mpi-sppy's convention."""

    def __init__(self, make: Callable[[np.ndarray], Any], dimension: int) -> None:
        self._make, self.dimension = make, dimension
        self.maximise = self._problem(np.full((1, dimension), 0.5)).first_stage.maximise

    def solve(self, points: np.ndarray) -> Solution:
        return decompose(self._problem(points))

    def mean_objective(self, x: np.ndarray, points: np.ndarray) -> float:
        return expected_objective(self._problem(points), x)

    def solve_cvar(self, points: np.ndarray, level: float) -> Solution:
        return decompose(self._problem(points), objective="cvar", cvar_level=level)

    def scenario_objectives(self, x: np.ndarray, points: np.ndarray) -> np.ndarray:
        found = scenario_objectives(self._problem(points), x)
        return (
            np.full(len(points), -np.inf if self.maximise else np.inf) if found is None else found
        )

    def _problem(self, points: np.ndarray) -> ScenarioProblem:
        scenarios = [
            compile_scenario(f"point {point.round(4)}", self._make(point), 1 / len(points))
            for point in points
        ]
        return ScenarioProblem(scenarios, workers=1)
