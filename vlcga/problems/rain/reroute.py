"""A mutation for the rain catcher: send one platform astray, and let the others adapt.

One early move decides which platform serves a whole part of the line. Changing it pays only if
the later moves change too, which steps of one gene seldom find.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from random import Random

from vlcga.core.operators import Genes, small_steps
from vlcga.core.problem import Problem
from vlcga.problems.rain.problem import START, Move, RainCatcher


def reroute(genes: Genes, problem: Problem, rng: Random) -> Genes:
    """Most often a small step; otherwise, new moves for a stretch of the drops."""
    assert isinstance(problem, RainCatcher)
    if rng.random() >= 0.3:
        return small_steps(genes, problem, rng)
    plan, count = sorted(genes), len(problem.drops)
    first = int(rng.random() ** 1.5 * count)
    last = min(first + int(count ** rng.random()) + 2, count)
    before = plan[: bisect_left(plan, (problem.slots[first],))]
    after = plan[bisect_left(plan, (problem.slots[last],)) :] if last < count else []
    at = [START] * problem.platforms
    for _, platform, position in before:
        at[platform] = position
    return [*before, *_greedy_moves(problem, sorted(at), range(first, last), rng), *after]


def _greedy_moves(
    problem: RainCatcher, at: list[float], drops: range, rng: Random
) -> Iterator[Move]:
    """The nearest platform goes to each drop that is near enough, but for a few odd choices."""
    near, odd, reach = 0.4 * rng.random() ** 2, 0.7, problem.reach
    for drop in drops:
        position = problem.drops[drop][1]
        above = bisect_left(at, position - reach)
        up = position - reach - at[above - 1] if above else math.inf
        down = at[above] - position - reach if above < len(at) else math.inf
        if down <= 0:
            continue
        if rng.random() < odd:
            rises = down == math.inf or (up < math.inf and rng.random() < 0.5)
        elif min(up, down) <= near:
            rises = up < down
        else:
            continue
        odd, platform = 0.07, above - rises
        at[platform] = position - reach if rises else position + reach
        yield Move(problem.slots[drop], platform, at[platform])
