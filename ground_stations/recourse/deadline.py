"""The second stage with a deadline: the share of time in view that a contact soon follows.

A pass from s to e serves a picture taken from s + contact - deadline to e - contact. Time in view
is cut into pieces by the stations that serve it, and a piece is in time if any of them is open.
"""

import functools
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ground_stations.recourse.evaluation import Evaluator
from ground_stations.recourse.passes import passes_of, timelines_of
from ground_stations.recourse.segments import RecourseData, Timelines


class Pieces(NamedTuple):
    shares: sparse.csr_array  # (scenarios, pieces), of each scenario's time in view
    servers: sparse.csr_array  # (pieces, stations), of ones


def evaluator_of(recourse: RecourseData, workers: int | None = 1) -> Evaluator:
    """The one for this problem's objective."""
    return (Evaluator if recourse.deadline_s is None else _DeadlineEvaluator)(recourse, workers)


class _DeadlineEvaluator(Evaluator):
    """Values are shares. `history` is still the schedule that downloads the most."""

    def _run(
        self, opened: np.ndarray, scenarios: np.ndarray | None, fills: tuple[float, ...]
    ) -> tuple[np.ndarray, np.ndarray]:
        shares, servers = pieces_of(self.recourse)
        served = servers @ np.asarray(opened, dtype=float)
        values = shares @ np.minimum(served, 1.0)
        cuts = np.zeros((len(fills), self.scenarios, self.stations + 1))
        for cut, fill in zip(cuts, fills, strict=True):
            short = served < fill
            cut[:, :-1] = (shares.multiply(short) @ servers).toarray()
            cut[:, -1] = shares @ (1.0 - short)
        if scenarios is not None:
            values[~scenarios], cuts[:, ~scenarios] = 0.0, 0.0
        return values, cuts


@functools.lru_cache(maxsize=1)
def pieces_of(recourse: RecourseData) -> Pieces:
    """Pictures whose deadline falls after the horizon are left out."""
    assert recourse.deadline_s is not None
    chains, horizon_s = recourse.chains, recourse.timelines.end_s[-1]
    lines = _serving(recourse, recourse.deadline_s)
    # Timelines are laid end to end, so that one search places every window.
    edges_s = np.r_[0.0, lines.end_s + horizon_s * _owners(lines.first)]
    chain = _owners(chains.first)
    start_s, end_s = (
        np.minimum(times_s, horizon_s - recourse.deadline_s) + horizon_s * chains.timeline[chain]
        for times_s in (chains.start_s, chains.end_s)
    )
    low = np.searchsorted(edges_s, start_s, "right") - 1
    first = np.r_[0, np.cumsum(np.maximum(np.searchsorted(edges_s, end_s) - low, 0))]
    window = _owners(first)
    piece = low[window] + np.arange(len(window)) - first[window]
    lengths_s = np.minimum(end_s[window], edges_s[piece + 1])
    lengths_s -= np.maximum(start_s[window], edges_s[piece])

    scenario, count = chains.scenario[chain[window]], len(recourse.probabilities)
    parts = lengths_s / np.maximum(np.bincount(scenario, lengths_s, count), 1e-300)[scenario]
    used, column = np.unique(piece, return_inverse=True)
    shape = len(lines.end_s), len(recourse.downlink_rates)
    servers = sparse.csr_array((np.ones(len(lines.stations)), lines.stations, lines.seen), shape)
    servers = servers[used]
    servers.sum_duplicates()  # two passes of one station may serve the same picture
    return Pieces(sparse.csr_array((parts, (scenario, column)), (count, len(used))), servers.sign())


def _serving(recourse: RecourseData, deadline_s: float) -> Timelines:
    """Which stations would have a picture down in time, by when it is taken."""
    passes, contact_s = passes_of(recourse), recourse.min_contact_s
    from_s = np.maximum(passes.start_s + contact_s - deadline_s, 0.0)
    to_s = np.maximum(passes.end_s - contact_s, from_s)
    return timelines_of(recourse, passes._replace(start_s=from_s, end_s=to_s))


def _owners(first: np.ndarray) -> np.ndarray:
    """For each item, the k for which it lies from `first[k]` to `first[k + 1]`."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))
