"""Batch scripts for SLURM, in which the user's words stay words."""

import math
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from blastoff.core.errors import InputError
from blastoff.core.study import Study

# #SBATCH lines have quoting rules of their own, so a value that would need quoting is refused.
Word = Annotated[str, Field(pattern=r"^[A-Za-z0-9_][A-Za-z0-9_.,:@+-]*$")]
_TIME = re.compile(r"(?:(\d+)-)?(\d+)(?::(\d+))?(?::(\d+))?", re.ASCII)
_NO_LIMIT = ("UNLIMITED", "INFINITE")
_WARNING_S = 90  # SLURM may send its signal up to a minute earlier still
_MOST_RESTARTS = 20


class Job(Study):
    nodes: int = Field(default=1, ge=1)
    tasks: int = Field(default=1, ge=1)
    cpus_per_task: int | None = Field(default=None, ge=1)
    time: str = "01:00:00"
    partition: Word | None = None
    account: Word | None = None
    job_name: Word = "blastoff"
    mem: Word | None = None
    mpi: Literal["pmi2", "pmix"] = "pmi2"

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if not (_TIME.fullmatch(self.time) or self.time.upper() in _NO_LIMIT):
            raise ValueError(
                f"time = {self.time!r}: write minutes, HH:MM:SS, D-HH:MM:SS or UNLIMITED"
            )
        if self.tasks < self.nodes:
            raise ValueError(f"{self.nodes} nodes need at least as many tasks, not {self.tasks}")
        if self.tasks > 1 and self.cpus_per_task:
            raise ValueError("each of several tasks uses one core; leave out cpus-per-task")
        return self


def limit_s(time: str) -> float:
    """SLURM reads "5" as minutes, "5:30" as minutes and seconds, and "1-5" as a day and 5 hours."""
    if time.upper() in _NO_LIMIT:
        return math.inf
    days, _, clock = time.rpartition("-")
    parts = [int(part) for part in clock.split(":")]
    units_s = (3600, 60, 1) if days or len(parts) == 3 else (60, 1)
    return int(days or 0) * 86400 + sum(map(int.__mul__, parts, units_s))


def batch_script(job: Job, command: list[str], directory: Path, resumable: bool) -> str:
    """A resumable command is warned before the time limit, saves, and is requeued to go on.

    It also saves when the job is cancelled.
    """
    renews = resumable and 3 * _WARNING_S <= limit_s(job.time) < math.inf
    directives = {
        "job-name": job.job_name,
        "nodes": job.nodes,
        "ntasks": job.tasks,
        "cpus-per-task": job.cpus_per_task,
        "time": job.time,
        "partition": job.partition,
        "account": job.account,
        "mem": job.mem,
        "open-mode": "append",
        "signal": f"B:USR1@{_WARNING_S}" if renews else None,
    }
    lines = ["#!/bin/bash"]
    lines += [f"#SBATCH --{key}={value}" for key, value in directives.items() if value]
    lines += ["#SBATCH --requeue"] * resumable
    lines += ["", f"cd {shlex.quote(str(directory))} || exit 2"]
    launcher = ["srun", f"--mpi={job.mpi}", "--kill-on-bad-exit"] if job.tasks > 1 else []
    run = shlex.join([*launcher, *command])
    if not resumable:
        return "\n".join([*lines, f"exec {run}", ""])
    stop = "USR1" if launcher else "TERM"  # srun passes USR1 on, but answers TERM with KILL
    return "\n".join(lines) + _RESUMABLE.format(run=run, stop=stop, most=_MOST_RESTARTS)


_RESUMABLE = """
{run} &
step=$!

# On scancel or near the time limit, have the command save its work, and wait until it has.
warned=0 cancelled=0 signalled=1
trap 'warned=1 signalled=1; kill -USR1 "$step" 2>/dev/null' USR1
trap 'cancelled=1 signalled=1; kill -{stop} "$step" 2>/dev/null' TERM
while [ "$signalled" = 1 ]; do
    signalled=0
    wait "$step"
    status=$?
done

# After a warning, queue again if it stopped (3) or had not yet begun to heed signals (138).
if [ "$warned" = 1 ] && [ "$cancelled" = 0 ] && [ "${{SLURM_RESTART_COUNT:-0}}" -lt {most} ]; then
    case "$status" in 3 | 138) scontrol requeue "$SLURM_JOB_ID" ;; esac
fi
exit "$status"
"""


def submit(script: str, wait: bool) -> int:
    """Hand the script to sbatch, and return its exit code: with `wait`, the job's own."""
    if not (sbatch := shutil.which("sbatch")):
        raise InputError(
            "sbatch is not on the PATH. Run this on a cluster's login node, or leave out --submit."
        )
    return subprocess.run([sbatch, *["--wait"] * wait], input=script.encode()).returncode
