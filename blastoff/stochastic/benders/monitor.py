"""Callbacks for a solve that show progress and heed signals."""

import contextlib
import math
from collections.abc import Callable, Iterator

from blastoff.runtime.progress import progress
from blastoff.runtime.stopping import stop_requests
from blastoff.stochastic.benders.problem import Iteration

Callback = Callable[[int, Iteration], bool | None]


@contextlib.contextmanager
def shown(tolerance: float, callback: Callback | None = None) -> Iterator[Callback]:
    """`callback`, with the bounds shown on standard error. A count of 0 is no iteration."""
    tolerance = min(max(tolerance, 1e-12), 0.1)
    with progress("Digits proved", round(-math.log10(tolerance)), "uneven") as update:

        def show(count: int, bounds: Iteration) -> bool | None:
            gap = (bounds.upper_bound - bounds.lower_bound) / (max(map(abs, bounds)) or 1.0)
            note = f"iteration {count}, " * (count > 0) + "{:.6g} to {:.6g}".format(*bounds)
            update(int(-math.log10(max(gap, tolerance))) if gap < 1 else 0, note)
            return callback(count, bounds) if callback else None

        yield show


@contextlib.contextmanager
def watched(tolerance: float = 1e-7) -> Iterator[Callback]:
    with stop_requests() as should_stop, shown(tolerance, lambda *_: should_stop()) as watch:
        yield watch
