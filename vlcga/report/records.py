"""A front of plans, as the plain record that results and pages share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vlcga.core.outcome import Outcome, Solution
from vlcga.core.problem import Problem, signs
from vlcga.core.ranking import knee
from vlcga.core.study import SearchStudy


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FrontRecord:
    status: str
    study: SearchStudy
    problem: Problem
    outcome: Outcome

    @property
    def objectives(self) -> tuple[str, ...]:
        return tuple(self.problem.objectives)

    @property
    def front(self) -> tuple[Solution, ...]:
        return self.outcome.front

    @property
    def evaluations(self) -> int:
        return self.outcome.evaluations

    @cached_property
    def knee(self) -> int:
        """The number of the plan that balances the objectives best."""
        return knee(np.array([plan.objectives for plan in self.front]) * signs(self.problem))

    @property
    def chosen(self) -> int:
        """The number of the plan that is shown in full: the study's `plan`, or the knee."""
        asked = self.study.plan
        return asked if asked is not None and asked < len(self.front) else self.knee
