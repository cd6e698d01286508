"""How the result of `blastoff model` is shown."""

import math
from dataclasses import replace

from blastoff.modelling.study import ModelStudy
from blastoff.report.page import Page
from blastoff.report.solutions import sampled_page, solution_page
from blastoff.stochastic.benders.problem import Solution
from blastoff.stochastic.sample_average.problem import SaaSolution

_LIMITS = {"time limit": "--time-limit-s", "iteration limit": "--max-iterations"}
_NOTES = {
    "interrupted": "Stopped early. Run the same command with --resume to go on.",
    "stalled": "Rounding keeps the gap from closing. Raise --tolerance, or try --method extensive.",
    "sample limit": "The target gap was not met. Raise --max-sample-size or --replications.",
}


def model_page(
    study: ModelStudy,
    title: str,
    solution: Solution | SaaSolution,
    count: int | None,
    maximise: bool,
) -> Page:
    label = "Expected objective" if study.objective == "mean" else f"CVaR at {study.cvar_level:g}"
    if isinstance(solution, SaaSolution):
        page = sampled_page(solution, label, study.confidence)
    else:
        page = solution_page(solution, label, maximise)
    facts = [
        *page.facts,
        ("Sense", "maximise" if maximise else "minimise"),
        ("Scenarios", "an endless supply" if count is None else f"{count:,}"),
        ("Method", "a given first stage, scored" if study.first_stage else study.method),
    ]
    return replace(page, title=title, facts=facts, notes=_notes(solution))


def _notes(solution: Solution | SaaSolution) -> list[str]:
    if not (flag := _LIMITS.get(solution.status)):
        return [_NOTES[solution.status]] if solution.status in _NOTES else []
    if math.isfinite(solution.objective):
        return [f"The gap is not closed. Raise {flag}."]
    return [f"Raise {flag}, or give a feasible first stage with --start."]
