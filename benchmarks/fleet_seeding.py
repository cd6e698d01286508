"""What `rephase` and `reconfigure` gain by starting from the cheap plans of `blastoff respond`.

Population 40, 30 seeds, each seeded and unseeded. Objectives are scaled to the range of the front
merged over all runs of a case, and the hypervolume from 1.1 in each is a share of that front's.
Figures are medians, for the first population and after 30 generations. The responses' CPU time is
not counted as evaluations, and is given apart.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import vlcga
from benchmarks.fleet_search import best_of
from benchmarks.harness import public_data, report
from vlcga.core.problem import signs
from vlcga.core.ranking import hypervolume
from vlcga.fleets.problem import FleetProblem
from vlcga.fleets.seeding import response_plans
from vlcga.problems.reconfigure.problem import Reconfigure
from vlcga.problems.rephase.problem import Rephase

POPULATION, SEEDS, GENERATIONS = 40, range(30), (0, 30)


def fronts(problem: FleetProblem, generations: int) -> list[np.ndarray]:
    options = {"population": POPULATION, "generations": generations, "workers": 1}
    results = [vlcga.evolve(problem, seed=seed, **options) for seed in SEEDS]
    return [np.array([p.objectives for p in r.front]) * signs(problem) for r in results]


def compare(label: str, problem: FleetProblem) -> None:
    response_plans(problem)  # loads the kernels
    start_s = time.process_time()
    seeds, found = response_plans(problem), {}
    spent_s = time.process_time() - start_s
    for problem.first_plans in (seeds, []):
        found |= {(problem.first_plans is seeds, n): fronts(problem, n) for n in GENERATIONS}
    best = best_of(np.vstack([costs for runs in found.values() for costs in runs]))

    def volume(costs: np.ndarray) -> float:
        return hypervolume((costs - best.min(axis=0)) / np.ptp(best, axis=0), [1.1] * best.shape[1])

    shares = {key: np.median(list(map(volume, runs))) / volume(best) for key, runs in found.items()}
    parts = [
        f"generation {n}: {shares[True, n]:.1%} against {shares[False, n]:.1%}" for n in GENERATIONS
    ]
    report(
        f"Seeded against unseeded: {label}", "; ".join([*parts, f"{len(seeds)} in {spent_s:.1f} s"])
    )


def main(folder: Path) -> None:
    (folder / "fire.csv").write_text("lat,lon\n39.8,-121.4\n")
    fire = {
        "constellation": public_data() / "tle/planet_2024-08.txt",
        "satellite": [f"SKYSAT-C{k}" for k in (1, 2, 4, 9)],
        "targets": folder / "fire.csv",
        "start": "2024-08-14T18:00Z",
        "days": 7,
        "half_angle": 30,
        "daylight": True,
        "lead_time_min": 60,
        "population": POPULATION,
    }
    gaps = vlcga.RephaseStudy(**fire, metric="longest-revisit")
    compare("rephase, four SkySats and a fire", Rephase(gaps))
    compare("reconfigure, four SkySats and a fire", Reconfigure(vlcga.ReconfigureStudy(**fire)))
    compare("rephase, built-in case", Rephase(vlcga.RephaseStudy(population=POPULATION)))
    compare(
        "reconfigure, built-in case", Reconfigure(vlcga.ReconfigureStudy(population=POPULATION))
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
