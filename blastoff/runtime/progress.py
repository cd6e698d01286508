"""Progress on standard error: a bar in a terminal, a line now and then in a log."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

from blastoff.runtime.ranks import is_root


@contextlib.contextmanager
def progress(label: str, total: float) -> Iterator[Callable[..., None]]:
    """Yield `update(done, note="")`. Short work shows nothing.

    The line is drawn by the caller's thread, because a refresh thread would not survive a fork.
    """
    live = sys.stderr.isatty()
    due = time.monotonic() + (0.5 if live else 10.0)
    drawn = False

    def update(done: float, note: str = "") -> None:
        nonlocal due, drawn
        if time.monotonic() < due or not is_root():
            return
        due, drawn = time.monotonic() + (0.1 if live else 10.0), True
        bar = "#" * round(20 * min(done / total, 1.0) if total else 0)
        line = f"{label} [{bar:<20}] {done:g}/{total:g} {note}"
        print(f"\r{line[:79]}\x1b[K" if live else line + "\n", end="", file=sys.stderr, flush=True)

    try:
        yield update
    finally:
        if drawn and live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
