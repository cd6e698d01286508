"""The MPI ranks that share the work, if a launcher started any. MPI is not loaded otherwise."""

import contextlib
import functools
import os
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from blastoff.core.errors import BlastoffError, BlastoffWarning, InputError
from blastoff.core.lazy import require
from blastoff.runtime.portable import PortableError

T = TypeVar("T")

# Each launcher's variables for the rank and the number of ranks, the innermost launcher first.
# SLURM_NTASKS is not here: it is also set in a batch shell, which is one process.
_LAUNCHERS = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("PMI_ID", "PMI_PORT"),  # `mpiexec -pmi-port` tells the number only to MPI itself
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
)
_FIRST_WAIT_S, _LATER_WAIT_S = 30.0, 3600.0  # for every rank to call a solver
_WARNING_S = 10.0
_GRACE_S = 5.0  # for the other ranks to hear of an error, before they are ended
_OWN_PROBLEMS = "To give each rank a problem of its own, pass comm=MPI.COMM_SELF."

_chosen: list[Any] = []  # communicators that callers chose, the innermost last; None is no other
_have_met = False


def _launch() -> tuple[int, int | None]:
    """This process's rank and the number of processes, as far as the launcher tells them."""
    if _is_under_interactive_shell():
        return 0, 1
    for rank, size in _LAUNCHERS:
        if size == "PMI_PORT" and {rank, size} <= os.environ.keys():
            return int(os.environ[rank]), None
        if os.environ.get(size, "").isdigit():
            return int(os.environ.get(rank, "0")), int(os.environ[size])
    return 0, 1


def _is_under_interactive_shell() -> bool:
    """Whether this was typed into `srun --pty bash`, whose other tasks do not run it.

    A launcher typed there passes the shell's variables on, but mpiexec adds its own, and the tasks
    of a further srun have no terminal.
    """
    task = os.environ.get("SLURM_TASK_PID")
    if "SLURM_PTY_PORT" not in os.environ or task == str(os.getpid()):
        return False
    if os.environ.keys() & {"OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"}:
        return False
    try:
        return os.readlink(f"/proc/{task}/fd/0").startswith("/dev/pts/")
    except OSError:
        return True


def _launched_size() -> int:
    return _launch()[1] or require("mpi4py.MPI", "mpi", "Running under mpiexec").COMM_WORLD.size


def is_root() -> bool:
    """Whether this is the process that prints and writes files."""
    comm = next((comm for comm in reversed(_chosen) if comm is not None), None)
    return (_launch()[0] if comm is None else comm.rank) == 0


def is_one_of_many() -> bool:
    """Whether a launcher started other processes, which have the other cores."""
    return _launched_size() > 1


def world() -> Any:
    """The communicator of the ranks that share the work, or None when this process is alone."""
    if not _chosen:
        return _launched_world()
    return None if _chosen[-1] is None or _chosen[-1].size == 1 else _chosen[-1]


@functools.cache
def _launched_world() -> Any:
    size = _launched_size()
    if size == 1:
        return None
    comm = require("mpi4py.MPI", "mpi", f"Running on {size} ranks").COMM_WORLD
    if comm.size != size:
        raise InputError(
            f"the launcher started {size} tasks, but MPI joined only {comm.size}, so each would "
            "repeat the whole study. Use `srun --mpi=pmi2` with MPICH, `srun --mpi=pmix` with "
            "Open MPI, or the mpiexec of the MPI that mpi4py loads."
        )
    show = sys.excepthook

    def show_and_abort(*exception: Any) -> None:
        show(*exception)
        abort(1)

    sys.excepthook = show_and_abort
    return comm


@contextlib.contextmanager
def _choosing(comm: Any) -> Iterator[None]:
    _chosen.append(comm)
    try:
        yield
    finally:
        _chosen.pop()


def using(comm: Any) -> contextlib.AbstractContextManager[None]:
    """Within the block, only the ranks of `comm` share the work. None changes nothing."""
    if comm is None:
        return contextlib.nullcontext()
    if not hasattr(comm, "allgather") or not comm:
        raise InputError(f"comm is {comm!r}. Give an mpi4py communicator, such as MPI.COMM_SELF.")
    _launched_world()  # so that an error which nobody catches ends every rank
    return _choosing(comm)


def alone() -> contextlib.AbstractContextManager[None]:
    """Within the block, this process waits for no other."""
    return _choosing(None)


def abort(exit_code: int) -> None:
    """End every rank now, since the others would wait for this one for ever."""
    if _launched_world.cache_info().currsize and _launched_world() is not None:
        sys.stderr.flush()
        time.sleep(0.5)  # the launcher drops whatever output it has not yet passed on
        _launched_world().Abort(exit_code)


def from_root(value: Any) -> Any:
    """Rank 0's `value`, on every rank."""
    return value if world() is None else world().bcast(value)


def on_any_rank(condition: bool) -> bool:
    """Whether `condition` holds anywhere. Clocks and signals differ, and ranks must agree."""
    return condition if world() is None else bool(world().allreduce(int(condition)))


def meet() -> None:
    """Wait for every rank to get here, but not for ever: some may never call the solver."""
    global _have_met
    if (comm := world()) is None:
        return
    limit_s = _LATER_WAIT_S if _have_met else _FIRST_WAIT_S
    limit_s = float(os.environ.get("BLASTOFF_RANK_WAIT_S") or limit_s)
    request = comm.Ibarrier()
    if not _completes(request, min(_WARNING_S, limit_s)):
        waiting = f"rank {comm.rank} is waiting for the other ranks to call the solver."
        warnings.warn(f"{waiting} {_OWN_PROBLEMS}", BlastoffWarning, stacklevel=2)
        if not _completes(request, limit_s - _WARNING_S):
            raise InputError(
                f"rank {comm.rank} waited {limit_s:g} s, and not all {comm.size} ranks called the "
                f"solver. {_OWN_PROBLEMS} If they are only slow, set BLASTOFF_RANK_WAIT_S."
            )
    _have_met = True


def gathered(work: Callable[[], T]) -> list[T]:
    """What `work` returns on each rank. An error on one rank is raised on all.

    If the others are too busy to hear of it soon, the job is ended instead.
    """
    if (comm := world()) is None:
        return [work()]
    try:
        with alone():
            answer = work()
    except (Exception, SystemExit) as error:  # a rank that left alone would hang the rest
        if not _completes(comm.Ibarrier(), _GRACE_S):
            _abort_for(error)
        comm.allgather(PortableError.of(error, f"On rank {comm.rank}"))
        raise
    comm.Ibarrier().Wait()
    answers = comm.allgather(answer)
    for found in answers:
        if isinstance(found, PortableError):
            raise found.rebuilt()
    return answers


def require_same(what: str, values: list[Any]) -> None:
    """`values` has one for each rank."""
    for rank, value in enumerate(values):
        if value != values[0]:
            raise InputError(
                f"ranks 0 and {rank} hold different {what}, and ranks share the work of one "
                f"problem. Seed any random numbers alike on every rank. {_OWN_PROBLEMS}"
            )


def _completes(request: Any, limit_s: float) -> bool:
    deadline = time.monotonic() + limit_s
    while not request.Test():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.001)
    return True


def _abort_for(error: BaseException) -> None:
    if isinstance(error, BlastoffError):
        print(f"error: {error}", file=sys.stderr)
    else:
        traceback.print_exception(error)
    abort(getattr(error, "exit_code", 1) if isinstance(error, BlastoffError) else 1)
