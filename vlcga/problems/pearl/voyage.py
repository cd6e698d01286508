"""One platform's voyage: after its waypoints until the last moment, and then home.

Orders change, and the turn for home is made, only at the end of a watch: an hour, or less.
A track is rows of time in seconds, x and y.
"""

import math

import numpy as np

from blastoff.astro.grid import Grid
from blastoff.core.jit import formula, kernel
from vlcga.problems.pearl.homing import Home, best_entry, least_time_s
from vlcga.problems.pearl.sea import (
    METRES_PER_DEG,
    Sea,
    current_m_s,
    free_share,
    length_m,
    steer,
)

Pace = tuple[float, float, float]  # degrees a second in x and y, and seconds to the waypoint

_RESERVE = 1.002  # the time home is padded by this factor, and by a watch
_HOPELESS = 0.9  # outward sailing ends once even this share of the time home is too long
_SHORTEST_STEP_S = 60.0
_STAND_OFF_M = 5.0


@formula
def padded_s(home_s: float, watch_s: float) -> float:
    return _RESERVE * home_s + watch_s


@formula
def heading(x: float, y: float, to_x: float, to_sin: float, to_cos: float) -> tuple[float, ...]:
    """East and north of the great circle to a place, about its length in metres, and cos(y)."""
    sin, cos, turn = math.sin(math.radians(y)), math.cos(math.radians(y)), math.radians(to_x - x)
    east, north = to_cos * math.sin(turn), cos * to_sin - sin * to_cos * math.cos(turn)
    sine = math.sqrt(east * east + north * north) + 1e-300
    return east / sine, north / sine, math.degrees(sine) * METRES_PER_DEG, cos


@formula
def can_hold(flow: Grid, currents: np.ndarray, speed: float, x: float, y: float) -> bool:
    u, v = current_m_s(flow, currents, x, y)
    return u * u + v * v <= speed * speed


@kernel
def is_hopeless(chart: Grid, home: Home, x: float, y: float, left_s: float) -> bool:
    return _HOPELESS * least_time_s(chart, home, x, y) > left_s


@kernel
def sail(
    sea: Sea, home: Home, speed: float, orders: np.ndarray, watch_s: float, end_s: float
) -> tuple[np.ndarray, int, float]:
    """The track, its row at the turn for home, and its length in metres.

    `orders` are rows of time, x and y, of which the first is the origin at time 0.
    """
    outward = np.empty((int(end_s / watch_s) + 1, 3))
    last = _follow_orders(sea, home, speed, orders, watch_s, end_s, outward)
    turn, home_s, entry = last_turn(sea, home, speed, outward[: last + 1], watch_s, end_s)
    rows, node = turn + 1, entry
    while node >= 0:
        rows, node = rows + 1, home.onward[node]
    track, node, total_m = np.empty((rows, 3)), entry, 0.0
    for k in range(rows):
        if k <= turn:
            time_s, x, y = outward[k, 0], outward[k, 1], outward[k, 2]
        else:
            time_s = outward[turn, 0] + home_s - home.time_s[node]
            x, y, node = home.places[node, 0], home.places[node, 1], home.onward[node]
        track[k, 0], track[k, 1], track[k, 2] = time_s, x, y
        if k and (x != track[k - 1, 1] or y != track[k - 1, 2]):
            total_m += length_m(track[k - 1, 1], track[k - 1, 2], x, y)
    return track, turn, total_m


