"""`vlcga pearl`."""

from pathlib import Path
from typing import Any

from blastoff.core.keywords import study_keywords
from vlcga.algorithms.nsga2 import preset
from vlcga.core.loop import search
from vlcga.problems.pearl.problem import Pearl
from vlcga.problems.pearl.result import PearlResult
from vlcga.problems.pearl.study import PearlStudy


@study_keywords
def pearl(study: PearlStudy | Path | str | None = None, /, **options: Any) -> PearlResult:
    """Search the front of distance sailed against sunlit satellite-seconds."""
    study = PearlStudy.of(study, **options)
    problem = Pearl(study)
    return PearlResult.of(problem, study, search(problem, preset(study.algorithm), study))
