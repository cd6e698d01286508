import json
import os
import shlex
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blastoff import BlastoffError, InputError
from blastoff.runtime.checkpoint import Checkpoint
from blastoff.runtime.pool import WorkerPool
from blastoff.runtime.slurm import Job, batch_script, limit_s
from tests.processes import program, run


@pytest.mark.parametrize("threads", [False, True])
@pytest.mark.parametrize("workers", [1, 2, 3])
def test_a_team_answers_in_order_call_after_call(workers, threads):
    with WorkerPool(lambda item: item * item, workers, threads=threads) as pool:
        for count in (1, 7, 0, 20_000):
            assert pool.map(range(count)) == [item * item for item in range(count)]
        assert list(pool.stream(range(9))) == [item * item for item in range(9)]


def test_a_position_keeps_its_worker_and_teams_nest():
    def task(_):
        with WorkerPool(abs, 2) as inner:
            return os.getpid(), inner.size

    with WorkerPool(task, 2) as pool:
        first = pool.map(range(4))
        assert pool.map(range(4)) == first
    assert len(set(first)) == 2 and {size for _, size in first} == {1}


def test_a_workers_error_or_death_reaches_the_caller():
    with WorkerPool(lambda item: 1 / item, 2) as pool, pytest.raises(ZeroDivisionError):
        pool.map([1, 0, 2])
    with WorkerPool(os._exit, 2) as pool, pytest.raises(BlastoffError, match="worker process died"):
        pool.map([1, 1])


def test_every_item_is_done_once_over_uneven_ranks():
    code = """
from blastoff.runtime.ranks import is_root
from blastoff.runtime.pool import WorkerPool
with WorkerPool(lambda item: -item) as pool:
    answers = pool.size, pool.map(range(7)), list(pool.stream(range(2)))
if is_root():
    print(answers)
"""
    done = run(program("mpiexec"), "-n", 3, sys.executable, "-c", code)
    assert done.stdout.strip() == "(3, [0, -1, -2, -3, -4, -5, -6], [0, -1])"


@pytest.mark.system
def test_an_exception_on_one_rank_ends_the_others():
    code = """
import time
from blastoff.runtime.pool import WorkerPool
with WorkerPool(lambda item: time.sleep(1000 / item)) as pool:
    pool.map([1, 0, 1])
"""
    done = run(program("mpiexec"), "-n", 3, sys.executable, "-c", code, exit_code=1, timeout=100)
    assert "ZeroDivisionError" in done.stderr


def test_tasks_that_mpi_did_not_join_are_refused():
    tasks = os.environ | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"}
    assert "--mpi=pmi2" in run(program("blastoff"), "saa", env=tasks, exit_code=2).stderr


def test_mpisppy_is_kept_from_dropping_a_scenario(monkeypatch):
    from blastoff.stochastic import mpisppy_methods

    monkeypatch.setattr(mpisppy_methods.ranks, "world", lambda: type("World", (), {"size": 11}))
    with pytest.raises(InputError, match="15 scenarios among 11 ranks"):
        mpisppy_methods._started(None, {}, ["name"] * 15, None)


def test_a_damaged_checkpoint_is_refused(tmp_path):
    checkpoint = Checkpoint(tmp_path / "c.json", {"seed": 1}, resume=True)
    checkpoint.save({"done": [0.1, 2]})
    assert checkpoint.load() == {"done": [0.1, 2]}
    document = json.loads(checkpoint.path.read_text())
    checkpoint.path.write_text(json.dumps(document | {"state": {"done": [0.2, 2]}}))
    with pytest.raises(InputError, match="damaged"):
        checkpoint.load()


@given(st.lists(st.text("a $`'\"\\;\n#*(){}!~", max_size=8), max_size=4), st.booleans())
def test_words_stay_words_in_a_batch_script(tmp_path_factory, words, resumable):
    folder = tmp_path_factory.mktemp("x") / "a $(b) 'c'"
    folder.mkdir()
    script = batch_script(Job(), ["printf", r"%s\0", "start", *words], folder, resumable)
    assert run("bash", "-c", script).stdout.split("\0")[1:-1] == words


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("5", 300), ("5:30", 330), ("1:00:00", 3600), ("1-5", 104400), ("1-0:1", 86460)],
)
def test_time_limits_are_read_as_sbatch_reads_them(text, seconds):
    assert limit_s(text) == seconds


def test_slurm_writes_a_script_for_a_command_that_checks_out(cli):
    flags = "--nodes", 2, "--tasks", 4, "--partition", "cpu", "--account", "fire-lab"
    script = cli("blastoff", "slurm", *flags, "--", "saa", "--out", "my run").stdout
    assert "#SBATCH --ntasks=4\n" in script and "#SBATCH --account=fire-lab\n" in script
    line = next(shlex.split(line) for line in script.splitlines() if line.startswith("srun"))
    assert [Path(line[3]).name, *line[4:]] == ["blastoff", "saa", "--out", "my run", "&"]
    for words, message in (
        (["--account", "a\n#SBATCH --x", "saa"], "account ="),
        (["--time", "soon", "saa"], "HH:MM:SS"),
        (["vlcga", "rain", "--population", "0"], "would fail: population"),
    ):
        assert message in cli("blastoff", "slurm", *words, exit_code=2).stderr
