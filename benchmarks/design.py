"""`blastoff solve` on the base case: 5 satellites, 30 days, 5,184 scenarios.

The baseline is a warm highspy solve of each subproblem that we answer, in our order, timed on runs
spread evenly through them. It is charged for nothing else. Times are CPU time, on one core.
Variants of the method are compared on the same case.
"""

import time
from collections.abc import Callable
from unittest import mock

import numpy as np

import blastoff
from benchmarks.harness import cpu_s, report, run_command
from blastoff.design.model import scenario_creator
from blastoff.design.problem import OrbitProblem, compile_recourse
from blastoff.manoeuvre.timing import Scenarios
from blastoff.stochastic import lshaped
from blastoff.stochastic.lp.highs import Solver
from blastoff.stochastic.lp.parametric import ParametricProgram, Points

RUN = 100  # consecutive subproblems in each timed run of HiGHS


def warm_highs_s(program: ParametricProgram, points: Points) -> float:
    """CPU seconds for each of these solves but the first, which only warms the basis. It changes
    what differs from the last, and reads the value and the duals."""
    solver, columns = Solver(program._program, 1e-9), np.arange(points.inputs.shape[1])
    highs, start, held = solver.highs, 0.0, None
    for k, (inputs, blend, now_held) in enumerate(zip(*vars(points).values(), strict=True)):
        start = time.process_time() if k == 1 else start
        highs.changeColsBounds(len(inputs), columns, inputs, inputs)
        if now_held != held:
            held, upper = now_held, program._upper.copy()
            upper[:held] = 0.0
            solver.set_bounds(0 * program._cost, upper, program._first_decision)
        if k == 0 or blend != points.blend[k - 1]:
            for row, column, base, change in program._changing_entries:
                highs.changeCoeff(row, column, base + blend * change)
        highs.run()
        highs.getObjectiveValue(), highs.getSolution().col_dual
    return (time.process_time() - start) / (len(points.held) - 1)


def against_highs(name: str, work: Callable[[], object], stride: int) -> None:
    """Run `work`, counting its subproblems. After each `stride` of them, HiGHS solves the next few
    in the same order, so that both meet the same load on the machine."""
    solve, samples_s = ParametricProgram.solve, []
    count = fallbacks = 0
    sampling_s = 0.0

    def counting(self, points, *arguments, **keywords):
        nonlocal count, fallbacks, sampling_s
        answers, size, start = (
            solve(self, points, *arguments, **keywords),
            len(points.held),
            time.process_time(),
        )
        for first in range(-count % stride, size if size > 1 else 0, stride):
            first = max(min(first, size - RUN), 0)
            samples_s.append(warm_highs_s(self, points[first : first + RUN]))
        count, fallbacks = count + size, fallbacks + answers.fallbacks
        sampling_s += time.process_time() - start
        return answers

    with mock.patch.object(ParametricProgram, "solve", counting):
        ours_s = cpu_s(work) - sampling_s
    each_s = np.mean(samples_s)
    ratio = count * each_s / ours_s
    measured = (
        f"{ours_s:.2f} s: {ratio:.0f} times faster ({count:,} subproblems at {1000 * each_s:.2f} "
        f"ms, from {len(samples_s)} runs; {fallbacks} fell back)"
    )
    report(name, measured)


def whole_command() -> None:
    blastoff.solve(workers=1)
    against_highs("Base case without start-up", lambda: blastoff.solve(workers=1), 10_007)
    base = min((run_command("blastoff", "solve") for _ in range(3)), key=lambda run: run.cpu_s)
    report("Whole command", f"{base.cpu_s:.1f} s, {base.peak_mb:.0f} MB")

    large = run_command("blastoff", "solve", "--grid-step", 360 / 228)
    growth = large.cpu_s / base.cpu_s
    measured = f"{growth:.1f} times the time, {large.peak_mb:.0f} MB"
    report("Ten times the scenarios (51,984)", measured)
    worth = run_command("blastoff", "solve", "--value-of-information")
    figures = ", ".join(
        f"{key} {worth.result[key + '_min']:.3f}" for key in ("wait_and_see", "evpi", "vss")
    )
    report(
        "With `--value-of-information`",
        f"{worth.cpu_s:.1f} s; in minutes, {figures.replace('_', '-')}",
    )


def variants() -> None:
    study = blastoff.DesignStudy()
    case = study, compile_recourse(study, None), Scenarios.grid(study.grid_step)
    start = OrbitProblem(*case).coasting_design()
    for name, options in {
        "Default: a cut for each satellite, in-out, coasting start": {"start": start},
        "One cut for all satellites": {"start": start, "cuts": "single"},
        "No stabilisation": {"start": start, "stabilisation": "none"},
        "No starting design": {},
    }.items():
        found = []
        seconds = cpu_s(lambda f=found, o=options: f.append(lshaped(OrbitProblem(*case), **o)))
        report(name, f"{len(found[0].history)} iterations, {seconds:.2f} s")


def slack_against_feasibility_cuts() -> None:
    study = blastoff.DesignStudy(satellites=2, days=2, grid_step=45)
    creator, names = scenario_creator(study, Scenarios.grid(study.grid_step))

    def without_slack(name: str) -> object:
        model = creator(name)
        for block in model.satellite.values():
            block.miss.fix(0)
        return model

    slack, hard = (lshaped(make, names, workers=1) for make in (creator, without_slack))
    report(
        "General engine, 64 scenarios: penalty slack against feasibility cuts",
        f"{len(slack.history)} against {len(hard.history)} iterations; "
        f"costs {slack.objective:.6f} and {hard.objective:.6f}",
    )


if __name__ == "__main__":
    whole_command()
    variants()
    slack_against_feasibility_cuts()
