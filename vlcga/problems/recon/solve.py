"""`vlcga recon`."""

from pathlib import Path
from typing import Any

from blastoff.core.keywords import study_keywords
from vlcga.algorithms.nsga2 import preset
from vlcga.core.loop import search
from vlcga.fleets.resuming import as_it_ran
from vlcga.problems.recon.problem import Recon
from vlcga.problems.recon.result import ReconResult
from vlcga.problems.recon.study import ReconStudy


@study_keywords
def recon(study: ReconStudy | Path | str | None = None, /, **options: Any) -> ReconResult:
    """Search a fleet's front of delta-v against the summed uncertainty of its targets."""
    study = as_it_ran(ReconStudy.of(study, **options))
    problem = Recon(study)
    if study.responses and any(study.dv_budget_m_s):
        from vlcga.problems.recon.seeding import response_plans

        problem.first_plans = response_plans(problem)
    outcome = search(problem, preset(study.algorithm), study)
    return ReconResult.of(problem, study, outcome, epoch=problem.fleet.start)._warned()
