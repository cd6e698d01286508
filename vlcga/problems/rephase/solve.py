"""`vlcga rephase`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from blastoff.core.keywords import study_keywords
from vlcga.algorithms.nsga2 import Nsga2
from vlcga.algorithms.vsmode import ModeC, Vsmode, VsmodeR
from vlcga.core.algorithm import Algorithm
from vlcga.core.loop import search
from vlcga.fleets.result import FleetResult
from vlcga.fleets.resuming import as_it_ran
from vlcga.problems.rephase.problem import Rephase
from vlcga.problems.rephase.study import RephaseStudy


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RephaseResult(FleetResult):
    command: ClassVar[str] = "vlcga rephase"
    title: ClassVar[str] = "Rephasing"


@study_keywords
def rephase(study: RephaseStudy | Path | str | None = None, /, **options: Any) -> RephaseResult:
    """Search which satellites to move along their orbits, how far and how fast."""
    study = as_it_ran(RephaseStudy.of(study, **options))
    problem = Rephase(study)
    if study.responses and study.algorithm == "vlcga":
        from vlcga.fleets.seeding import response_plans

        problem.first_plans = response_plans(problem)
    outcome = search(problem, _algorithm(study), study)
    return RephaseResult.of(problem, study, outcome, epoch=problem.fleet.start)._warned()


def _algorithm(study: RephaseStudy) -> Algorithm:
    if study.algorithm == "vsmode":
        return Vsmode(study.planned_generations)
    return {"vlcga": Nsga2, "vsmode-r": VsmodeR, "mode-c": ModeC}[study.algorithm]()
