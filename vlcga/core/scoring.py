"""Scoring plans: checked, and spread over workers when that is faster."""

import math
import reprlib
import time
from collections.abc import Iterator, Sequence
from operator import mul
from random import Random

from blastoff.core.errors import BlastoffError, InputError
from blastoff.runtime.pool import WorkerPool
from blastoff.runtime.ranks import world
from blastoff.runtime.stopping import StoppedError, is_stopping, or_stopped
from vlcga.core.algorithm import Individual
from vlcga.core.problem import Plan, Problem, signs, values_of

Score = tuple[tuple[float, ...], float]  # costs and violation

# Below these, sending plans to a worker takes longer than scoring them.
_WORTH_SHARING_PLAN_S = 2e-4
_WORTH_SHARING_BATCH_S = 0.015
_PROBE_PLANS = 3


def check_problem(problem: Problem) -> None:
    """Refuse a problem whose declarations do not fit together."""
    if not isinstance(problem, Problem):
        raise InputError(f"{problem!r} should be an instance of a subclass of vlcga.Problem.")
    name, objectives = type(problem).__name__, getattr(problem, "objectives", ())
    if not hasattr(getattr(problem, "gene", None), "_fields"):
        raise InputError(f"{name}.gene should be a NamedTuple class.")
    if not isinstance(drawn := problem.random_gene(Random(0)), problem.gene):
        raise InputError(f"{name}.random_gene gave {drawn!r}, not a {problem.gene.__name__}.")
    if isinstance(objectives, str) or not 0 < len(set(objectives)) == len(objectives):
        raise InputError(f"{name}.objectives should be a tuple of distinct names.")
    for member in ("maximize", "constraints"):
        if isinstance(getattr(problem, member), str):
            raise InputError(f"{name}.{member} should be a tuple of names. Is a comma missing?")
    if unknown := set(problem.maximize) - set(objectives):
        raise InputError(f"{name}.maximize names {min(unknown)!r}, which is not an objective.")
    if problem.reference is not None and len(problem.reference) != len(objectives):
        raise InputError(f"{name}.reference should have one value for each objective.")


class Scorer:
    """Gives individuals their costs, and notes values that the user should hear about."""

    def __init__(self, problem: Problem, workers: int | None) -> None:
        self._problem = problem
        self._signs = signs(problem)
        self._names = (*problem.objectives, *problem.constraints)
        self.pool = WorkerPool(self._score_share, workers, threads=problem.threads)
        self._sharing = False
        self._warm = False
        self.not_finite = 0
        self._first: tuple[float, ...] = ()
        self._constant = set(range(len(self._signs)))

    def __call__(self, members: Sequence[Individual]) -> None:
        """A request to stop raises `StoppedError`, and leaves every member as it was."""
        plans = [member.plan for member in members]
        scores = (
            self._shared(plans) if world() is not None else or_stopped(lambda: self._spread(plans))
        )
        for member, (costs, violation) in zip(members, scores, strict=True):
            member.costs, member.violation = costs, violation
            if violation == math.inf:
                self.not_finite += 1
            elif self._constant:
                self._first = self._first or costs
                self._constant = {k for k in self._constant if costs[k] == self._first[k]}

    def constant_objectives(self) -> list[str]:
        return [self._names[k] for k in sorted(self._constant)] if self._first else []

    def score(self, plan: Plan) -> Score:
        try:
            answer = self._problem.evaluate(plan)
        except (BlastoffError, MemoryError):
            raise
        except Exception as error:
            hint = "" if plan else " Set allow_empty = False if doing nothing is not a plan."
            raise BlastoffError(
                f"{self._blame(plan)} raised {type(error).__name__}: {error}.{hint}"
            ) from error
        values = values_of(answer)
        if len(values) != len(self._names):
            raise InputError(
                f"{self._blame(plan)} returned {reprlib.repr(answer)}. It should return one "
                f"number for each of: {', '.join(self._names)}."
            )
        count = len(self._signs)
        if not all(map(math.isfinite, values)):
            return (math.inf,) * count, math.inf
        violation = sum(v for v in values[count:] if v > 0) if len(values) > count else 0
        return tuple(map(mul, values, self._signs)), float(violation)

    def confirms(self, plan: Plan, member: Individual) -> bool:
        """Whether `plan` scores as `member` did, but for rounding."""
        costs, violation = self.score(plan)
        pairs = zip((*costs, violation), (*member.costs, member.violation), strict=True)
        return all(math.isclose(now, then, rel_tol=1e-9, abs_tol=1e-12) for now, then in pairs)

    def _blame(self, plan: Plan) -> str:
        shown = ", ".join(map(repr, plan[:5])) + (", ..." if len(plan) > 5 else "")
        return f"{type(self._problem).__name__}.evaluate, given the plan [{shown}],"

    def _score_all(self, plans: Sequence[Plan]) -> list[Score]:
        scores = []
        for plan in plans:
            if is_stopping():  # a signal breaks into no thread but the main one
                raise StoppedError
            scores.append(self.score(plan))
        return scores

    def _spread(self, plans: list[Plan]) -> list[Score]:
        """Time a few plans here, and share out the rest once that is seen to pay."""
        if self.pool.size == 1:
            return self._score_all(plans)
        done: list[Score] = []
        if not self._sharing:
            if not self._warm:  # kernels compile once, before any worker is forked
                done, self._warm = self._score_all(plans[:1]), bool(plans and plans[0])
            start_s = time.perf_counter()
            done += self._score_all(plans[len(done) : len(done) + _PROBE_PLANS])
            each_s = (time.perf_counter() - start_s) / _PROBE_PLANS
            self._sharing = each_s > max(_WORTH_SHARING_PLAN_S, _WORTH_SHARING_BATCH_S / len(plans))
        rest = plans[len(done) :]
        if not self._sharing:
            return done + self._score_all(rest)
        return done + self._shared(rest)

    def _shared(self, plans: list[Plan]) -> list[Score]:
        """Ranks take turns. Plans vary in cost, so a local worker takes a piece when free."""
        size = self.pool.size
        if not self._problem.threads:
            # Bare tuples cross a pipe even when the gene's class is local to a function.
            plans = [tuple(map(tuple, plan)) for plan in plans]
        if world() is not None:
            shares = self.pool.map_or_stop([plans[k::size] for k in range(size)])
            return [shares[k % size][k // size] for k in range(len(plans))]
        return [score for piece in self.pool.stream(_pieces(plans, size)) for score in piece]

    def _score_share(self, plans: list[Plan]) -> list[Score]:
        if not self._problem.threads:
            plans = [tuple(map(self._problem.gene._make, plan)) for plan in plans]
        return self._score_all(plans)


def _pieces(plans: list[Plan], workers: int) -> Iterator[list[Plan]]:
    """Ever smaller, so that there are few of them and yet the workers finish together."""
    while plans:
        count = math.ceil(len(plans) / (2 * workers))
        yield plans[:count]
        plans = plans[count:]
