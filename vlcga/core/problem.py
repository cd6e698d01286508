"""What a planning problem tells the search."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from functools import cached_property
from random import Random
from typing import Any

Gene = Any  # an instance of the problem's NamedTuple
Plan = tuple[Gene, ...]

_PROBES = ((1, 2), (2, 7), (6, 2), (40, 2))  # the genes drawn for a plan, and the copies of each
_NOT_IN_ORDER = (str, bytes, set, frozenset, dict)  # iterable, but no sequence of numbers


class Problem(ABC):
    """Subclass this: set `gene` and `objectives`, and write `random_gene` and `evaluate`.

    `gene` is a NamedTuple class of numbers and strings. A plan is a tuple of genes sorted by
    their fields in order, so time usually comes first. Every other member has a default.
    """

    gene: type[Any]
    objectives: tuple[str, ...]
    maximize: tuple[str, ...] = ()  # those of `objectives` for which more is better
    constraints: tuple[str, ...] = ()  # each is met when its value is zero or less
    reference: tuple[float, ...] | None = None  # the hypervolume's corner, in natural signs
    first_length: int = 4  # the most genes in a plan of the first population
    allow_empty: bool = True  # whether doing nothing is a plan
    threads: bool = False  # evaluate on threads, which suits kernels that share a cache
    _rescores: bool = False  # on resuming: the study holds every input, so only releases differ

    @abstractmethod
    def random_gene(self, rng: Random) -> Gene:
        """A gene drawn from all the valid ones."""

    @abstractmethod
    def evaluate(self, plan: Plan) -> Sequence[float]:
        """The objectives and then the constraints. The same plan must give the same values."""

    def perturb(self, gene: Gene, rng: Random) -> Gene:
        """A gene near `gene`.

        By default one field changes: a float moves part of the way to a random gene's, which
        keeps it within its bounds, and any other value is redrawn.
        """
        field = int(rng.random() * len(gene))
        old, new = gene[field], self.random_gene(rng)[field]
        if isinstance(new, float):
            new = old + (new - old) * 10 ** (-2.5 * rng.random())
        return self.gene(*gene[:field], new, *gene[field + 1 :])

    def propose(self, plan: Plan, rng: Random) -> Gene:
        """A gene worth adding to `plan`."""
        return self.random_gene(rng)

    def reduce(self, plan: Plan) -> Plan:
        """`plan` without its inactive genes, so with the same scores.

        By default those are the repeated ones, unless a trial shows that repeats count.
        """
        distinct = tuple(dict.fromkeys(plan))
        return plan if len(distinct) < len(plan) and self._repeats_count else distinct

    def repair(self, plan: Plan) -> Plan:
        """A child made fit to score. Unlike `reduce`, this may change what the plan does."""
        return self.reduce(plan)

    def vehicle(self, gene: Gene) -> Hashable:
        """Whose manoeuvre this is. If it is given, parents also exchange whole vehicles."""
        return None

    def seeds(self) -> Sequence[Sequence[Gene]]:
        """Plans for the first population."""
        return ()

    def describe(self, gene: Gene) -> dict[str, Any]:
        """A gene as results show it."""
        return dict(gene._asdict())

    @cached_property
    def _repeats_count(self) -> bool:
        """Score a few plans with and without repeats. If all score alike, that shows nothing."""
        rng, seen = Random(0), set()
        for length, copies in _PROBES:
            plan = tuple(sorted({self.random_gene(rng) for _ in range(length)}))
            once, repeated = (_trial(self, tuple(sorted(plan * n))) for n in (1, copies))
            if once and repeated and once != repeated:
                return True
            seen.add(once)
        return len(seen - {None}) < 2


def _trial(problem: Problem, plan: Plan) -> tuple[float, ...] | None:
    """None for a plan that cannot be scored, as one with two genes at one time may not be."""
    try:
        values = values_of(problem.evaluate(plan))
    except Exception:  # the search will report it, if it ever makes such a plan
        return None
    return values if all(map(math.isfinite, values)) else None


def values_of(answer: Any) -> tuple[float, ...]:
    """The numbers that `evaluate` returned, or none if they are not numbers in an order."""
    if isinstance(answer, _NOT_IN_ORDER):
        return ()
    try:
        return tuple(map(float, answer)) if hasattr(answer, "__iter__") else (float(answer),)
    except (TypeError, ValueError):
        return ()


def signs(problem: Problem) -> tuple[float, ...]:
    """The factors that turn objectives into costs to be minimised, and back."""
    return tuple(-1.0 if name in problem.maximize else 1.0 for name in problem.objectives)
