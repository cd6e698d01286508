"""Sample average approximation, with the gap bound of Mak, Morton and Wood.

A round has four stages, each on samples of its own, so that no choice flatters its own estimate:
solve the replications; pick the best answer on one shared sample; estimate its objective over
independent batches; and bound its gap by solving further samples and scoring it on each.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from blastoff.core.errors import InfeasibleError, InputError
from blastoff.runtime import ranks
from blastoff.runtime.checkpoint import Checkpoint
from blastoff.runtime.pool import WorkerPool
from blastoff.runtime.progress import progress
from blastoff.runtime.stopping import stop_requests, unless_stopped
from blastoff.stochastic.arguments import check_count, check_number, check_workers
from blastoff.stochastic.benders.decomposition import loaded
from blastoff.stochastic.benders.problem import Solution
from blastoff.stochastic.risk import Objective, cvar_at_threshold, tail_level, tail_of
from blastoff.stochastic.sample_average.model import (
    FromList,
    FromPoints,
    FromStream,
    SampledScenarios,
)
from blastoff.stochastic.sample_average.problem import (
    SaaSolution,
    SampledProblem,
    t_interval,
)
from blastoff.stochastic.sample_average.sampling import SAMPLERS, Sampler
from blastoff.stochastic.scenarios.compiling import agreed_scenarios

_STAGES = ("replications", "screening", "evaluation", "gap")
_BATCHES = 32
_MOST_COMPARED = 256  # scenarios that every rank builds, to show that they hold one problem
Names = Iterable[str] | Callable[..., Iterable[str]]


def saa(
    problem: SampledProblem | Callable[..., Any],
    dimension: int | Names = 1,
    scenario_creator_kwargs: Mapping[str, Any] | None = None,
    *,
    names: Names | None = None,
    objective: Objective = "mean",
    cvar_level: float = 0.95,
    sampling: str | Sampler = "lhs",
    sample_size: int = 64,
    replications: int = 10,
    evaluation_size: int = 1024,
    confidence: float = 0.95,
    target_gap: float | None = None,
    max_sample_size: int = 1 << 17,
    seed: int = 0,
    workers: int | None = None,
    checkpoint: Checkpoint | None = None,
    comm: Any = None,
) -> SaaSolution:
    """Estimate the optimum by sample average approximation, with confidence intervals.

    Args:
        problem: A `SampledProblem`, or a function from a point of the unit cube to the Pyomo
            model of that scenario, in mpi-sppy's convention; or, with names, a `scenario_creator`.
        dimension: Of the unit cube. A `SampledProblem` states its own. Or `names`, in its place.
        scenario_creator_kwargs: Keywords for each call of the function.
        names: The scenarios to draw from, by their probabilities. Or a `scenario_names_creator`,
            to draw from an endless supply of equally likely ones.
        objective: "mean", or "cvar" for the mean of the worst outcomes.
        cvar_level: The share of outcomes that "cvar" leaves out.
        sampling: "monte-carlo", "antithetic", "stratified", "lhs", "sobol", or a function
            `(rng, size, dimension)` that returns points.
        sample_size: Scenarios in each replication.
        replications: Samples to solve for candidates, and again for the gap.
        evaluation_size: Scenarios on which answers are scored.
        confidence: Of every interval.
        target_gap: Double the sample until the gap bound, in the objective's unit, is this small.
        max_sample_size: Where that doubling stops.
        seed: Fixes every sample.
        workers: Processes for the samples, by default one a core. The answer is the same.
        checkpoint: Where finished samples are saved, and from which a run resumes.
        comm: The mpi4py communicator of the ranks that share this problem; by default all do.
    """
    if not callable(sampling) and sampling not in SAMPLERS:
        raise InputError(f"sampling is {sampling!r}. Choose from: {', '.join(SAMPLERS)}.")
    check_count("sample_size", sample_size, 1)
    check_count("replications", replications, 2)
    check_count("evaluation_size", evaluation_size, 2)
    check_count("seed", seed, 0)
    check_workers(workers)
    check_number("confidence", confidence, lambda p: 0.5 <= p < 1, "a share from 0.5 to below 1")
    if target_gap is not None:
        check_number("target_gap", target_gap, lambda gap: gap >= 0, "a gap of 0 or more, or None")
        check_number("max_sample_size", max_sample_size, lambda size: size >= 1, "1 or more")
    level = tail_level(objective, cvar_level)
    if names is None and not isinstance(dimension, Integral):
        names, dimension = dimension, 1  # type: ignore[assignment]
    sampler = sampling if callable(sampling) else SAMPLERS[sampling]
    plan = _Round(0, sample_size, replications, evaluation_size, 1 - confidence)
    with ranks.using(comm), stop_requests() as should_stop:
        ranks.meet()
        options = plan, level, target_gap, max_sample_size, seed, getattr(sampler, "__name__", "")
        ranks.require_same("options", ranks.gathered(lambda: options))
        compared = min(evaluation_size, _MOST_COMPARED) if ranks.world() is not None else 0
        sampled = _sampled(problem, dimension, names, scenario_creator_kwargs or {}, compared)
        worker = _Worker(sampled, sampler, seed, level)
        with WorkerPool(worker.attempt, workers) as pool:
            fingerprint = sampled.fingerprint if isinstance(sampled, SampledScenarios) else None
            log = _JobLog(pool, checkpoint, should_stop, fingerprint)
            return _run_rounds(log, worker, plan, target_gap, max_sample_size)


def _sampled(
    problem: Any, dimension: Any, names: Names | None, kwargs: Mapping[str, Any], compared: int
) -> SampledProblem:
    if isinstance(problem, SampledProblem):
        return problem
    if not callable(problem) or dimension < 1:
        raise InputError("SAA needs a SampledProblem, or a function and its dimension or names.")
    if names is not None and not callable(names):
        return FromList(agreed_scenarios(problem, names, kwargs, {}))
    made: list[SampledScenarios] = []

    def make() -> list[str]:
        made.append(
            FromStream(problem, names, kwargs) if names else FromPoints(problem, dimension, kwargs)
        )
        return [made[0].fingerprint, *(made[0].fingerprints(compared) if compared else ())]

    ranks.require_same("scenarios", ranks.gathered(make))
    return made[0]


def _run_rounds(
    log: "_JobLog", worker: "_Worker", first: "_Round", target_gap: float | None, most: int
) -> SaaSolution:
    for number in itertools.count():
        # Stopping at the first round that looks good would spend the risk many times over,
        # so the rounds share it: 1/2, 1/6, 1/12 and so on.
        share = 1 if target_gap is None else 1 / ((number + 1) * (number + 2))
        plan = first._replace(
            round_number=number, size=first.size << number, risk=first.risk * share
        )
        solution = _run_round(log, worker, plan)
        if log.stopped or target_gap is None or solution.gap <= target_gap:
            break
        if 2 * plan.size > most:
            return replace(solution, status="sample limit")
    return solution


class _Round(NamedTuple):
    round_number: int
    size: int
    replications: int
    evaluation_size: int
    risk: float


class _Job(NamedTuple):
    round_number: int
    stage: str
    number: int
    size: int
    x: list[float] | None = None
    threshold: float | None = None  # of the CVaR of x, as a cost


@dataclass(frozen=True)
class _Worker:
    problem: SampledProblem
    sampler: Sampler
    seed: int
    level: float | None

    def __call__(self, job: _Job) -> dict[str, Any]:
        sample = 0 if job.stage == "screening" else job.number
        rng = np.random.default_rng([self.seed, job.round_number, _STAGES.index(job.stage), sample])
        points = self.sampler(rng, job.size, self.problem.dimension)
        answer: dict[str, Any] = {}
        if job.stage in ("replications", "gap"):
            solution = self._solved(points)
            bound = solution.upper_bound if self.problem.maximise else solution.lower_bound
            # Pairs keep their order in a checkpoint.
            answer |= {"bound": bound, "first_stage": list(solution.first_stage.items())}
        if job.x is not None:
            scores = self._scored(np.array(job.x), job.threshold, points)
            answer |= {key: value if np.isfinite(value) else None for key, value in scores.items()}
        return answer

    def attempt(self, job: _Job) -> dict[str, Any] | None:
        return unless_stopped(lambda: self(job))

    def _solved(self, points: np.ndarray) -> Solution:
        if self.level is None:
            return self.problem.solve(points)
        return self.problem.solve_cvar(points, self.level)

    def _scored(
        self, x: np.ndarray, threshold: float | None, points: np.ndarray
    ) -> dict[str, float]:
        """Screening chooses a CVaR's threshold. Held from then on, it makes each score a mean."""
        if self.level is None:
            return {"objective": self.problem.mean_objective(x, points)}
        sign = -1.0 if self.problem.maximise else 1.0
        costs = sign * np.asarray(self.problem.scenario_objectives(x, points), dtype=float)
        if not np.isfinite(costs).all():
            return {"objective": np.inf}
        if threshold is None:
            threshold = tail_of(costs, self.level).value_at_risk
        cvar = cvar_at_threshold(costs, self.level, threshold)
        return {"objective": sign * cvar, "threshold": threshold}


