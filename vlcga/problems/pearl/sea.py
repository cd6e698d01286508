"""The sea as kernels see it: currents, shores and the law of steering.

Places are x (longitude) and y (latitude) in degrees, on a sphere. Straight means straight in x
and y, as it does in GeoJSON.
"""

import math
from typing import NamedTuple

import numpy as np

from blastoff.astro.grid import Grid
from blastoff.core.jit import formula, kernel

METRES_PER_DEG = math.radians(6_371_008.8)  # on the Earth's mean radius
MOST_CRAB = 0.95  # the share of its speed that a platform will spend against a cross current
_LEG_CRAB, _LEG_HEADWAY = 0.92, 0.2  # a leg of the way home keeps this much in hand
_SAMPLES_PER_CELL = 4


class Sea(NamedTuple):
    """The cell north-east of node k of `chart` is touched by `shores[first[k]:first[k + 1]]`."""

    flow: Grid
    currents_m_s: np.ndarray  # (rows, columns, 2) on `flow`: east and north
    chart: Grid
    first: np.ndarray
    shores: np.ndarray  # edges of the area, as x0, y0, x1, y1


@formula
def cell_of(grid: Grid, x: float, y: float) -> tuple[int, int, float, float]:
    """The row and column of the nearest cell, and the shares of the way up and across it."""
    across = min(max((x - grid.west) * (1 / grid.dx), 0.0), grid.columns - 1.000001)
    up = min(max((y - grid.south) * (1 / grid.dy), 0.0), grid.rows - 1.000001)
    return int(up), int(across), up - int(up), across - int(across)


@formula
def between(
    values: np.ndarray, layer: int, row: int, column: int, up: float, across: float
) -> float:
    """Bilinear interpolation in one layer of an array (rows, columns, layers)."""
    low = (1 - across) * values[row, column, layer] + across * values[row, column + 1, layer]
    row += 1
    high = (1 - across) * values[row, column, layer] + across * values[row, column + 1, layer]
    return low + up * (high - low)


@formula
def current_m_s(flow: Grid, currents: np.ndarray, x: float, y: float) -> tuple[float, float]:
    row, column, up, across = cell_of(flow, x, y)
    east = between(currents, 0, row, column, up, across)
    return east, between(currents, 1, row, column, up, across)


@formula
def steer(east: float, north: float, u: float, v: float, speed: float) -> tuple[float, float]:
    """The velocity over the ground, for a wanted unit direction and a current (u, v)."""
    cross = v * east - u * north
    crab = min(max(cross, -MOST_CRAB * speed), MOST_CRAB * speed)
    ahead = u * east + v * north + math.sqrt(speed * speed - crab * crab)
    return ahead * east - (cross - crab) * north, ahead * north + (cross - crab) * east


@formula
def length_m(x0: float, y0: float, x1: float, y1: float) -> float:
    """Of a short straight line."""
    east = (x1 - x0) * math.cos(math.radians(y0 + y1) / 2)
    return METRES_PER_DEG * math.sqrt(east * east + (y1 - y0) ** 2)


@formula
def free_share(
    chart: Grid, first: np.ndarray, shores: np.ndarray, x0: float, y0: float, x1: float, y1: float
) -> float:
    """The share of a straight line that comes before any shore: infinite if it meets none."""
    low, left, _, _ = cell_of(chart, min(x0, x1), min(y0, y1))
    high, right, _, _ = cell_of(chart, max(x0, x1), max(y0, y1))
    dx, dy, least = x1 - x0, y1 - y0, math.inf
    for row in range(low, high + 1):
        for k in range(first[row * chart.columns + left], first[row * chart.columns + right + 1]):
            ax, ay = shores[k, 0] - x0, shores[k, 1] - y0
            ex, ey = shores[k, 2] - shores[k, 0], shores[k, 3] - shores[k, 1]
            turn = dx * ey - dy * ex
            share, along = (ax * ey - ay * ex) / turn, (ax * dy - ay * dx) / turn
            if 0 <= share <= 1 and -1e-9 <= along <= 1 + 1e-9:
                least = min(least, share)
    return least


@kernel
def leg_time_s(sea: Sea, speed: float, x0: float, y0: float, x1: float, y1: float) -> float:
    """The time to sail a short straight line: infinite if a shore or the current forbids it."""
    flow, currents, dx, dy = sea.flow, sea.currents_m_s, x1 - x0, y1 - y0
    if dx == 0 and dy == 0:
        return 0.0
    if free_share(sea.chart, sea.first, sea.shores, x0, y0, x1, y1) <= 1:
        return math.inf
    count = 2 * int(max(abs(dx) / flow.dx, abs(dy) / flow.dy) * _SAMPLES_PER_CELL / 2 + 1)
    early, late, total = math.cos(math.radians(y0)), math.cos(math.radians(y1)), 0.0
    for k in range(count + 1):
        share = k / count
        east = dx * (early + share * (late - early))
        length = math.sqrt(east * east + dy * dy)
        u, v = current_m_s(flow, currents, x0 + share * dx, y0 + share * dy)
        cross = (v * east - u * dy) / length
        ahead = (u * east + v * dy) / length + math.sqrt(max(speed * speed - cross * cross, 0.0))
        if abs(cross) > _LEG_CRAB * speed or ahead < _LEG_HEADWAY * speed:
            return math.inf
        total += (1 if k in (0, count) else 2 + 2 * (k % 2)) * length / ahead  # Simpson's rule
    return METRES_PER_DEG * total / (3 * count)
