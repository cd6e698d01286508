"""What a search found, in the problem's own signs."""

from dataclasses import dataclass
from typing import NamedTuple

from vlcga.core.algorithm import Algorithm, Run
from vlcga.core.problem import Plan, signs


class Solution(NamedTuple):
    """A plan on the front."""

    objectives: tuple[float, ...]
    genes: Plan


@dataclass(frozen=True)
class Outcome:
    algorithm: str
    front: tuple[Solution, ...]  # best first in the first objective
    violation: float  # of every plan on the front; zero unless none was feasible
    stopped_by: str  # generations, evaluations, stall, exhausted, time limit or interrupted
    generations: int
    evaluations: int
    reference: tuple[float, ...]
    history: tuple[tuple[int, float], ...]  # evaluations and hypervolume at each generation

    @property
    def status(self) -> str:
        if self.stopped_by in ("interrupted", "time limit"):
            return self.stopped_by
        return "infeasible" if self.violation else "complete"


def outcome_of(run: Run, algorithm: Algorithm, stopped_by: str) -> Outcome:
    def natural(costs: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(c * sign + 0.0 for c, sign in zip(costs, signs(run.problem), strict=True))

    members = sorted(run.archive, key=lambda member: member.costs)
    return Outcome(
        algorithm=algorithm.name,
        front=tuple(Solution(natural(m.costs), tuple(m.plan)) for m in members),
        violation=members[0].violation,
        stopped_by=stopped_by,
        generations=run.generation,
        evaluations=run.evaluations,
        reference=natural(run.reference),
        history=tuple(run.history),
    )
