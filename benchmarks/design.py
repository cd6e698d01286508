"""`blastoff solve` on the base case: 5 satellites, 30 days, 5,184 scenarios.

The baseline is one warm highspy solve for each subproblem, timed on a sample of them. Variants of
the method are compared on the same case.
"""

import numpy as np

import blastoff
from benchmarks.harness import report, run_command, time_s
from blastoff.design.model import scenario_creator
from blastoff.design.problem import OrbitProblem, compile_recourse
from blastoff.manoeuvre.timing import Scenarios
from blastoff.stochastic import lshaped

ITERATIONS = 15


def warm_highs_s(problem: OrbitProblem, x: np.ndarray, runs: int = 10, length: int = 60) -> float:
    """Seconds a solve, over runs of consecutive scenarios of one satellite."""
    natural = np.lexsort((problem.scenario, problem.satellite))
    starts = np.linspace(0, len(natural) - length, runs).astype(int)
    sample = problem.points(x)[natural[np.add.outer(starts, np.arange(length)).ravel()]]
    return time_s(lambda: problem.recourse.program.solve_with_highs(sample)) / len(sample.held)


def whole_command(problem: OrbitProblem) -> None:
    runs = [run_command("blastoff", "solve") for _ in range(4)]
    base = min(runs, key=lambda run: run.wall_s)
    each_s = warm_highs_s(problem, problem.coasting_design())
    baseline_s = each_s * ITERATIONS * len(problem.count)
    ratio = baseline_s / base.wall_s
    report("Base case, whole command", f"{base.wall_s:.1f} s, {base.peak_mb:.0f} MB")
    measured = f"{ratio:.0f} times faster ({1000 * each_s:.2f} ms each, {baseline_s:.0f} s)"
    report("Against warm HiGHS for 15 iterations", measured, "100", ratio >= 100)
    report("The same, against the aim", f"{ratio:.0f} times", "1,000", ratio >= 1000)
    inside_s = min(time_s(blastoff.solve) for _ in range(3))
    report(
        "The same without imports", f"{inside_s:.2f} s, {baseline_s / inside_s:.0f} times faster"
    )

    large = run_command("blastoff", "solve", "--grid-step", 360 / 228)
    growth = large.wall_s / base.wall_s
    measured = f"{growth:.1f} times the time, {large.peak_mb:.0f} MB"
    met = growth <= 10 and large.peak_mb < 1024
    report("Ten times the scenarios (51,984)", measured, "10, under 1 GB", met)
    worth = run_command("blastoff", "solve", "--value-of-information")
    figures = ", ".join(
        f"{key} {worth.result[key + '_min']:.3f}" for key in ("wait_and_see", "evpi", "vss")
    )
    report(
        "With `--value-of-information`",
        f"{worth.wall_s:.1f} s; in minutes, {figures.replace('_', '-')}",
    )


def variants(problem: OrbitProblem) -> None:
    start = problem.coasting_design()
    for name, options in {
        "Default: a cut for each satellite, in-out, coasting start": {"start": start},
        "One cut for all satellites": {"start": start, "cuts": "single"},
        "No stabilisation": {"start": start, "stabilisation": "none"},
        "No starting design": {},
    }.items():
        found = []
        seconds = time_s(lambda found=found, o=options: found.append(lshaped(problem, **o)))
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
    study = blastoff.DesignStudy()
    base_case = OrbitProblem(study, compile_recourse(study, None), Scenarios.grid(study.grid_step))
    whole_command(base_case)
    variants(base_case)
    slack_against_feasibility_cuts()
