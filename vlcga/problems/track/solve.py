"""`vlcga track`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from blastoff.core.keywords import study_keywords
from vlcga.algorithms.nsga2 import Nsga2
from vlcga.algorithms.structured import RandomSearch, StructuredGa
from vlcga.core.algorithm import Algorithm
from vlcga.core.loop import search
from vlcga.core.outcome import Outcome, Solution
from vlcga.core.ranking import pareto_ranks
from vlcga.problems.track import finalists
from vlcga.problems.track.finalists import Score
from vlcga.problems.track.problem import Tracking
from vlcga.problems.track.result import TrackResult
from vlcga.problems.track.study import TrackStudy

_ALGORITHMS: dict[str, type[Algorithm]] = {
    "structured": StructuredGa,
    "random": RandomSearch,
    "vlcga": Nsga2,
}


@study_keywords
def track(study: TrackStudy | Path | str | None = None, /, **options: Any) -> TrackResult:
    """Search for the schedule of least uncertainty, or for its front against cost."""
    study = TrackStudy.of(study, **options)
    problem = Tracking(study)
    outcome = search(problem, _ALGORITHMS[study.algorithm](), study)
    plans = [solution.genes for solution in outcome.front]
    if outcome.status == "interrupted":
        scores = [Score(problem.trace_km2(plan)) for plan in plans]
        return TrackResult.of(problem, study, outcome, scores=scores)
    outcome, scores = _rescored(outcome, finalists.scores(problem, plans))
    result = TrackResult.of(problem, study, outcome, scores=scores)
    if not study.trials:
        return result
    chosen = result.front[result.chosen].genes
    return replace(result, monte_carlo=finalists.monte_carlo(problem, chosen))


def _rescored(outcome: Outcome, scores: list[Score]) -> tuple[Outcome, list[Score]]:
    """The front with the filter's traces, less any plan that is then beaten."""
    front = [
        Solution((*objectives[:-1], score.trace_km2), genes)
        for (objectives, genes), score in zip(outcome.front, scores, strict=True)
    ]
    rank = pareto_ranks(np.array([solution.objectives for solution in front]))
    kept = np.flatnonzero(rank == rank.min()).tolist()
    return replace(outcome, front=tuple(front[k] for k in kept)), [scores[k] for k in kept]
