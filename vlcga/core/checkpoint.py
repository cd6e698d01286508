"""A run as the state of a checkpoint, and back."""

import math
from typing import Any

from blastoff.core.study import identity
from blastoff.runtime.checkpoint import Checkpoint
from vlcga.core.algorithm import Algorithm, Individual, Run
from vlcga.core.problem import Problem
from vlcga.core.study import LIMIT_KEYS, SearchStudy


def checkpoint_of(problem: Problem, algorithm: Algorithm, study: SearchStudy) -> Checkpoint:
    known_by = identity(study, ignore=LIMIT_KEYS) | {
        "problem": type(problem).__name__,
        "objectives": problem.objectives,
        "gene": problem.gene._fields,
        "algorithm": algorithm.name,
    }
    return Checkpoint(study.checkpoint, known_by, study.resume)


def to_state(run: Run, algorithm: Algorithm) -> dict[str, Any]:
    def rows(members: list[Individual]) -> list[Any]:
        return [(m.plan, m.tag, m.costs, m.violation) for m in members]

    return {
        "generation": run.generation,
        "evaluations": run.evaluations,
        "population": rows(run.population),
        "archive": rows(run.archive),
        "reference": run.reference,
        "history": run.history,
        "gauges": run.gauges,
        "algorithm": algorithm.state(),
    }


def from_state(run: Run, algorithm: Algorithm, state: dict[str, Any]) -> None:
    def member(plan: Any, tag: Any, costs: Any, violation: float | None) -> Individual:
        genes = tuple(map(run.problem.gene._make, plan))
        if violation is None:  # JSON has no infinity
            return Individual(genes, tag, (math.inf,) * len(costs), math.inf)
        return Individual(genes, tag, costs, violation)

    run.generation, run.evaluations = state["generation"], state["evaluations"]
    run.population = [member(*row) for row in _tuples(state["population"])]
    run.archive = [member(*row) for row in _tuples(state["archive"])]
    run.reference = tuple(state["reference"])
    run.history, run.gauges = list(_tuples(state["history"])), state["gauges"]
    algorithm.restore(run, state["algorithm"])


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
