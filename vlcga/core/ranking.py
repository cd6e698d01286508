"""Pareto ranks, crowding, hypervolume and the knee. All costs are minimised."""

from collections.abc import Sequence
from itertools import chain

import moocore
import numpy as np

from vlcga.core.algorithm import Individual

_MOST_EXACT_OBJECTIVES = 5
_MOST_APPROXIMATED, _MOST_RANKED = 31, 255  # moocore's limits on objectives
_SAMPLES = 1024


def cost_matrix(members: Sequence[Individual]) -> np.ndarray:
    rows = [member.costs for member in members]
    flat = np.fromiter(chain.from_iterable(rows), float)  # twice as fast as `np.array(rows)`
    return flat.reshape(len(rows), -1) if rows else flat


def pareto_ranks(costs: np.ndarray) -> np.ndarray:
    """0 for the non-dominated rows, 1 for those that only they dominate, and so on."""
    if costs.shape[1] == 1:
        return np.unique(costs[:, 0], return_inverse=True)[1]
    if costs.shape[1] > _MOST_RANKED:
        return _plain_ranks(costs)
    return np.asarray(moocore.pareto_rank(costs), dtype=int)


def _plain_ranks(costs: np.ndarray) -> np.ndarray:
    """In lexical order, every row comes after those that dominate it."""
    rank = np.zeros(len(costs), dtype=int)
    for row in np.lexsort(costs.T):
        dominating = (costs <= costs[row]).all(axis=1) & (costs < costs[row]).any(axis=1)
        rank[row] = rank[dominating].max(initial=-1) + 1
    return rank


def ranks(members: Sequence[Individual]) -> np.ndarray:
    """Pareto ranks of the feasible members; the others follow in order of violation."""
    return _ranks(members, cost_matrix(members))


def _ranks(members: Sequence[Individual], costs: np.ndarray) -> np.ndarray:
    violation = np.array([member.violation for member in members])
    feasible = violation == 0
    if feasible.all():
        return pareto_ranks(costs)
    rank = feasible.sum() + pareto_ranks(violation[:, None])
    if feasible.any():
        rank[feasible] = pareto_ranks(costs[feasible])
    return rank


def crowding(costs: np.ndarray, rank: np.ndarray | None = None) -> np.ndarray:
    """NSGA-II's crowding distance of each row within its own front, infinite at the ends."""
    if rank is None or not rank.any():
        return _crowding_on_one_front(costs)
    distance = np.zeros(len(costs))
    for column in np.where(np.isfinite(costs), costs, 0.0).T:
        order = np.lexsort((column, rank))
        value = column[order]
        first = np.concatenate(([True], rank[order[1:]] != rank[order[:-1]]))
        last = np.concatenate((first[1:], [True]))
        span = (value[last] - value[first])[np.cumsum(first) - 1]
        gap = np.zeros(len(value))
        gap[1:-1] = value[2:] - value[:-2]
        gap[first | last] = np.inf
        distance[order] += np.divide(gap, span, out=np.zeros(len(gap)), where=span > 0)
    return distance


def best_first(members: Sequence[Individual]) -> list[Individual]:
    """Sort by rank and then by crowding, as NSGA-II does. Ties keep their order."""
    if not members:
        return []
    costs = cost_matrix(members)
    rank = _ranks(members, costs)
    order = np.lexsort((-crowding(costs, rank), rank))
    return [members[index] for index in order.tolist()]


def best_front(members: Sequence[Individual], most: int) -> list[Individual]:
    """At most `most` members of the first front: the shortest plan for each of its points."""
    shortest: dict[tuple[tuple[float, ...], float], Individual] = {}
    for member in members:
        key = member.costs, member.violation
        if len(member.plan) < len(shortest.setdefault(key, member).plan):
            shortest[key] = member
    distinct = list(shortest.values())
    if not distinct:
        return []
    costs = cost_matrix(distinct)
    rank = _ranks(distinct, costs)
    front = np.flatnonzero(rank == rank.min())
    while len(front) > most:  # in steps, since dropping two neighbours at once leaves a hole
        order = np.argsort(-_worth(costs[front]), kind="stable")
        front = front[order[: len(front) - (len(front) - most + 1) // 2]]
    return [distinct[index] for index in front.tolist()]


def _worth(costs: np.ndarray) -> np.ndarray:
    """Of each row of a front: in three objectives, where crowding judges poorly, its hypervolume.

    In two objectives crowding serves, and beyond three the contributions are too slow.
    """
    if costs.shape[1] != 3 or not np.isfinite(costs).all():
        return crowding(costs)
    span = np.ptp(costs, axis=0)
    scaled = (costs - costs.min(axis=0)) / np.where(span > 0, span, 1.0)
    worth = moocore.hv_contributions(scaled, ref=[1.1] * 3)
    worth[costs.argmin(axis=0)] = np.inf
    return np.asarray(worth)


def _crowding_on_one_front(costs: np.ndarray) -> np.ndarray:
    """`crowding` with no ranks to keep apart, which thinning asks for many times a generation."""
    distance = np.zeros(len(costs))
    for column in np.where(np.isfinite(costs), costs, 0.0).T:
        order = column.argsort(kind="stable")
        value = column[order]
        if span := value[-1] - value[0]:
            distance[order[1:-1]] += (value[2:] - value[:-2]) / span
            distance[order[0]] = distance[order[-1]] = np.inf
    return distance


def hypervolume(costs: np.ndarray, reference: Sequence[float]) -> float:
    """The volume that the rows dominate, up to `reference`; estimated beyond five objectives."""
    inside = costs[(costs < reference).all(axis=1)] if len(costs) else costs
    if len(inside) == 0:
        return 0.0
    if len(reference) == 1:
        return float(reference[0] - inside.min())
    if len(reference) > _MOST_APPROXIMATED:
        return _sampled_volume(np.subtract(reference, inside))
    if len(reference) > _MOST_EXACT_OBJECTIVES:
        return float(moocore.hv_approx(inside, ref=reference, nsamples=4096))
    return float(moocore.hypervolume(inside, ref=reference))


def _sampled_volume(sides: np.ndarray) -> float:
    """The union of boxes that share a corner: a point of each counts 1 / the boxes that hold it.

    Its relative error does not grow with the number of objectives.
    """
    draws = np.random.default_rng(0).random((-(-_SAMPLES // len(sides)), 1, sides.shape[1]))
    own = [np.mean(1 / (draws * box <= sides).all(axis=2).sum(axis=1)) for box in sides]
    with np.errstate(over="ignore"):
        return float(np.exp(np.log(sides).sum(axis=1)) @ own)


def knee(costs: np.ndarray) -> int:
    """The row with the least sum of costs, each scaled to its range over the front.

    With two objectives, this is the point farthest below the chord between the front's ends.
    """
    span = np.ptp(costs, axis=0)
    return int(((costs - costs.min(axis=0)) / np.where(span > 0, span, 1.0)).sum(axis=1).argmin())
