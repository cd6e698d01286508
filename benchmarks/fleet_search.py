"""The fleet planners' algorithms at equal evaluations, over 10 seeds.

The problems are the three cases of Chen et al. and the tsunami of Hu et al., as in models/. Every
algorithm is credited with the best 300 plans among all that it scored. Objectives are scaled to
the range of the front merged over every run; the hypervolume is taken from 1.1 in each and given
as a share of that merged front's. p is the two-sided Mann-Whitney test against the default.
pymoo's NSGA-II gets the fixed-length encoding of VSMODE-R or of MOEA-AI. NNS, C_P and D_E compare
the fronts of one seed, and are medians over seeds.

`python -m benchmarks.fleet_search 5` multiplies the evaluations by 5.
"""

import sys
from typing import Any, get_args

import numpy as np
from scipy.stats import mannwhitneyu

import vlcga
from benchmarks.harness import report
from benchmarks.pymoo_peer import pymoo_front
from blastoff.bundled import bundled
from blastoff.runtime.team import Team
from vlcga.algorithms import indicators
from vlcga.problem import signs
from vlcga.ranking import hypervolume, pareto_ranks

SEEDS = 10
CASES = {  # population and evaluations
    "rephase-case1": (100, 6000),
    "rephase-case2": (100, 6000),
    "rephase-case3": (100, 6000),
    "reconfigure-tsunami": (50, 3000),
}
Front = tuple[np.ndarray, list[int]]  # costs, and the lengths of the plans if they are known


def solve(case: str, **options: Any) -> Any:
    command = getattr(vlcga, case.split("-")[0])
    return command(bundled(f"models/{case}.toml"), workers=1, **options)


def peer(case: str, population: int, evaluations: int, seed: int) -> np.ndarray:
    problem = solve(case, population=4, generations=0).problem
    low, high, size = problem.low.ravel(), problem.high.ravel(), problem.low.size
    switches = len(problem.low) * case.startswith("rephase")

    def decode(x: list[float]) -> Any:
        return problem.decode(np.array(x[:size]), np.array(x[size:]) >= 0.5 if switches else None)

    bounds = np.append(low, np.zeros(switches)), np.append(high, np.ones(switches))
    budget = {"population": population, "evaluations": evaluations}
    return pymoo_front(problem, decode, *bounds, **budget, seed=seed)


def run(job: tuple[str, str, int, int, int]) -> Front:
    case, algorithm, population, evaluations, seed = job
    if algorithm == "pymoo":
        return peer(case, population, evaluations, seed), []
    generations = evaluations // population - 1
    result = solve(
        case, algorithm=algorithm, population=population, generations=generations, seed=seed
    )
    costs = np.array([plan.objectives for plan in result.front]) * signs(result.problem)
    return costs, [len(plan.genes) for plan in result.front]


def volume_shares(fronts: dict[str, list[Front]]) -> dict[str, list[float]]:
    merged = np.vstack([costs for runs in fronts.values() for costs, _ in runs])
    best = merged[pareto_ranks(merged) == 0]

    def volume(costs: np.ndarray) -> float:
        return hypervolume((costs - best.min(axis=0)) / np.ptp(best, axis=0), [1.1] * best.shape[1])

    whole = volume(best)
    return {name: [volume(costs) / whole for costs, _ in runs] for name, runs in fronts.items()}


def chen_indicators(fronts: dict[str, list[Front]], name: str, satellites: int) -> str:
    rows = []
    for seed, (costs, lengths) in enumerate(fronts[name]):
        rivals = [runs[seed][0] for other, runs in fronts.items() if other != name]
        quality = indicators.undominated_count(costs, rivals), indicators.convergence(costs, rivals)
        rows.append((*quality, indicators.length_spread(lengths, satellites) if lengths else 0))
    count, distance, spread = np.median(rows, axis=0)
    return f"; NNS {count:.0f}, C_P {distance:.3f}" + f", D_E {spread:.0f}" * bool(lengths)


def compare(case: str, population: int, evaluations: int) -> None:
    first = solve(case, population=4, generations=0)  # compiles before the workers fork
    default = first.study.algorithm
    names = [*get_args(type(first.study).model_fields["algorithm"].annotation), "pymoo"]
    with Team(run) as team:
        fronts = {
            name: team.map([(case, name, population, evaluations, seed) for seed in range(SEEDS)])
            for name in names
        }
    shares = volume_shares(fronts)
    leader = max(names, key=lambda name: np.median(shares[name]))
    for name, own in shares.items():
        text = f"{np.median(own):.3f} ({min(own):.3f} to {max(own):.3f})"
        if name != default:
            text += f", p = {mannwhitneyu(own, shares[default]).pvalue:.2g}"
        if case.startswith("rephase"):
            text += chen_indicators(fronts, name, len(first.problem.movable))
        figure = f"{case}, {evaluations:,} evaluations: hypervolume of {name}"
        report(figure, text, *(("best median", leader == name) if name == default else ()))


if __name__ == "__main__":
    for case, (population, evaluations) in CASES.items():
        compare(case, population, evaluations * int(sys.argv[1] if sys.argv[1:] else 1))
