"""The one generation loop, which every algorithm and every problem runs in."""

import math
import time
import warnings
from operator import mul
from random import Random

import numpy as np

from blastoff.core.errors import BlastoffError, BlastoffWarning, InputError
from blastoff.runtime.progress import progress
from blastoff.runtime.ranks import on_any_rank
from blastoff.runtime.stopping import stop_requests
from vlcga.core.algorithm import Algorithm, Individual, Run, check_algorithm
from vlcga.core.checkpoint import checkpoint_of, from_state, to_state
from vlcga.core.outcome import Outcome, outcome_of
from vlcga.core.problem import Problem, signs
from vlcga.core.ranking import best_front, cost_matrix, hypervolume
from vlcga.core.scoring import Scorer, check_problem
from vlcga.core.study import SearchStudy

LEAST_ARCHIVE = 300  # the front holds this many plans, or a population if that is more
_SAVE_EVERY_S = 30.0


def search(problem: Problem, algorithm: Algorithm, study: SearchStudy) -> Outcome:
    """Run `algorithm` on `problem` until a limit of `study` is met."""
    check_problem(problem)
    check_algorithm(algorithm)
    if study.evaluations is not None and study.evaluations <= study.population:
        raise InputError(
            f"evaluations = {study.evaluations}: should exceed the population, {study.population}."
        )
    checkpoint = checkpoint_of(problem, algorithm, study)
    run = Run(problem, study.population, Random(f"{study.seed}/0"))
    scorer, saved = Scorer(problem, study.workers), checkpoint.load()
    started_s = saved_s = time.monotonic()
    bar = progress(algorithm.name, study.planned_generations)
    with scorer.pool, stop_requests() as stopping, bar as show:
        if saved is None:
            _begin(run, algorithm, scorer)
        else:
            from_state(run, algorithm, saved)
            _check_same_fitness(run, scorer, str(checkpoint.path))
        while not (reason := _limit_met(run, study, time.monotonic() - started_s, stopping())):
            run.rng = Random(f"{study.seed}/{run.generation + 1}")
            if not (run.population and (children := algorithm.breed(run))):
                reason = "exhausted"
                break
            run.generation += 1
            _advance(run, algorithm, scorer, children)
            show(run.generation, f"{len(run.archive)} plans, hypervolume {run.history[-1][1]:.5g}")
            if time.monotonic() - saved_s > _SAVE_EVERY_S:
                checkpoint.save(to_state(run, algorithm))
                saved_s = time.monotonic()
        if study.checkpoint or reason == "interrupted":
            checkpoint.save(to_state(run, algorithm), stopping=True)
    _report_oddities(run, scorer, reason, str(checkpoint.path))
    return outcome_of(run, algorithm, reason)


def _begin(run: Run, algorithm: Algorithm, scorer: Scorer) -> None:
    """Score the first population, and the empty plan, which goes straight to the archive."""
    if run.problem.allow_empty:
        run.archive, run.evaluations = [Individual(())], 1
        scorer(run.archive)
    _advance(run, algorithm, scorer, algorithm.start(run))
    if not run.archive:
        raise InputError(
            f"{type(run.problem).__name__} has no plan to start from: every gene drawn is inactive."
        )


def _advance(run: Run, algorithm: Algorithm, scorer: Scorer, children: list[Individual]) -> None:
    if children:
        scorer(children)
    run.evaluations += len(children)
    run.reference = run.reference or _reference(run.problem, run.archive + children)
    before = run.archive
    run.archive = best_front(before + children, max(LEAST_ARCHIVE, run.size))
    run.population = algorithm.survive(run, children)
    if run.history and run.archive == before:
        volume = run.history[-1][1]
    else:
        feasible = [member for member in run.archive if not member.violation]
        volume = hypervolume(cost_matrix(feasible), run.reference)
    run.history.append((run.evaluations, volume))
    run.gauges.append(algorithm.gauge(run))


def _reference(problem: Problem, members: list[Individual]) -> tuple[float, ...]:
    """The problem's own corner, or one a tenth beyond the worst of the first finite scores."""
    if problem.reference is not None:
        return tuple(map(mul, problem.reference, signs(problem)))
    costs = cost_matrix([member for member in members if member.violation < math.inf])
    if not len(costs):
        return ()
    span = np.ptp(costs, axis=0)
    return tuple((costs.max(axis=0) + np.where(span > 0, 0.1 * span, 1.0)).tolist())


def _limit_met(run: Run, study: SearchStudy, elapsed_s: float, signalled: bool) -> str:
    if study.generations is not None and run.generation >= study.generations:
        return "generations"
    if study.evaluations is not None and run.evaluations + run.size > study.evaluations:
        return "evaluations"
    if study.stall is not None and len(run.gauges) > study.stall:
        recent = run.gauges[-study.stall - 1 :]
        if max(recent) - min(recent) <= study.stall_tolerance * abs(recent[-1]):
            return "stall"
    if study.time_limit_s is not None and on_any_rank(elapsed_s >= study.time_limit_s):
        return "time limit"
    return "interrupted" if signalled else ""


def _check_same_fitness(run: Run, scorer: Scorer, path: str) -> None:
    """A study cannot tell when the code or data behind a user's own problem has changed."""
    member = run.archive[-1]
    if not np.allclose(scorer.score(member.plan)[0], member.costs, rtol=1e-6):
        raise InputError(
            f"a plan saved in {path} now scores differently, so the problem has changed since. "
            "Restore the problem, or delete the checkpoint to start afresh."
        )


def _report_oddities(run: Run, scorer: Scorer, reason: str, path: str) -> None:
    evaluate = f"{type(run.problem).__name__}.evaluate"
    if run.archive[0].violation == math.inf:
        raise BlastoffError(
            f"{evaluate} gave NaN or infinity for all {run.evaluations:,} plans tried. Return "
            "finite numbers, and declare a constraint for plans that are not allowed."
        )
    messages = []
    if scorer.not_finite:
        messages.append(
            f"{evaluate} gave NaN or infinity for {scorer.not_finite:,} plans, which ranked last."
        )
    if run.evaluations > 1 and (constant := scorer.constant_objectives()):
        messages.append(f"every plan tried had the same {' and '.join(constant)}.")
    if reason == "interrupted":
        messages.append(f"stopped at generation {run.generation}. --resume goes on from {path}.")
    for message in messages:
        warnings.warn(message, BlastoffWarning, stacklevel=4)
