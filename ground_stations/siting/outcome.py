"""Working out all that is reported about a network."""

import itertools
from typing import Any

import numpy as np

from ground_stations.constraints import Constraints
from ground_stations.recourse.accounts import accounts
from ground_stations.recourse.deadline import evaluator_of
from ground_stations.siting import neighbours
from ground_stations.siting.instance import Instance
from ground_stations.siting.limit import NO_LIMIT, TimeLimit
from ground_stations.siting.records import MOST_TIES, Case, Outcome


def describe(
    instance: Instance,
    case: Case,
    constraints: Constraints,
    network: np.ndarray,
    *,
    find_ties: bool = False,
    limit: TimeLimit = NO_LIMIT,
) -> Outcome:
    evaluator = evaluator_of(case.recourse, instance.study.workers)
    weights = case.recourse.probabilities
    flows, latencies = accounts(evaluator, network)
    built, deadline_s = network & ~constraints.existing, case.recourse.deadline_s
    values = evaluator.values(network)
    objective = float(weights @ values)
    means: dict[str, Any] = {
        key: float(weights @ column) for key, column in flows._asdict().items()
    }
    waiting_s, cost = means.pop("waiting_s"), float(instance.sites.cost[built].sum())
    tied = neighbours.ties(evaluator, constraints, network, limit) if find_ties else ()
    return Outcome(
        build=constraints.build,
        buffer=case.recourse.buffer,
        stations=instance.names_of(network),
        new_stations=instance.names_of(built),
        cost=None if np.isnan(cost) or np.isnan(instance.sites.cost).all() else cost,
        objective=objective,
        ceiling=evaluator.expected(~constraints.forbidden),
        **{f"expected_{key}": value for key, value in means.items()},
        mean_latency_s=waiting_s / means["download"] if means["download"] else None,
        latency_percentiles_s=latencies.percentiles_s() if latencies else None,
        share_in_time=objective if deadline_s else None,
        share_of_download_in_time=(
            latencies.share_within(deadline_s) if latencies and deadline_s else None
        ),
        ties=[instance.names_of(other) for other in itertools.islice(tied, MOST_TIES)],
        network=network,
        by_scenario=flows,
        scenario_objectives=values,
    )


def build_curve(
    instance: Instance,
    case: Case,
    constraints: Constraints,
    network: np.ndarray,
    limit: TimeLimit = NO_LIMIT,
) -> list[tuple[str, float]]:
    """Each station in its order of building, with the objective then. The first entry has none."""
    evaluator = evaluator_of(case.recourse, instance.study.workers)
    order = neighbours.build_order(evaluator, constraints, network, beyond=2, limit=limit)
    added = [(instance.sites.names[station], value) for station, value in order]
    return [("", evaluator.expected(constraints.existing)), *added]
