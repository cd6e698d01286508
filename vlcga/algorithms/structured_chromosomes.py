"""Three-level chromosomes and their operators (Greco et al., section III).

The top level has a gene for each group (a station): how many of its slots (passes) are used.
Under it are the indices of those slots, and under each index a share of the budget.
"""

import math
from random import Random
from typing import TypeVar

from vlcga.core.problem import Plan, Problem

Item = TypeVar("Item")
Leaf = tuple[int, float]  # a slot, and its share of the budget
Chromosome = tuple[tuple[Leaf, ...], ...]  # the leaves of each group
Draft = list[list[Leaf]]  # a chromosome that may need repair

_SAME_GROUP = 0.9
_SHARE_SIGMA, _COUNT_SIGMA = 0.1, 0.33  # of a gene's range
_ROUNDING = 1e-9  # so that shares which add up to a whole number of units buy them all


class StructuredProblem(Problem):
    """A budget to be shared among the slots of groups. A gene is (group, slot, units bought)."""

    slots: tuple[int, ...]  # how many each group has
    prices: tuple[float, ...]  # of a unit in each group, as a share of the budget
    allow_empty = False


def express(chromosome: Chromosome, problem: StructuredProblem) -> Plan:
    """Each share buys whole units. The change is pooled, and tops up those nearest another."""
    prices, change, bought = problem.prices, _ROUNDING, []
    for group, leaves in enumerate(chromosome):
        for slot, share in leaves:
            units, rest = divmod(share, prices[group])
            bought.append((rest / prices[group], group, slot, int(units)))
            change += rest
    genes = []
    for _, group, slot, units in sorted(bought, reverse=True):
        extra = change >= prices[group]
        change -= extra * prices[group]
        genes.append(problem.gene(group, slot, units + extra))
    return tuple(sorted(genes))


def random_chromosome(problem: StructuredProblem, rng: Random) -> Chromosome:
    """From the top down, each gene uniform over what the earlier ones leave feasible."""
    while True:
        used = [
            (group, slot)
            for group, count in enumerate(problem.slots)
            for slot in rng.sample(range(count), int(rng.random() * (count + 1)))
        ]
        rng.shuffle(used)
        draft: Draft = [[] for _ in problem.slots]
        left = 1.0
        for group, slot in used:
            if (price := problem.prices[group]) <= left:
                share = rng.uniform(price, left)
                draft[group].append((slot, share))
                left -= share
        if left < 1:
            return tuple(tuple(sorted(leaves)) for leaves in draft)


def draft_of(chromosome: Chromosome) -> Draft:
    return [list(leaves) for leaves in chromosome]


def crossover(first: Draft, second: Draft, rng: Random) -> None:
    """Algorithm 1: swap genes of one class, with all that hangs from them, and none twice."""
    groups, leaves = len(first), min(sum(map(len, first)), sum(map(len, second)))
    levels = rng.choices(range(3), (groups, leaves, leaves), k=(groups + 2 * leaves) // 2)
    ours, theirs = list(range(groups)), list(range(groups))
    for _ in range(min(levels.count(0), groups)):
        a = _take(ours, rng)
        same = a in theirs and rng.random() < _SAME_GROUP
        b = theirs.pop(theirs.index(a)) if same else _take(theirs, rng)
        first[a], second[b] = second[b], first[a]
    here = [(group, k) for group in ours for k in range(len(first[group]))]
    there = [(group, k) for group in theirs for k in range(len(second[group]))]
    for level in sorted(filter(None, levels))[: min(len(here), len(there))]:
        a, i = _take(here, rng)
        kin = [place for place in there if place[0] == a] if rng.random() < _SAME_GROUP else []
        twin = [(group, k) for group, k in kin if second[group][k][0] == first[a][i][0]]
        b, j = rng.choice(twin or kin or there)
        there.remove((b, j))
        x, y = first[a][i], second[b][j]
        first[a][i], second[b][j] = (y, x) if level == 1 else ((x[0], y[1]), (y[0], x[1]))


def mutate(draft: Draft, problem: StructuredProblem, rng: Random) -> None:
    """Change one gene on average, each by the rule for its type (Li et al.)."""
    chance = 1 / (len(draft) + 2 * sum(map(len, draft)))
    for leaves, count, price in zip(draft, problem.slots, problem.prices, strict=True):
        if not count:
            continue
        for k, (slot, share) in enumerate(leaves):
            if rng.random() < chance:
                slot = rng.randrange(count)
            if rng.random() < chance:
                share = min(share + rng.gauss(0, _SHARE_SIGMA), 1.0)
            leaves[k] = slot, share
        if rng.random() < chance:
            wanted = min(max(len(leaves) + integer_step(_COUNT_SIGMA * count, rng), 0), count)
            while len(leaves) > wanted:
                _take(leaves, rng)
            while len(leaves) < wanted:
                leaves.append((rng.randrange(count), price + abs(rng.gauss(0, _SHARE_SIGMA))))


def integer_step(mean_size: float, rng: Random) -> int:
    """The difference of two geometric variables, whose absolute value has this mean."""
    log_ratio = math.log(mean_size / (1 + math.hypot(1, mean_size)))
    return int(math.log(1 - rng.random()) / log_ratio) - int(math.log(1 - rng.random()) / log_ratio)


def repair(draft: Draft, problem: StructuredProblem, rng: Random) -> Chromosome:
    """Redraw repeated or absent slots, scale to the budget, and drop shares that buy nothing."""
    total = sum(share for leaves in draft for _, share in leaves if share > 0)
    scale, groups = 1 / max(total, 1.0), []
    for leaves, count, price in zip(draft, problem.slots, problem.prices, strict=True):
        shares: dict[int, float] = {}
        for slot, share in leaves:
            if share * scale >= price and len(shares) < count:
                while slot >= count or slot in shares:
                    slot = rng.randrange(count)
                shares[slot] = share * scale
        groups.append(tuple(sorted(shares.items())))
    return tuple(groups)


def _take(items: list[Item], rng: Random) -> Item:
    return items.pop(int(rng.random() * len(items)))
