"""The speed of the fleet planners' fitness, and how it grows with the fleet.

The baseline is benchmarks/fleet_stepping.py. It is timed at the longest step of a ladder at which
total coverage and average revisit stay within 0.5% of their one-second values on each of 6 random
plans that move every satellite. Both sides score plans in which every satellite has a new
manoeuvre, so that nothing is cached. Ours is also timed on the plans of a default search, replayed
from empty caches. Each time is the least CPU time of four alternating rounds, on one core.
"""

import time
from collections.abc import Callable
from functools import partial
from random import Random

import numpy as np

from benchmarks.fleet_stepping import stepped_metrics
from benchmarks.harness import report, run_command
from blastoff.core.bundled import bundled
from vlcga import Nsga2, ReconfigureStudy, RephaseStudy
from vlcga.core.loop import search
from vlcga.core.problem import Plan
from vlcga.fleets.problem import FleetProblem
from vlcga.problems.reconfigure.problem import Reconfigure
from vlcga.problems.rephase.problem import Rephase

STEPS_S = (60, 45, 30, 20, 15, 10, 6, 4, 3, 2)
WALKERS = ("30/6/1", "300/20/12", "800/50/6")


def cpu_s_each(score: Callable[[Plan], object], plans: list[Plan]) -> float:
    start = time.process_time()
    for plan in plans:
        score(plan)
    return (time.process_time() - start) / len(plans)


def whole_plans(problem: FleetProblem, count: int) -> list[Plan]:
    rng, plans = Random(0), []
    for _ in range(count):
        plan: Plan = ()
        for _ in problem.movable:
            plan += (problem.propose(plan, rng),)
        plans.append(tuple(sorted(plan)))
    return plans


def searched_plans(problem: FleetProblem) -> list[Plan]:
    plans, evaluate = [], problem.evaluate
    problem.evaluate = lambda plan: plans.append(plan) or evaluate(plan)
    search(problem, Nsga2(), problem.study)
    return plans


def against_stepping(name: str, make: Callable[[], FleetProblem]) -> None:
    problem = make()
    plans = whole_plans(problem, 6)

    def error(metrics: list[tuple[float, float]]) -> float:
        return float(np.abs(np.divide(metrics, sampled) - 1).max())

    def stepped(step_s: float) -> list[tuple[float, float]]:
        return [stepped_metrics(problem, plan, step_s) for plan in plans]

    sampled = stepped(1)
    ours = error([(c.coverage_s, c.average_revisit_s) for c in map(problem.coverage, plans)])
    report(f"{name}: error against 1 s sampling", f"{ours:.2%}")
    longest_s = next((step_s for step_s in STEPS_S if error(stepped(step_s)) <= 0.005), 1)
    fresh = whole_plans(problem, 3000 // len(problem.movable))
    searched, plain = searched_plans(make()), partial(stepped_metrics, problem, step_s=longest_s)

    def timed() -> list[float]:
        jobs = (make().evaluate, fresh), (make().evaluate, searched), (plain, fresh[-2:])
        return [cpu_s_each(*job) for job in jobs]

    ours_s, cached_s, plain_s = np.min([timed() for _ in range(4)], axis=0)
    text = f"{plain_s / ours_s:,.0f}x ({1000 * ours_s:.3g} ms, {1000 * plain_s:.3g} ms)"
    report(f"{name}: fitness with nothing cached, against NumPy at {longest_s} s steps", text)
    report(f"{name}: fitness during a search", f"{1000 * cached_s:.3g} ms")


def in_daylight() -> None:
    plans = whole_plans(Reconfigure(ReconfigureStudy()), 100)
    studies = ReconfigureStudy(), ReconfigureStudy(daylight=True)
    rounds = [[cpu_s_each(Reconfigure(s).evaluate, plans) for s in studies] for _ in range(4)]
    any_s, lit_s = np.min(rounds, axis=0)
    figure = "Walker 30/6/1: time of the fitness with nothing cached, daylight over any light"
    report(figure, f"{lit_s / any_s:.2f} ({1000 * lit_s:.3g} ms)")


def growth() -> None:
    each_s = {}
    for walker in WALKERS:
        study = ReconfigureStudy(walker=walker)
        count = int(walker.split("/")[0])
        plans = whole_plans(Reconfigure(study), 4800 // count)
        each_s[count] = min(cpu_s_each(Reconfigure(study).evaluate, plans) for _ in range(2))
    power = np.polyfit(np.log(list(each_s)), np.log(list(each_s.values())), 1)[0]
    each = ", ".join(f"{1e6 * cpu_s / count:.0f}" for count, cpu_s in each_s.items())
    figure = "Fitness with nothing cached, for 30, 300 and 800 satellites"
    report(figure, f"{each} µs a satellite; power {power:.2f}")


def whole_commands() -> None:
    for words in (
        ("rephase", bundled("models/rephase-case3.toml")),
        ("reconfigure",),
        ("reconfigure", "--walker", WALKERS[-1], "--population", 300, "--generations", 10),
    ):
        run = run_command("vlcga", *words)
        figure = " ".join(getattr(word, "name", str(word)) for word in words)
        cost = f"{run.cpu_s:.1f} CPU s, {run.peak_mb:.0f} MB"
        report(f"`vlcga {figure}`", f"{cost}, {run.result['evaluations']:,} evaluations")


if __name__ == "__main__":
    short = {"population": 100, "generations": 30, "workers": 1}
    case = RephaseStudy.of(bundled("models/rephase-case2.toml"), **short)
    against_stepping("Chen case 2", lambda: Rephase(case))
    against_stepping("Walker 30/6/1", lambda: Reconfigure(ReconfigureStudy(**short)))
    in_daylight()
    growth()
    whole_commands()
