"""An even grid of longitude (x) and latitude (y), in degrees."""

import math
from typing import NamedTuple

import numpy as np


class Grid(NamedTuple):
    west: float
    south: float
    dx: float
    dy: float
    columns: int
    rows: int

    @classmethod
    def over(cls, bounds: tuple[float, ...], step_deg: float) -> "Grid":
        west, south, east, north = map(float, bounds)
        columns, rows = (math.ceil(span / step_deg) + 1 for span in (east - west, north - south))
        return cls(west, south, float(step_deg), float(step_deg), columns, rows)

    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """The x and y of every node, row by row."""
        row, column = np.divmod(np.arange(self.rows * self.columns), self.columns)
        return self.west + column * self.dx, self.south + row * self.dy
