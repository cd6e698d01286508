"""What a network is worth in each scenario."""

import itertools
from typing import NamedTuple

import numpy as np

from blastoff.runtime.pool import WorkerPool
from ground_stations.recourse.chain import COLLECTED, END, IN_VIEW, SENDING, SENT
from ground_stations.recourse.cuts import run_chains
from ground_stations.recourse.passes import passes_of, timelines_of_open
from ground_stations.recourse.segments import RecourseData, Timelines

# Time at a 0/1 point may be priced by the best open station or by the next best. The first bounds
# the gain from adding stations most tightly; the second also bounds the loss from closing one.
FOR_ADDING, FOR_SWAPPING = 1 - 1e-9, 1 + 1e-9
_CHAINS_A_WORKER = 500  # fewer do not repay a thread
_CROWDED_ENTRIES = 50_000  # of a timeline; fewer are scanned sooner than they are cut afresh


class BufferHistory(NamedTuple):
    """One satellite's data in each step of time."""

    end_s: np.ndarray
    in_view: np.ndarray
    collected: np.ndarray
    sent: np.ndarray
    sending: np.ndarray  # the share of a step in view that goes to sending


class Evaluator:
    """The recourse function, with its cuts.

    `opened` is each station's share from 0 to 1. A `scenarios` mask leaves the rest at zero.
    """

    def __init__(self, recourse: RecourseData, workers: int | None = 1) -> None:
        self.recourse = recourse
        self.stations, self.scenarios = len(recourse.downlink_rates), len(recourse.probabilities)
        self._workers = 1 if workers == 1 else WorkerPool(len, workers).size
        lines, self._passes = recourse.timelines, passes_of(recourse)
        segments, entries = np.diff(lines.first).max(), np.diff(lines.seen[lines.first]).max()
        steps = segments + 2 * np.diff(recourse.chains.first).max(initial=0)
        offers = entries + steps + (steps - segments) * np.diff(lines.seen).max()
        # Room for the longest chain. Each window on the disaster can split two segments, and each
        # step offers data once for every link and once for its idle time.
        self._shapes = (segments, 2), (entries + 1, 2), (offers + 1, 4), (steps, 7)

    def values(self, opened: np.ndarray, scenarios: np.ndarray | None = None) -> np.ndarray:
        return self._run(opened, scenarios, ())[0]

    def expected(self, opened: np.ndarray) -> float:
        return float(self.recourse.probabilities @ self.values(opened))

    def cuts(
        self, opened: np.ndarray, fill: float, scenarios: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Constants and slopes of a bound on each scenario's value that is exact at `opened`."""
        cuts = self._run(opened, scenarios, (fill,))[1][0]
        return cuts[:, -1], cuts[:, :-1]

    def gains(self, opened: np.ndarray) -> np.ndarray:
        """For each closed station, a bound on what opening it adds to the expectation."""
        return self.recourse.probabilities @ self.cuts(opened, FOR_ADDING)[1]

    def history(self, opened: np.ndarray, chain: int) -> BufferHistory:
        steps = self._pass(self._lines_for_values(opened), opened, np.array([chain]), ())[2]
        return BufferHistory(*steps[:, [END, IN_VIEW, COLLECTED, SENT, SENDING]].T)

    def _run(
        self, opened: np.ndarray, scenarios: np.ndarray | None, fills: tuple[float, ...]
    ) -> tuple[np.ndarray, np.ndarray]:
        owner = self.recourse.chains.scenario
        chosen = np.arange(len(owner)) if scenarios is None else np.flatnonzero(scenarios[owner])
        shares = min(self._workers, len(chosen) // _CHAINS_A_WORKER, self.scenarios)
        lines = self.recourse.timelines if fills else self._lines_for_values(opened)
        if shares < 2:
            return self._pass(lines, opened, chosen, fills)[:2]

        def task(block: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
            mine = chosen[(owner[chosen] >= block[0]) & (owner[chosen] < block[1])]
            values, cuts, _ = self._pass(lines, opened, mine, fills)
            return values[slice(*block)], cuts[:, slice(*block)].copy()

        blocks = itertools.pairwise(self.scenarios * k // shares for k in range(shares + 1))
        with WorkerPool(task, shares, threads=True) as pool:
            values, cuts = zip(*pool.map(blocks), strict=True)
        return np.concatenate(values), np.concatenate(cuts, axis=1)

    def _lines_for_values(self, opened: np.ndarray) -> Timelines:
        """Closed stations change no value, unless a holding cost is charged segment by segment."""
        lines = self.recourse.timelines
        crowded = len(lines.stations) > _CROWDED_ENTRIES * (len(lines.first) - 1)
        few_open = 10 * np.count_nonzero(opened) <= self.stations
        if crowded and few_open and not self.recourse.holding_per_s:
            return timelines_of_open(self.recourse, opened)
        return lines

    def _pass(
        self, lines: Timelines, opened: np.ndarray, chosen: np.ndarray, fills: tuple[float, ...]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        spans, links, offers, steps = map(np.empty, self._shapes)
        values = np.zeros(self.scenarios)
        cuts = np.zeros((len(fills), self.scenarios, self.stations + 1))
        problem, work = self.recourse, (spans, links, offers, steps)
        point = np.array(opened, dtype=float), np.array(fills, dtype=float)
        count = run_chains(
            lines, self._passes, problem.chains, chosen, *point, problem.terms, work, values, cuts
        )
        return values, cuts, steps[:count]