@kernel
def last_turn(
    sea: Sea, home: Home, speed: float, outward: np.ndarray, watch_s: float, end_s: float
) -> tuple[int, float, int]:
    """The last row from which home is in reach, the time home, and the node to make for."""
    for row in range(len(outward) - 1, -1, -1):
        left_s, x, y = end_s - outward[row, 0], outward[row, 1], outward[row, 2]
        if row == 0 or least_time_s(sea.chart, home, x, y) <= left_s:
            home_s, entry = best_entry(sea, home, speed, x, y)
            if padded_s(home_s, watch_s) <= left_s:
                break
    # Beside a shore the quick figure can be too long, and so pass over rows that are in reach.
    for later in range(row + 1, len(outward)):
        left_s, x, y = end_s - outward[later, 0], outward[later, 1], outward[later, 2]
        if least_time_s(sea.chart, home, x, y) <= left_s:
            break  # tried above
        later_s, later_entry = best_entry(sea, home, speed, x, y)
        if padded_s(later_s, watch_s) > left_s:
            break
        row, home_s, entry = later, later_s, later_entry
    return row, home_s, entry


@kernel
def _follow_orders(
    sea: Sea,
    home: Home,
    speed: float,
    orders: np.ndarray,
    watch_s: float,
    end_s: float,
    track: np.ndarray,
) -> int:
    """Fill a row for each watch until sailing on is of no use, and return the last row."""
    flow, currents, chart, first, shores = sea
    x, y, given, holding = orders[0, 1], orders[0, 2], 0, False
    for row in range(len(track)):
        now_s = row * watch_s
        track[row, 0], track[row, 1], track[row, 2] = now_s, x, y
        if row % 8 == 0 and is_hopeless(chart, home, x, y, end_s - now_s):
            break
        while given < len(orders) and orders[given, 0] <= now_s:
            to_x, to_y, given, holding = orders[given, 1], orders[given, 2], given + 1, False
            goal = to_x, to_y, math.sin(math.radians(to_y)), math.cos(math.radians(to_y))
            pace = 0.0, 0.0, 0.0
        if holding:
            continue
        new_x, new_y, pace, holding = _one_watch(flow, currents, speed, x, y, goal, pace, watch_s)
        share = free_share(chart, first, shores, x, y, new_x, new_y)
        if share <= 1:
            share = max(share - _STAND_OFF_M / length_m(x, y, new_x, new_y), 0.0)
            new_x, new_y, holding = x + share * (new_x - x), y + share * (new_y - y), True
            if not can_hold(flow, currents, speed, new_x, new_y):
                break
        x, y = new_x, new_y
    return row


@formula
def _one_watch(
    flow: Grid,
    currents: np.ndarray,
    speed: float,
    x: float,
    y: float,
    goal: tuple[float, float, float, float],
    pace: Pace,
    left_s: float,
) -> tuple[float, float, Pace, bool]:
    """Midpoint steps, which shorten near the waypoint. Also whether it then holds there.

    Far from the waypoint, the last step's pace is good enough to find the next midpoint.
    """
    while left_s > 0:
        if pace[2] < 4 * left_s:
            pace = _pace(flow, currents, speed, x, y, goal)
            if pace[2] <= _SHORTEST_STEP_S and can_hold(flow, currents, speed, goal[0], goal[1]):
                return goal[0], goal[1], pace, True
        step_s = min(left_s, max(0.7 * pace[2], _SHORTEST_STEP_S))
        middle_x, middle_y = x + pace[0] * step_s / 2, y + pace[1] * step_s / 2
        pace = _pace(flow, currents, speed, middle_x, middle_y, goal)
        x, y, left_s = x + pace[0] * step_s, y + pace[1] * step_s, left_s - step_s
    return x, y, pace, False


@formula
def _pace(
    flow: Grid,
    currents: np.ndarray,
    speed: float,
    x: float,
    y: float,
    goal: tuple[float, float, float, float],
) -> Pace:
    east, north, gap_m, cos = heading(x, y, goal[0], goal[2], goal[3])
    u, v = current_m_s(flow, currents, x, y)
    u, v = steer(east, north, u, v, speed)
    gap_s = gap_m / (math.sqrt(u * u + v * v) + 1e-300)
    return u * (1 / (METRES_PER_DEG * cos)), v * (1 / METRES_PER_DEG), gap_s