class _JobLog:
    """The jobs done so far, in this run or in the one that it resumes."""

    def __init__(
        self,
        pool: WorkerPool[_Job, dict[str, Any] | None],
        checkpoint: Checkpoint | None,
        should_stop: Callable[[], bool],
        fingerprint: str | None,
    ) -> None:
        self._pool, self._checkpoint, self._should_stop = pool, checkpoint, should_stop
        self._done: dict[str, Any] = loaded(checkpoint, fingerprint or "") or {}
        if fingerprint:
            self._done["problem"] = fingerprint
        self._saved_at = -np.inf
        self.stopped = False

    def run(self, jobs: list[_Job]) -> list[dict[str, Any]]:
        """The answers in order; after a stop, only those that are known."""
        keys = {f"{job.round_number}/{job.stage}/{job.number}": job for job in jobs}
        waiting = [key for key in keys if key not in self._done]
        if waiting and not self.stopped:
            with progress(f"SAA {jobs[0].stage}", len(jobs)) as update:
                answers = self._pool.stream(keys[key] for key in waiting)
                for count, key in enumerate(waiting, 1):
                    if (answer := _next_answer(answers)) is not None:
                        self._done[key] = answer
                    update(len(jobs) - len(waiting) + count)
                    self.stopped = self._should_stop()
                    self._save(now=self.stopped or count == len(waiting))
                    if self.stopped:
                        break
        return [self._done[key] for key in itertools.takewhile(self._done.__contains__, keys)]

    def _save(self, now: bool) -> None:
        if self._checkpoint and (now or time.monotonic() > self._saved_at + 0.5):
            self._checkpoint.save(self._done, stopping=self.stopped)
            self._saved_at = time.monotonic()


