"""Many subproblems of the manoeuvre block, in the order that solves them fastest."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from blastoff.manoeuvre.recourse import Recourse
from blastoff.manoeuvre.rules import Rules
from blastoff.runtime.pool import WorkerPool
from blastoff.stochastic.lp.parametric import Points
from blastoff.stochastic.lp.ranging import Ranges

_SHARD = 4096  # fixed, so that the answer does not depend on the number of workers


class Blocks:
    """The compiled block for each number of revolutions between a day's passes, made on demand."""

    def __init__(
        self, rules: Rules, most_count: int, between: int | None = None, may_wait: bool = False
    ) -> None:
        self.at = cache(lambda between: Recourse(rules, most_count, between, may_wait))
        self.first = self.at(between)  # all take the same points


def sweep_order(
    rules: Rules, count: np.ndarray, spare: np.ndarray, lat_deg: np.ndarray | None
) -> np.ndarray:
    """An order in which neighbours share an optimal basis, or nearly. Its constants were timed.

    `spare` is the share of a revolution left over at arrival. Within each count, the order sweeps
    back and forth in that, through strips of latitude. With no band to absorb it, the latitude
    moves every day's burns, so a long campaign has narrow strips or goes by latitude alone.
    """
    within = (spare - spare.min()) / (np.ptp(spare) * 1.001 + 1e-9)
    if lat_deg is None or not np.ptp(lat_deg := np.abs(lat_deg)):
        return np.argsort(count + within, kind="stable")
    if not rules.has_sensor and len(count) < 150 * rules.days**2:
        return np.lexsort((count + within, lat_deg))
    strips = 1 + int(np.sqrt(len(count)) * (0.08 if rules.has_sensor else 0.13 * rules.days))
    strip = ((lat_deg - lat_deg.min()) * (0.999 * strips / np.ptp(lat_deg))).astype(int)
    cell = count * strips + np.where(count & 1, strips - 1 - strip, strip)
    return np.argsort(cell + np.where(cell & 1, 0.9999 - within, within))


class Shards:
    """Runs of subproblems that one block solves together. `between` is theirs, in order."""

    def __init__(self, blocks: Blocks, between: Any, size: int, workers: int | None) -> None:
        self._workers = workers
        edges = {*range(0, size, _SHARD), size}
        if np.ndim(between):
            edges |= {*(np.flatnonzero(np.diff(between)) + 1).tolist()}
        self._runs = [
            (
                blocks.at(int(between[start])) if np.ndim(between) else blocks.first,
                slice(start, end),
            )
            for start, end in pairwise(sorted(edges))
        ]

    def solve(
        self, points: Points, known: Ranges | None = None, keep: bool = False
    ) -> list[np.ndarray]:
        """Each subproblem's value, and its slopes in the block's inputs."""

        def task(recourse: Recourse, run: slice) -> Any:
            share = None if known is None else Ranges(*(part[run] for part in known))
            return recourse.program.solve(points[run], known=share, keep=keep)[:2]

        return self._joined(task)

    def plans(self, points: Points) -> list[np.ndarray]:
        """Each subproblem's cost, miss, delta-v and delta-v to return."""
        return self._joined(lambda recourse, run: recourse.plans(points[run])[:4])

    def _joined(self, task: Callable[[Recourse, slice], Any]) -> list[np.ndarray]:
        def numbered(k: int) -> Any:
            return task(*self._runs[k])

        with WorkerPool(numbered, self._workers, threads=True) as pool:
            answers = pool.map(range(len(self._runs)))
        return [np.concatenate(parts) for parts in zip(*answers, strict=True)]
