"""The MPI world that a launcher put us in, if any. MPI is not loaded otherwise."""

import functools
import os
import sys
import time
from typing import Any

from blastoff.core.errors import InputError
from blastoff.core.lazy import require

# SLURM_NTASKS is not here: it is also set in a batch shell, which is one process.
_SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
_RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID")


def _launch() -> tuple[int, int]:
    """This process's rank and the number of processes, as the launcher tells them."""
    for size, rank in zip(_SIZE_VARIABLES, _RANK_VARIABLES, strict=True):
        if os.environ.get(size, "").isdigit():
            return int(os.environ.get(rank, "0")), int(os.environ[size])
    return 0, 1


def is_root() -> bool:
    """Whether this is the process that prints and writes files."""
    return _launch()[0] == 0


@functools.cache
def world() -> Any:
    """The communicator of all ranks, or None when there is only this process."""
    size = _launch()[1]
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


def abort(exit_code: int) -> None:
    """End every rank now, since the others would wait for this one for ever."""
    if world.cache_info().currsize and world() is not None:
        sys.stderr.flush()
        time.sleep(0.5)  # the launcher drops whatever output it has not yet passed on
        world().Abort(exit_code)


def from_root(value: Any) -> Any:
    """Rank 0's `value`, on every rank."""
    return value if world() is None else world().bcast(value)


def on_any_rank(condition: bool) -> bool:
    """Whether `condition` holds anywhere. Clocks and signals differ, and ranks must agree."""
    return condition if world() is None else bool(world().allreduce(int(condition)))
