"""`blastoff slurm`."""

import importlib.util
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from blastoff.cli.running import RESUMABLE, plain_messages
from blastoff.core.atomic import write_files
from blastoff.core.errors import InputError
from blastoff.core.lazy import require
from blastoff.runtime.slurm import Job, batch_script, submit

_PROGRAMS = ("blastoff", "ground-stations", "vlcga")


def slurm(
    command: Annotated[list[str], Argument(help="After --, such as: blastoff saa --out run")],
    nodes: Annotated[int, Option(help="Nodes to ask for.")] = 1,
    tasks: Annotated[int | None, Option(help="MPI ranks in all. Default: one a node.")] = None,
    cpus_per_task: Annotated[int | None, Option(help="Cores for a single task's workers.")] = None,
    time: Annotated[str, Option(help="Time limit, in sbatch's forms.")] = "01:00:00",
    partition: Annotated[str | None, Option(help="The queue.")] = None,
    account: Annotated[str | None, Option(help="The account to charge.")] = None,
    job_name: Annotated[str, Option(help="The job's name in the queue.")] = "blastoff",
    mem: Annotated[str | None, Option(help="Memory on each node, such as 4G.")] = None,
    mpi: Annotated[str, Option(help="pmi2 for MPICH, or pmix for Open MPI.")] = "pmi2",
    to: Annotated[Path | None, Option(help="Write the script here instead of printing it.")] = None,
    force: Annotated[bool, Option("--force", help="Overwrite that file.")] = False,
    send: Annotated[bool, Option("--submit", help="Hand the script to sbatch.")] = False,
    wait: Annotated[bool, Option("--wait", help="Submit, and exit with the job's code.")] = False,
) -> None:
    """Write or submit a SLURM batch script for any command of this toolkit.

    \b
    Example:
      blastoff slurm --nodes 2 --tasks 16 --submit -- blastoff size --out fleet
    """
    with plain_messages():
        size = {"nodes": nodes, "tasks": nodes if tasks is None else tasks, "mem": mem}
        place = {"time": time, "partition": partition, "account": account, "job_name": job_name}
        job = Job.of(**size, **place, cpus_per_task=cpus_per_task, mpi=mpi)
        if job.tasks > 1 and not importlib.util.find_spec("mpi4py"):  # importing it would start MPI
            require("mpi4py", "mpi", "A job of several tasks")
        words = _with_program(command)
        script = batch_script(job, words, Path.cwd(), _is_resumable(words))
        if to:
            write_files({to: script}, force=force)
        if send or wait:
            raise typer.Exit(submit(script, wait))
        print(f"Wrote {to}. Submit it with sbatch.\n" if to else script, end="")


def _with_program(command: list[str]) -> list[str]:
    """The full path of the program, so that the job needs no activated environment."""
    name, *rest = command if command[0] in _PROGRAMS else ["blastoff", *command]
    program = shutil.which(name, path=sysconfig.get_path("scripts")) or shutil.which(name)
    if not program:
        raise InputError(f"{name} is not installed beside this Python, nor on the PATH.")
    return [program, *rest]


def _is_resumable(words: list[str]) -> bool:
    """Have the command check its own study now, and not after a wait in the queue."""
    checked = subprocess.run([*words, "--check"], capture_output=True, text=True)
    if checked.returncode:
        reason = checked.stderr.strip().splitlines()[-1].removeprefix("error: ")
        raise InputError(f"the job's command would fail: {reason}")
    return RESUMABLE in checked.stdout
