"""Progress, with the time left: one line in a terminal or a notebook, now and then in a log."""

import contextlib
import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any, Literal

from blastoff.runtime.ranks import is_root

Pace = Literal["steady", "capped", "uneven"]

_LEAST_TIMED_S = 1.0  # a rate measured over less is mostly noise


@contextlib.contextmanager
def progress(
    label: str, total: float, pace: Pace = "steady", limit_s: float | None = None
) -> Iterator[Callable[..., None]]:
    """Yield `update(done, note="")`. Short work shows nothing.

    "capped" work may end before `total`. The steps of "uneven" work say nothing of those to come,
    so it shows the time spent. `limit_s` is a time at which the work will be stopped.

    The line is drawn by the caller's thread, because a refresh thread would not survive a fork.
    """
    line, clock = _line(), _Clock(total, pace, limit_s)
    due = clock.started_s + max(line.every_s, 0.5)

    def update(done: float, note: str = "") -> None:
        nonlocal due
        now_s = time.monotonic()
        clock.first = clock.first or (now_s, done)
        if now_s < due or not is_root():
            return
        due = now_s + line.every_s
        bar = "#" * round(20 * min(done / total, 1.0) if total else 0)
        parts = f"{label} [{bar:<20}] {done:g}/{total:g}", clock.words(now_s, done), note
        line.draw(", ".join(filter(None, parts)))

    try:
        yield update
    finally:
        line.clear()


class _Clock:
    """The rate counts from the first update: compiling, and resumed work, come before that."""

    def __init__(self, total: float, pace: Pace, limit_s: float | None) -> None:
        self._total, self._pace, self._limit_s = total, pace, limit_s
        self.started_s = time.monotonic()
        self.first: tuple[float, float] | None = None  # its time, and the work done by then

    def words(self, now_s: float, done: float) -> str:
        first_s, first_done = self.first or (now_s, done)
        timed_s, spent_s = now_s - first_s, now_s - self.started_s
        is_timed = timed_s >= _LEAST_TIMED_S and first_done < done < self._total
        if self._pace == "uneven" or not is_timed:
            return f"{_duration(spent_s)} so far"
        left_s = timed_s * (self._total - done) / (done - first_done)
        if self._limit_s is not None:
            left_s = min(left_s, self._limit_s - spent_s)
        return f"{'up to' if self._pace == 'capped' else 'about'} {_duration(left_s)} left"


def _duration(time_s: float) -> str:
    if time_s < 100:
        return f"{max(time_s, 1):.0f} s"
    return f"{time_s / 60:.0f} min" if time_s < 6000 else f"{time_s / 3600:.1f} h"


class _LogLine:
    every_s = 10.0

    def draw(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def clear(self) -> None:
        """A log keeps its lines."""


class _TerminalLine(_LogLine):
    every_s, _drawn = 0.1, False

    def draw(self, text: str) -> None:
        self._drawn = True
        print(f"\r{text[: _columns() - 1]}\x1b[K", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


class _NotebookLine(_LogLine):
    """One output of the cell, which each update replaces."""

    every_s = 0.25
    _handle: Any = None

    def draw(self, text: str) -> None:
        if multiprocessing.parent_process():  # a worker has no line of its own
            return
        if self._handle:
            self._handle.update({"text/plain": text}, raw=True)
        else:
            display = sys.modules["IPython.display"].display
            self._handle = display({"text/plain": text}, raw=True, display_id=True)

    def clear(self) -> None:
        if self._handle:
            self._handle.update({"text/plain": ""}, raw=True)


def _line() -> _LogLine:
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _NotebookLine()
    return _TerminalLine() if sys.stderr.isatty() else _LogLine()


def _columns() -> int:
    """The width of standard error. A line that wraps cannot be redrawn."""
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:
        return 80
