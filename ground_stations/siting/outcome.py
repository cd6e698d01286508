"""Working out all that is reported about a network."""

import itertools
from typing import Any

import numpy as np

from ground_stations.constraints import Constraints
from ground_stations.recourse.accounts import accounts
from ground_stations.recourse.evaluation import Evaluator
from ground_stations.siting import neighbours
from ground_stations.siting.instance import Instance
from ground_stations.siting.records import MOST_TIES, Case, Outcome


def describe(
    instance: Instance,
    case: Case,
    constraints: Constraints,
    network: np.ndarray,
    *,
    find_ties: bool = False,
) -> Outcome:
    evaluator = Evaluator(case.recourse, instance.study.workers)
    weights = case.recourse.probabilities
    flows, built = accounts(evaluator, network), network & ~constraints.existing
    means: dict[str, Any] = {
        key: float(weights @ column) for key, column in flows._asdict().items()
    }
    waiting_s, cost = means.pop("waiting_s"), float(instance.sites.cost[built].sum())
    tied = neighbours.ties(evaluator, constraints, network) if find_ties else ()
    return Outcome(
        build=constraints.build,
        buffer=case.recourse.buffer,
        stations=instance.names_of(network),
        new_stations=instance.names_of(built),
        cost=None if np.isnan(cost) or np.isnan(instance.sites.cost).all() else cost,
        objective=evaluator.expected(network),
        ceiling=evaluator.expected(~constraints.forbidden),
        **{f"expected_{key}": value for key, value in means.items()},
        mean_latency_s=waiting_s / means["download"] if means["download"] else None,
        ties=[instance.names_of(other) for other in itertools.islice(tied, MOST_TIES)],
        network=network,
        by_scenario=flows,
    )


def build_curve(
    instance: Instance, case: Case, constraints: Constraints, network: np.ndarray
) -> list[tuple[str, float]]:
    """Each station in its order of building, with the objective then. The first entry has none."""
    evaluator = Evaluator(case.recourse, instance.study.workers)
    order = neighbours.build_order(evaluator, constraints, network, beyond=2)
    added = [(instance.sites.names[station], value) for station, value in order]
    return [("", evaluator.expected(constraints.existing)), *added]
