"""The search on a problem of the user's own."""

from pathlib import Path
from typing import Any

from blastoff.core.keywords import study_keywords
from vlcga.algorithms.nsga2 import preset
from vlcga.core.algorithm import Algorithm
from vlcga.core.loop import search
from vlcga.core.problem import Problem
from vlcga.core.study import SearchStudy
from vlcga.report.front import FrontResult


@study_keywords
def evolve(
    problem: Problem,
    study: SearchStudy | Path | str | None = None,
    /,
    *,
    algorithm: Algorithm | str = "vlcga",
    **options: Any,
) -> FrontResult:
    """Search for the front of `problem`.

    `algorithm` is "vlcga", "thesis", or an instance such as `Nsga2(crossover=my_crossover)`.
    """
    study = SearchStudy.of(study, **options)
    method = preset(algorithm) if isinstance(algorithm, str) else algorithm
    return FrontResult.of(problem, study, search(problem, method, study))
