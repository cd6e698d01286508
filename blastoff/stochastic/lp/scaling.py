"""Units in which a program's numbers are near 1, whatever units it was written in.

A solver's tolerances are absolute, so they mean something only in such units. As in Curtis and
Reid (On the Automatic Scaling of Matrices for Gaussian Elimination), the logarithms of the units
are fitted to those of the numbers. The fit here takes in costs and bounds too, and is reweighted
towards least absolute error so that a big M or a penalty stays large and distorts nothing else.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from blastoff.stochastic.lp.batch import Batch

# The weight of a number that comes out too small, and too large. A small one slips under a
# tolerance unseen, whereas a large limit usually just fails to bind.
_ENTRY = 0.5, 1.0
_DEMAND = 0.8, 0.4  # a bound that zero does not meet
_LIMIT = 0.3, 0.02  # any other bound, or the coefficient of an integer
_COST = 0.003, 0.001  # so that costs settle only what the constraints leave open
_UNBEARABLE_BITS = 20  # a demand this large leaves no digits for the tolerances
_REWEIGHTINGS = 8
_NOISE = 1e-13


class Units(NamedTuple):
    """Powers of two, so that scaling loses no digit. An integer column's unit is 1."""

    rows: np.ndarray
    columns: np.ndarray
    cost: float


def scaled(batch: Batch, units: Units) -> Batch:
    return replace(
        batch,
        entries=batch.entries * (units.columns[batch.columns] / units.rows[batch.rows]),
        cost=batch.cost * (units.columns / units.cost),
        lower=batch.lower / units.columns,
        upper=batch.upper / units.columns,
        row_lower=batch.row_lower / units.rows,
        row_upper=batch.row_upper / units.rows,
    )


def power_of_two(sizes: np.ndarray | float) -> np.ndarray:
    return np.exp2(np.round(np.log2(sizes)))


def log_sizes(numbers: np.ndarray) -> np.ndarray:
    """In bits; NaN for zero and infinity, which have no unit."""
    with np.errstate(divide="ignore"):
        bits = np.log2(np.abs(numbers))
    return np.where(np.isfinite(bits), bits, np.nan)


def units_of(batch: Batch) -> Units:
    """One set of units for all the programs. Those that are well scaled keep their own."""
    height, width = batch.height, batch.width
    facts = _facts(batch)
    if np.all((facts.bits > -7) & (facts.bits < 17)):
        return Units(np.ones(height), np.ones(width), 1.0)
    units = np.exp2(np.round(_fit(facts, height + width + 1)))
    reach = np.maximum(np.abs(batch.lower), np.abs(batch.upper)).max(axis=0)
    columns = np.minimum(units[height:-1], power_of_two(np.where(reach > 0, reach, np.inf)))
    columns = np.where(batch.integer, 1.0, columns)
    return Units(units[:height], columns, _cost_unit(_typical_bits(batch.cost * columns)))


def _cost_unit(bits: np.ndarray) -> float:
    """Near the lesser costs, and low enough to show the least, unless that is mere rounding."""
    if not (bits := bits[~np.isnan(bits)]).size:
        return 1.0
    usual = np.quantile(bits, 0.25, method="lower")
    least = bits[bits > usual - 50].min()
    return float(np.exp2(np.round(np.clip(least + 14, usual - 20, usual))))


class _Facts(NamedTuple):
    """Each number is scaled to `bits + unit[times] - unit[over]`, in bits. The units are those of
    the rows, the columns and the cost, and then one that stays at 1."""

    bits: np.ndarray
    times: np.ndarray
    over: np.ndarray
    if_small: np.ndarray
    if_large: np.ndarray


def _facts(batch: Batch) -> _Facts:
    rows, cost = np.arange(batch.height), batch.height + batch.width
    fixed = cost + 1
    columns = np.where(batch.integer, fixed, batch.height + np.arange(batch.width))
    smallest = np.full(batch.height, np.inf)
    entries = _typical_bits(batch.entries)
    np.fmin.at(smallest, batch.rows, np.exp2(entries))

    def weights(
        choice: np.ndarray, yes: tuple[float, float], no: tuple[float, float]
    ) -> np.ndarray:
        return np.where(choice, np.array(yes)[:, None], np.array(no)[:, None])

    whole = batch.integer[batch.columns]
    groups: list[tuple] = [
        (entries, columns[batch.columns], batch.rows, *weights(whole, _LIMIT, _ENTRY)),
        (_typical_bits(batch.cost), columns, cost, *_COST),
    ]
    for bounds, side, owners, noise in (
        (batch.row_lower, 1, rows, _NOISE * smallest),
        (batch.row_upper, -1, rows, _NOISE * smallest),
        (batch.lower, 1, columns, _NOISE),
        (batch.upper, -1, columns, _NOISE),
    ):
        bits = _typical_bits(np.where(np.abs(bounds) > noise, bounds, 0.0))
        demands = (side * bounds > 0).any(axis=0)
        groups.append((bits, fixed, owners, *weights(demands, _DEMAND, _LIMIT)))
    facts = [
        np.concatenate(part)
        for part in zip(*(np.broadcast_arrays(*g) for g in groups), strict=True)
    ]
    known = ~np.isnan(facts[0]) & (facts[1] != facts[2])
    return _Facts(*(part[known] for part in facts))


def _typical_bits(numbers: np.ndarray) -> np.ndarray:
    bits = log_sizes(numbers)
    counts = (~np.isnan(bits)).sum(axis=0)
    return np.nansum(bits, axis=0) / np.where(counts, counts, np.nan)


def _fit(facts: _Facts, count: int) -> np.ndarray:
    from scipy.sparse.linalg import cg  # slow to load, and most programs need no fit

    each = np.arange(len(facts.bits))
    places = np.r_[each, each], np.r_[facts.times, facts.over]
    signs = np.repeat([1.0, -1.0], len(each))
    design = sparse.csr_array((signs, places), shape=(len(each), count + 1))[:, :count]
    units, weights = np.zeros(count), facts.if_large
    for _ in range(1 + _REWEIGHTINGS):
        weighted = design.T * weights
        normal = sparse.csr_array(weighted @ design + 1e-9 * sparse.eye_array(count))
        jacobi = sparse.diags_array(1 / normal.diagonal())
        units, _ = cg(normal, -weighted @ facts.bits, units, rtol=1e-7, maxiter=200, M=jacobi)
        left = facts.bits + design @ units
        if np.abs(left).max() < 6:  # no outlier to discount
            break
        weights = np.where(left < 0, facts.if_small, facts.if_large) / np.maximum(np.abs(left), 1)
        weights[(facts.if_large == _DEMAND[1]) & (left > _UNBEARABLE_BITS)] *= 100
    return units
