"""A linear program as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Optimise cost x + offset, with row_lower <= matrix x <= row_upper and x within bounds."""

    names: Sequence[str]
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    row_names: Sequence[str]
    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    offset: float = 0.0
    maximise: bool = False

    @property
    def sign(self) -> float:
        """The factor that turns the objective into one to minimise."""
        return -1.0 if self.maximise else 1.0

    def minimising(self) -> "LinearProgram":
        cost, offset = self.sign * self.cost, self.sign * self.offset
        return replace(self, cost=cost, offset=offset, maximise=False)

    def with_rows(self, rows: np.ndarray) -> "LinearProgram":
        return replace(
            self,
            row_names=[self.row_names[row] for row in rows],
            matrix=self.matrix[rows],
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
        )


def recession_bounds(bounds: ArrayLike) -> np.ndarray:
    """The same bounds on a direction: finite ones become zero."""
    return np.where(np.isfinite(bounds), 0.0, bounds)
