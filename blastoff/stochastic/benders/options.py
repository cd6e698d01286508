"""The options of one solve, checked before any scenario is built."""

import time
from dataclasses import dataclass
from numbers import Integral
from typing import Literal

import numpy as np

from blastoff.core.errors import InputError
from blastoff.stochastic.arguments import check_number
from blastoff.stochastic.benders.given import FirstStage
from blastoff.stochastic.risk import Objective, tail_level

CutChoice = Literal["auto", "single", "multi"] | int
_AUTO_BUNDLES = 100


@dataclass(frozen=True, kw_only=True)
class Options:
    """`lshaped` gives the meaning of each."""

    objective: Objective = "mean"
    cvar_level: float = 0.95
    cuts: CutChoice = "auto"
    stabilisation: Literal["in-out", "none"] = "in-out"
    start: FirstStage | None = None
    tolerance: float = 1e-7
    max_iterations: int = 1000
    time_limit_s: float | None = None

    def __post_init__(self) -> None:
        tail_level(self.objective, self.cvar_level)
        if self.cuts not in ("auto", "single", "multi"):
            wanted = "'auto', 'single', 'multi' or a positive number"
            check_number(
                "cuts", self.cuts, lambda n: isinstance(n, Integral) and int(n) > 0, wanted
            )
        if self.stabilisation not in ("in-out", "none"):
            raise InputError(f"stabilisation is {self.stabilisation!r}. Use 'in-out' or 'none'.")
        wanted = "a relative gap, such as 1e-6"
        check_number("tolerance", self.tolerance, lambda gap: 0 <= gap < np.inf, wanted)
        check_number("max_iterations", self.max_iterations, lambda n: n >= 0, "a count")
        if self.time_limit_s is not None:  # it may be negative, as what is left of a budget
            check_number("time_limit_s", self.time_limit_s, lambda _: True, "seconds, or None")

    @property
    def level(self) -> float | None:
        return tail_level(self.objective, self.cvar_level)

    def deadline(self) -> float:
        """When a solve that starts now must stop, by time.monotonic."""
        return time.monotonic() + (np.inf if self.time_limit_s is None else self.time_limit_s)

    def bundles(self, by_scenario: bool) -> float:
        """The most cuts to make at one point."""
        if self.cuts == "auto":
            return _AUTO_BUNDLES if by_scenario else np.inf
        return 1 if self.cuts == "single" else np.inf if self.cuts == "multi" else self.cuts
