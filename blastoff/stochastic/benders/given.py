"""A first stage that the user gives, to start from or to score."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from blastoff.core.errors import InputError, suggest
from blastoff.stochastic.lp import checks
from blastoff.stochastic.lp.batch import Batch
from blastoff.stochastic.lp.program import LinearProgram
from blastoff.stochastic.lp.scaling import Units, units_of

FirstStage = Mapping[str, float] | ArrayLike


def checked_point(
    given: FirstStage, first: LinearProgram, units: Units | None, label: str
) -> np.ndarray:
    """The values in the order of the variables. `label` names the argument in messages."""
    if hasattr(given, "keys"):
        given = _in_order(dict(given), first, label)  # type: ignore[arg-type]
    try:
        x = np.array(given, dtype=float)
    except (TypeError, ValueError):
        x = np.empty(0)
    if x.shape != first.cost.shape or not np.isfinite(x).all():
        raise InputError(f"{label} needs one number for each of: {_some(list(first.names))}.")
    if reason := objection(x, first, units):
        raise InputError(
            f"{label} breaks the first stage's bounds, constraints or integrality: {reason}."
        )
    return _nearest(x, first)


def objection(x: np.ndarray, first: LinearProgram, units: Units | None) -> str | None:
    """Why the first stage does not allow x, beyond rounding."""
    batch, nearest = Batch.of(first), _nearest(x, first)
    units = units or units_of(batch)
    allowed = np.where(first.integer, 1e-6, 1e-7 * np.abs(x) + 1e-9 * units.columns)
    for column in np.flatnonzero(np.abs(x - nearest) > allowed).tolist():
        return f"{first.names[column]} cannot be {x[column]:.9g}"
    fault = checks.infeasibility(batch, units, nearest[None])
    return fault.message if fault else None


def _nearest(x: np.ndarray, first: LinearProgram) -> np.ndarray:
    return np.clip(np.where(first.integer, x.round(), x), first.lower, first.upper)


def _in_order(values: dict[str, float], first: LinearProgram, label: str) -> list[float]:
    for name in values.keys() - set(first.names):
        raise InputError(
            f"{label} names {name!r}, which is not in the first stage."
            + (suggest(str(name), first.names) or f" It has: {_some(list(first.names))}.")
        )
    bounds = zip(first.names, first.lower, first.upper, strict=True)
    values = {name: lower for name, lower, upper in bounds if lower == upper} | values
    if missing := [name for name in first.names if name not in values]:
        raise InputError(f"{label} has no value for: {_some(missing)}.")
    return [values[name] for name in first.names]


def _some(names: list[str]) -> str:
    return ", ".join(names[:12]) + (f" and {len(names) - 12} more" if len(names) > 12 else "")
