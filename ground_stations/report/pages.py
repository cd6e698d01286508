"""The pages of a network and of a sweep."""

from typing import Any

import numpy as np

from blastoff.report.bounds import replication_plot, samples_fact
from blastoff.report.page import Page, Plot, Table
from blastoff.stochastic.benders.problem import Solution
from ground_stations.recourse.evaluation import Evaluator
from ground_stations.report import plots, summary
from ground_stations.siting.records import Case, Outcome, Setting


def siting_page(
    answer: str,
    setting: Setting,
    case: Case,
    outcome: Outcome,
    curve: list[tuple[str, float]],
    solution: Any,
) -> Page:
    label, scale = summary.objective_heading(case), summary.objective_scale(case)
    existing = len(outcome.stations) - len(outcome.new_stations)
    steps = [
        (
            existing + k,
            name or "(existing stations)",
            scale * value,
            summary.share(value, outcome.ceiling),
            "no" if name and name not in outcome.stations else "yes",
        )
        for k, (name, value) in enumerate(curve)
        if name or existing
    ]
    sections: list[Plot | Table] = [
        *_map(setting, case, [outcome]),
        Plot(
            f"{summary.objective_label(case)} against station count",
            lambda figure: plots.build_curve(figure, curve, existing, outcome, label, scale),
            "Stations are added one at a time, the most useful first. Hollow ones are the best "
            "next additions. The sweep command chooses afresh at each count.",
            name="curve",
        ),
        *_timeline(setting, case, outcome),
        Table("Order of building", ["Stations", "Added", label, "Of ceiling", "Chosen"], steps),
        summary.flow_table(case, outcome),
    ]
    facts, notes = (
        summary.network_facts(case, outcome),
        summary.network_notes(case, outcome, solution is not None),
    )
    if isinstance(solution, Solution):
        bound = max(solution.upper_bound, outcome.objective)
        facts.append(("No network beats", summary.objective_text(case, bound)))
    elif solution:
        sections.append(replication_plot(solution, label if scale == 1 else "Share in time"))
        gap = solution.gap * (solution.gap > 1e-9 * outcome.ceiling)
        facts.append(("Short of optimal by at most", summary.objective_text(case, gap)))
        facts.append(samples_fact(solution))
        notes.append(f"Figures are estimates from a sample of {len(case.targets):,} targets.")
    facts += summary.setting_facts(setting, case)
    return Page(
        "Ground stations", answer, facts, sections, notes + summary.setting_notes(setting, case)
    )


def sweep_page(
    answer: str, setting: Setting, case: Case, outcomes: list[Outcome], solutions: list[Solution]
) -> Page:
    label, scale = summary.objective_heading(case), summary.objective_scale(case)
    keys = ["evpi", "vss"] if outcomes[0].information else []
    columns = [
        "Build",
        f"Buffer ({summary.DATA_UNIT})",
        "Stations",
        label,
        "Ceiling",
        "Ties",
        *map(str.upper, keys),
        "Status",
    ]
    rows = [
        (
            o.build,
            o.buffer,
            ", ".join(o.stations),
            scale * o.objective,
            scale * o.ceiling,
            summary.tie_count(o),
            *(summary.information_cell(case, o, key) for key in keys),
            solution.status,
        )
        for o, solution in zip(outcomes, solutions, strict=True)
    ]
    sections: list[Plot | Table] = [
        Table("Cases", columns, rows),
        Plot(
            f"{summary.objective_label(case)} against station count",
            lambda figure: plots.sweep_curves(figure, outcomes, label, scale),
            "Dashed lines are the ceilings, with every allowed station open.",
            name="curve",
        ),
        *_map(setting, case, outcomes),
        *_timeline(setting, case, outcomes[-1]),
    ]
    notes = ["A case lists fewer stations than it may build when more would add nothing."]
    notes *= any(len(o.new_stations) < o.build for o in outcomes)
    facts = [("Cases", str(len(outcomes))), *summary.setting_facts(setting, case)]
    return Page(
        "Ground-station sweep",
        answer,
        facts,
        sections,
        notes + summary.setting_notes(setting, case),
    )


def _map(setting: Setting, case: Case, outcomes: list[Outcome]) -> list[Plot]:
    """Nothing if the stations came from an access report, which has no positions."""
    if np.isnan(setting.sites.lat_deg).any():
        return []
    chosen = np.any([outcome.network for outcome in outcomes], axis=0)
    last = outcomes[-1]
    shading = plots.Shading(last.by_scenario.download, f"Download ({summary.DATA_UNIT})")
    if case.recourse.deadline_s:
        shading = plots.Shading(
            100 * last.scenario_objectives, summary.objective_heading(case), (0, 100)
        )
    caption = "Stars are chosen in some case; colours are for the last." * (len(outcomes) > 1)

    def draw(figure: Any) -> None:
        plots.network_map(figure, setting.sites, chosen, case.targets, shading)

    return [Plot("Stations and disasters", draw, caption, 5.0, name="map")]


def _timeline(setting: Setting, case: Case, outcome: Outcome) -> list[Plot]:
    """The first satellite to be listed for the scenario whose download is the median."""
    seen = np.unique(case.recourse.chains.scenario)
    if not len(seen):
        return []
    scenario = seen[np.argsort(outcome.by_scenario.download[seen], kind="stable")[len(seen) // 2]]
    chain, names = case.recourse.chains_of(scenario)[0], setting.satellites
    satellite = names[case.recourse.chains.timeline[chain] % len(names)] or "The satellite"
    history = Evaluator(case.recourse).history(outcome.network, chain)
    caption = (
        f"{satellite} watching {case.targets.names[scenario]}, the scenario with the median "
        f"download, and sending to {', '.join(outcome.stations) or 'no station'}."
    )
    return [
        Plot(
            "Buffer timeline",
            lambda f: plots.buffer_timeline(f, history, outcome.buffer),
            caption,
            name="buffer",
        )
    ]
