"""A search on two workers against one, and whether it finds the same front. Needs two idle cores.

Each time is the shorter of two searches from empty caches, by the wall clock, without reading the
inputs. The serial share is the CPU time of the thread that breeds and ranks, out of all that the
search on two workers used. The satellite planners score on threads, and a problem in plain Python
on forked processes.
"""

import math
import os
import time
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from benchmarks.harness import report
from vlcga import Nsga2, Problem, ReconfigureStudy, SearchStudy
from vlcga.core.loop import search
from vlcga.core.outcome import Outcome
from vlcga.core.problem import Plan
from vlcga.problems.reconfigure.problem import Reconfigure


class Push(NamedTuple):
    step: int
    speed: float


class Pendulum(Problem):
    """Swing a damped pendulum high with little pushing. A plan takes about 2 ms to step through."""

    gene, objectives, maximize = Push, ("effort", "swing"), ("swing",)
    steps = 10_000

    def random_gene(self, rng: Random) -> Push:
        return Push(rng.randrange(self.steps), rng.uniform(-0.3, 0.3))

    def evaluate(self, plan: Plan) -> tuple[float, float]:
        pushes, angle, rate, swing = dict(plan), 0.0, 0.0, 0.0
        for step in range(self.steps):
            rate += pushes.get(step, 0.0) - 0.01 * (math.sin(angle) + 0.05 * rate)
            angle += 0.01 * rate
            swing = max(swing, abs(angle))
        return sum(map(abs, pushes.values())), swing


class Timed(NamedTuple):
    wall_s: float
    serial_share: float
    outcome: Outcome


def timed(problem: Problem, generations: int, workers: int) -> Timed:
    def clocks_s() -> tuple[float, float, float]:
        return time.perf_counter(), time.thread_time(), sum(os.times()[:4])

    study, before = SearchStudy(generations=generations, workers=workers), clocks_s()
    outcome = search(problem, Nsga2(), study)
    wall_s, serial_s, cpu_s = (now - then for now, then in zip(clocks_s(), before, strict=True))
    return Timed(wall_s, serial_s / cpu_s, outcome)


def compare(name: str, make: Callable[[], Problem], generations: int) -> None:
    timed(make(), 0, 1)  # compiles the kernels
    rounds = [[timed(make(), generations, workers) for workers in (1, 2)] for _ in range(2)]
    one, two = (min(runs, key=lambda run: run.wall_s) for runs in zip(*rounds, strict=True))
    ratio, same = one.wall_s / two.wall_s, one.outcome == two.outcome
    measured = (
        f"{ratio:.2f} times faster ({one.wall_s:.2f} s, {two.wall_s:.2f} s); "
        f"serial share {two.serial_share:.1%}; {'the same' if same else 'ANOTHER'} front"
    )
    report(f"{name}: two workers against one", measured)


if __name__ == "__main__":
    compare("`reconfigure` over 2 days", lambda: Reconfigure(ReconfigureStudy(days=2)), 60)
    compare("`reconfigure` over 14 days", lambda: Reconfigure(ReconfigureStudy(days=14)), 15)
    compare("A problem in plain Python", Pendulum, 12)
