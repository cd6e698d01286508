"""PEARL's front, as the plain record that its result and its page share."""

from dataclasses import dataclass

from vlcga.problems.pearl.problem import Pearl
from vlcga.problems.pearl.study import PearlStudy
from vlcga.report.records import FrontRecord


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PearlRecord(FrontRecord):
    study: PearlStudy
    problem: Pearl

    @property
    def baseline(self) -> tuple[float, float]:
        """The objectives of the direct route: wait at the origin, then take the quickest way."""
        return self.problem.direct
