"""Optimality cuts from the prices that a chain's pass leaves behind."""

import numpy as np

from blastoff.core.jit import kernel
from ground_stations.recourse.chain import CHEAPEST, DEAREST, END, IN_VIEW, merge_links, run_chain
from ground_stations.recourse.segments import Chains, Timelines


@kernel
def add_cut(
    lines: Timelines,
    timeline: int,
    steps: np.ndarray,
    count: int,
    opened: np.ndarray,
    fill: float,
    terms: tuple[np.ndarray, float, float, float],
    cut: np.ndarray,
) -> None:
    """Add to `cut` (a slope for each station, then the constant) a bound on the chain's value.

    It is the dual objective at the highest optimal prices of data, which leave the least to gain
    from a closed station. Time is priced by the station that brings the open share up to `fill`.
    """
    rates, collect_rate, buffer, holding_per_s = terms
    segment = lines.first[timeline + 1] - 1
    # Prices are discounted as in `run_chain`; `worth` is a price without its discount. Data left
    # at the horizon is worth nothing.
    later = -holding_per_s * steps[count - 1, END]
    for step in range(count - 1, -1, -1):
        start_s, end_s = steps[step - 1, END] if step else 0.0, steps[step, END]
        # A price carries back unchanged unless the buffer is empty or full. Where it rises with
        # time the buffer is full, and the rise is the dual of its capacity.
        price = min(max(later, steps[step, CHEAPEST]), steps[step, DEAREST])
        cut[-1] += buffer * max(later - price, 0.0)
        later, worth = price, price + holding_per_s * (start_s + end_s) / 2
        collecting = max(worth, 0.0) * collect_rate if steps[step, IN_VIEW] > 0 else 0.0
        if worth >= 1:  # data is worth as much aboard as sent, so no station gains anything
            cut[-1] += collecting * (end_s - start_s)
            continue
        # A step may merge segments that differ in their closed stations, so visit each of them.
        while end_s > start_s:
            while segment > lines.first[timeline] and lines.end_s[segment - 1] >= end_s:
                segment -= 1
            from_s = lines.end_s[segment - 1] if segment > lines.first[timeline] else 0.0
            length_s, end_s = end_s - max(from_s, start_s), from_s
            second, share = collecting, 0.0  # what a second of the satellite's time is worth
            for entry in range(lines.seen[segment], lines.seen[segment + 1]):
                share += opened[lines.stations[entry]]
                if share >= fill:
                    second = max(second, rates[lines.stations[entry]] * (1 - worth))
                    break
            cut[-1] += second * length_s
            for entry in range(lines.seen[segment], lines.seen[segment + 1]):
                gain = rates[lines.stations[entry]] * (1 - worth) - second
                if gain <= 0:  # the rest are slower still
                    break
                cut[lines.stations[entry]] += gain * length_s


@kernel
def run_chains(
    lines: Timelines,
    chains: Chains,
    chosen: np.ndarray,
    opened: np.ndarray,
    fills: np.ndarray,
    terms: tuple[np.ndarray, float, float, float],
    work: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    values: np.ndarray,
    cuts: np.ndarray,
) -> int:
    """Add each chosen chain's value, and a cut for each of `fills`, to its scenario's.

    The last chain's steps stay in `work[3]`, and their count is returned.
    """
    spans, links, offers, steps = work
    rates, collect_rate, buffer, holding_per_s = terms
    timeline, count, horizon_s = -1, 0, lines.end_s[-1]
    for chain in chosen:
        if chains.timeline[chain] != timeline:
            timeline = chains.timeline[chain]
            merge_links(lines, timeline, opened, rates, holding_per_s == 0, spans, links)
        value, count = run_chain(
            chains,
            chain,
            spans,
            links,
            horizon_s,
            collect_rate,
            buffer,
            holding_per_s,
            offers,
            steps,
        )
        scenario = chains.scenario[chain]
        values[scenario] += value
        for k in range(len(fills)):
            add_cut(lines, timeline, steps, count, opened, fills[k], terms, cuts[k, scenario])
    return count
