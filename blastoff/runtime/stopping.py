"""Turn Ctrl-C and a scheduler's signals into a request to save and stop."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator

from blastoff.runtime.ranks import on_any_rank

STOP_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGUSR1") if hasattr(signal, n)]


_received: list[int] = []


def _note(number: int, _frame: object) -> None:
    if number == signal.SIGINT and number in _received:
        raise KeyboardInterrupt
    _received.append(number)


@contextlib.contextmanager
def stop_requests() -> Iterator[Callable[[], bool]]:
    """Yield a function that says whether to stop. Every rank must call it equally often.

    Blocks nest, and an inner one sees what an outer one received. A second Ctrl-C stops at once.
    """
    numbers = STOP_SIGNALS if threading.current_thread() is threading.main_thread() else []
    before = {number: signal.signal(number, _note) for number in numbers}
    try:
        yield lambda: on_any_rank(bool(_received))
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if before and _note not in before.values():
            _received.clear()
