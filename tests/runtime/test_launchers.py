"""What launchers, schedulers and containers say of the processes and cores."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from blastoff.runtime import cores, ranks
from blastoff.runtime.slurm import Job, batch_script
from tests.processes import program, run


def test_mpiexec_with_a_pmi_port_shares_the_work():
    code = """
from blastoff.runtime.pool import WorkerPool
from blastoff.runtime.ranks import is_root, world
with WorkerPool(lambda _: world() or is_root()) as pool:
    answers = pool.map(range(2))
if is_root():
    print(answers)
"""
    done = run(program("mpiexec"), "-pmi-port", "-n", 2, sys.executable, "-c", code)
    assert done.stdout == "[True, False]\n"


@pytest.mark.parametrize("terminal", [True, False])
def test_only_a_shell_on_a_terminal_is_one_process(monkeypatch, terminal):
    ours, theirs = os.openpty() if terminal else os.pipe()[::-1]
    with subprocess.Popen(["sleep", "60"], stdin=theirs) as task:
        step = {"STEP_NUM_TASKS": 2, "PROCID": 0, "PTY_PORT": 1, "TASK_PID": task.pid}
        for key, value in step.items():
            monkeypatch.setenv(f"SLURM_{key}", str(value))
        many = ranks.is_one_of_many()
        task.kill()
    os.close(ours)
    os.close(theirs)
    assert many != terminal


@pytest.mark.parametrize(
    ("member", "files", "granted", "expected"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000"}, "", 64),
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, "8", 3),
        ("0::/", {"cpu.max": "900000 100000"}, "4", 4),
        ("3:cpu:/a", {"cpu/cpu.cfs_quota_us": "50\n", "cpu/cpu.cfs_period_us": "100\n"}, "", 1),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100\n"}, "0", 64),
    ],
)
def test_the_least_grant_of_cores_holds(monkeypatch, tmp_path, member, files, granted, expected):
    for name, text in (files | {"member": member}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cores, "_CGROUPS", tmp_path)
    monkeypatch.setattr(cores, "_MEMBERSHIP", tmp_path / "member")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", granted)
    assert cores.usable_cores() == expected


@pytest.mark.parametrize("time", ["1", "10", "UNLIMITED"])
def test_a_cancelled_script_waits_for_the_save(time):
    saver = "trap 'sleep 0.2; exit 3' TERM; sleep 0.2; echo; while :; do sleep 0.05; done"
    script = batch_script(Job(time=time), ["bash", "-c", saver], Path(), resumable=True)
    assert f"--time={time}\n" in script
    with subprocess.Popen(["bash", "-c", script], stdout=subprocess.PIPE) as shell:
        shell.stdout.readline()
        shell.send_signal(signal.SIGTERM)
        assert shell.wait(30) == 3
