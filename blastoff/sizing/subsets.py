"""A good choice of a few options, when each scenario takes the cheapest of those chosen."""

from collections.abc import Callable, Sequence

import numpy as np

from blastoff.sizing.goal import Goal


def good_subset(
    goal: Goal,
    costs: np.ndarray,
    otherwise: np.ndarray,
    count: int,
    start: Sequence[int] = (),
    may_join: Callable[[list[int]], np.ndarray] | None = None,
) -> list[int]:
    """Rows of `costs` (options, scenarios): greedy additions to `start`, and then swaps.

    `otherwise` is each scenario's cost with none, and `may_join` masks the options that can be
    added to a choice.
    """

    def scores_with(others: list[int]) -> np.ndarray:
        rest = np.minimum(otherwise, costs[others].min(axis=0, initial=np.inf))
        scores = goal.score(np.minimum(costs, rest))
        scores[others] = np.inf
        return np.where(may_join(others), scores, np.inf) if may_join else scores

    chosen = list(start)
    while len(chosen) < min(count, len(costs)) and np.isfinite(new := scores_with(chosen)).any():
        chosen.append(int(new.argmin()))
    improved = True
    while improved:
        improved = False
        for k in range(len(chosen)):
            scores = scores_with(chosen[:k] + chosen[k + 1 :])
            if scores.min() < scores[chosen[k]] - 1e-12:
                chosen[k], improved = int(scores.argmin()), True
    return sorted(chosen)
