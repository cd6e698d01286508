"""`blastoff saa` at the dissertation's size: n = 4,096, m = 32, n' = 131,072, two satellites.

The baseline is one warm highspy solve for each subproblem evaluated. The one-worker run is
repeated in this process to count them.
"""

import numpy as np

import blastoff
from benchmarks.design import warm_highs_s
from benchmarks.harness import report, run_command
from blastoff.core.bundled import bundled
from blastoff.design.sampled import Latitudes, SampledOrbits
from blastoff.stochastic.lp.parametric import ParametricProgram

STUDY = bundled("models/saa-two-satellites.toml")


def counted() -> tuple[int, int]:
    """How many subproblems the study evaluates, and how many of them go to HiGHS."""
    totals, solve = np.zeros(2, dtype=int), ParametricProgram.solve

    def counting(self, points, decisions=False):
        answers = solve(self, points, decisions)
        totals[:] += len(answers.values), answers.fallbacks
        return answers

    ParametricProgram.solve = counting
    blastoff.saa(STUDY, workers=1)
    return tuple(totals)


if __name__ == "__main__":
    count, fallbacks = counted()
    two, one = (run_command("blastoff", "saa", STUDY, "--workers", workers) for workers in (2, 1))
    study = blastoff.SaaStudy.of(STUDY)
    problem = SampledOrbits(study, Latitudes.of(study))
    scenarios = problem.scenarios(np.random.default_rng(0).random((4096, 3)))
    each_s = warm_highs_s(problem.exact(problem.start, scenarios), problem.start, length=200)

    peak_mb = 3 * two.peak_mb
    measured = f"{two.wall_s:.0f} s, at most {peak_mb:.0f} MB in its three processes"
    report("Whole command, two workers", measured, "under 2 GB", peak_mb < 2048)
    ratio = count * each_s / two.wall_s
    measured = f"{ratio:.0f} times faster ({count:,} subproblems at {1000 * each_s:.2f} ms)"
    report("Against warm HiGHS", measured, "100", ratio >= 100)
    report("Subproblems that fell back on HiGHS", f"{fallbacks:,}")
    gain = one.wall_s / two.wall_s
    same = "the same" if one.result == two.result else "DIFFERENT"
    report(
        "Two workers against one", f"{gain:.2f} times faster, {same} numbers", "1.7", gain >= 1.7
    )
    low, high, design = (two.result[key] for key in ("lower_bound", "upper_bound", "design"))
    report(
        "Answer",
        f"optimum in [{low['ci_low']:.4f}, {high['ci_high']:.4f}] min, gap at most "
        f"{two.result['gap']:.1e}; period {design['period_min']:.2f} min, "
        f"inclination {design['inclination_deg']:.3f} degrees",
    )
