"""Cuts on the conditional value at risk, made from those of single scenarios."""

from dataclasses import dataclass

import numpy as np

from blastoff.core.errors import InputError
from blastoff.stochastic.benders.problem import (
    Cuts,
    FeasibilityCuts,
    ScenarioCuts,
    TwoStageProblem,
    UnboundedError,
)
from blastoff.stochastic.risk import tail_of

_MOST_GROUPS = 64


@dataclass(frozen=True, eq=False)
class TailCuts(Cuts):
    """Each group's excess over a threshold t is at least its cut less `shares` times t."""

    shares: np.ndarray


class TailProblem(TwoStageProblem):
    """`problem` with the CVaR of its objective in place of the mean.

    The threshold is a column of the master alone. Each evaluation takes the one that is best for
    x, at which the shares add up to 1 and the values to the CVaR of x.
    """

    def __init__(self, problem: TwoStageProblem, level: float) -> None:
        self._problem, self._level = problem, level
        self.first_stage = problem.first_stage

    def evaluate(self, x: np.ndarray) -> Cuts | FeasibilityCuts:
        cuts = self._problem.scenario_cuts(x)
        return cuts if isinstance(cuts, FeasibilityCuts) else self._weighted(cuts, cuts.values)

    def recession_cut(self, direction: np.ndarray) -> Cuts | FeasibilityCuts:
        cuts = self._problem.scenario_recession_cuts(direction)
        if isinstance(cuts, FeasibilityCuts):
            return cuts
        rates = np.where(np.isinf(cuts.values), cuts.values, cuts.slopes @ direction)
        return self._weighted(cuts, rates)

    def _weighted(self, cuts: ScenarioCuts, ranking: np.ndarray) -> TailCuts:
        count = len(cuts.values)
        if cuts.values.ndim != 1 or cuts.slopes.shape != (count, len(self.first_stage.cost)):
            raise InputError(
                "ScenarioCuts needs values of shape (scenarios,) and slopes (scenarios, len(x))."
            )
        if np.isnan(ranking).any():
            raise InputError("the recourse gave a value or a slope that is NaN.")
        weights = tail_of(self.first_stage.sign * ranking, self._level, cuts.probabilities).weights
        inside = np.flatnonzero(weights)
        if (self.first_stage.sign * cuts.values[inside] == -np.inf).any():
            raise UnboundedError(
                "the problem is unbounded: the recourse improves without limit, even in the tail. "
                "Bound its variables."
            )
        groups = min(count, _MOST_GROUPS)
        terms = np.column_stack([np.ones(len(inside)), cuts.values[inside], cuts.slopes[inside]])
        sums = np.zeros((groups, terms.shape[1]))
        np.add.at(sums, inside * groups // count, weights[inside, None] * terms)
        return TailCuts(values=sums[:, 1], slopes=sums[:, 2:], shares=sums[:, 0])
