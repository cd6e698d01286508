"""The design problem as a function of sample points: theta, nu and, for two passes, latitude."""

from dataclasses import dataclass, replace

import numpy as np

from blastoff.design.inclination import feasible_window
from blastoff.design.problem import OrbitProblem, compile_recourse
from blastoff.design.studies import SaaStudy
from blastoff.manoeuvre.timing import Scenarios, arccot_deg
from blastoff.stochastic.benders.decomposition import decompose
from blastoff.stochastic.benders.problem import Solution
from blastoff.stochastic.sample_average.problem import SampledProblem
from blastoff.stochastic.sample_average.sampling import sobol

_SETTLED_DEG = 2e-3  # the linear rows are then within about 1e-6 min of the exact ones


@dataclass(frozen=True, eq=False)
class Latitudes:
    """Uniform between two limits or, with `cumulative` probabilities, a sorted list of targets."""

    values_deg: np.ndarray
    cumulative: np.ndarray | None = None
    notes: tuple[str, ...] = ()
    synthetic: bool = False

    @classmethod
    def of(cls, study: SaaStudy) -> "Latitudes":
        if not study.targets:
            return cls(np.array(study.latitudes_deg))
        from blastoff.formats.catalogues.targets import read_targets

        targets = read_targets(study.targets, study)
        likely = np.flatnonzero(targets.weights > 0)
        order = likely[np.argsort(np.abs(targets.lat_deg[likely]), kind="stable")]
        chances = np.cumsum(targets.probabilities[order])
        return cls(np.abs(targets.lat_deg[order]), chances, targets.notes, targets.synthetic)

    def draw(self, uniforms: np.ndarray) -> np.ndarray:
        if self.cumulative is None:
            return self.values_deg[0] + uniforms * np.ptp(self.values_deg)
        return self.values_deg[np.searchsorted(self.cumulative[:-1], uniforms, side="right")]

    def spread_deg(self, count: int) -> np.ndarray:
        """Distances from the equator that span the study's, with both extremes."""
        values = self.values_deg
        if self.cumulative is None:
            nearest = np.abs(np.clip(0.0, *values))
            return np.unique(np.linspace(nearest, np.abs(values).max(), count))
        wanted = np.linspace(values[0], values[-1], count)
        return np.unique(values[np.searchsorted(values, wanted).clip(max=len(values) - 1)])


class SampledOrbits(SampledProblem):
    def __init__(self, study: SaaStudy, latitudes: Latitudes) -> None:
        self._study, self._latitudes = study, latitudes
        self.window = None
        if study.passes == "both":
            self.window = feasible_window(study, latitudes.spread_deg(33), study.inclination_deg)
        self.dimension = 3 if self.window else 2
        self._recourse = compile_recourse(study, self.window)
        # Every replication starts from the answer to one small fixed sample.
        pilot = sobol(np.random.default_rng(0), 256, self.dimension)
        self.start = self.exact(None, self.scenarios(pilot)).coasting_design()
        self.start = self.solve(pilot).x

    def scenarios(self, points: np.ndarray) -> Scenarios:
        return Scenarios(
            360 * points[:, 0], 360 * points[:, 1], self._latitudes.draw(points[:, -1])
        )

    def exact(self, x: np.ndarray | None, scenarios: Scenarios) -> OrbitProblem:
        """The problem whose rows are exact at the inclination of x."""
        window = self.window
        if window and x is not None:
            window = replace(window, about_deg=float(arccot_deg(x[-1])))
        return OrbitProblem(self._study, self._recourse, scenarios, window)

    def solve(self, points: np.ndarray) -> Solution:
        """Linearise about the inclination, solve, and repeat until the inclination settles."""
        x, scenarios = self.start, self.scenarios(points)
        for _ in range(10):
            problem = self.exact(x, scenarios)
            solution = decompose(problem, start=x, tolerance=1e-6)
            x = solution.x
            if (
                not problem.window
                or abs(arccot_deg(x[-1]) - problem.window.about_deg) < _SETTLED_DEG
            ):
                break
        return solution

    def mean_objective(self, x: np.ndarray, points: np.ndarray) -> float:
        problem = self.exact(x, self.scenarios(points))
        return float(problem.solved(problem.points(x))[0].sum() / len(points))
