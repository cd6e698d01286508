"""Sampling for a problem that is given as one Pyomo model for each scenario."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from blastoff.core.errors import InputError
from blastoff.runtime.stopping import StoppedError, is_stopping
from blastoff.stochastic.benders.options import Options
from blastoff.stochastic.benders.problem import Solution
from blastoff.stochastic.benders.scenarios import ScenarioProblem
from blastoff.stochastic.extensive_form import solve_extensive
from blastoff.stochastic.lp.reading import ModelReader
from blastoff.stochastic.lp.verified import Limits
from blastoff.stochastic.lshaped_method import solve_scenarios
from blastoff.stochastic.sample_average.problem import SampledProblem
from blastoff.stochastic.sample_average.sampling import latin_hypercube
from blastoff.stochastic.scenarios.compiling import (
    Scenario,
    ScenarioCreator,
    compile_scenario,
    fingerprint,
    probability_of,
)
from blastoff.stochastic.scenarios.stages import Stages
from blastoff.stochastic.scoring import scenario_objectives

_ENDLESS = 1 << 30  # names to draw from. Modules add offsets to make seeds, which must fit 32 bits
_INTEGER_GAP = 1e-6  # of a sample's extensive form, whose bound is what SAA uses
_FINITE_ADVICE = "Give saa the list of names instead, or `blastoff model` their --scenarios N."


class SampledScenarios(SampledProblem):
    """Each sample is solved by the L-shaped method or, with integer recourse, in one piece."""

    def __init__(self, dimension: int) -> None:
        self.dimension, self._reader = dimension, ModelReader()
        self._last: tuple[np.ndarray, Stages, np.ndarray] | None = None
        probe = self._drawn(np.full((1, dimension), 0.5))
        self.maximise, self.fingerprint = Stages(probe).first_stage.maximise, fingerprint(probe)

    @abstractmethod
    def _drawn(self, points: np.ndarray) -> list[Scenario]:
        """The scenario of each point. One that is drawn twice may be the same object."""

    def fingerprints(self, size: int) -> list[str]:
        """Of scenarios from all over the cube. Problems that differ may share the central one."""
        found = []
        for point in latin_hypercube(np.random.default_rng(0), size, self.dimension):
            found.append(fingerprint(self._drawn(point[None])))
            if is_stopping():
                raise StoppedError
        return found

    def solve(self, points: np.ndarray) -> Solution:
        return self._solved(points, None)

    def solve_cvar(self, points: np.ndarray, level: float) -> Solution:
        return self._solved(points, level)

    def mean_objective(self, x: np.ndarray, points: np.ndarray) -> float:
        return float(self.scenario_objectives(x, points).mean())

    def scenario_objectives(self, x: np.ndarray, points: np.ndarray) -> np.ndarray:
        stages, positions = self._sample(points)
        return scenario_objectives(ScenarioProblem(stages, workers=1), x)[positions]

    def _solved(self, points: np.ndarray, level: float | None) -> Solution:
        stages, _ = self._sample(points)
        if stages.integer_recourse:
            return solve_extensive(stages, level, Limits(_INTEGER_GAP))
        options = Options() if level is None else Options(objective="cvar", cvar_level=level)
        return solve_scenarios(ScenarioProblem(stages, workers=1), options)

    def _sample(self, points: np.ndarray) -> tuple[Stages, np.ndarray]:
        """The distinct scenarios, and each point's. Screening asks for one sample many times."""
        last = self._last
        if last is None or not np.array_equal(points, last[0]):
            drawn = self._drawn(points)
            position = {scenario: k for k, scenario in enumerate(dict.fromkeys(drawn))}
            positions = np.array([position[scenario] for scenario in drawn])
            shares = (np.bincount(positions) / len(points)).tolist()
            distinct = [replace(s, probability=p) for s, p in zip(position, shares, strict=True)]
            self._last = last = points, Stages(distinct), positions
        return last[1:]


class FromPoints(SampledScenarios):
    """`make(point)` returns a Pyomo model in mpi-sppy's convention."""

    def __init__(self, make: Callable[..., Any], dimension: int, kwargs: Mapping[str, Any]) -> None:
        self._make, self._kwargs = make, kwargs
        super().__init__(dimension)

    def _drawn(self, points: np.ndarray) -> list[Scenario]:
        return [
            compile_scenario(
                f"point {point.round(4)}", self._make(point, **self._kwargs), 0.0, self._reader
            )
            for point in points
        ]


class FromList(SampledScenarios):
    """Draws from these scenarios by their probabilities, with replacement."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._scenarios = [scenario for scenario in scenarios if scenario.probability > 0]
        self._edges = np.cumsum([scenario.probability for scenario in self._scenarios])[:-1]
        super().__init__(1)
        self.fingerprint = Stages(scenarios).fingerprint  # which checks those never drawn too

    def _drawn(self, points: np.ndarray) -> list[Scenario]:
        return [self._scenarios[k] for k in np.searchsorted(self._edges, points[:, 0], "right")]


class FromStream(SampledScenarios):
    """Draws equally likely scenarios by number, for a creator that makes a new one for any name."""

    def __init__(
        self, creator: ScenarioCreator, names_creator: Callable[..., Any], kwargs: Mapping[str, Any]
    ) -> None:
        self._creator, self._names_creator, self._kwargs = creator, names_creator, kwargs
        self._first: tuple[str, float] | None = None  # a name, and the probability that it states
        if self._name(0) == self._name(1):
            raise InputError(
                "scenario_names_creator takes no notice of start, so every draw would be "
                f"{self._name(0)!r}. {_FINITE_ADVICE}"
            )
        super().__init__(1)

    def _drawn(self, points: np.ndarray) -> list[Scenario]:
        numbers = (points[:, 0] * _ENDLESS).astype(int).tolist()
        return [self._scenario(self._name(number)) for number in numbers]

    def _name(self, number: int) -> str:
        given = self._names_creator(1, start=number)
        if not isinstance(given, Iterable) or len(names := list(given)) != 1:
            raise InputError(
                f"scenario_names_creator(1, start={number}) does not give one name, so it is no "
                f"endless supply. {_FINITE_ADVICE}"
            )
        return names[0]

    def _scenario(self, name: str) -> Scenario:
        model = self._creator(name, **self._kwargs)
        chance = probability_of(name, model, _ENDLESS)
        self._first = self._first or (name, chance)
        if not math.isclose(chance, self._first[1]):
            raise InputError(
                f"scenarios {self._first[0]!r} and {name!r} state different probabilities, but "
                f"those of an endless supply are equally likely. {_FINITE_ADVICE}"
            )
        return compile_scenario(name, model, 0.0, self._reader)
