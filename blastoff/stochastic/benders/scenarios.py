"""Pyomo models in mpi-sppy's convention, split into a first stage and subproblems."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from blastoff.core.errors import InfeasibleError, InputError
from blastoff.runtime.pool import WorkerPool
from blastoff.stochastic.benders.problem import (
    Cuts,
    FeasibilityCuts,
    ScenarioCuts,
    TwoStageProblem,
    UnboundedError,
)
from blastoff.stochastic.benders.subproblem import Cut, Subproblem
from blastoff.stochastic.lp.matrices import compile_model
from blastoff.stochastic.lp.program import LinearProgram

ScenarioCreator = Callable[..., Any]


@dataclass(frozen=True)
class Scenario:
    name: str
    probability: float
    program: LinearProgram  # both stages; the first `count` columns are the first
    count: int


def compile_scenario(name: str, model: Any, probability: float) -> Scenario:
    nodes = getattr(model, "_mpisppy_node_list", None)
    if not nodes:
        raise InputError(
            f"scenario {name!r} does not mark its first stage. Call "
            "mpisppy.utils.sputils.attach_root_node(model, first_cost, [variables])."
        )
    if len(nodes) > 1:
        raise InputError(f"scenario {name!r} has {len(nodes) + 1} stages; only two are solved.")
    first = list({id(v): v for v in nodes[0].nonant_vardata_list}.values())
    program = compile_model(model, first)
    for column in np.flatnonzero(program.lower > program.upper).tolist():
        raise InfeasibleError(
            f"the problem is infeasible: the bounds of {program.names[column]} cross in {name!r}."
        )
    return Scenario(name, probability, program, len(first))


def compile_scenarios(
    creator: ScenarioCreator, names: Iterable[str], kwargs: Mapping[str, Any] | None = None
) -> list[Scenario]:
    names = list(names)
    if not names:
        raise InputError("there are no scenarios. Give at least one name.")
    scenarios = []
    for name in names:
        model = creator(name, **(kwargs or {}))
        stated: Any = getattr(model, "_mpisppy_probability", None)
        uniform = stated in (None, "uniform") or len(names) == 1  # one alone is certain
        probability = 1 / len(names) if uniform else float(stated)
        scenarios.append(compile_scenario(name, model, probability))
    chances = np.array([scenario.probability for scenario in scenarios])
    if not (chances.min() >= 0 and abs(chances.sum() - 1) <= 1e-5):  # mpi-sppy's own tolerance
        raise InputError(
            f"the scenarios' probabilities add up to {chances.sum():.6g} and the least is "
            f"{chances.min():.3g}. They must add up to 1, with none negative."
        )
    return scenarios


class ScenarioProblem(TwoStageProblem):
    """One warm HiGHS for each scenario, spread over `pool`. Use it within `with problem.pool`."""

    def __init__(self, scenarios: Sequence[Scenario], workers: int | None = None) -> None:
        self._names = [scenario.name for scenario in scenarios]
        self._chances = np.array([scenario.probability for scenario in scenarios])
        for scenario in scenarios:
            _refuse_integer_recourse(scenario)
        self.first_stage = first = first_stage_of(scenarios)
        # How far each scenario's own first-stage objective is from the mean of them all.
        self._own_costs = np.array([s.program.cost[: s.count] for s in scenarios]) - first.cost
        self._own_offsets = np.array([s.program.offset for s in scenarios]) - first.offset
        self._subproblems = [Subproblem(second_stage_of(s), s.count) for s in scenarios]
        self.pool = WorkerPool(self._answer, workers)

    def evaluate(self, x: np.ndarray) -> Cuts | FeasibilityCuts:
        return self._weighted(self.scenario_cuts(x))

    def recession_cut(self, direction: np.ndarray) -> Cuts | FeasibilityCuts:
        return self._weighted(self.scenario_recession_cuts(direction))

    def scenario_cuts(self, x: np.ndarray) -> ScenarioCuts | FeasibilityCuts:
        return self._cuts(x, x, "at")

    def scenario_recession_cuts(self, direction: np.ndarray) -> ScenarioCuts | FeasibilityCuts:
        return self._cuts(direction, np.zeros_like(direction), "along")

    def _weighted(self, cuts: ScenarioCuts | FeasibilityCuts) -> Cuts | FeasibilityCuts:
        if isinstance(cuts, FeasibilityCuts):
            return cuts
        return Cuts(self._chances * cuts.values, self._chances[:, None] * cuts.slopes)

    def _answer(self, item: tuple[int, str, np.ndarray]) -> Cut:
        position, question, vector = item
        return getattr(self._subproblems[position], question)(vector)

    def _cuts(
        self, vector: np.ndarray, x: np.ndarray, question: str
    ) -> ScenarioCuts | FeasibilityCuts:
        cuts = self.pool.map((k, question, vector) for k in range(len(self._names)))
        outcomes, intercepts, slopes = map(np.array, zip(*cuts, strict=True))
        if (infeasible := np.flatnonzero(outcomes == "infeasible")).size:
            names = [self._names[k] for k in infeasible]
            return FeasibilityCuts(slopes[infeasible], -intercepts[infeasible], names)
        for k in np.flatnonzero(outcomes == "unbounded"):
            raise UnboundedError(
                f"the problem is unbounded: the recourse of scenario {self._names[k]!r} improves "
                "without limit. Bound its variables."
            )
        slopes = self.first_stage.sign * slopes + self._own_costs
        values = self.first_stage.sign * intercepts + self._own_offsets + slopes @ x
        return ScenarioCuts(values, slopes, self._chances)


def _refuse_integer_recourse(scenario: Scenario) -> None:
    program, count = scenario.program, scenario.count
    for column in (count + np.flatnonzero(program.integer[count:])).tolist():
        raise InputError(
            f"scenario {scenario.name!r} has integer recourse ({program.names[column]}), for which "
            "L-shaped cuts are not valid. Make it continuous, or solve the extensive form."
        )


def _has_recourse(scenario: Scenario) -> np.ndarray:
    """Which rows hold a second-stage variable."""
    return np.diff(scenario.program.matrix[:, scenario.count :].indptr) > 0


def second_stage_of(scenario: Scenario) -> LinearProgram:
    program = scenario.program.minimising().with_rows(np.flatnonzero(_has_recourse(scenario)))
    paid = (np.arange(len(program.cost)) >= scenario.count) & (scenario.probability > 0)
    continuous = np.zeros_like(program.integer)
    return replace(program, cost=program.cost * paid, offset=0.0, integer=continuous)


def first_stage_of(scenarios: Sequence[Scenario]) -> LinearProgram:
    """Expected first-stage costs and constants, under every scenario's bounds and own rows."""
    lead, count = scenarios[0].program, scenarios[0].count
    rows: dict[tuple[float, ...], str] = {}
    for scenario in scenarios:
        program = scenario.program
        if program.names[: scenario.count] != lead.names[:count] or program.sign != lead.sign:
            raise InputError(
                f"scenarios {scenarios[0].name!r} and {scenario.name!r} differ in their "
                "first-stage variables or in the sense of their objectives."
            )
        own = program.with_rows(np.flatnonzero(~_has_recourse(scenario)))
        table = np.column_stack([own.row_lower, own.row_upper, own.matrix[:, :count].toarray()])
        rows.update(zip(map(tuple, table), own.row_names, strict=True))
    table = np.array(list(rows)).reshape(len(rows), 2 + count)
    return LinearProgram(
        names=lead.names[:count],
        cost=np.sum([s.probability * s.program.cost[:count] for s in scenarios], axis=0),
        lower=np.max([s.program.lower[:count] for s in scenarios], axis=0),
        upper=np.min([s.program.upper[:count] for s in scenarios], axis=0),
        integer=np.any([s.program.integer[:count] for s in scenarios], axis=0),
        row_names=list(rows.values()),
        matrix=sparse.csr_array(table[:, 2:]),
        row_lower=table[:, 0].copy(),
        row_upper=table[:, 1].copy(),
        offset=sum(s.probability * s.program.offset for s in scenarios),
        maximise=lead.maximise,
    )
