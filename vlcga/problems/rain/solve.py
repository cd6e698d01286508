"""`vlcga rain`."""

from pathlib import Path
from typing import Any

from blastoff.core.keywords import study_keywords
from vlcga.algorithms.nsga2 import Nsga2, ThesisNsga2
from vlcga.core.loop import search
from vlcga.problems.rain.drops import read_drops, synthetic_drops
from vlcga.problems.rain.exact import exact_front
from vlcga.problems.rain.problem import RainCatcher
from vlcga.problems.rain.reroute import reroute
from vlcga.problems.rain.result import RainResult
from vlcga.problems.rain.study import RainStudy


@study_keywords
def rain(study: RainStudy | Path | str | None = None, /, **options: Any) -> RainResult:
    """Search the rain catcher's front of distance against drops caught."""
    study = RainStudy.of(study, **options)
    drops = (
        read_drops(study.drops)
        if study.drops
        else synthetic_drops(study.drop_count, study.drop_seed)
    )
    problem = RainCatcher(drops, study.platforms, study.width)
    exact = exact_front(problem) if study.exact else None
    if exact is not None and exact[-1, 0] > 0:
        problem.reference = (1.1 * exact[-1, 0], 0.0)
    algorithm = Nsga2(mutation=reroute) if study.algorithm == "vlcga" else ThesisNsga2()
    outcome = search(problem, algorithm, study)
    return RainResult.of(problem, study, outcome, exact=exact)
