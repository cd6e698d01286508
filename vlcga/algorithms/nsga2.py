"""NSGA-II on chromosomes of any length, with replaceable operators."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from random import Random

import numpy as np

from blastoff.core.errors import InputError, suggest
from vlcga.core import operators
from vlcga.core.algorithm import Algorithm, Individual, Run
from vlcga.core.problem import Plan, Problem
from vlcga.core.ranking import best_first, best_front, cost_matrix, crowding

_MOST_ROUNDS = 20  # of trying for plans that are new


@dataclass
class Nsga2(Algorithm):
    """The VLC genetic algorithm. The empty plan never breeds: it would take over."""

    name: str = "vlcga"
    selection: operators.Selection = operators.neighbour_pairs
    crossover: operators.Crossover = operators.aligned_crossover
    mutation: operators.Mutation = operators.small_steps
    crossover_rate: float = 0.7
    mutate_crossed: float = 0.5  # the chance of mutating a child of crossover; others always are

    def start(self, run: Run) -> list[Individual]:
        problem, rng = run.problem, run.rng
        seeds = [tuple(sorted(plan)) for plan in problem.seeds()]
        drawn = (_grown(problem, rng) for _ in range(_MOST_ROUNDS * run.size))
        return _new_plans(run, (plan for source in (seeds, drawn) for plan in source))

    def breed(self, run: Run) -> list[Individual]:
        return _new_plans(run, (plan for _ in range(_MOST_ROUNDS) for plan in self._brood(run)))

    def survive(self, run: Run, children: list[Individual]) -> list[Individual]:
        """One plan for each point comes first, and a child wins a tie, so that plans can drift."""
        distinct: dict[tuple[tuple[float, ...], float], Individual] = {}
        members = children + run.population
        for member in members:
            distinct.setdefault((member.costs, member.violation), member)
        repeats = [m for m in members if distinct[m.costs, m.violation] is not m]
        return (best_first(list(distinct.values())) + repeats)[: run.size]

    def _returning(self, run: Run) -> list[Individual]:
        """A few archived plans that the population has lost, to breed again."""
        held = {member.costs for member in run.population}
        lost = [member for member in run.archive if member.plan and member.costs not in held]
        return run.rng.sample(lost, min(len(lost), run.size // 10))

    def _brood(self, run: Run) -> Iterator[Plan]:
        problem, rng = run.problem, run.rng
        parents = run.population + self._returning(run)
        for one, other in self.selection(parents, (run.size + 1) // 2, rng):
            crossed = rng.random() < self.crossover_rate
            for genes in self.crossover(one, other, problem, rng) if crossed else (one, other):
                if not crossed or rng.random() < self.mutate_crossed:
                    genes = self.mutation(genes, problem, rng)
                yield tuple(sorted(genes))


def _grown(problem: Problem, rng: Random) -> Plan:
    """A first plan. Short ones are the commoner: the logarithm of the length is uniform."""
    plan: Plan = ()
    for _ in range(int((problem.first_length + 1) ** rng.random())):
        plan = tuple(sorted((*plan, problem.propose(plan, rng))))
    return plan


def _new_plans(run: Run, plans: Iterator[Plan]) -> list[Individual]:
    """The first plans, a population's worth, that are neither empty nor known once repaired."""
    known = {(), *(member.plan for member in run.population + run.archive)}

    def is_new(plan: Plan) -> bool:
        before = len(known)
        known.add(plan)
        return len(known) > before

    repaired = (tuple(sorted(run.problem.repair(plan))) for plan in plans)
    return [Individual(plan) for plan in islice(filter(is_new, repaired), run.size)]


@dataclass
class ThesisNsga2(Nsga2):
    """The algorithm as Yu's chapter 2 gives it: the baseline that the default must beat."""

    name: str = "thesis"
    selection: operators.Selection = operators.tournament_pairs
    crossover: operators.Crossover = operators.cut_and_splice
    mutation: operators.Mutation = field(default_factory=operators.RedrawCopyDelete)
    crossover_rate: float = 1.0
    mutate_crossed: float = 1.0
    reduce_every: int = 10

    def start(self, run: Run) -> list[Individual]:
        plans = [tuple(sorted(plan)) for plan in run.problem.seeds()][: run.size]
        plans += [(run.problem.random_gene(run.rng),) for _ in range(run.size - len(plans))]
        return [Individual(plan) for plan in plans]

    def breed(self, run: Run) -> list[Individual]:
        return [Individual(plan) for plan in islice(filter(None, self._brood(run)), run.size)]

    def survive(self, run: Run, children: list[Individual]) -> list[Individual]:
        kept = best_first(run.population + children)[: run.size]
        if run.generation % self.reduce_every:
            return kept
        reduce = run.problem.reduce
        return [Individual(reduce(m.plan) or m.plan, None, m.costs, m.violation) for m in kept]

    def gauge(self, run: Run) -> float:
        """The mean crowding distance on the population's first front."""
        distance = crowding(cost_matrix(best_front(run.population, run.size)))
        inner = distance[np.isfinite(distance)]
        return float(inner.mean()) if inner.size else 0.0

    def _returning(self, run: Run) -> list[Individual]:
        return []


def preset(name: str) -> Nsga2:
    """The default algorithm, "vlcga", or the thesis's, "thesis"."""
    kinds = {kind.name: kind for kind in (Nsga2, ThesisNsga2)}
    if name not in kinds:
        raise InputError(f"algorithm = {name!r}: should be vlcga or thesis.{suggest(name, kinds)}")
    return kinds[name]()
