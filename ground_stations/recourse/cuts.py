"""Optimality cuts from the prices that a chain's pass leaves behind."""

import numpy as np

from blastoff.core.jit import kernel
from ground_stations.recourse.chain import CHEAPEST, DEAREST, END, IN_VIEW, merge_links, run_chain
from ground_stations.recourse.passes import Passes
from ground_stations.recourse.segments import Chains, Timelines

# The columns of a table of stretches of time with steady prices, the latest first. _MARGIN is what
# sending a unit of data gains, and _SECOND is what a second of the satellite's time is worth.
_FROM, _TO, _MARGIN, _SECOND = range(4)


@kernel
def _marginal_rates(
    lines: Timelines,
    timeline: int,
    opened: np.ndarray,
    fill: float,
    rates: np.ndarray,
    out: np.ndarray,
) -> None:
    """For each segment, the rate of the station that brings the open share up to `fill`, or 0."""
    for segment in range(lines.first[timeline], lines.first[timeline + 1]):
        rate = share = 0.0
        for entry in range(lines.seen[segment], lines.seen[segment + 1]):
            share += opened[lines.stations[entry]]
            if share >= fill:
                rate = rates[lines.stations[entry]]
                break
        out[segment - lines.first[timeline]] = rate


@kernel
def add_cut(
    lines: Timelines,
    timeline: int,
    steps: np.ndarray,
    count: int,
    marginal_rates: np.ndarray,
    passes: Passes,
    terms: tuple[np.ndarray, float, float, float],
    stretches: np.ndarray,
    cut: np.ndarray,
) -> None:
    """Add to `cut` (a slope for each station, then the constant) a bound on the chain's value.

    It is the dual objective at the highest optimal prices of data, which leave the least to gain
    from a closed station. Time is priced by each segment's marginal rate.
    """
    rates, collect_rate, buffer, holding_per_s = terms
    segment, made = lines.first[timeline + 1] - 1, 0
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
        # A step may merge segments that differ in their marginal rate, so visit each of them.
        while end_s > start_s:
            while segment > lines.first[timeline] and lines.end_s[segment - 1] >= end_s:
                segment -= 1
            from_s = lines.end_s[segment - 1] if segment > lines.first[timeline] else 0.0
            from_s, margin = max(from_s, start_s), 1 - worth
            second = max(collecting, marginal_rates[segment - lines.first[timeline]] * margin)
            cut[-1] += second * (end_s - from_s)
            last = max(made - 1, 0)
            steady = stretches[last, _MARGIN] == margin and stretches[last, _SECOND] == second
            if not (made and steady and stretches[last, _FROM] == end_s):
                stretches[made, _TO], stretches[made, _MARGIN] = end_s, margin
                stretches[made, _SECOND] = second
                made += 1
            stretches[made - 1, _FROM] = end_s = from_s
    _add_slopes(passes, timeline, stretches[:made], rates, cut)


@kernel
def _add_slopes(
    passes: Passes, timeline: int, stretches: np.ndarray, rates: np.ndarray, cut: np.ndarray
) -> None:
    """A station gains, over each of its passes, whatever it would earn above the price of time."""
    earliest = len(stretches) - 1
    for number in range(passes.first[timeline], passes.first[timeline + 1]):
        station, start_s, end_s = (
            passes.station[number],
            passes.start_s[number],
            passes.end_s[number],
        )
        while earliest >= 0 and stretches[earliest, _TO] <= start_s:
            earliest -= 1
        k, rate, slope = earliest, rates[station], 0.0
        while k >= 0 and stretches[k, _FROM] < end_s:
            gain = max(rate * stretches[k, _MARGIN] - stretches[k, _SECOND], 0.0)
            slope += gain * (min(end_s, stretches[k, _TO]) - max(start_s, stretches[k, _FROM]))
            k -= 1
        cut[station] += slope


@kernel
def run_chains(
    lines: Timelines,
    passes: Passes,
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
    marginal = np.empty((len(fills), len(spans)))
    stretches = np.empty((len(spans) + len(steps) if len(fills) else 0, 4))
    for chain in chosen:
        if chains.timeline[chain] != timeline:
            timeline = chains.timeline[chain]
            merge_links(lines, timeline, opened, rates, holding_per_s == 0, spans, links)
            for k in range(len(fills)):
                _marginal_rates(lines, timeline, opened, fills[k], rates, marginal[k])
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
            cut = cuts[k, scenario]
            add_cut(lines, timeline, steps, count, marginal[k], passes, terms, stretches, cut)
    return count
