"""The exact front, by dynamic programming over where the platforms stand.

A platform need only move when a drop falls, and only until its near edge is under that drop.
A label is one way of reaching a moment: sorted positions, drops caught and distance moved.
"""

from itertools import groupby

import numpy as np

from blastoff.core.jit import kernel
from vlcga.problems.rain.problem import ROUNDING, START, RainCatcher

MOST_COMPARISONS = 3_000_000_000  # of one platform with another


def exact_front(problem: RainCatcher) -> np.ndarray | None:
    """Rows of distance and drops caught, or None if the problem is too large."""
    at = np.full((1, problem.platforms), START)
    caught, moved = np.zeros(1, dtype=np.int64), np.zeros(1)
    budget = MOST_COMPARISONS
    for _, together in groupby(problem.drops, key=lambda drop: drop[0]):
        positions = [position for _, position in together]
        # Drops that fall together take two sweeps, as one platform may make way for another.
        for position in positions + positions[-2::-1]:
            at, parent, step = _options(at, position, problem.reach)
            caught, moved = caught[parent], moved[parent] + step
            if len(positions) > 1:
                _, first = np.unique(
                    np.column_stack([at, caught, moved.round(12)]), axis=0, return_index=True
                )
                at, caught, moved = at[first], caught[first], moved[first]
                if len(at) > 1_000_000:
                    return None
        for position in positions:
            caught += (np.abs(at - position) <= problem.reach + ROUNDING).any(axis=1)
        order = np.lexsort((moved, -caught))
        at, caught, moved = at[order], caught[order], moved[order]
        keep, spent = _undominated(at, caught, moved, budget)
        if (budget := budget - spent) <= 0:
            return None
        at, caught, moved = at[keep], caught[keep], moved[keep]
    counts, first = np.unique(caught, return_index=True)
    least = moved[first]
    cheaper = least < np.append(np.minimum.accumulate(least[::-1])[::-1][1:], np.inf) - ROUNDING
    return np.column_stack([least, counts])[cheaper]


def _options(at: np.ndarray, position: float, reach: float) -> tuple[np.ndarray, ...]:
    """Each label as it is, and with its nearest platform on either side moved to the drop."""
    rows = np.flatnonzero((np.abs(at - position) > reach + ROUNDING).all(axis=1))
    below = (at[rows] < position).sum(axis=1)
    places, parents, steps = [at], [np.arange(len(at))], [np.zeros(len(at))]
    for platform, edge in ((below - 1, position - reach), (below, position + reach)):
        exists = (platform >= 0) & (platform < at.shape[1])
        parent, platform = rows[exists], platform[exists]
        after = at[parent]
        after[np.arange(len(parent)), platform] = edge
        places.append(after)
        parents.append(parent)
        steps.append(np.abs(at[parent, platform] - edge))
    return np.concatenate(places), np.concatenate(parents), np.concatenate(steps)


@kernel
def _undominated(
    at: np.ndarray, caught: np.ndarray, moved: np.ndarray, budget: int
) -> tuple[np.ndarray, int]:
    """Drop each label whose positions another, with no fewer drops, could reach for no more."""
    kept = np.empty(len(at), dtype=np.int64)
    count = spent = 0
    for label in range(len(at)):
        dominated = False
        for k in range(count - 1, -1, -1):
            other = kept[k]
            if caught[other] > caught[label] + 1:
                break
            spent += at.shape[1]
            cost = moved[other]
            for platform in range(at.shape[1]):
                cost += abs(at[other, platform] - at[label, platform])
            if cost <= moved[label] + ROUNDING:
                dominated = True
                break
        if spent >= budget:
            break
        if not dominated:
            kept[count] = label
            count += 1
    return kept[:count], spent
