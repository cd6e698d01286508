"""Tracking schedules on the case of Greco et al., with the synthetic network.

The search is compared on the linear covariance: 20 runs of the structured algorithm at the
paper's budget, 300,000 random schedules, and 5 runs of our NSGA-II with as many evaluations. The
finalists are the 20 runs' best schedules and every fourth plan of the front against cost. The fast
covariance is timed with its cache of measurements empty, and again as the search finds it. The
Monte Carlo runs draw the first state and every measurement, on the full force model, from the
paper's starting uncertainty in velocity and from a hundredth of it.
"""

import numpy as np
from scipy.stats import chi2

from benchmarks.harness import least_cpu_s, report
from blastoff.runtime.pool import WorkerPool
from vlcga.algorithms.nsga2 import Nsga2
from vlcga.algorithms.structured import RandomSearch, StructuredGa
from vlcga.core.algorithm import Algorithm
from vlcga.core.loop import search
from vlcga.core.outcome import Outcome
from vlcga.core.problem import Plan
from vlcga.problems.track import finalists
from vlcga.problems.track.estimation import estimates
from vlcga.problems.track.problem import Tracking
from vlcga.problems.track.study import TrackStudy

RUNS, TRIALS = 20, 60


def runs(problem: Tracking, algorithm: Algorithm, count: int, **options: int) -> list[Outcome]:
    def run(seed: int) -> Outcome:
        return search(problem, algorithm, TrackStudy(seed=seed, workers=1, **options))

    with WorkerPool(run) as pool:
        return sorted(pool.map(range(count)), key=lambda outcome: outcome.front[0].objectives)


def compare_searches(problem: Tracking) -> list[Plan]:
    ours = runs(problem, StructuredGa(), RUNS)
    drawn = runs(problem, RandomSearch(), 2, population=1000, generations=149)
    general = runs(problem, Nsga2(), 5, evaluations=ours[0].evaluations)
    traces, random, nsga = (
        [1e6 * outcome.front[0].objectives[0] for outcome in each]
        for each in (ours, drawn, general)
    )
    for name, each in (("structured GA", traces), ("our NSGA-II", nsga)):
        spread = f"{each[0]:.2f}, {np.median(each):.2f}, {each[-1]:.2f}"
        report(
            f"Track: best, median and worst trace of {len(each)} runs, {name} (1e-6 km2)", spread
        )
    count = sum(outcome.evaluations for outcome in drawn)
    report(
        f"Track: the worst GA run against the best of {count:,} random schedules",
        f"{traces[-1]:.2f} against {random[0]:.2f} ({traces[-1] / random[0] - 1:+.1%})",
    )
    return [outcome.front[0].genes for outcome in ours]


def compare_covariances(label: str, problem: Tracking, plans: list[Plan]) -> None:
    scores = finalists.scores(problem, plans)
    worst = np.max([abs(each.linear_trace_km2 / each.filter_trace_km2 - 1) for each in scores])
    figure = f"Track: fast covariance against the filter's, worst of {len(plans)} {label}"
    report(figure, f"{worst:.3%}")
    ratios = [each.first_sweep_trace_km2 / each.filter_trace_km2 for each in scores]
    found = f"{min(ratios):,.1f}, {np.median(ratios):,.1f} and {max(ratios):,.1f} times"
    report(f"Track: trace after one sweep, least, median and most of the {label}", found)


def compare_speeds(plan: Plan) -> None:
    problem = Tracking(TrackStudy(sweeps=1))
    slow_s = least_cpu_s(lambda: estimates(problem, plan), repeats=2)
    cold_s = least_cpu_s(lambda: (problem._rows.cache_clear(), problem.evaluate(plan)), repeats=9)
    warm_s = least_cpu_s(lambda: [problem.evaluate(plan) for _ in range(1000)]) / 1000
    found = (
        f"{slow_s / cold_s:,.0f}x ({1e3 * cold_s:.1f} ms against {slow_s:.2f} s) with an empty "
        f"cache; {1e6 * warm_s:.0f} us with a full one"
    )
    report("Track: fast covariance against one sweep", found)


def compare_with_chance(velocity_sigma_km_s: float, plan: Plan) -> None:
    problem = Tracking(TrackStudy(trials=TRIALS, velocity_sigma_km_s=velocity_sigma_km_s))
    found = finalists.monte_carlo(problem, plan)
    count = found.trials - found.diverged
    low, high = chi2.ppf([0.005, 0.995], 6 * count) / count
    label = f"Track, {TRIALS} noisy trials from {1e3 * velocity_sigma_km_s:g} m/s"
    report(
        f"{label}: mean squared error in the filter's own sigmas",
        f"{found.squared_error_in_sigmas:.2f}, where honesty gives {low:.2f} to {high:.2f} "
        f"99 times in 100; {found.diverged} diverged",
    )
    figures = {
        "planned trace": problem.trace_km2(plan),
        "median": found.median_trace_km2,
        "mean": found.mean_trace_km2,
        "worst": found.worst_trace_km2,
        "mean squared error": found.mean_squared_error_km2,
    }
    spread = ", ".join(f"{name} {1e6 * value:,.1f}" for name, value in figures.items())
    report(f"{label}: traces and error (1e-6 km2)", spread)


def main() -> None:
    problem = Tracking(TrackStudy())
    plans = compare_searches(problem)
    compare_covariances("runs' best", problem, plans)
    traded = Tracking(study := TrackStudy(front=True))
    front = search(traded, StructuredGa(), study).front
    compare_covariances("plans on the front", traded, [plan.genes for plan in front[::4]])
    compare_speeds(plans[0])
    for velocity_sigma_km_s in (1e-2, 1e-4):
        compare_with_chance(velocity_sigma_km_s, plans[0])


if __name__ == "__main__":
    main()
