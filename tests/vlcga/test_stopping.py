"""A stop comes within seconds, however long a generation takes."""

import os
import signal
import sys
import time

import pytest

import vlcga
from blastoff import BlastoffWarning
from blastoff.core.errors import NoResultError
from tests.processes import ROOT, program, run
from tests.vlcga.test_resuming import Walk, evolve


class Slowing(vlcga.Nsga2):
    """Each plan of the third generation asks `process` to stop, and then takes `seconds`."""

    def __init__(self, process, seconds, log):
        super().__init__()
        self._slowly = process, seconds, log

    def breed(self, run):
        if run.generation == 2:
            self._slowly[2].touch()
        return super().breed(run)

    def on_score(self):
        process, seconds, log = self._slowly
        time.sleep(0.003)  # so that plans are worth sharing
        if log.exists():
            with log.open("a") as stream:
                stream.write("+")
            os.kill(process, signal.SIGUSR1)
            time.sleep(seconds)


@pytest.mark.parametrize(("workers", "threads"), [(1, False), (2, False), (2, True)])
def test_the_generation_in_hand_is_abandoned(tmp_path, workers, threads):
    algorithm = Slowing(os.getpid(), 0.2, log := tmp_path / "log")
    problem = Walk(on_score=algorithm.on_score)
    problem.threads = threads
    with pytest.warns(BlastoffWarning, match="stopped at generation 2"):
        evolve(
            problem, algorithm=algorithm, population=20, workers=workers, checkpoint=tmp_path / "c"
        )
    assert 1 <= log.stat().st_size <= 4


def test_a_stop_in_the_first_generation_has_no_front():
    with pytest.raises(NoResultError, match="stopped before"):
        evolve(Walk(on_score=lambda: signal.raise_signal(signal.SIGUSR1)))


@pytest.mark.system
def test_every_rank_stops_when_one_is_signalled(tmp_path):
    code = f"""
import itertools, signal
from mpi4py import MPI
from tests.vlcga.test_resuming import Walk, evolve
calls = itertools.count()
def on_score():
    if next(calls) == 14 and MPI.COMM_WORLD.rank == 1:
        signal.raise_signal(signal.SIGUSR1)
place = {str(tmp_path / "c.json")!r}
assert evolve(Walk(on_score=on_score), checkpoint=place).status == "interrupted"
assert evolve(checkpoint=place, resume=True).outcome == evolve().outcome
"""
    run(program("mpiexec"), "-n", 2, sys.executable, "-c", code, cwd=ROOT, timeout=90)
