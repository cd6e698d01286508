"""Checks of a program, and of a solver's answer to it, in the user's own units.

An error is measured against the terms that it comes from, so that no unit can hide it.
"""

from typing import NamedTuple

import numpy as np
from highspy import HIGHS_VERSION_MAJOR, HIGHS_VERSION_MINOR

from blastoff.core.errors import InputError
from blastoff.stochastic.lp.batch import Batch, line
from blastoff.stochastic.lp.scaling import Units, scaled

_TOLERANCE = 1e-6
_LARGEST_ENTRY, _LARGEST_COST = 1e14, 1e18  # scaled; HiGHS refuses a little more
# Of an integer, scaled. HiGHS drops a little less, and before 1.16 its branching dropped far more.
_SMALLEST_STEP = 2e-12 if (HIGHS_VERSION_MAJOR, HIGHS_VERSION_MINOR) >= (1, 16) else 1.5e-9


class Fault(NamedTuple):
    member: int  # of the batch
    message: str


def untrusted(message: str) -> InputError:
    return InputError(
        f"the solver's answer cannot be trusted: {message}. The likely cause is numbers of very "
        "different sizes; tighten any big M, and remove any coefficient that is only rounding."
    )


def refuse_extremes(batch: Batch, units: Units) -> None:
    """Refuse a number that stays beyond the solver's reach even when scaled."""
    sized = scaled(batch, units)
    for member, entry in np.argwhere(np.abs(sized.entries) > _LARGEST_ENTRY)[:1]:
        raise InputError(
            f"the coefficient {batch.entries[member, entry]:.3g} of "
            f"{batch.names[batch.columns[entry]]} in {batch.row_names[batch.rows[entry]]} is too "
            "large beside the others for any answer to be trusted. Use the least value that works."
        )
    costs = np.abs(sized.cost)
    for member, column in np.argwhere(costs > _LARGEST_COST)[:1]:
        least = int(np.where(costs[member] > 0, costs[member], np.inf).argmin())
        raise InputError(
            f"the cost {batch.cost[member, column]:.3g} of {batch.names[column]} is too large "
            f"beside that of {batch.names[least]}, {batch.cost[member, least]:.3g}, for any answer "
            "to be trusted. Lower the one, or make the other zero."
        )
    _refuse_fine_integers(sized)


def integer_steps(sized: Batch) -> np.ndarray:
    """The most that one step of each integer moves any row, and zero for other columns."""
    linking = np.bincount(sized.rows)[sized.rows] > 1  # a row of one entry is only a bound
    steps = np.zeros(sized.width)
    np.maximum.at(steps, sized.columns[linking], np.abs(sized.entries).max(axis=0)[linking])
    return steps * sized.integer


def _refuse_fine_integers(sized: Batch) -> None:
    """An integer keeps its unit, so one that counts in trillions would drop out of its rows."""
    if not sized.integer.any():
        return
    steps = integer_steps(sized)
    spans = (sized.upper - sized.lower).max(axis=0)
    for column in np.flatnonzero((steps > 0) & (steps < _SMALLEST_STEP)).tolist():
        if steps[column] * spans[column] > _TOLERANCE:
            raise InputError(
                f"one step of the integer {sized.names[column]} is too small beside the rest of "
                "its rows for any answer to be trusted. Make it continuous, or count it in lots."
            )


def infeasibility(batch: Batch, units: Units, x: np.ndarray) -> Fault | None:
    """The worst row that x breaks, given a line for each program that is within its bounds."""
    terms = batch.entries * x[:, batch.columns]
    activity, size = batch.by_row(terms), batch.by_row(np.abs(terms))
    missed = np.maximum(batch.row_lower - activity, activity - batch.row_upper)
    # A row whose terms are all near zero is measured against the others.
    others = (size / units.rows).max(axis=1, initial=0.0, keepdims=True)
    allowed = _TOLERANCE * (size + units.rows * np.clip(others, 1e-3, 1.0))
    if not (broken := missed > allowed).any():
        return None
    member, row = _worst(np.where(broken, missed / units.rows, 0.0))
    return Fault(member, f"it breaks {batch.row_names[row]} by {missed[member, row]:.3g}")


def suboptimality(batch: Batch, units: Units, x: np.ndarray, duals: np.ndarray) -> Fault | None:
    """A column or row whose price says that x could be bettered.

    By weak duality, the gap is the sum of each price times the room to move that way. It is
    measured against the objective's terms.
    """
    terms = batch.entries * duals[:, batch.rows]
    reduced = batch.cost - batch.by_column(terms)
    reduced[np.abs(reduced) <= 1e-9 * (np.abs(batch.cost) + batch.by_column(np.abs(terms)))] = 0.0
    prices = np.hstack([reduced, duals])
    activity, unit = batch.times(x), np.r_[units.columns, units.rows]
    below = np.hstack([x - batch.lower, activity - batch.row_lower])
    above = np.hstack([batch.upper - x, batch.row_upper - activity])
    size = np.abs(np.hstack([x, activity]))
    room = np.clip(np.where(prices > 0, below, above), 0.0, 10 * (unit + size))
    room[room <= _TOLERANCE * (unit + size)] = 0.0
    gains = np.abs(prices) * room
    objective = np.abs(batch.cost * x).sum(axis=1)
    cheapest = np.abs(batch.cost * units.columns)
    least = np.where(cheapest > 0, cheapest, np.inf).min(axis=1, initial=units.cost)
    doubtful = gains.sum(axis=1) > _TOLERANCE * (objective + 1e-3 * least)
    if not doubtful.any():
        return None
    member, place = _worst(gains * doubtful[:, None])
    name = batch.names[place] if place < batch.width else batch.row_names[place - batch.width]
    return Fault(member, f"moving {name} would better it by {gains[member, place]:.3g} or more")


def largest_entry(batch: Batch, column: int) -> str:
    """The words that name a column's largest coefficient."""
    sizes = np.where(batch.columns == column, np.abs(line(batch.entries, 0)), 0.0)
    if not sizes.any():
        return batch.names[column]
    row = batch.row_names[batch.rows[sizes.argmax()]]
    return f"{batch.names[column]}, whose coefficient in {row} is {sizes.max():.3g}"


def _worst(table: np.ndarray) -> tuple[int, int]:
    return divmod(int(table.argmax()), table.shape[1])
