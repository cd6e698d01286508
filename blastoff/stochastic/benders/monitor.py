"""A callback for the L-shaped method that shows progress and heeds signals."""

import contextlib
import math
from collections.abc import Callable, Iterator

from blastoff.runtime.progress import progress
from blastoff.runtime.stopping import stop_requests
from blastoff.stochastic.benders.problem import Iteration


@contextlib.contextmanager
def watched(tolerance: float = 1e-7) -> Iterator[Callable[[int, Iteration], bool]]:
    digits = round(-math.log10(tolerance))
    with stop_requests() as should_stop, progress("Digits proved", digits) as update:

        def watch(count: int, bounds: Iteration) -> bool:
            gap = (bounds.upper_bound - bounds.lower_bound) / max(1.0, *map(abs, bounds))
            update(int(-math.log10(max(gap, tolerance))) if gap < 1 else 0, f"iteration {count}")
            return should_stop()

        yield watch
