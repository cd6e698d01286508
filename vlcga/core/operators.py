"""Selection, crossover and mutation on sorted lists of genes.

A crossover gives two children and a mutation one. Neither needs to sort them.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from random import Random

from vlcga.core.algorithm import Individual
from vlcga.core.problem import Gene, Plan, Problem

Genes = Sequence[Gene]
Selection = Callable[[Sequence[Individual], int, Random], list[tuple[Plan, Plan]]]
Crossover = Callable[[Plan, Plan, Problem, Random], tuple[Genes, Genes]]
Mutation = Callable[[Genes, Problem, Random], Genes]

_NEIGHBOURS = 10


def tournament(ranked: Sequence[Individual], rng: Random) -> Individual:
    """The better of two members of a population that is sorted best first."""
    return ranked[int(min(rng.random(), rng.random()) * len(ranked))]


def tournament_pairs(
    ranked: Sequence[Individual], count: int, rng: Random
) -> list[tuple[Plan, Plan]]:
    """Pairs of tournament winners."""
    return [(tournament(ranked, rng).plan, tournament(ranked, rng).plan) for _ in range(count)]


def neighbour_pairs(
    ranked: Sequence[Individual], count: int, rng: Random
) -> list[tuple[Plan, Plan]]:
    """Parents, most with a mate near them in the first objective.

    The head of the ranking is favoured more than in a tournament. The front's ends stand there,
    and only their children lengthen it.
    """
    line = sorted(ranked, key=lambda member: member.costs[0])
    place = {member: index for index, member in enumerate(line)}
    pairs = []
    for _ in range(count):
        winner = ranked[int(rng.random() ** 2 * len(ranked))]
        reach = _NEIGHBOURS if rng.random() < 0.7 else len(line)
        low, high = max(place[winner] - reach, 0), min(place[winner] + reach + 1, len(line))
        pairs.append((winner.plan, line[low + int(rng.random() * (high - low))].plan))
    return pairs


def cut_and_splice(one: Plan, other: Plan, problem: Problem, rng: Random) -> tuple[Genes, Genes]:
    """Cut each parent anywhere and exchange the tails (Yu, figure 2-2)."""
    here, there = rng.randint(0, len(one)), rng.randint(0, len(other))
    return one[:here] + other[there:], other[:there] + one[here:]


def common_cut(one: Plan, other: Plan, problem: Problem, rng: Random) -> tuple[Genes, Genes]:
    """Exchange the genes of one span of time, so that no period is doubled or lost."""
    both = one + other
    if not both:
        return one, other
    early, late = sorted((rng.choice(both), rng.choice(both)))
    a, b = bisect_left(one, early), bisect_left(other, early)
    if rng.random() < 0.5:
        return one[:a] + other[b:], other[:b] + one[a:]
    c, d = bisect_left(one, late), bisect_left(other, late)
    return one[:a] + other[b:d] + one[c:], other[:b] + one[a:c] + other[d:]


def swap_vehicles(one: Plan, other: Plan, problem: Problem, rng: Random) -> tuple[Genes, Genes]:
    """Exchange all the genes of some vehicles: often one, sometimes many."""
    owners = [list(map(problem.vehicle, parent)) for parent in (one, other)]
    vehicles = list(dict.fromkeys(owners[0] + owners[1]))
    count = min(int((len(vehicles) / 2 + 1) ** rng.random()), len(vehicles))
    swapped = set(rng.sample(vehicles, count))
    children: tuple[list[Gene], list[Gene]] = [], []
    for side, parent in enumerate((one, other)):
        for gene, vehicle in zip(parent, owners[side], strict=True):
            children[side ^ (vehicle in swapped)].append(gene)
    return children


def pool_vehicles(one: Plan, other: Plan, problem: Problem, rng: Random) -> tuple[Genes, Genes]:
    """Give each parent the other's genes for the vehicles that it leaves idle."""

    def filled(plan: Plan, donor: Plan) -> Genes:
        busy, share = set(map(problem.vehicle, plan)), 2 * rng.random()
        owners = list(map(problem.vehicle, donor))
        taken = {v for v in dict.fromkeys(owners) if v not in busy and rng.random() < share}
        return [*plan, *compress(donor, map(taken.__contains__, owners))]

    return filled(one, other), filled(other, one)


def aligned_crossover(one: Plan, other: Plan, problem: Problem, rng: Random) -> tuple[Genes, Genes]:
    """Exchange a span of time or, where the problem names them, vehicles.

    A parent keeps repeated genes only if they count. An aligned cut never gives a child more
    copies than a parent has, so such parents are often cut anywhere.
    """
    if len(set(one)) < len(one) and rng.random() < 0.5:
        return cut_and_splice(one, other, problem, rng)
    kind = rng.random() if one and problem.vehicle(one[0]) is not None else 1.0
    crossover = swap_vehicles if kind < 0.45 else pool_vehicles if kind < 0.7 else common_cut
    return crossover(one, other, problem, rng)


@dataclass(frozen=True)
class RedrawCopyDelete:
    """The thesis's mutation (Yu, figure 2-3), with the chances of its Table 3.3.

    `copy` and `delete` are chances for each gene, and `redraw` is shared among a plan's genes.
    """

    redraw: float = 0.03
    copy: float = 0.01
    delete: float = 0.01

    def __call__(self, genes: Genes, problem: Problem, rng: Random) -> Genes:
        draw = rng.random
        grown = [*genes, *(gene for gene in genes if draw() < self.copy)]
        return [
            problem.random_gene(rng) if draw() * len(grown) < self.redraw else gene
            for gene in grown
            if draw() >= self.delete
        ]


def small_steps(genes: Genes, problem: Problem, rng: Random) -> Genes:
    """Perturb, insert, delete or replace one gene, and with a falling chance some more."""
    genes = list(genes)
    while True:
        kind, place = rng.random(), int(rng.random() * len(genes))
        if genes and kind < 0.4:
            genes[place] = problem.perturb(genes[place], rng)
        else:
            if genes and kind < 0.75:
                del genes[place]
            if not genes or kind >= 0.6:
                genes.append(problem.propose(tuple(sorted(genes)), rng))
        if rng.random() >= 0.35:
            return genes
