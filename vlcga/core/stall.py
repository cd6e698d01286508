"""When a search has stopped making progress.

An algorithm's gauge can be flat while the front still moves. The hypervolume is zero until a
feasible plan passes its corner, and a corner set by a penalised plan dwarfs every later change. So
each generation also has a gain, which does not depend on the corner.
"""

import math

import numpy as np

from vlcga.core.algorithm import Individual, Run
from vlcga.core.ranking import cost_matrix, hypervolume
from vlcga.core.study import SearchStudy

PROGRESS = 1.0  # a gain that is above any tolerance
_FAR = 4.0  # how far a cost may lie beyond the median, in its own units, before it is a penalty


def has_stalled(run: Run, study: SearchStudy) -> bool:
    if study.stall is None or len(run.gauges) <= study.stall:
        return False
    recent = run.gauges[-study.stall - 1 :]
    flat = max(recent) - min(recent) <= study.stall_tolerance * abs(recent[-1])
    return flat and sum(run._gains[-study.stall :]) <= study.stall_tolerance


def gauge_suffices(run: Run) -> bool:
    """Whether the problem chose the corner itself, and the front is within it."""
    return run.problem.reference is not None and run.history[-1][1] > 0


def note_progress(
    run: Run, before: list[Individual], children: list[Individual], study: SearchStudy
) -> None:
    """Record a generation's gain. `before` is the archive that its `children` met.

    Doing nothing may be feasible while no child is, so the archive does not show violations fall.
    """
    least = min((child.violation for child in children), default=math.inf)
    if run.generation:
        run._gains.append(PROGRESS if least < run._least_violation else _gain(run, before, study))
    run._least_violation = min(run._least_violation, least)


def _gain(run: Run, before: list[Individual], study: SearchStudy) -> float:
    if run.archive[0].violation or run.archive == before or gauge_suffices(run):
        return 0.0
    if study.stall is None:  # not worth measuring, but a resumed run may ask
        return PROGRESS
    return _volume_gained(cost_matrix(before), cost_matrix(run.archive))


def _volume_gained(old: np.ndarray, new: np.ndarray) -> float:
    """The share of the new front's hypervolume that the old one lacked, in a box that fits it."""
    best, middle = new.min(axis=0), np.quantile(new, 0.5, axis=0, method="lower")
    unit = np.maximum(middle - best, np.abs(middle))
    unit = np.where(unit > 0, unit, _least_positive(new - best))
    span = np.minimum(new.max(axis=0), middle + _FAR * unit) - best
    side = np.where(span > 0, 1.1 * span, unit)
    was, now = (hypervolume((costs - best) / side, [1.0] * len(side)) for costs in (old, new))
    return 1 - was / now if now > 0 else PROGRESS


def _least_positive(values: np.ndarray) -> np.ndarray:
    """Of each column, and 1 if it has none."""
    least = np.where(values > 0, values, np.inf).min(axis=0)
    return np.where(least < np.inf, least, 1.0)
