"""Networks near a given one: smaller ones and swaps that tie with it, and an order of building."""

from collections.abc import Iterator

import numpy as np

from ground_stations.recourse.valuation import Valuer
from ground_stations.siting.rules import Rules, toggled

MOST_TIES = 8
_TIE = 1e-9  # relative


def polished(valuer: Valuer, rules: Rules, network: np.ndarray) -> np.ndarray:
    """Swap stations for as long as that gains, for a search that was cut short."""
    while True:
        floor = valuer.expected(network) * (1 + _TIE) + np.finfo(float).tiny
        built = np.flatnonzero(network & rules.free).tolist()
        swaps = (n for j in built for n in _swaps(valuer, rules, network, j, floor, ~network))
        if (better := next(swaps, None)) is None:
            return network
        network = better


def simplest(valuer: Valuer, rules: Rules, network: np.ndarray) -> np.ndarray:
    """Drop stations that add nothing; then among ties prefer cheaper ones, and earlier ones."""
    floor = valuer.expected(network) * (1 - _TIE)
    rank = np.lexsort((np.arange(len(network)), rules.costs)).argsort()
    while True:
        built = sorted(np.flatnonzero(network & rules.free).tolist(), key=lambda j: -rank[j])
        fewer = (toggled(network, j) for j in built)
        smaller = next((other for other in fewer if valuer.expected(other) >= floor), None)
        swaps = (n for j in built for n in _swaps(valuer, rules, network, j, floor, rank < rank[j]))
        better = next(swaps, None) if smaller is None else smaller
        if better is None:
            return network
        network = better


def ties(valuer: Valuer, rules: Rules, network: np.ndarray) -> Iterator[np.ndarray]:
    """The networks that differ in one station and are worth as much."""
    value = valuer.expected(network)
    for station in np.flatnonzero(network & rules.free).tolist():
        for other in _swaps(valuer, rules, network, station, value * (1 - _TIE), ~network):
            if valuer.expected(other) <= value * (1 + _TIE):
                yield other


def _swaps(
    valuer: Valuer, rules: Rules, network: np.ndarray, station: int, floor: float, among: np.ndarray
) -> Iterator[np.ndarray]:
    rest = toggled(network, station)
    promising = valuer.expected(rest) + valuer.gains(rest) >= floor
    for other in np.flatnonzero(promising & among & rules.additions(rest) & ~network).tolist():
        if valuer.expected(swapped := toggled(rest, other)) >= floor:
            yield swapped


def build_order(
    valuer: Valuer, rules: Rules, network: np.ndarray, beyond: int
) -> list[tuple[int, float]]:
    """Open the network's new stations one by one, the most useful first, and then `beyond` more.

    Gives each station with the value so far. Gains only shrink as a network grows, so an earlier
    gain bounds a later one and most need no second look.
    """
    opened, order = rules.existing, []
    value, bounds = valuer.expected(opened), np.full(len(network), np.inf)
    for _ in range(np.count_nonzero(network & ~opened) + beyond):
        waiting = network & ~opened
        pool = waiting if waiting.any() else rules.free & ~opened
        bounds = np.minimum(bounds, valuer.gains(opened))
        exact = np.zeros_like(pool)
        while pool.any() and not exact[best := int(np.where(pool, bounds, -1).argmax())]:
            bounds[best], exact[best] = max(valuer.expected(toggled(opened, best)) - value, 0), True
        if not pool.any() or (not waiting.any() and bounds[best] <= _TIE * value):
            break
        opened, value = toggled(opened, best), value + float(bounds[best])
        order.append((best, value))
    return order
