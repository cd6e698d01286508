"""How the result of `blastoff model` is shown."""

from typing import Any

import numpy as np

from blastoff.modelling.study import ModelStudy
from blastoff.report.bounds import convergence_plot, replication_plot
from blastoff.report.figures import BLUE, ORANGE
from blastoff.report.page import Page, Plot, Table
from blastoff.stochastic.benders.problem import Solution
from blastoff.stochastic.sample_average.problem import Interval, SaaSolution

_NOTES = {
    "interrupted": "Stopped early. Run the same command with --resume to go on.",
    "time limit": "The gap is not closed. Raise --time-limit-s.",
    "iteration limit": "The gap is not closed. Raise --max-iterations.",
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
    sections: list[Table | Plot] = [_first_stage_table(solution.first_stage)]
    facts = [(label, _number(solution.objective))]
    if isinstance(solution, SaaSolution):
        facts += _sampling_facts(study, solution)
        sections.append(replication_plot(solution, label, maximise))
    else:
        if not study.first_stage:
            facts += [
                (
                    "Proved bound",
                    _number(solution.upper_bound if maximise else solution.lower_bound),
                )
            ]
        if solution.scenario_objectives:
            sections += [_scenario_plot(solution, label), _scenario_table(solution, maximise)]
        if len(solution.history) > 1:
            sections.append(convergence_plot(solution.history, label))
    facts += [
        ("Sense", "maximise" if maximise else "minimise"),
        ("Scenarios", "an endless supply" if count is None else f"{count:,}"),
        ("Method", "a given first stage, scored" if study.first_stage else study.method),
    ]
    notes = [_NOTES[solution.status]] if solution.status in _NOTES else []
    notes += ["No feasible first stage was found in time."] * (not solution.first_stage)
    return Page(title, facts, sections, notes)


def _number(value: float) -> str:
    return f"{value:.8g}" if np.isfinite(value) else "not reached"


def _sampling_facts(study: ModelStudy, solution: SaaSolution) -> list[tuple[str, str]]:
    level = f"{100 * study.confidence:g}%"

    def interval(bound: Interval) -> str:
        known = np.isfinite(bound).all()
        return f"{bound.mean:.6g} +/- {bound.ci_high - bound.mean:.2g}" if known else "not reached"

    return [
        (f"Lower bound ({level})", interval(solution.lower_bound)),
        (f"Upper bound ({level})", interval(solution.upper_bound)),
        (f"Gap at most ({level})", f"{solution.gap:.2g}" if solution.gap < np.inf else "unknown"),
        ("Samples", f"{len(solution.replication_bounds)} of {solution.sample_size:,} scenarios"),
    ]


def _first_stage_table(values: dict[str, float]) -> Table:
    """Those that are not zero come first, since the terminal shows only some."""
    rows = sorted(values.items(), key=lambda row: row[1] == 0)
    return Table("First stage", ("Variable", "Value"), rows)


def _scenario_table(solution: Solution, maximise: bool) -> Table:
    rows = sorted(
        solution.scenario_objectives.items(), key=lambda row: row[1], reverse=not maximise
    )
    named = [(str(name), value) for name, value in rows[:10]]
    return Table("Worst scenarios", ("Scenario", "Objective"), named, in_terminal=False)


def _scenario_plot(solution: Solution, label: str) -> Plot:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        values = np.sort([v for v in solution.scenario_objectives.values() if np.isfinite(v)])
        axes.plot(np.arange(1, len(values) + 1), values, ".", color=BLUE, label="A scenario")
        axes.axhline(solution.objective, color=ORANGE, lw=1, label=label)
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set(xlabel="Scenarios, in order", ylabel="Objective of both stages")
        axes.legend()

    return Plot("Outcome of each scenario", draw, height_in=3.2)
