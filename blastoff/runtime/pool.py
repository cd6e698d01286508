"""One task applied to many items, on local cores or on MPI ranks."""

import contextlib
import ctypes
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, Self, TypeVar

from blastoff.core.errors import BlastoffError
from blastoff.runtime import ranks
from blastoff.runtime.cores import usable_cores
from blastoff.runtime.portable import PortableError
from blastoff.runtime.stopping import STOP_SIGNALS, StoppedError, or_stopped, unless_stopped

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_PR_SET_PDEATHSIG = 1


class WorkerPool(Generic[Item, Answer]):
    """Workers that apply `task` to items and answer in order. Use it in a `with` block.

    Under MPI every rank runs the same program, does a share and receives all the answers.
    Otherwise workers are forked at the first call, so `task` may be any closure; only items and
    answers cross between processes. `threads=True` suits tasks that stay in compiled kernels,
    and is what systems other than Linux always get.

    `map` always gives item i to worker i modulo `size`, so a task may keep state for each position.
    """

    def __init__(
        self, task: Callable[[Item], Answer], workers: int | None = None, *, threads: bool = False
    ) -> None:
        self._task = task
        self._comm = None if _inside_task else ranks.world()
        local = 1 if _inside_task else workers or (1 if ranks.is_one_of_many() else usable_cores())
        self.size: int = local if self._comm is None else self._comm.size
        self._threaded = threads or sys.platform != "linux"
        self._children: list[tuple[Any, Connection]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for process, pipe in self._children:
            process.kill()
            process.join()
            pipe.close()
        self._children = []

    def map(self, items: Iterable[Item]) -> list[Answer]:
        """All the answers at once."""
        items = list(items)
        if self._comm is not None:
            own = items[self._comm.rank :: self.size]
            shares = ranks.gathered(lambda: _alone(self._task, own))
        elif self.size == 1 or self._threaded:
            return list(self.stream(items))
        else:
            count = min(self.size, len(items))
            shares = list(self._on_processes([items[k :: self.size] for k in range(count)]))
        return [shares[i % self.size][i // self.size] for i in range(len(items))]

    def map_or_stop(self, items: Iterable[Item]) -> list[Answer]:
        """As `map`, but a request to stop drops the work and raises `StoppedError` on all ranks."""
        items = list(items)
        if self._comm is None:
            try:
                return or_stopped(lambda: self.map(items))
            except StoppedError:
                self.__exit__()  # the workers are still busy
                raise
        own = items[self._comm.rank :: self.size]
        shares: list[Any] = ranks.gathered(lambda: unless_stopped(lambda: _alone(self._task, own)))
        if any(share is None for share in shares):
            raise StoppedError
        return [shares[i % self.size][i // self.size] for i in range(len(items))]

    def stream(self, items: Iterable[Item]) -> Iterator[Answer]:
        """The answers in order as they come, for long items, each given to a free local worker.

        After leaving the loop early, leave the `with` block.
        """
        items = list(items)
        if self._comm is not None:
            for start in range(0, len(items), self.size):
                yield from self.map(items[start : start + self.size])
        elif self.size == 1:
            yield from map(self._task, items)
        elif self._threaded:
            yield from self._on_threads(items)
        else:
            yield from (answer for (answer,) in self._on_processes([[item] for item in items]))

    def _on_threads(self, items: list[Item]) -> Iterator[Answer]:
        pool = ThreadPoolExecutor(self.size)
        try:
            yield from pool.map(self._task, items)
        finally:
            pool.shutdown(cancel_futures=True)

    def _on_processes(self, batches: list[list[Item]]) -> Iterator[list[Answer]]:
        """The first batches go to the workers in turn, and each later one to whoever is free."""
        while len(self._children) < min(self.size, len(batches)):
            self._fork()
        waiting = enumerate(batches)
        busy: dict[Any, int] = {}
        done: dict[int, list[Answer]] = {}

        def employ(pipe: Any) -> None:
            if job := next(waiting, None):
                busy[pipe] = job[0]
                with contextlib.suppress(ConnectionError):  # its death shows at the next read
                    pipe.send(job[1])

        for _, pipe in self._children:
            employ(pipe)
        for number in range(len(batches)):
            while number not in done:
                for free in wait(busy):
                    done[busy.pop(free)] = self._received(free)
                    employ(free)
            yield done.pop(number)

    def _received(self, pipe: Any) -> list[Answer]:
        try:
            answers, error = pipe.recv()
        except (EOFError, ConnectionError):
            error = BlastoffError(
                "a worker process died, most often for lack of memory. Try fewer --workers."
            )
        if error is None:
            return answers
        self.__exit__()
        raise error.rebuilt() if isinstance(error, PortableError) else error

    def _fork(self) -> None:
        context = multiprocessing.get_context("fork")
        ours, theirs = context.Pipe()
        inherited = [ours, *(pipe for _, pipe in self._children)]
        arguments = self._task, theirs, inherited, os.getpid()
        process = context.Process(target=_serve, args=arguments, daemon=True)
        with warnings.catch_warnings():  # the only other threads are BLAS's, which survive a fork
            warnings.filterwarnings("ignore", ".*multi-threaded", DeprecationWarning)
            process.start()
        theirs.close()
        self._children.append((process, ours))


_inside_task = False  # a pool started within a task works alone, so that pools can nest


def _alone(task: Callable[[Item], Answer], items: list[Item]) -> list[Answer]:
    global _inside_task
    _inside_task = True
    try:
        with ranks.alone():
            return [task(item) for item in items]
    finally:
        _inside_task = False


def _follow(parent: int) -> None:
    """Die with the parent, even in mid-task, and leave it to the parent to stop in good order.

    Schedulers signal every process of a job, so a worker that died of SIGTERM would take unsaved
    work with it. It passes the signal on instead, and the parent ends it.
    """
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(0)
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: os.kill(parent, signal.SIGTERM))


def _serve(
    task: Callable[[Any], Any], pipe: Connection, inherited: list[Connection], parent: int
) -> None:
    """A worker's life."""
    _follow(parent)
    for other in inherited:
        other.close()
    try:
        while True:
            items = pipe.recv()
            try:
                pipe.send((_alone(task, items), None))
            except (Exception, SystemExit) as error:
                pipe.send((None, PortableError.of(error, "In a worker")))
                return
    except (EOFError, ConnectionError):
        return
