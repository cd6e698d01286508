"""Problems with one slot of variables for each vehicle, as fixed-length algorithms need."""

from abc import abstractmethod
from collections.abc import Sequence
from random import Random

import numpy as np

from vlcga.core.algorithm import Individual, Run
from vlcga.core.problem import Gene, Plan, Problem
from vlcga.core.ranking import best_first


class SlotProblem(Problem):
    """A gene is a vehicle's number and then the leading variables of its slot.

    `low` and `high` bound the variables, and have a row for each vehicle.
    """

    low: np.ndarray
    high: np.ndarray

    @abstractmethod
    def gene_of(self, vehicle: int, values: Sequence[float]) -> Gene | None:
        """The manoeuvre that a slot stands for, if any."""

    def decode(self, values: np.ndarray, expressed: np.ndarray | None = None) -> Plan:
        """The plan of a chromosome. `expressed` marks the slots that count; by default, all."""
        slots = values.reshape(self.low.shape).tolist()
        used = range(len(slots)) if expressed is None else np.flatnonzero(expressed).tolist()
        return tuple(filter(None, (self.gene_of(vehicle, slots[vehicle]) for vehicle in used)))


def slot_problem(run: Run) -> SlotProblem:
    assert isinstance(run.problem, SlotProblem)
    return run.problem


def generator(rng: Random) -> np.random.Generator:
    return np.random.default_rng(rng.getrandbits(64))


def dominates(one: Individual, other: Individual) -> bool:
    """Deb's rule: less violation wins, and then Pareto dominance."""
    if one.violation != other.violation:
        return one.violation < other.violation
    return one.costs != other.costs and all(map(float.__le__, one.costs, other.costs))


def repeats_last(members: list[Individual]) -> list[Individual]:
    """NSGA-II's order, but copies of one point come last, or idle plans would fill a front."""
    latest = dict.fromkeys({(m.costs, m.violation): m for m in members}.values())
    return best_first(list(latest)) + [member for member in members if member not in latest]


def binomial_masks(shape: tuple[int, int], rate: float, rng: np.random.Generator) -> np.ndarray:
    """For each trial, the variables that come from its mutant. There is always one."""
    masks = rng.random(shape) <= rate
    masks[np.arange(shape[0]), rng.integers(shape[1], size=shape[0])] = True
    return masks
