"""A network and all that is reported about it."""

import itertools
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ground_stations.recourse.accounts import Accounts, accounts
from ground_stations.recourse.valuation import Valuer
from ground_stations.siting import information, neighbours
from ground_stations.siting.instance import Case, Instance
from ground_stations.siting.rules import Rules
from ground_stations.siting.search import by_lshaped


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """Amounts are expectations over the disasters, in the rates' unit of data."""

    build: int
    buffer: float
    stations: list[str]  # all that are open
    new_stations: list[str]
    cost: float | None
    objective: float  # the download less the holding cost
    ceiling: float  # the objective with every allowed station open
    expected_download: float
    expected_in_view: float
    expected_aboard_at_end: float
    expected_lost_to_full_buffer: float
    expected_passed_while_sending: float
    mean_latency_s: float | None
    ties: list[list[str]]  # some networks, one swap away, that are worth as much
    information: dict[str, Any] | None = None
    network: np.ndarray = field(repr=False, compare=False)
    by_scenario: Accounts = field(repr=False, compare=False)

    def record(self) -> dict[str, Any]:
        hidden = ("information", "network", "by_scenario")
        shown = {key: value for key, value in vars(self).items() if key not in hidden}
        return shown | (self.information or {})


def describe(
    instance: Instance,
    case: Case,
    rules: Rules,
    network: np.ndarray,
    *,
    find_ties: bool = False,
    value_information: bool = False,
) -> Outcome:
    valuer, weights = Valuer(case.recourse, instance.study.workers), case.recourse.probabilities
    flows, built = accounts(valuer, network), network & ~rules.existing
    means: dict[str, Any] = {
        key: float(weights @ column) for key, column in flows._asdict().items()
    }
    waiting_s, cost = means.pop("waiting_s"), float(instance.sites.cost[built].sum())
    tied = neighbours.ties(valuer, rules, network) if find_ties else ()
    return Outcome(
        build=rules.build,
        buffer=case.recourse.buffer,
        stations=_names(instance, network),
        new_stations=_names(instance, built),
        cost=None if np.isnan(cost) or np.isnan(instance.sites.cost).all() else cost,
        objective=valuer.expected(network),
        ceiling=valuer.expected(~rules.forbidden),
        **{f"expected_{key}": value for key, value in means.items()},
        mean_latency_s=waiting_s / means["download"] if means["download"] else None,
        ties=[_names(instance, other) for other in itertools.islice(tied, neighbours.MOST_TIES)],
        information=_information(instance, case, rules, network) if value_information else None,
        network=network,
        by_scenario=flows,
    )


def _names(instance: Instance, network: np.ndarray) -> list[str]:
    return list(itertools.compress(instance.sites.names, network))


def _information(
    instance: Instance, case: Case, rules: Rules, network: np.ndarray
) -> dict[str, Any]:
    """Equations 5.37 and 5.38. VSS needs positions, which an access report lacks."""
    valuer = Valuer(case.recourse, instance.study.workers)
    objective, (low, high) = (
        valuer.expected(network),
        information.wait_and_see(valuer, rules, network),
    )
    found: dict[str, Any] = {"wait_and_see": low, "evpi": low - objective}
    found |= {"evpi_upper_bound": high - objective, "vss": None, "mean_value_stations": None}
    if not instance.study.target_access:
        mean = instance.case(information.mean_target(case.targets), case.recourse.buffer)
        naive = neighbours.simplest(Valuer(mean.recourse), rules, by_lshaped(mean, rules).x > 0.5)
        found["vss"] = objective - valuer.expected(naive)
        found["mean_value_stations"] = _names(instance, naive)
    return found
