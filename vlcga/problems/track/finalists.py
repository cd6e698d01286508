"""The search's best schedules, scored again by the filter and tried against chance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from blastoff.astro.propagation.forces import ReentryError
from blastoff.runtime.pool import WorkerPool
from blastoff.runtime.progress import progress
from vlcga.core.problem import Plan
from vlcga.problems.track.estimation import estimates
from vlcga.problems.track.problem import Tracking
from vlcga.problems.track.unscented import Gaussian


class Score(NamedTuple):
    """The filter's figures are NaN if it diverged."""

    linear_trace_km2: float
    filter_trace_km2: float = math.nan
    first_sweep_trace_km2: float = math.nan
    position_sigma_km: float = math.nan
    velocity_sigma_km_s: float = math.nan

    @property
    def trace_km2(self) -> float:
        return self.linear_trace_km2 if math.isnan(self.filter_trace_km2) else self.filter_trace_km2


@dataclass(frozen=True)
class MonteCarlo:
    """Over the trials in which the filter did not diverge. A few that miss passes rule a mean."""

    trials: int
    diverged: int
    mean_squared_error_km2: float
    mean_trace_km2: float
    squared_error_in_sigmas: float  # its mean, which is 6 for an honest covariance
    median_trace_km2: float
    worst_trace_km2: float


def scores(problem: Tracking, plans: Sequence[Plan]) -> list[Score]:
    return _each(lambda k: _score(problem, plans[k]), len(plans), "filter", problem.study.workers)


def _score(problem: Tracking, plan: Plan) -> Score:
    """Long gaps can lead the first sweep too far astray. The filter then starts again, guided."""
    beliefs = _estimates(problem, plan)
    first = float(np.sum(beliefs[0].root ** 2)) if beliefs else math.nan
    if not beliefs or len(beliefs) == problem.study.sweeps > 1:
        beliefs = _estimates(problem, plan, guided=True)
    if not beliefs:
        return Score(problem.trace_km2(plan))
    position, velocity = np.sum(beliefs[-1].root.reshape(2, -1) ** 2, axis=1).tolist()
    return Score(problem.trace_km2(plan), position + velocity, first, position**0.5, velocity**0.5)


def monte_carlo(problem: Tracking, plan: Plan) -> MonteCarlo:
    study = problem.study

    def trial(number: int) -> list[float]:
        if not (beliefs := _estimates(problem, plan, np.random.default_rng([study.seed, number]))):
            return []
        error, root = beliefs[-1]
        return [np.sum(part**2) for part in (error, root, np.linalg.solve(root, error))]

    rows = list(filter(None, _each(trial, study.trials, "Monte Carlo", study.workers)))
    table = np.array(rows or [[math.nan] * 3])
    figures = *table.mean(axis=0), np.median(table[:, 1]), table[:, 1].max()
    return MonteCarlo(study.trials, study.trials - len(rows), *map(float, figures))


def _estimates(
    problem: Tracking, plan: Plan, rng: np.random.Generator | None = None, *, guided: bool = False
) -> list[Gaussian]:
    try:
        return estimates(problem, plan, rng, guided=guided)
    except (ReentryError, np.linalg.LinAlgError):
        return []


def _each(task: Callable[[int], Any], count: int, label: str, workers: int | None) -> list[Any]:
    answers = []
    with WorkerPool(task, workers if count > 1 else 1) as pool, progress(label, count) as show:
        for answer in pool.stream(range(count)):
            answers.append(answer)
            show(len(answers))
    return answers
