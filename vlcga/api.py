"""The search on a problem of the user's own."""

from pathlib import Path
from typing import Any

from vlcga.algorithm import Algorithm
from vlcga.front import FrontResult
from vlcga.loop import search
from vlcga.nsga2 import preset
from vlcga.problem import Problem
from vlcga.study import SearchStudy


def evolve(
    problem: Problem,
    study: SearchStudy | Path | str | None = None,
    /,
    *,
    algorithm: Algorithm | str = "vlcga",
    **options: Any,
) -> FrontResult:
    """Search for the front of `problem`. `options` are the fields of `SearchStudy`.

    `algorithm` is "vlcga", "thesis", or an instance such as `Nsga2(crossover=my_crossover)`.
    """
    study = SearchStudy.of(study, **options)
    method = preset(algorithm) if isinstance(algorithm, str) else algorithm
    return FrontResult.of(problem, study, search(problem, method, study))
