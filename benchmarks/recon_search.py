"""ReCon's searches at equal evaluations, and what seeding gains. Population 100; 5 seeds.

Figures are medians of the hypervolume as a share of its box, which runs to the fleet's whole
delta-v and the static uncertainty. That share is the gain averaged over all fuel allowances.
The comparison has the thesis's fleet, 100 synthetic sites, 3 days, 5,000 evaluations and no
seeding. pymoo's encoding gives each satellite two manoeuvres, each with a switch.
"""

import math
import statistics

import numpy as np

from benchmarks.harness import report
from benchmarks.pymoo_peer import pymoo_front
from blastoff.core.bundled import bundled
from blastoff.runtime.pool import WorkerPool
from vlcga import ReconStudy, evolve
from vlcga.algorithms.nsga2 import ThesisNsga2
from vlcga.core import operators
from vlcga.core.ranking import hypervolume
from vlcga.problems.recon.problem import Manoeuvre, Recon
from vlcga.problems.recon.seeding import response_plans

SEEDS, EVALUATIONS = range(5), 5000
SEARCHES = {
    "default": "vlcga",
    "thesis preset": "thesis",
    "thesis preset, one redraw a child": ThesisNsga2(
        mutation=operators.RedrawCopyDelete(1.0, 0.05, 0.05)
    ),
}
THESIS_FLOOR = {"min_altitude_km": 250, "floor_on": "mean"}
FOCUSED = THESIS_FLOOR | {"sites": 1, "days": 7, "min_elevation": 70, "min_altitude_km": 450}
SEEDING_CASES = {
    "23 satellites, one site seen above 70 degrees": FOCUSED,
    "BLASTOFF's 2 satellites, one site seen above 60 degrees": FOCUSED
    | {"constellation": bundled("data/constellation.json"), "min_elevation": 60},
    "23 satellites, 100 sites": THESIS_FLOOR | {"sites": 100, "validity_days": 3},
}


def shares(problem: Recon, **options: object) -> list[float]:
    """The share of the box after each generation."""
    history = evolve(problem, **options).outcome.history
    return [volume / math.prod(problem.reference) for _, volume in history]


def decode(x: list[float]) -> list[Manoeuvre]:
    return [Manoeuvre(x[k + 1], k // 8, *x[k + 2 : k + 4]) for k in range(0, len(x), 4) if x[k] > 0]


def comparison() -> None:
    problem = Recon(ReconStudy(sites=100, validity_days=3, **THESIS_FLOOR))
    low, high = [-1, 0, 250, 0] * 46, [1, problem.scene.end_s, 750, 360] * 46

    def run(seed: int) -> dict[str, float]:
        options = {"population": 100, "evaluations": EVALUATIONS, "seed": seed}
        found = {k: shares(problem, algorithm=v, **options)[-1] for k, v in SEARCHES.items()}
        peer = hypervolume(pymoo_front(problem, decode, low, high, **options), problem.reference)
        return found | {"pymoo's NSGA-II": peer / math.prod(problem.reference)}

    with WorkerPool(run) as pool:
        runs = pool.map(SEEDS)
    medians = {name: statistics.median(found[name] for found in runs) for name in runs[0]}
    for name, share in medians.items():
        report(f"ReCon, {EVALUATIONS:,} evaluations: {name}", f"{share:.1%}")


def seeding(label: str, options: dict[str, object]) -> None:
    problem = Recon(ReconStudy(**options))
    medians = []
    for plans in (response_plans(problem), []):
        problem.first_plans = plans
        with WorkerPool(lambda seed: shares(problem, generations=30, seed=seed)) as pool:
            medians.append(np.median(pool.map(SEEDS), axis=0))
    seeded, plain = medians
    measured = "; ".join(f"generation {k}: {seeded[k]:.1%} against {plain[k]:.1%}" for k in (0, 30))
    report(f"ReCon, seeded against unseeded: {label}", measured)


def main() -> None:
    comparison()
    for label, options in SEEDING_CASES.items():
        seeding(label, options)


if __name__ == "__main__":
    main()
