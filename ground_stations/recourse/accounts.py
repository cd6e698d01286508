"""Where the data goes, and how long it waits."""

from typing import NamedTuple

import numpy as np

from ground_stations.recourse.valuation import Schedule, Valuer


class Accounts(NamedTuple):
    """By scenario. What is in view is the sum of the next four."""

    in_view: np.ndarray
    download: np.ndarray
    aboard_at_end: np.ndarray
    lost_to_full_buffer: np.ndarray
    passed_while_sending: np.ndarray
    waiting_s: np.ndarray  # summed over the data sent, first in, first out


def accounts(valuer: Valuer, network: np.ndarray) -> Accounts:
    totals = np.zeros((valuer.scenarios, len(Accounts._fields)))
    for chain, scenario in enumerate(valuer.recourse.chains.scenario):
        plan = valuer.schedule(network, chain)
        in_view, collected, sent = plan.in_view.sum(), plan.collected.sum(), plan.sent.sum()
        passed = plan.in_view @ plan.sending
        flows = np.array([in_view, sent, collected - sent, in_view - collected - passed, passed])
        totals[scenario] += [*np.where(flows > 1e-12 * in_view, flows, 0.0), _waiting_s(plan)]
    return Accounts(*totals.T)


def _waiting_s(plan: Schedule) -> float:
    """The sum of sending times less that of collecting times, for the data that was sent."""
    lengths_s = np.diff(plan.end_s, prepend=0.0)
    used = np.clip(plan.sent.sum() - (plan.collected.cumsum() - plan.collected), 0, plan.collected)
    share = np.divide(used, plan.collected, out=np.zeros_like(used), where=plan.collected > 0)
    collected_s = used @ (plan.end_s - lengths_s * (1 - share / 2))
    return max(float(plan.sent @ (plan.end_s - lengths_s / 2) - collected_s), 0.0)
