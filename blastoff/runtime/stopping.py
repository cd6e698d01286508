"""Turn Ctrl-C and a scheduler's signals into a request to save and stop."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import TypeVar

from blastoff.core.errors import NoResultError
from blastoff.runtime.ranks import alone, on_any_rank

T = TypeVar("T")

STOP_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGUSR1") if hasattr(signal, n)]


_received: list[int] = []
_abandonable = False


class _Abandoned(BaseException):
    """Not an Exception, so that the work's own handlers let it through."""


class StoppedError(NoResultError):
    """Work in hand was dropped. A caller that holds earlier work catches this, and saves."""

    def __init__(self, message: str = "stopped before there was anything new to report.") -> None:
        super().__init__(message)


def is_stopping() -> bool:
    """Whether this process has been asked to stop. Other ranks may not have heard yet."""
    return bool(_received)


def _note(number: int, _frame: object) -> None:
    global _abandonable
    if number == signal.SIGINT and number in _received:
        raise KeyboardInterrupt
    _received.append(number)
    if _abandonable:
        _abandonable = False  # a second signal must not break into the clearing up
        raise _Abandoned


def unless_stopped(work: Callable[[], T]) -> T | None:
    """Within `stop_requests`, what `work` returns, or None as soon as a stop is requested.

    The work is dropped wherever it has got to, so it runs apart from any other ranks. They may not
    all get None; ask `should_stop` afterwards.
    """
    global _abandonable
    if threading.current_thread() is not threading.main_thread():
        return work()
    before = _abandonable
    with alone():
        try:
            try:
                _abandonable = True
                answer = None if _received else work()
                return answer if _abandonable else None  # or a part of it was dropped
            finally:
                _abandonable = before and not _received
        except _Abandoned:
            return None
        except Exception:
            if _received:  # compiled code turns the interruption into an error of its own
                return None
            raise


def or_stopped(work: Callable[[], T]) -> T:
    """As `unless_stopped`, but it raises `StoppedError` in place of returning None."""
    if (done := unless_stopped(lambda: [work()])) is None:
        raise StoppedError
    return done[0]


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
