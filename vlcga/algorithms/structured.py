"""The structured-chromosome genetic algorithm of Greco et al., and its random baseline."""

from collections.abc import Iterator
from itertools import islice
from typing import cast

from vlcga.algorithms import structured_chromosomes as chromosomes
from vlcga.algorithms.structured_chromosomes import Chromosome, StructuredProblem
from vlcga.core.algorithm import Algorithm, Individual, Run
from vlcga.core.ranking import best_first

_TOURNAMENT = 6
_ELITE_SHARE = 0.1
_CROSSOVER_RATE = 0.3
_FILTER_RATIO = 1000.0
_MOST_TRIES = 20  # for each child, at a plan that is new
_NEIGHBOURS = 3


class RandomSearch(Algorithm):
    """Every generation is drawn as the first one is."""

    name = "random"

    def start(self, run: Run) -> list[Individual]:
        problem = cast(StructuredProblem, run.problem)
        drawn = (chromosomes.random_chromosome(problem, run.rng) for _ in range(run.size))
        return [Individual(chromosomes.express(genes, problem), genes) for genes in drawn]

    def breed(self, run: Run) -> list[Individual]:
        return self.start(run)

    def survive(self, run: Run, children: list[Individual]) -> list[Individual]:
        return children


class StructuredGa(RandomSearch):
    """For a `StructuredProblem` with positive costs. An individual's tag is its chromosome.

    With several objectives the elite is the whole front, and mates are neighbours on it.
    """

    name = "structured"

    def breed(self, run: Run) -> list[Individual]:
        return list(islice(self._new_children(run), run.size - _elite_size(run)))

    def survive(self, run: Run, children: list[Individual]) -> list[Individual]:
        return best_first(run.population[: _elite_size(run)] + children)

    def _new_children(self, run: Run) -> Iterator[Individual]:
        problem, rng = cast(StructuredProblem, run.problem), run.rng
        known = {(), *(member.plan for member in run.population + run.archive)}
        pairs = _tournament_pairs if len(problem.objectives) == 1 else _front_pairs
        for one, other in islice(pairs(run), _MOST_TRIES * run.size // 2):
            drafts = chromosomes.draft_of(one), chromosomes.draft_of(other)
            if rng.random() < _CROSSOVER_RATE:
                chromosomes.crossover(*drafts, rng)
            for draft in drafts:
                chromosomes.mutate(draft, problem, rng)
                chromosome = chromosomes.repair(draft, problem, rng)
                if (plan := chromosomes.express(chromosome, problem)) not in known:
                    known.add(plan)
                    yield Individual(plan, chromosome)


def rank_filter(ranked: list[Individual]) -> list[Individual]:
    """The members within three orders of magnitude of the best."""
    return [member for member in ranked if member.costs[0] <= _FILTER_RATIO * ranked[0].costs[0]]


def _elite_size(run: Run) -> int:
    return max(1, round(_ELITE_SHARE * run.size))


def _tournament_pairs(run: Run) -> Iterator[tuple[Chromosome, Chromosome]]:
    ranked = rank_filter(run.population)

    def winner() -> Chromosome:
        least_of_several = 1 - (1 - run.rng.random()) ** (1 / _TOURNAMENT)
        return ranked[int(least_of_several * len(ranked))].tag

    while True:
        yield winner(), winner()


def _front_pairs(run: Run) -> Iterator[tuple[Chromosome, Chromosome]]:
    line = sorted(run.archive, key=lambda member: member.costs)
    while True:
        place = run.rng.randrange(len(line))
        near = line[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS + 1]
        yield line[place].tag, run.rng.choice(near).tag
