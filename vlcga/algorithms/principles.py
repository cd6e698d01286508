"""Design principles: power laws that hold over a front (Hu et al. 2021, section 3.2).

A table has a row for each manoeuvre. Its first columns are the sizes of the variables in its slot,
and the others are its plan's objectives. A principle says that a product of their powers is
constant, and it speaks only of rows in which none of its factors is zero.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_SLACK = 1  # the paper's epsilon
LEAST_ROWS = 20


class Principle(NamedTuple):
    powers: tuple[float, ...]  # of each column; the largest among the variables' is 1
    constant: float
    significance: float  # the share of the rows that cluster
    clusters: int
    spread: float  # the clusters' coefficients of variation, summed
    signs: tuple[int, ...] = ()  # that each variable nearly always has, or 0 if it has none

    @property
    def fitness(self) -> float:
        """Equation 19, to be minimised."""
        return self.clusters + 100 * self.spread

    def formula(self, names: Sequence[str]) -> str:
        factors = [
            name + f"^{power:g}" * (power != 1)
            for name, power in zip(names, self.powers, strict=True)
            if power
        ]
        return f"{' * '.join(factors)} = {self.constant:.4g}"

    def repaired(self, row: Sequence[float], column: int) -> float | None:
        """Equation 21: the size of one variable at which the row obeys the principle."""
        factors = [(k, size, self.powers[k]) for k, size in enumerate(row) if self.powers[k]]
        if not all(size for _, size, _ in factors):
            return None
        others = sum(power * math.log(size) for k, size, power in factors if k != column)
        return math.exp(min((math.log(self.constant) - others) / self.powers[column], 700))


def with_signs(principle: Principle, signed: np.ndarray, variables: int, share: float) -> Principle:
    """A law of sizes cannot tell up from down, so note each sign that `share` of its rows have."""
    rows = signed[(signed[:, np.flatnonzero(principle.powers)] != 0).all(axis=1), :variables]
    signs = ((rows > 0).mean(axis=0) >= share).astype(int) - ((rows < 0).mean(axis=0) >= share)
    return principle._replace(signs=tuple(signs.tolist()))


def judge(table: np.ndarray, powers: tuple[float, ...], divisions: int) -> Principle | None:
    """Cluster the products on a grid. Neighbouring divisions with their share make a cluster."""
    used = np.flatnonzero(powers)
    rows = table[:, used]
    rows = rows[(rows > 0).all(axis=1)]
    if len(rows) < max(LEAST_ROWS, divisions):
        return None
    logs = np.log(rows) @ np.array(powers)[used]
    if np.abs(logs).max() > 200:
        return None
    products = np.exp(logs)
    span = max(np.ptp(products), 1e-9 * products[0])
    division = np.minimum(
        ((products - products.min()) * divisions / span).astype(int), divisions - 1
    )
    counts, share = np.bincount(division, minlength=divisions), len(rows) // divisions
    dense = counts >= share
    label = np.cumsum(dense & ~np.append(False, dense[:-1])) * dense
    clusters = [products[label[division] == k] for k in range(1, label.max() + 1)]
    return Principle(
        powers,
        float(np.concatenate(clusters).mean()),
        float(counts[counts >= share + _SLACK].sum() / len(rows)),
        len(clusters),
        float(sum(cluster.std() / cluster.mean() for cluster in clusters)),
    )
