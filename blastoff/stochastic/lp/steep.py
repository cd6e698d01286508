"""Units in which HiGHS can branch on a program with a very large coefficient, such as a penalty in
the rows of a CVaR. In the usual units it proves bounds that are false, in two ways.

It takes a range narrower than its tolerance for a point, and a large coefficient magnifies that
error. And if the penalty is paid, the rounding of its rows is over the tolerance, so feasible
branches are dropped. The first needs a fine unit for the column, the second coarse ones for rows.
"""

import numpy as np

from blastoff.stochastic.lp.batch import Batch
from blastoff.stochastic.lp.scaling import Units, power_of_two, scaled

_STEEP = 1e6  # of a continuous column, scaled
_AIM, _LEEWAY = 1e5, 100.0  # the size of the steep rows' terms, and the factor it may be out by


class SteepRows:
    """The rows of one program that hold such a coefficient. Usually there are none."""

    def __init__(self, batch: Batch, units: Units) -> None:
        self._batch, self._units = batch, units
        steep = self._sizes(units) > _STEEP
        self._rows = np.bincount(batch.rows[steep], minlength=batch.height) > 0
        inside = self._rows[batch.rows]
        within, beyond = (
            np.bincount(batch.columns[part], minlength=batch.width) > 0
            for part in (inside, ~inside)
        )
        self._followers = within & ~beyond & ~batch.integer  # which take the size of those rows
        self._factor = 1.0

    @property
    def units(self) -> Units:
        rows, columns, cost = self._units
        if not self._rows.any():
            return self._units
        rows = np.where(self._rows, self._factor, 1.0) * rows
        columns = np.where(self._followers, self._factor, 1.0) * columns
        largest = np.zeros(self._batch.width)
        np.maximum.at(largest, self._batch.columns, self._sizes(Units(rows, columns, cost)))
        # The square root shares the spread between that coefficient and the column's others.
        finer = power_of_two(np.sqrt(np.where(largest > _STEEP, largest, 1.0)))
        return Units(rows, columns / finer, cost)

    @property
    def steepest_column(self) -> int:
        return int(self._batch.columns[self._sizes(self._units).argmax()])

    def refit(self, x: np.ndarray) -> bool:
        """Suit the units to this point. True if they did not suit it before."""
        batch = self._batch
        terms = batch.by_row(np.abs(batch.entries * x[batch.columns]))[0] / self._units.rows
        wanted = float(power_of_two(terms[self._rows].max(initial=_AIM) / _AIM))
        if 1 / _LEEWAY <= wanted / self._factor <= _LEEWAY:
            return False
        self._factor = wanted
        return True

    def _sizes(self, units: Units) -> np.ndarray:
        batch = self._batch
        return np.abs(scaled(batch, units).entries[0]) * ~batch.integer[batch.columns]
