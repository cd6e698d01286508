"""What an algorithm tells the generation loop, and what it sees of a run."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from random import Random
from typing import Any

from blastoff.core.errors import InputError
from vlcga.core.problem import Plan, Problem


@dataclass(slots=True, eq=False)
class Individual:
    """A plan, and the scores that the loop gives it.

    `tag` is the algorithm's own: numbers, strings and tuples of them, such as unexpressed genes
    or the operator that made the plan. `costs` are the objectives, all to be minimised.
    """

    plan: Plan
    tag: Any = None
    costs: tuple[float, ...] = ()
    violation: float = 0.0  # summed over the constraints; infinite if a value was not finite


@dataclass(eq=False)
class Run:
    """A search in progress. Only the loop changes it.

    `rng` is made anew from the seed for each generation, so no random state needs saving.
    """

    problem: Problem
    size: int
    rng: Random
    generation: int = 0
    evaluations: int = 0
    population: list[Individual] = field(default_factory=list)
    archive: list[Individual] = field(default_factory=list)  # the best front so far
    reference: tuple[float, ...] = ()  # the hypervolume's corner, as costs
    history: list[tuple[int, float]] = field(default_factory=list)  # evaluations, hypervolume
    gauges: list[float] = field(default_factory=list)  # what the stall rule watches
    _gains: list[float] = field(default_factory=list)  # and the progress that a gauge may hide
    _least_violation: float = math.inf  # of any plan but the empty one


class Algorithm(ABC):
    """One way to make and keep plans. The loop does the rest.

    Subclass this: set `name`, and write `start`, `breed` and `survive`.
    """

    name: str

    @abstractmethod
    def start(self, run: Run) -> list[Individual]:
        """At most `run.size` unscored plans. It also resets any state of an earlier run."""

    @abstractmethod
    def breed(self, run: Run) -> list[Individual]:
        """At most `run.size` unscored children. Having none ends the search."""

    @abstractmethod
    def survive(self, run: Run, children: list[Individual]) -> list[Individual]:
        """The next population, given the scored children in the order they were bred.

        It is also called on the plans of `start`, while `run.population` is empty.
        """

    def gauge(self, run: Run) -> float:
        """The figure that stops changing when the search has stalled."""
        return run.history[-1][1]

    def state(self) -> dict[str, Any]:
        """Whatever has been learned, as finite numbers, strings, lists and dicts."""
        return {}

    def restore(self, run: Run, state: dict[str, Any]) -> None:  # noqa: B027
        """Take up a saved `state`. On resuming, this is called in place of `start`."""


def check_algorithm(algorithm: Algorithm) -> None:
    if isinstance(algorithm, type):
        raise InputError(f"algorithm is a class. Pass an instance: {algorithm.__name__}().")
    if not hasattr(algorithm, "name"):
        raise InputError(
            f"{type(algorithm).__name__} has no name. An algorithm subclasses vlcga.Algorithm and "
            "sets `name`, which results and checkpoints record."
        )