def _next_answer(answers: Iterator[dict[str, Any] | None]) -> dict[str, Any] | None:
    """None after a stop. Local workers are not waited for; ranks each drop their own job."""
    return unless_stopped(answers.__next__) if ranks.world() is None else next(answers)


def _check_ranks_agree(worker: _Worker, x: list[float]) -> None:
    """A `SampledProblem` cannot be compared, but what it makes of one small sample can."""
    if ranks.world() is not None:
        scores = ranks.gathered(lambda: worker(_Job(0, "screening", 0, 8, x))["objective"])
        scores = [np.inf if score is None else score for score in scores]
        ranks.require_same("problems", [math.isclose(s, scores[0], rel_tol=1e-6) for s in scores])


def _run_round(log: _JobLog, worker: _Worker, plan: _Round) -> SaaSolution:
    sign = -1.0 if worker.problem.maximise else 1.0

    def run(
        stage: str, size: int, xs: list[Any], threshold: float | None = None
    ) -> list[dict[str, Any]]:
        jobs = [_Job(plan.round_number, stage, k, size, x, threshold) for k, x in enumerate(xs)]
        return log.run(jobs)

    solved = run("replications", plan.size, [None] * plan.replications)
    candidates = [dict(answer["first_stage"]) for answer in solved]
    xs = [list(candidate.values()) for candidate in candidates]
    if xs and not log.stopped:
        _check_ranks_agree(worker, xs[0])
    screened = run("screening", plan.evaluation_size, xs)
    scores = [sign * np.inf if a["objective"] is None else a["objective"] for a in screened]
    best = int(np.argmin(sign * np.array(scores))) if scores else 0
    batches = min(_BATCHES, plan.evaluation_size)
    chosen = xs[best : best + 1]
    threshold = screened[best].get("threshold") if screened else None
    fresh = run("evaluation", -(-plan.evaluation_size // batches), chosen * batches, threshold)
    paired = run("gap", plan.size, chosen * plan.replications, threshold)
    if any(answer["objective"] is None for answer in screened[best : best + 1] + fresh + paired):
        raise InfeasibleError(
            "the best sampled design has no feasible recourse in some fresh scenarios, so it has "
            "no finite cost. Allow a shortfall at a cost, or raise the sample size."
        )
    bounds = [answer["bound"] for answer in solved]
    bound = t_interval(bounds, plan.risk / 2)
    objective = t_interval([answer["objective"] for answer in fresh], plan.risk / 2)
    gap = t_interval([max(sign * (a["objective"] - a["bound"]), 0.0) for a in paired], plan.risk)
    return SaaSolution(
        status="interrupted" if log.stopped else "complete",
        first_stage=candidates[best] if candidates else {},
        objective=objective.mean,
        lower_bound=bound if sign > 0 else objective,
        upper_bound=objective if sign > 0 else bound,
        gap=gap.ci_high,
        gap_estimate=gap.mean,
        sample_size=plan.size,
        replication_bounds=bounds,
        candidate_objectives=scores,
    )
