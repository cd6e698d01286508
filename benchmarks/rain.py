"""The rain catcher against its exact front: 50 synthetic drops, 4 platforms, population 100.

Figures are shares of the exact front's hypervolume, from 1.1 times its longest distance and zero
drops. The first row is the median of 10 seeds at 200,000 evaluations. The comparison is at 20,000
evaluations over 10 runs, each on another draw of drops. pymoo's encoding gives each drop a
platform (or none) and a position to move it to just before.
"""

import statistics

from benchmarks.harness import report
from benchmarks.pymoo_peer import pymoo_front
from blastoff.runtime.pool import WorkerPool
from vlcga import Nsga2, Problem, evolve, rain
from vlcga.algorithms.nsga2 import ThesisNsga2
from vlcga.core import operators
from vlcga.core.ranking import hypervolume
from vlcga.problems.rain.drops import synthetic_drops
from vlcga.problems.rain.exact import exact_front
from vlcga.problems.rain.problem import Move, RainCatcher
from vlcga.problems.rain.reroute import reroute

EVALUATIONS = 20_000


class Uninformed(RainCatcher):
    """Only random genes, as on a problem for which the user has written nothing more."""

    propose, perturb, repair = Problem.propose, Problem.perturb, Problem.repair


SEARCHES = {
    "default": (RainCatcher, Nsga2(mutation=reroute)),
    "default without the greedy mutation": (RainCatcher, Nsga2()),
    "default with no knowledge of the problem": (Uninformed, Nsga2()),
    "thesis preset": (RainCatcher, ThesisNsga2()),
    "thesis preset, one redraw a child": (
        RainCatcher,
        ThesisNsga2(mutation=operators.RedrawCopyDelete(1.0, 0.05, 0.05)),
    ),
}


def compare(seed: int) -> dict[str, float]:
    drops = synthetic_drops(50, seed)
    plain = RainCatcher(drops, 4, 0.1)
    exact = exact_front(plain)
    reference = (1.1 * exact[-1, 0], 0.0)
    volumes = {}
    for name, (kind, algorithm) in SEARCHES.items():
        problem = kind(drops, 4, 0.1)
        problem.reference = reference
        result = evolve(problem, algorithm=algorithm, evaluations=EVALUATIONS, seed=seed)
        volumes[name] = result.outcome.history[-1][1]

    def decode(x: list[float]) -> list[Move]:
        genes = zip(plain.slots, x[:50], x[50:], strict=True)
        return [Move(time, int(platform), at) for time, platform, at in genes if platform < 4]

    options = {"population": 100, "evaluations": EVALUATIONS, "seed": seed}
    peer = pymoo_front(plain, decode, [0] * 100, [8] * 50 + [1] * 50, **options)
    volumes["pymoo's NSGA-II"] = hypervolume(peer, reference)
    best = hypervolume(exact * (1, -1), reference)
    return {name: volume / best for name, volume in volumes.items()}


def spread(shares: list[float]) -> str:
    return f"{statistics.median(shares):.2%} ({min(shares):.2%} to {max(shares):.2%})"


def main() -> None:
    rain(drop_count=3, generations=0)  # compiles before the workers fork
    with WorkerPool(lambda seed: rain(evaluations=200_000, seed=seed).hypervolume_ratio) as pool:
        shares = pool.map(range(10))
    report("Rain, 200,000 evaluations: share of exact hypervolume", spread(shares))
    with WorkerPool(compare) as pool:
        runs = pool.map(range(10))
    for name in runs[0]:
        shares = [run[name] for run in runs]
        report(f"Rain, 20,000 evaluations: {name}", spread(shares))


if __name__ == "__main__":
    main()
