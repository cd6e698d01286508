"""The quickest way to the destination from anywhere, by Dijkstra's method on the chart's nodes."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from blastoff.astro.grid import Grid
from blastoff.core.jit import formula, kernel
from vlcga.problems.pearl.sea import Sea, cell_of, leg_time_s
from vlcga.problems.pearl.study import Place

_REACH = 3  # cells that a leg may span, which gives 32 headings
_STEPS = np.array(
    [
        (up, across)
        for up in range(-_REACH, _REACH + 1)
        for across in range(-_REACH, _REACH + 1)
        if math.gcd(up, across) == 1
    ]
)


class Home(NamedTuple):
    """For each node of the chart, and last the destination."""

    places: np.ndarray  # x and y
    time_s: np.ndarray  # to the destination; infinite where there is no way
    onward: np.ndarray  # the next node, or -1


def way_home(sea: Sea, area: shapely.Geometry, destination: Place, speed: float) -> Home:
    x, y = sea.chart.nodes()
    afloat = shapely.contains_xy(area, x, y)
    places = np.column_stack([np.append(x, destination.lon_deg), np.append(y, destination.lat_deg)])
    times_s = np.full((len(x), len(_STEPS) + 1), np.inf)
    _time_legs(sea, speed, places, afloat, _STEPS, times_s)
    tail, step = np.nonzero(np.isfinite(times_s))
    offsets = np.append(_STEPS @ (sea.chart.columns, 1), 0)
    head = np.where(step < len(_STEPS), tail + offsets[step], len(x))
    backward = csr_array((times_s[tail, step] + 1e-9, (head, tail)), shape=(len(places),) * 2)
    time_s, onward = dijkstra(backward, indices=len(x), return_predecessors=True)
    return Home(places, time_s, np.maximum(onward, -1).astype(np.int64))


@kernel
def _time_legs(
    sea: Sea,
    speed: float,
    places: np.ndarray,
    afloat: np.ndarray,
    steps: np.ndarray,
    times_s: np.ndarray,
) -> None:
    chart = sea.chart
    for node in range(len(afloat)):
        if not afloat[node]:
            continue
        x, y = places[node, 0], places[node, 1]
        for k in range(len(steps)):
            row, column = node // chart.columns + steps[k, 0], node % chart.columns + steps[k, 1]
            if 0 <= row < chart.rows and 0 <= column < chart.columns:
                head = row * chart.columns + column
                if afloat[head]:
                    times_s[node, k] = leg_time_s(
                        sea, speed, x, y, places[head, 0], places[head, 1]
                    )
        if _in_sight(chart, places, x, y):
            times_s[node, -1] = leg_time_s(sea, speed, x, y, places[-1, 0], places[-1, 1])


@formula
def _in_sight(chart: Grid, places: np.ndarray, x: float, y: float) -> bool:
    return max(abs(x - places[-1, 0]), abs(y - places[-1, 1])) <= _REACH * chart.dx


@kernel
def least_time_s(chart: Grid, home: Home, x: float, y: float) -> float:
    """A quick figure that the time home seldom beats. It is zero where nothing is known."""
    row, column, _, _ = cell_of(chart, x, y)
    low, time_s = row * chart.columns + column, home.time_s
    high = low + chart.columns
    least = min(time_s[low], time_s[low + 1], time_s[high], time_s[high + 1])
    return 0.0 if least == math.inf or _in_sight(chart, home.places, x, y) else least


@kernel
def best_entry(sea: Sea, home: Home, speed: float, x: float, y: float) -> tuple[float, int]:
    """The time home from any place, and the nearby node to make for first."""
    chart, places = sea.chart, home.places
    best_s, best = math.inf, len(places) - 1
    if _in_sight(chart, places, x, y):
        best_s = leg_time_s(sea, speed, x, y, places[-1, 0], places[-1, 1])
    low, left, _, _ = cell_of(chart, x, y)
    for row in range(max(low - 1, 0), min(low + 3, chart.rows)):
        for column in range(max(left - 1, 0), min(left + 3, chart.columns)):
            node = row * chart.columns + column
            if home.time_s[node] < best_s:
                leg_s = leg_time_s(sea, speed, x, y, places[node, 0], places[node, 1])
                if leg_s + home.time_s[node] < best_s:
                    best_s, best = leg_s + home.time_s[node], node
    return best_s, best
