"""Real jobs on the loopback cluster of .ci/slurm-cluster."""

import json
import shlex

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
