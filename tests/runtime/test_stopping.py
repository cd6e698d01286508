"""What keeps a run's work when it is stopped."""

import os
import re
import signal
import subprocess
import sys
import time

import pytest

from blastoff.design.sampled import SampledOrbits
from blastoff.runtime.checkpoint import Checkpoint
from blastoff.stochastic import SampledProblem, saa


def test_slurm_warns_the_shell_that_holds_the_trap(cli):
    """Without B:, sbatch signals the job's steps only. It may signal up to 60 s early."""
    script = cli("blastoff", "slurm", "--time", 10, "--", "saa", "--out", "run").stdout
    warning = re.search(r"^#SBATCH --signal=B:(\w+)@(\d+)$", script, re.MULTILINE)
    assert warning and 0 < int(warning[2]) < 600 - 60
    assert re.search(rf"^trap .* {warning[1]}$", script, re.MULTILINE)


def test_with_no_path_only_a_stop_leaves_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    checkpoint = Checkpoint(None, {"seed": 1}, resume=False)
    checkpoint.save({"done": 1})
    assert not list(tmp_path.iterdir())
    checkpoint.save({"done": 2}, stopping=True)
    assert Checkpoint(None, {"seed": 1}, resume=True).load() == {"done": 2}


BUSY = """
import os, time
from blastoff.runtime.pool import WorkerPool
def task(_):
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(60)
with WorkerPool(task, 2) as pool:
    pool.map(range(2))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are threads elsewhere")
@pytest.mark.parametrize("victim", ["parent", "worker"])
def test_busy_workers_end_with_their_parent_or_on_sigterm(victim):
    with subprocess.Popen([sys.executable, "-c", BUSY], stdout=subprocess.PIPE) as parent:
        workers = [int(parent.stdout.readline()) for _ in range(2)]
        parent.kill() if victim == "parent" else os.kill(workers[0], signal.SIGTERM)
        parent.communicate(timeout=20)  # the pipe closes only when every worker has gone
    assert parent.returncode == -(signal.SIGKILL if victim == "parent" else signal.SIGTERM)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_stop_abandons_the_replications_in_hand(workers, tmp_path):
    parent = os.getpid()

    class Endless(SampledProblem):
        dimension, mean_objective = 1, None

        def solve(self, points):
            os.kill(parent, signal.SIGUSR1)
            time.sleep(20)
            raise AssertionError("the replication went on")

    checkpoint = Checkpoint(tmp_path / "c.json", {"seed": 0}, resume=False)
    stopped = saa(Endless(), workers=workers, checkpoint=checkpoint)
    assert (stopped.status, stopped.first_stage) == ("interrupted", {})
    assert checkpoint.path.exists()


@pytest.mark.parametrize("method", ["solve", "mean_objective"])
def test_a_stopped_design_reports_what_it_has(cli, tmp_path, monkeypatch, method):
    words = "blastoff", "saa", "--days", 1, "--sample-size", 8, "--replications", 2, "--workers", 1
    monkeypatch.setattr(SampledOrbits, method, lambda *_: signal.raise_signal(signal.SIGUSR1))
    done = cli(*words, "--out", tmp_path, exit_code=3)
    assert (tmp_path / "checkpoint.json").exists()
    assert ("--resume" if method == "solve" else "on 64 scenarios") in done.output
