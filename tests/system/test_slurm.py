"""Real jobs on the loopback cluster of .ci/slurm-cluster."""

import json
import shlex
import sys

import pytest

from tests.processes import ROOT, program, run

pytestmark = pytest.mark.system
SAA = "saa --sample-size 256 --replications 5 --evaluation-size 2048"
LONG = "saa --sample-size 2048 --replications 24 --evaluation-size 2048"

# The second job gets the signal that warns of its time limit as soon as it has saved some work.
JOBS = """
set -e
{blastoff} slurm --tasks 2 --time 10 --partition p --wait -- {saa} --out "two tasks"
{blastoff} slurm --tasks 2 --time 10 --to job.sh -- {long} --out requeued
sbatch --wait --job-name=long job.sh &
while [ ! -e requeued/checkpoint.json ]; do kill -0 $!; sleep 0.05; done
scancel --batch --signal=USR1 --name=long
wait $!
"""


def test_two_tasks_give_the_local_result_even_when_requeued(needs, cli, tmp_path):
    needs("sbatch", "slurmctld", "slurmd", "munged", "unshare", "ip", root=True)
    jobs = JOBS.format(blastoff=shlex.quote(program("blastoff")), saa=SAA, long=LONG)
    run(ROOT / ".ci/slurm-cluster", "bash", "-c", jobs, cwd=tmp_path, timeout=600)
    for folder, command in (("two tasks", SAA), ("requeued", LONG)):
        local = cli("blastoff", *command.split(), "--json")
        assert json.loads((tmp_path / folder / "result.json").read_text()) == local
    log = (tmp_path / "slurm-2.out").read_text()
    assert log.index("sampling: interrupted") < log.index("sampling: complete")


CANCELLED = """
set -e
{blastoff} slurm --tasks 2 --time UNLIMITED --to job.sh -- {saa} --replications 900 --out run
sbatch --wait job.sh &
while [ ! -e run/checkpoint.json ]; do kill -0 $!; sleep 0.05; done
scancel --name=blastoff
while [ -n "$(squeue --noheader)" ]; do sleep 0.2; done
kill $! || true
"""


def test_a_cancelled_job_saves_its_work(needs, tmp_path):
    needs("sbatch", "slurmctld", "slurmd", "munged", "unshare", "ip", root=True)
    jobs = CANCELLED.format(blastoff=shlex.quote(program("blastoff")), saa=SAA)
    run(ROOT / ".ci/slurm-cluster", "bash", "-c", jobs, cwd=tmp_path, timeout=300)
    assert json.loads((tmp_path / "run/result.json").read_text())["status"] == "interrupted"


# srun --pty needs a terminal of its own. The shell goes on after the command, as a user's does.
AT_A_TERMINAL = "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))"
TYPED = """
echo $SLURM_STEP_NUM_TASKS > tasks
{blastoff} {saa} --out typed
exit $?
"""


def test_a_command_in_an_interactive_shell_is_one_process(needs, cli, tmp_path):
    needs("srun", "slurmctld", "slurmd", "munged", "unshare", "ip", root=True)
    typed = TYPED.format(blastoff=shlex.quote(program("blastoff")), saa=SAA)
    shell = sys.executable, "-c", AT_A_TERMINAL, "srun", "-n", "2", "--pty", "bash", "-c"
    # Every task runs what follows -c, but only the first has the terminal at which a user types.
    first_only = f'[ "$SLURM_PROCID" = 0 ] || exit 0\n{typed}'
    run(ROOT / ".ci/slurm-cluster", *shell, first_only, cwd=tmp_path, timeout=300)
    assert (tmp_path / "tasks").read_text() == "2\n"
    local = cli("blastoff", *SAA.split(), "--json")
    assert json.loads((tmp_path / "typed/result.json").read_text()) == local
