"""One buffer's linear program, solved in one compiled pass. docs/siting-method.md has the proof.

Take each step of time as sending all that it can, which leaves a demand for data. A step in view
offers data: idle time at no price, and time taken from a station of rate r at a price of
r / (r + collect rate) in lost download. Demand takes the cheapest offers still standing, and the
dearest are withdrawn whenever they would overfill the buffer. A holding cost makes earlier offers
dearer.
"""

import numpy as np

from blastoff.core.jit import kernel
from ground_stations.recourse.segments import Chains, Timelines

# The columns of a table of steps. SENDING is a share of time, kept right only while in view.
END, IN_VIEW, COLLECTED, SENT, SENDING, CHEAPEST, DEAREST = range(7)
_PRICE, _AMOUNT, _STEP, _LOSS = range(4)  # and of the offers


@kernel
def merge_links(
    lines: Timelines,
    timeline: int,
    opened: np.ndarray,
    rates: np.ndarray,
    merge: bool,
    spans: np.ndarray,
    links: np.ndarray,
) -> None:
    """Reduce a timeline to what the open stations offer.

    Span k ends at `spans[k, 0]` and has links `spans[k - 1, 1]` to `spans[k, 1]`. A link is a rate
    and its share of the time, the fastest first. Equal neighbours become one span if `merge`.
    """
    span = before = start = 0  # where the links of the last span, and of this one, begin
    for segment in range(lines.first[timeline], lines.first[timeline + 1]):
        stop, free = start, 1.0  # one antenna: the fastest stations take its time first
        for entry in range(lines.seen[segment], lines.seen[segment + 1]):
            station = lines.stations[entry]
            share = min(opened[station], free)
            if share > 0:
                if stop == start or links[stop - 1, 0] != rates[station]:
                    links[stop, 0], links[stop, 1] = rates[station], 0.0
                    stop += 1
                links[stop - 1, 1] += share
                free -= share
        same = merge and span > 0 and stop - start == start - before
        for k in range(stop - start if same else 0):
            same &= links[before + k, 0] == links[start + k, 0]
            same &= links[before + k, 1] == links[start + k, 1]
        if not same:
            spans[span, 1] = stop
            span, before, start = span + 1, start, stop
        spans[span - 1, 0] = lines.end_s[segment]


@kernel
def _insert(
    offers: np.ndarray, low: int, high: int, offer: tuple[float, float, float, float]
) -> None:
    """Ties go to the earliest free offer and to the latest priced one, so data leaves early."""
    slot = high
    while slot > low and (
        offers[slot - 1, _PRICE] > offer[_PRICE]
        or (offers[slot - 1, _PRICE] == offer[_PRICE] and offer[_LOSS] > 0)
    ):
        for column in range(4):
            offers[slot, column] = offers[slot - 1, column]
        slot -= 1
    for column in range(4):
        offers[slot, column] = offer[column]


@kernel
def run_chain(
    chains: Chains,
    chain: int,
    spans: np.ndarray,
    links: np.ndarray,
    horizon_s: float,
    collect_rate: float,
    buffer: float,
    holding_per_s: float,
    offers: np.ndarray,
    steps: np.ndarray,
) -> tuple[float, int]:
    """The optimal value and the number of steps. `steps` gets the schedule and the prices."""
    window, stop_window = chains.first[chain], chains.first[chain + 1]
    now_s = value = stock = 0.0
    span = step = low = high = first_link = 0  # offers `low` to `high` stand, the cheapest first
    while now_s < horizon_s:
        # A step ends with its span, or where a window on the disaster opens or closes.
        end_s, rate = spans[span, 0], 0.0
        if window < stop_window and chains.start_s[window] <= now_s:
            end_s, rate = min(end_s, chains.end_s[window]), collect_rate
        elif window < stop_window:
            end_s = min(end_s, chains.start_s[window])
        # Holding from one time to another costs the difference of their discounts, so an offer's
        # price can be fixed when it is made, and the order of standing offers never changes.
        length_s, discount = end_s - now_s, holding_per_s * (now_s + end_s) / 2
        stop_link, sending, demand = int(spans[span, 1]), 0.0, 0.0
        for link in range(first_link, stop_link):
            sending += links[link, 1]
            demand += links[link, 0] * links[link, 1] * length_s
        for link in range(first_link, stop_link + 1 if rate > 0 else 0):  # the last is idle time
            speed, share = (
                (links[link, 0], links[link, 1]) if link < stop_link else (0.0, 1 - sending)
            )
            if share > 0:
                # Time moved from sending to collecting raises the buffer at both rates at once.
                amount, loss = (rate + speed) * share * length_s, speed / (rate + speed)
                _insert(offers, low, high, (loss - discount, amount, float(step), loss))
                high, stock = high + 1, stock + amount
        steps[step, END], steps[step, IN_VIEW] = end_s, rate * length_s
        steps[step, COLLECTED], steps[step, SENT], steps[step, SENDING] = 0.0, demand, sending
        # Meet the demand from the cheapest offers, and book each to the step that made it.
        reward = 1 - discount
        while demand > 0 and low < high and offers[low, _PRICE] < reward:
            taken, source = min(demand, offers[low, _AMOUNT]), int(offers[low, _STEP])
            value += taken * (reward - offers[low, _PRICE])
            collected = taken * (1 - offers[low, _LOSS])
            steps[source, COLLECTED] += collected
            if offers[low, _LOSS] > 0:
                steps[source, SENT] -= taken - collected
                steps[source, SENDING] -= collected / steps[source, IN_VIEW]
            offers[low, _AMOUNT] -= taken
            demand, stock = demand - taken, stock - taken
            low += offers[low, _AMOUNT] <= 0
        steps[step, SENT] -= demand  # what found nothing to send
        # One more unit here would replace the cheapest standing offer, or else earn the reward.
        # That, and the last offer trimmed below, bound the dual price that `add_cut` chooses.
        steps[step, CHEAPEST] = min(offers[low, _PRICE], reward) if low < high else reward
        steps[step, DEAREST] = np.inf
        # Every standing offer would have to cross this step's end, so only a bufferful may stay.
        while stock > buffer and low < high:
            steps[step, DEAREST] = offers[high - 1, _PRICE]
            if offers[high - 1, _AMOUNT] > stock - buffer:
                offers[high - 1, _AMOUNT] -= stock - buffer
                stock = buffer
            else:
                high, stock = high - 1, stock - offers[high - 1, _AMOUNT]
        if low == high:  # also clears the rounding that `stock` has gathered
            low, high, stock = 0, 0, 0.0
        window += window < stop_window and chains.end_s[window] <= end_s
        if spans[span, 0] <= end_s:
            span, first_link = span + 1, stop_link
        now_s, step = end_s, step + 1
    for slot in range(low, high if holding_per_s == 0 else low):  # free data stays aboard
        if offers[slot, _LOSS] == 0:
            steps[int(offers[slot, _STEP]), COLLECTED] += offers[slot, _AMOUNT]
    return value, step
