"""MOEA-AI against its baselines and the default, at the 60,000 evaluations of Hu et al.

The problem is models/reconfigure-tsunami.toml. Each figure is the hypervolume of the front that one
seed returns, as a share of the front merged over every run, measured as in `fleet_search`.
"""

import argparse

import numpy as np

from benchmarks.fleet_search import Found, solve, volume_shares
from benchmarks.harness import report
from blastoff.runtime.pool import WorkerPool
from vlcga.core.problem import signs

CASE = "reconfigure-tsunami"
ALGORITHMS = ("vlcga", "moea-ai", "moea-aos", "moea-0")


def run(job: tuple[str, int, int]) -> Found:
    algorithm, generations, seed = job
    result = solve(CASE, algorithm=algorithm, generations=generations - 1, seed=seed)
    costs = np.array([plan.objectives for plan in result.front]) * signs(result.problem)
    return Found(costs, costs, [])


def compare(generations: int, seeds: int) -> None:
    solve(CASE, population=4, generations=0)  # compiles before the workers fork
    with WorkerPool(run) as pool:
        fronts = {
            name: pool.map([(name, generations, seed) for seed in range(seeds)])
            for name in ALGORITHMS
        }
    for name, (shares, _) in volume_shares(fronts).items():
        figure = f"{300 * generations:,} evaluations: hypervolume of {name}, by seed"
        report(figure, ", ".join(f"{share:.3f}" for share in shares))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--generations", type=int, default=200)
    parser.add_argument("--seeds", type=int, default=2)
    compare(**vars(parser.parse_args()))
