"""`vlcga reconfigure`."""

from pathlib import Path
from typing import Any

from blastoff.core.keywords import study_keywords
from vlcga.algorithms.moea import Moea0, MoeaAi, MoeaAos
from vlcga.algorithms.nsga2 import Nsga2
from vlcga.core.algorithm import Algorithm
from vlcga.core.loop import search
from vlcga.fleets.resuming import as_it_ran
from vlcga.problems.reconfigure.problem import Reconfigure
from vlcga.problems.reconfigure.result import ReconfigureResult
from vlcga.problems.reconfigure.study import ReconfigureStudy


@study_keywords
def reconfigure(
    study: ReconfigureStudy | Path | str | None = None, /, **options: Any
) -> ReconfigureResult:
    """Search the front of coverage, revisit, delta-v and time for a fleet and an emergency."""
    study = as_it_ran(ReconfigureStudy.of(study, **options))
    problem, algorithm = Reconfigure(study), _algorithm(study)
    if study.responses and study.algorithm == "vlcga":
        from vlcga.fleets.seeding import response_plans

        problem.first_plans = response_plans(problem)
    outcome = search(problem, algorithm, study)
    return ReconfigureResult.of(
        problem,
        study,
        outcome,
        epoch=problem.fleet.start,
        _learned=list(algorithm.principles.values()) if isinstance(algorithm, MoeaAi) else [],
        _record=algorithm.record if isinstance(algorithm, Moea0) else {},
    )._warned()


def _algorithm(study: ReconfigureStudy) -> Algorithm:
    if study.algorithm == "moea-ai":
        return MoeaAi(study.significance)
    return {"vlcga": Nsga2, "moea-aos": MoeaAos, "moea-0": Moea0}[study.algorithm]()
