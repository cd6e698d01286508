"""What the L-shaped method asks of a problem, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from blastoff.core.errors import InfeasibleError, InputError
from blastoff.report.display import Displayed
from blastoff.report.page import Page
from blastoff.report.solutions import solution_page
from blastoff.stochastic.lp.program import LinearProgram
from blastoff.stochastic.lp.scaling import Units

if TYPE_CHECKING:
    import pandas as pd


class UnboundedError(InfeasibleError):
    """The objective improves without limit, so there is no optimum."""


@dataclass(frozen=True, eq=False)
class Cuts:
    """The expected recourse at x, split into groups, in the objective's own sense.

    `values` (groups,) add up to the expectation, so each is already weighted by probability.
    `slopes` (groups, len(x)) are their subgradients.

    Cuts need hold only at points that the first stage allows. So where an integer x is fractional,
    `values` may be the heights of stronger cuts.
    """

    values: np.ndarray
    slopes: np.ndarray


@dataclass(frozen=True, eq=False)
class ScenarioCuts:
    """Each scenario's whole recourse at x, in the objective's own sense and not weighted.

    `values` is (scenarios,) and `slopes` (scenarios, len(x)). The engine adds the first stage's own
    objective. Scenarios are equally likely unless `probabilities` are given.
    """

    values: np.ndarray
    slopes: np.ndarray
    probabilities: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class FeasibilityCuts:
    """Some scenarios have no recourse at x. Every feasible z has matrix z <= limits."""

    matrix: np.ndarray
    limits: np.ndarray
    scenarios: list[str]


class TwoStageProblem(ABC):
    """The vectorised interface: one call answers for all scenarios at once."""

    first_stage: LinearProgram  # its `maximise` is the sense of the whole problem

    @abstractmethod
    def evaluate(self, x: np.ndarray) -> Cuts | FeasibilityCuts:
        """The recourse at x, in the same groups at every call. An integer x may be fractional."""

    def recession_cut(self, direction: np.ndarray) -> Cuts | FeasibilityCuts:
        """Cuts that are tight far out along `direction`, with their values taken at x = 0."""
        return self.asymptote(direction)

    def asymptote(self, direction: np.ndarray) -> Cuts | FeasibilityCuts:
        """Another name for `recession_cut`. A subclass may override either."""
        raise UnboundedError("the first stage is unbounded. Give its variables finite bounds.")

    def scenario_cuts(self, x: np.ndarray) -> ScenarioCuts | FeasibilityCuts:
        """The recourse of each scenario at x, in the same order at every call. CVaR needs it."""
        raise InputError(f"{type(self).__name__} must define scenario_cuts(x) to optimise CVaR.")

    def scenario_recession_cuts(self, direction: np.ndarray) -> ScenarioCuts | FeasibilityCuts:
        """`recession_cut` for each scenario. CVaR needs it if the first stage has no bounds."""
        raise UnboundedError("the first stage is unbounded. Give its variables finite bounds.")


class CompiledProblem(TwoStageProblem):
    """One that the engine made from Pyomo scenarios."""

    units: Units  # of the first stage
    scenario_count: int

    @abstractmethod
    def fingerprint(self) -> str:
        """Equal for equal problems."""


class Iteration(NamedTuple):
    """Bounds on the optimum. Both are valid at every iteration; one not yet known is infinite."""

    lower_bound: float
    upper_bound: float


@dataclass(frozen=True, repr=False)
class Solution(Displayed):
    """`status` is "optimal", "iteration limit", "time limit", "stalled" or "interrupted"; or
    "complete" for a first stage that was only scored."""

    status: str
    objective: float  # of `first_stage`: its mean, or its CVaR if that was asked for
    first_stage: dict[str, float]
    lower_bound: float
    upper_bound: float
    history: list[Iteration] = field(default_factory=list)
    # By the name of each Pyomo scenario: both stages' objective, and the values by variable name.
    scenario_objectives: Mapping[str, float] = field(default_factory=dict)
    second_stage: Mapping[str, dict[str, float]] = field(default_factory=dict, compare=False)

    @property
    def gap(self) -> float:
        """The distance between the bounds, relative to the objective or to 1."""
        if not np.isfinite(self.objective):
            return np.inf
        return (self.upper_bound - self.lower_bound) / max(1.0, abs(self.objective))

    @property
    def x(self) -> np.ndarray:
        return np.array(list(self.first_stage.values()))

    def to_frame(self, table: str = "first_stage") -> "pd.DataFrame":
        """The table "first_stage", "scenarios" or "second_stage"."""
        import pandas as pd

        if table == "first_stage":
            return pd.DataFrame(self.first_stage.items(), columns=["variable", "value"])
        if table == "scenarios":
            return pd.DataFrame(self.scenario_objectives.items(), columns=["scenario", "objective"])
        if table != "second_stage":
            raise InputError(
                f"there is no table {table!r}. Choose from: first_stage, scenarios, second_stage."
            )
        rows = [(name, *pair) for name, ys in self.second_stage.items() for pair in ys.items()]
        return pd.DataFrame(rows, columns=["scenario", "variable", "value"])

    def _page(self) -> Page:
        return solution_page(self)

    def __repr__(self) -> str:
        if self.status == "complete":
            return f"<Solution complete: {self.objective:.7g}>"
        return (
            f"<Solution {self.status}: {self.objective:.7g}, gap {self.gap:.2%}, "
            f"{len(self.history)} iterations>"
        )
