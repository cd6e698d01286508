"""One time limit for every stage of a search."""

import math
import time

from blastoff.runtime.ranks import on_any_rank


class TimeLimit:
    """Counts from when it is made. With no seconds it never passes."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = None if seconds is None else time.monotonic() + seconds

    def expire(self) -> None:
        """For a run that was told to stop, which has no time for finishing touches."""
        self._end = -math.inf

    def left_s(self) -> float | None:
        return None if self._end is None else max(self._end - time.monotonic(), 0.0)

    def has_passed(self) -> bool:
        """Every rank must ask equally often, and all get one answer."""
        return self._end is not None and on_any_rank(time.monotonic() > self._end)


NO_LIMIT = TimeLimit()
