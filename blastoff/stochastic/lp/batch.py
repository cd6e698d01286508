"""Linear programs that share their shape, as one set of arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from blastoff.stochastic.lp.program import LinearProgram

NUMBERS = ("entries", "cost", "lower", "upper", "row_lower", "row_upper")


@dataclass(frozen=True, eq=False)
class Batch:
    """`size` programs to minimise, whose matrices have entries at the same `rows` and `columns`.

    Each array of `NUMBERS` has a line for each program, or one line that they all share.
    """

    size: int
    names: Sequence[str]
    row_names: Sequence[str]
    integer: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    entries: np.ndarray
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray

    @classmethod
    def of(cls, program: LinearProgram) -> Self:
        """One program, less its offset."""
        matrix = program.matrix.tocoo()
        numbers = {part: getattr(program, part)[None] for part in NUMBERS[1:]}
        shape = program.names, program.row_names, program.integer, matrix.row, matrix.col
        return cls(1, *shape, entries=matrix.data[None], **numbers)

    @property
    def height(self) -> int:
        return self.row_lower.shape[1]

    @property
    def width(self) -> int:
        return self.cost.shape[1]

    def program(self, k: int) -> LinearProgram:
        entries, *vectors = (line(getattr(self, part), k) for part in NUMBERS)
        parts: dict[str, Any] = dict(zip(NUMBERS[1:], vectors, strict=True))
        places, shape = (self.rows, self.columns), (self.height, self.width)
        return LinearProgram(
            names=self.names,
            row_names=self.row_names,
            integer=self.integer,
            matrix=sparse.csr_array((entries, places), shape=shape),
            **parts,
        )

    def take(self, members: np.ndarray) -> Self:
        numbers: dict[str, Any] = {part: lines(getattr(self, part), members) for part in NUMBERS}
        return replace(self, size=len(members), **numbers)

    def part(self, rows: np.ndarray | None = None, columns: np.ndarray | None = None) -> Self:
        """The rows and columns that these masks keep."""
        rows = np.ones(self.height, dtype=bool) if rows is None else rows
        columns = np.ones(self.width, dtype=bool) if columns is None else columns
        kept = rows[self.rows] & columns[self.columns]
        return replace(
            self,
            names=[self.names[column] for column in np.flatnonzero(columns).tolist()],
            row_names=[self.row_names[row] for row in np.flatnonzero(rows).tolist()],
            integer=self.integer[columns],
            rows=(np.cumsum(rows) - 1)[self.rows[kept]],
            columns=(np.cumsum(columns) - 1)[self.columns[kept]],
            entries=self.entries[:, kept],
            cost=self.cost[:, columns],
            lower=self.lower[:, columns],
            upper=self.upper[:, columns],
            row_lower=self.row_lower[:, rows],
            row_upper=self.row_upper[:, rows],
        )

    def split_cost(self) -> tuple[np.ndarray, np.ndarray]:
        """The costs of the columns that can move, and the constant that the others add up to.

        A column is fixed by its bounds, or by an equation in which it stands alone.
        """
        values = np.where(self.lower == self.upper, self.lower, np.nan)
        alone = np.bincount(self.rows, minlength=self.height)[self.rows] == 1
        alone &= (self.row_lower == self.row_upper).all(axis=0)[self.rows]
        alone &= (self.entries != 0).all(axis=0)
        if alone.any():
            values = np.broadcast_to(values, (self.size, self.width)).copy()
            sides = self.row_lower[:, self.rows[alone]]
            values[:, self.columns[alone]] = sides / self.entries[:, alone]
        free = np.isnan(values)
        return shared(self.cost * free), (self.cost * np.where(free, 0.0, values)).sum(axis=1)

    def times(self, x: np.ndarray) -> np.ndarray:
        """Each matrix times its line of x."""
        if len(self.entries) == 1:
            return (self._matrix @ x.T).T
        return self.by_row(self.entries * x[:, self.columns])

    def priced(self, duals: np.ndarray) -> np.ndarray:
        """Each line of `duals` times its matrix."""
        if len(self.entries) == 1:
            return (self._transposed @ duals.T).T
        return self.by_column(self.entries * duals[:, self.rows])

    def by_row(self, terms: np.ndarray) -> np.ndarray:
        """Add up one term for each entry, over each row."""
        return (self._row_sums @ terms.T).T

    def by_column(self, terms: np.ndarray) -> np.ndarray:
        return (self._column_sums @ terms.T).T

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        return self.program(0).matrix

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self._matrix.T

    @cached_property
    def _row_sums(self) -> sparse.csc_array:
        return summing(self.rows, self.height)

    @cached_property
    def _column_sums(self) -> sparse.csc_array:
        return summing(self.columns, self.width)


def summing(groups: np.ndarray, count: int) -> sparse.csc_array:
    """The matrix that adds up the items of each of `count` groups."""
    parts = np.ones(len(groups)), groups, np.arange(len(groups) + 1)
    return sparse.csc_array(parts, shape=(count, len(groups)))


def line(numbers: np.ndarray, k: int) -> np.ndarray:
    return numbers[k % len(numbers)]


def lines(numbers: np.ndarray, members: np.ndarray) -> np.ndarray:
    return numbers if len(numbers) == 1 else numbers[members]


def shared(numbers: np.ndarray) -> np.ndarray:
    """One line, if they are all the same."""
    return np.array(numbers[:1] if (numbers == numbers[0]).all() else numbers, order="C")
