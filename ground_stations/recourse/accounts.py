"""Where the data goes, and how long it waits."""

from typing import NamedTuple

import numpy as np

from ground_stations.recourse.evaluation import BufferHistory, Evaluator

_PERCENTILES = (50, 90, 95, 99)
_LEAST_SPREAD_S = 1e-3


class Accounts(NamedTuple):
    """By scenario. What is in view is the sum of the next four."""

    in_view: np.ndarray
    download: np.ndarray
    aboard_at_end: np.ndarray
    lost_to_full_buffer: np.ndarray
    passed_while_sending: np.ndarray
    waiting_s: np.ndarray  # summed over the data sent, first in, first out


class Latencies(NamedTuple):
    """The share of the expected download that waits no longer than each time."""

    times_s: np.ndarray
    shares: np.ndarray

    def percentiles_s(self) -> dict[str, float]:
        return {f"p{p}": float(np.interp(p / 100, self.shares, self.times_s)) for p in _PERCENTILES}

    def share_within(self, time_s: float) -> float:
        return float(np.interp(time_s, self.times_s, self.shares))


def accounts(evaluator: Evaluator, network: np.ndarray) -> tuple[Accounts, Latencies | None]:
    """There are no latencies if nothing comes down."""
    totals, lots = np.zeros((evaluator.scenarios, len(Accounts._fields))), [np.empty((3, 0))]
    for chain, scenario in enumerate(evaluator.recourse.chains.scenario):
        history = evaluator.history(network, chain)
        in_view, collected, sent = (
            history.in_view.sum(),
            history.collected.sum(),
            history.sent.sum(),
        )
        passed = history.in_view @ history.sending
        flows = np.array([in_view, sent, collected - sent, in_view - collected - passed, passed])
        amounts, first_s, last_s = _lots(history)
        waiting_s = amounts @ (first_s + last_s) / 2
        totals[scenario] += [*np.where(flows > 1e-12 * in_view, flows, 0.0), waiting_s]
        weight = evaluator.recourse.probabilities[scenario]
        lots.append(np.array([weight * amounts, first_s, last_s]))
    return Accounts(*totals.T), _latencies(*np.concatenate(lots, axis=1))


def _lots(history: BufferHistory) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Amounts that are collected in one step and sent in one step, first in, first out; and how
    long the first and the last of each waited."""
    edges_s = np.r_[0.0, history.end_s]
    into, out = (np.r_[0.0, np.maximum(f, 0).cumsum()] for f in (history.collected, history.sent))
    levels = np.unique(np.minimum(np.r_[into, out], min(into[-1], out[-1])))
    bounds = np.array([levels[:-1], levels[1:]])[:, np.diff(levels) > 1e-12 * levels[-1]]

    def reached_s(totals: np.ndarray) -> np.ndarray:
        step = np.searchsorted(totals, bounds.mean(axis=0)) - 1
        along = (bounds - totals[step]) / (totals[step + 1] - totals[step])
        return edges_s[step] + along * (edges_s[step + 1] - edges_s[step])

    first_s, last_s = np.maximum(reached_s(out) - reached_s(into), 0.0)
    return bounds[1] - bounds[0], first_s, last_s


def _latencies(amounts: np.ndarray, first_s: np.ndarray, last_s: np.ndarray) -> Latencies | None:
    """Each lot's waits are evenly spread, so the distribution is piecewise linear."""
    if not amounts.sum():
        return None
    low_s = np.minimum(first_s, last_s)
    high_s = np.maximum(np.maximum(first_s, last_s), low_s + _LEAST_SPREAD_S)
    knots_s, densities = np.r_[low_s, high_s], amounts / (high_s - low_s)
    order = np.argsort(knots_s, kind="stable")
    slopes = np.maximum(np.r_[densities, -densities][order].cumsum()[:-1], 0.0)
    below = np.r_[0.0, (slopes * np.diff(knots_s[order])).cumsum()]
    return Latencies(knots_s[order], below / below[-1])
