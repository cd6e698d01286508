"""Where the data goes, and how long it waits."""

from typing import NamedTuple

import numpy as np

from ground_stations.recourse.evaluation import BufferHistory, Evaluator


class Accounts(NamedTuple):
    """By scenario. What is in view is the sum of the next four."""

    in_view: np.ndarray
    download: np.ndarray
    aboard_at_end: np.ndarray
    lost_to_full_buffer: np.ndarray
    passed_while_sending: np.ndarray
    waiting_s: np.ndarray  # summed over the data sent, first in, first out


def accounts(evaluator: Evaluator, network: np.ndarray) -> Accounts:
    totals = np.zeros((evaluator.scenarios, len(Accounts._fields)))
    for chain, scenario in enumerate(evaluator.recourse.chains.scenario):
        history = evaluator.history(network, chain)
        in_view, collected, sent = (
            history.in_view.sum(),
            history.collected.sum(),
            history.sent.sum(),
        )
        passed = history.in_view @ history.sending
        flows = np.array([in_view, sent, collected - sent, in_view - collected - passed, passed])
        totals[scenario] += [*np.where(flows > 1e-12 * in_view, flows, 0.0), _waiting_s(history)]
    return Accounts(*totals.T)


def _waiting_s(history: BufferHistory) -> float:
    """The sum of sending times less that of collecting times, for the data that was sent."""
    lengths_s = np.diff(history.end_s, prepend=0.0)
    used = np.clip(
        history.sent.sum() - (history.collected.cumsum() - history.collected), 0, history.collected
    )
    share = np.divide(used, history.collected, out=np.zeros_like(used), where=history.collected > 0)
    collected_s = used @ (history.end_s - lengths_s * (1 - share / 2))
    return max(float(history.sent @ (history.end_s - lengths_s / 2) - collected_s), 0.0)
