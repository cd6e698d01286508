"""A run as the state of a checkpoint, and back."""

import math
import warnings
from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from blastoff.core.errors import BlastoffWarning, InputError
from blastoff.core.study import identity
from blastoff.runtime.checkpoint import Checkpoint
from vlcga.core.algorithm import Algorithm, Individual, Run
from vlcga.core.exact_json import classes_in, decode, encode
from vlcga.core.problem import Gene, Problem
from vlcga.core.settings import settings_of
from vlcga.core.stall import PROGRESS, gauge_suffices
from vlcga.core.study import LIMIT_KEYS, SearchStudy

_SAMPLE_GENES = 32  # drawn to learn the types of a gene's fields


class SearchCheckpoint:
    """Saves a run, and gives it back only to the same study, problem and operators."""

    def __init__(self, problem: Problem, algorithm: Algorithm, study: SearchStudy) -> None:
        known_by = identity(study, ignore=LIMIT_KEYS) | {
            "problem": type(problem).__name__,
            "objectives": problem.objectives,
            "gene": problem.gene._fields,
            "algorithm": algorithm.name,
        }
        self._file = Checkpoint(study.checkpoint, known_by, study.resume)
        self._problem, self._algorithm = problem, algorithm
        self._routine = study.checkpoint is not None
        self._settings = settings_of(problem, algorithm)
        if self._routine:
            try:
                encode(self._sample())
            except TypeError as error:
                name = problem.gene.__name__
                raise InputError(f"a checkpoint cannot hold a {name}: {error}.") from None

    @property
    def path(self) -> Path:
        return self._file.path

    def save(self, run: Run, *, stopping: bool = False) -> bool:
        """Whether it was written. With no path in the study, only a run that is stopping is."""
        if not (self._routine or stopping):
            return False
        try:
            state = self._state(run)
        except TypeError as error:
            warnings.warn(f"the checkpoint was not saved: {error}.", BlastoffWarning, stacklevel=2)
            return False
        self._file.save(state, stopping=stopping)
        return not self._file.failing

    def restore(self, run: Run) -> bool:
        """Fill in `run` and the algorithm's state, if there is a checkpoint to resume."""
        if (state := self._file.load()) is None:
            return False
        self._check_same_settings(state.get("settings", {}))
        sample = self._sample()
        classes = classes_in(sample)
        typed = {
            key: decode(state[key], tree, classes) for key, tree in state.get("types", {}).items()
        }
        state |= typed

        def member(plan: Any, tag: Any, costs: Any, violation: float | None) -> Individual:
            genes = tuple(_shaped_like(sample[0], gene, guess=not typed) for gene in plan)
            if violation is None:  # JSON has no infinity
                return Individual(genes, tag, (math.inf,) * len(costs), math.inf)
            return Individual(genes, tag, costs, violation)

        run.generation, run.evaluations = state["generation"], state["evaluations"]
        run.population = [member(*row) for row in _tuples(state["population"])]
        run.archive = [member(*row) for row in _tuples(state["archive"])]
        run.reference = tuple(state["reference"])
        run.history, run.gauges = list(_tuples(state["history"])), state["gauges"]
        run._gains = state.get("gains", [] if gauge_suffices(run) else [PROGRESS])
        least = min((member.violation for member in run.population), default=math.inf)
        run._least_violation = state.get("least_violation", least)
        self._algorithm.restore(run, state["algorithm"])
        return True

    def _state(self, run: Run) -> dict[str, Any]:
        def rows(members: list[Individual]) -> list[Any]:
            return [(m.plan, m.tag, m.costs, m.violation) for m in members]

        learned = self._algorithm.state()
        parts = {
            "population": encode(rows(run.population)),
            "archive": encode(rows(run.archive)),
            "history": encode(run.history),
            "gauges": encode(run.gauges),
            "least_violation": encode(run._least_violation),
            "algorithm": encode(learned),
        }
        # An argument that the search itself changes is no setting.
        steady = self._settings.items() & settings_of(self._problem, self._algorithm).items()
        return {
            "generation": run.generation,
            "evaluations": run.evaluations,
            "reference": run.reference,
            "gains": run._gains,
            **{key: stored for key, (stored, _) in parts.items()},
            "types": {key: tree for key, (_, tree) in parts.items()},
            "settings": {k: v for k, v in sorted(steady) if k.partition(".")[0] not in learned},
        }

    def _check_same_settings(self, saved: dict[str, str]) -> None:
        for key, value in saved.items():
            if self._settings.get(key, value) != value:
                raise InputError(
                    f"{self.path} was made with other operators: its {key} is {value}, not "
                    f"{self._settings[key]}. Restore that, or choose another place."
                )

    def _sample(self) -> list[Gene]:
        rng = Random(0)
        return [self._problem.random_gene(rng) for _ in range(_SAMPLE_GENES)]


def _shaped_like(model: Any, value: Any, guess: bool) -> Any:
    """`value` in the named tuples of `model`. An older checkpoint has no types, so `guess` them."""
    if hasattr(model, "_make") and isinstance(value, tuple) and len(value) == len(model):
        return model._make(_shaped_like(*pair, guess) for pair in zip(model, value, strict=True))
    if guess and isinstance(model, np.number) and type(value) is type(model.item()):
        cast = np.array(value).astype(model.dtype)[()]
        return cast if cast.item() == value else value
    return value


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
