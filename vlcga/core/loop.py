"""The one generation loop, which every algorithm and every problem runs in."""

import copy
import math
import time
import warnings
from operator import mul
from pathlib import Path
from random import Random

import numpy as np

from blastoff.core.errors import BlastoffError, BlastoffWarning, InputError
from blastoff.runtime.progress import progress
from blastoff.runtime.ranks import on_any_rank
from blastoff.runtime.stopping import StoppedError, stop_requests, unless_stopped
from vlcga.core.algorithm import Algorithm, Individual, Run, check_algorithm
from vlcga.core.checkpoint import SearchCheckpoint
from vlcga.core.outcome import Outcome, outcome_of
from vlcga.core.problem import Problem, signs
from vlcga.core.ranking import best_front, cost_matrix, hypervolume
from vlcga.core.scoring import Scorer, check_problem
from vlcga.core.stall import has_stalled, note_progress
from vlcga.core.study import SearchStudy

LEAST_ARCHIVE = 300  # the front holds this many plans, or a population if that is more
_SAVE_EVERY_S = 30.0
_TIDYING_S = 2.0  # that a search which was told to stop may spend on shortening its plans


def search(problem: Problem, algorithm: Algorithm, study: SearchStudy) -> Outcome:
    """Run `algorithm` on `problem` until a limit of `study` is met."""
    check_problem(problem)
    check_algorithm(algorithm)
    if study.evaluations is not None and study.evaluations <= study.population:
        raise InputError(
            f"evaluations = {study.evaluations}: should exceed the population, {study.population}."
        )
    checkpoint = SearchCheckpoint(problem, algorithm, study)
    run = Run(problem, study.population, Random(f"{study.seed}/0"))
    scorer, resumed = Scorer(problem, study.workers), checkpoint.restore(run)
    started_s = saved_s = time.monotonic()
    bar = progress(algorithm.name, study.planned_generations, "capped", study.time_limit_s)
    with scorer.pool, stop_requests() as stopping, bar as show:
        if not resumed:
            _begin(run, algorithm, scorer, study)
        elif problem._rescores:
            _rescore(run, scorer)
        else:
            _check_same_fitness(run, scorer, str(checkpoint.path))
        while not (reason := _limit_met(run, study, time.monotonic() - started_s, stopping())):
            if reason := _generation(run, algorithm, scorer, study):
                break
            show(run.generation, f"{len(run.archive)} plans, hypervolume {run.history[-1][1]:.5g}")
            if time.monotonic() - saved_s > _SAVE_EVERY_S:
                checkpoint.save(run)
                saved_s = time.monotonic()
        saved = checkpoint.save(run, stopping=reason == "interrupted")
    _report_oddities(run, scorer, reason, checkpoint.path if saved else None)
    _drop_inactive_genes(run, scorer, _TIDYING_S if reason == "interrupted" else math.inf)
    return outcome_of(run, algorithm, reason)


def _begin(run: Run, algorithm: Algorithm, scorer: Scorer, study: SearchStudy) -> None:
    """Score the first population, and the empty plan, which goes straight to the archive."""
    if run.problem.allow_empty:
        run.archive, run.evaluations = [Individual(())], 1
        scorer(run.archive)
    if members := algorithm.start(run):
        scorer(members)
    _advance(run, algorithm, study, members)
    if not run.archive:
        raise InputError(
            f"{type(run.problem).__name__} has no plan to start from: every gene drawn is inactive."
        )


def _generation(run: Run, algorithm: Algorithm, scorer: Scorer, study: SearchStudy) -> str:
    """Breed, score and select, or say why not. A generation that is stopped leaves no trace."""
    run.rng = Random(f"{study.seed}/{run.generation + 1}")
    learned = copy.deepcopy(algorithm.state())
    children = unless_stopped(lambda: algorithm.breed(run) or []) if run.population else []
    try:
        if on_any_rank(children is None):
            raise StoppedError
        if not children:
            return "exhausted"
        scorer(children)
    except StoppedError:
        algorithm.restore(run, learned)
        return "interrupted"
    run.generation += 1
    _advance(run, algorithm, study, children)
    return ""


def _advance(
    run: Run, algorithm: Algorithm, study: SearchStudy, children: list[Individual]
) -> None:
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
    note_progress(run, before, children, study)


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
    if has_stalled(run, study):
        return "stall"
    if study.time_limit_s is not None and on_any_rank(elapsed_s >= study.time_limit_s):
        return "time limit"
    return "interrupted" if signalled else ""


def _check_same_fitness(run: Run, scorer: Scorer, path: str) -> None:
    """A study cannot tell when the code or data behind a user's own problem has changed."""
    member = run.archive[-1]
    costs, violation = scorer.score(member.plan)
    if not np.allclose((*costs, violation), (*member.costs, member.violation), rtol=1e-6):
        raise InputError(
            f"a plan saved in {path} now scores differently, so the problem has changed since. "
            "Restore the problem, or delete the checkpoint to start afresh."
        )


def _rescore(run: Run, scorer: Scorer) -> None:
    """Saved plans take the scores of this release, whose physics may be a little finer."""
    saved = [member.costs for member in run.archive]
    scorer(run.population + run.archive)
    if saved != [member.costs for member in run.archive]:
        run.archive = best_front(run.archive, len(run.archive))


def _drop_inactive_genes(run: Run, scorer: Scorer, limit_s: float) -> None:
    """Shorten the front's plans, but only where scoring them again shows nothing to be lost."""
    altered, deadline = 0, time.monotonic() + limit_s
    for member in run.archive:
        if time.monotonic() > deadline:
            break
        if (plan := tuple(run.problem.reduce(member.plan))) == member.plan:
            continue
        if scorer.confirms(plan, member):
            member.plan = plan
        else:
            altered += 1
    if altered:
        warnings.warn(
            f"{type(run.problem).__name__}.reduce changed the scores of {altered:,} plans on the "
            "front, which are shown whole. Write a reduce that drops only genes with no effect.",
            BlastoffWarning,
            stacklevel=4,
        )


def _report_oddities(run: Run, scorer: Scorer, reason: str, saved_in: Path | None) -> None:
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
        advice = f" --resume goes on from {saved_in}." if saved_in else ""
        messages.append(f"stopped at generation {run.generation}.{advice}")
    for message in messages:
        warnings.warn(message, BlastoffWarning, stacklevel=4)
