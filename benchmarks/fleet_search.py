"""The fleet planners' algorithms at equal evaluations, over 10 seeds.

The problems are the three cases of Chen et al. and the tsunami of Hu et al., as in models/. Every
algorithm is measured twice: on the 300 plans that the command returns, and on the whole front of
the plans that it scored, so that thinning to 300 hides no difference. Objectives are scaled to the
range of the front merged over every run; the hypervolume is taken from 1.1 in each and given as a
share of that merged front's. p is the two-sided Mann-Whitney test against the default.
pymoo's NSGA-II gets the fixed-length encoding of VSMODE-R or of MOEA-AI. NNS, C_P and D_E compare
the fronts of one seed, and are medians over seeds.

The papers run 7 to 20 times as long. For that: --times 8 --seeds 4 --case rephase-case2.
"""

import argparse
from typing import Any, NamedTuple, get_args
from unittest import mock

import numpy as np
from scipy.stats import mannwhitneyu

import vlcga
from benchmarks.harness import report
from benchmarks.pymoo_peer import pymoo_front
from blastoff.core.bundled import bundled
from blastoff.runtime.pool import WorkerPool
from vlcga.algorithms import indicators
from vlcga.core.problem import signs
from vlcga.core.ranking import hypervolume, pareto_ranks
from vlcga.fleets.problem import FleetProblem
from vlcga.problems.rephase.problem import Rephase

CASES = {  # population and evaluations
    "rephase-case1": (100, 6000),
    "rephase-case2": (100, 6000),
    "rephase-case3": (100, 6000),
    "reconfigure-tsunami": (50, 3000),
}


class Found(NamedTuple):
    returned: np.ndarray  # costs
    whole: np.ndarray
    lengths: list[int]  # of the plans returned, if they are known


def solve(case: str, **options: Any) -> Any:
    command = getattr(vlcga, case.split("-")[0])
    return command(bundled(f"models/{case}.toml"), workers=1, **options)


def peer(problem: FleetProblem, population: int, evaluations: int, seed: int) -> np.ndarray:
    low, high, size = problem.low.ravel(), problem.high.ravel(), problem.low.size
    switches = len(problem.low) * isinstance(problem, Rephase)

    def decode(x: list[float]) -> Any:
        return problem.decode(np.array(x[:size]), np.array(x[size:]) >= 0.5 if switches else None)

    bounds = np.append(low, np.zeros(switches)), np.append(high, np.ones(switches))
    budget = {"population": population, "evaluations": evaluations}
    return pymoo_front(problem, decode, *bounds, **budget, seed=seed)


def run(job: tuple[str, str, int, int, int]) -> Found:
    case, algorithm, population, evaluations, seed = job
    problem, scored = solve(case, population=4, generations=0).problem, set()
    evaluate, count = FleetProblem.evaluate, len(problem.objectives)

    def recorded(self: FleetProblem, plan: Any) -> tuple[float, ...]:
        values = evaluate(self, plan)
        if not any(values[count:]):
            scored.add(values[:count])
        return values

    with mock.patch.object(FleetProblem, "evaluate", recorded):
        if algorithm == "pymoo":
            returned, lengths = peer(problem, population, evaluations, seed), []
        else:
            budget = {"population": population, "generations": evaluations // population - 1}
            front = solve(case, algorithm=algorithm, seed=seed, **budget).front
            returned = np.array([plan.objectives for plan in front]) * signs(problem)
            lengths = [len(plan.genes) for plan in front]
    assert len(scored) <= evaluations + 1  # the empty plan is free to all
    return Found(returned, best_of(np.array(list(scored)) * signs(problem)), lengths)


def best_of(costs: np.ndarray) -> np.ndarray:
    return costs[pareto_ranks(costs) == 0]


def volume_shares(fronts: dict[str, list[Found]]) -> dict[str, np.ndarray]:
    """For each algorithm, a row for the fronts returned and one for the whole ones."""
    best = best_of(np.vstack([found.whole for runs in fronts.values() for found in runs]))

    def volume(costs: np.ndarray) -> float:
        return hypervolume((costs - best.min(axis=0)) / np.ptp(best, axis=0), [1.1] * best.shape[1])

    return {
        name: np.array([(volume(f.returned), volume(f.whole)) for f in runs]).T / volume(best)
        for name, runs in fronts.items()
    }


def chen_indicators(fronts: dict[str, list[Found]], name: str, satellites: int) -> str:
    rows = []
    for seed, (costs, _, lengths) in enumerate(fronts[name]):
        rivals = [runs[seed].returned for other, runs in fronts.items() if other != name]
        quality = indicators.undominated_count(costs, rivals), indicators.convergence(costs, rivals)
        rows.append((*quality, indicators.length_spread(lengths, satellites) if lengths else 0))
    count, distance, spread = np.median(rows, axis=0)
    return f"NNS {count:.0f}, C_P {distance:.3f}" + f", D_E {spread:.0f}" * bool(lengths)


def compare(case: str, population: int, evaluations: int, seeds: int) -> None:
    first = solve(case, population=4, generations=0)  # compiles before the workers fork
    default = first.study.algorithm
    names = [*get_args(type(first.study).model_fields["algorithm"].annotation), "pymoo"]
    with WorkerPool(run) as pool:
        fronts = {
            name: pool.map([(case, name, population, evaluations, seed) for seed in range(seeds)])
            for name in names
        }
    shares = volume_shares(fronts)
    for name, own in shares.items():
        parts = [
            f"{kind} {np.median(volumes):.4f}"
            + f" (p = {mannwhitneyu(volumes, ours).pvalue:.2g})" * (name != default)
            for kind, volumes, ours in zip(("returned", "whole"), own, shares[default], strict=True)
        ]
        if isinstance(first.problem, Rephase):
            parts.append(chen_indicators(fronts, name, len(first.problem.movable)))
        figure = f"{case}, {evaluations:,} evaluations: median hypervolume of {name}"
        report(figure, "; ".join(parts))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--times", type=int, default=1, help="multiplies the evaluations")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--case", choices=CASES)
    flags = parser.parse_args()
    for case in [flags.case] if flags.case else CASES:
        population, evaluations = CASES[case]
        compare(case, population, evaluations * flags.times, flags.seeds)
