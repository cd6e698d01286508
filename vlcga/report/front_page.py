"""The tables and plots that every front's page shares."""

from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.core.stored import plain
from blastoff.report.figures import BLUE, GREEN, GREY, ORANGE
from blastoff.report.page import Plot, Table, cell_text
from vlcga.report.records import FrontRecord

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 12
_MOST_PANELS = 6
_ENDINGS = {
    "stall": "The search had stalled, so it ended early.",
    "exhausted": "The search ended early, as it could breed no plan that it did not hold already.",
    "time limit": "The time limit ended the search. This is the best front so far.",
    "interrupted": "The search was interrupted. This is the best front so far.",
}


def facts(result: FrontRecord) -> list[tuple[str, str]]:
    outcome, values = result.outcome, result.front[result.chosen].objectives
    which = "Knee" if result.chosen == result.knee else "Chosen"
    scores = ", ".join(
        f"{n} {cell_text(v)}" for n, v in zip(result.objectives, values, strict=True)
    )
    effort = f"{outcome.generations:,} generations, {outcome.evaluations:,} evaluations"
    return [
        ("Plans on the front", str(len(result.front))),
        (f"{which if len(values) > 1 else 'Best'} (plan {result.chosen})", scores),
        ("Search", f"{outcome.algorithm}, {effort}"),
    ]


def notes(result: FrontRecord) -> list[str]:
    found = [_ENDINGS[result.outcome.stopped_by]] if result.outcome.stopped_by in _ENDINGS else []
    if result.outcome.violation:
        found.append(
            f"No plan met the constraints ({', '.join(result.problem.constraints)}). Those shown "
            f"come nearest, and miss by {result.outcome.violation:.6g} in all."
        )
    return found


def front_table(result: FrontRecord) -> Table:
    """Plans spread along the front, with the knee and the chosen one among them."""
    count = len(result.front)
    marks = {result.chosen: "chosen", result.knee: "knee" if count > 1 else ""}
    shown = sorted({*np.linspace(0, count - 1, _MOST_ROWS).round().astype(int).tolist(), *marks})
    rows = [
        (n, *result.front[n].objectives, len(result.front[n].genes), marks.get(n, ""))
        for n in shown
    ]
    part = f" ({len(shown)} of {count} plans; front.csv has them all)" if len(shown) < count else ""
    return Table(f"Front{part}", ["plan", *result.objectives, "genes", ""], rows)


def gene_table(number: int, genes: Sequence[dict[str, Any]], in_terminal: bool = True) -> Table:
    columns = list({key: None for gene in genes for key in gene}) or ["This plan does nothing."]
    rows = [plain([gene.get(key, "") for key in columns]) for gene in genes]
    return Table(f"Genes of plan {number}", columns, rows, in_terminal)


def front_plot(result: FrontRecord, rival: tuple[str, np.ndarray] | None = None) -> Plot:
    """A panel for each pair of objectives. `rival` is a label and points to draw behind."""
    values = np.array([plan.objectives for plan in result.front])
    pairs = list(combinations(range(values.shape[1]), 2))[:_MOST_PANELS]
    columns = min(len(pairs), 3)
    rows = -(-len(pairs) // columns)

    def draw(figure: "Figure") -> None:
        for panel, (x, y) in enumerate(pairs, start=1):
            axes = figure.add_subplot(rows, columns, panel)
            if rival:
                label, points = rival
                axes.plot(*points.T[[x, y]], "s", color=GREY, mfc="none", ms=7, label=label)
            axes.plot(*values.T[[x, y]], "o", color=BLUE, ms=3.5, label="plans found")
            label = f"knee (plan {result.knee})"
            axes.plot(*values[result.knee, [x, y]], "*", color=ORANGE, ms=15, label=label)
            if result.chosen != result.knee:
                label = f"plan {result.chosen}"
                axes.plot(*values[result.chosen, [x, y]], "D", color=GREEN, ms=8, label=label)
            axes.set(xlabel=result.objectives[x], ylabel=result.objectives[y])
        figure.axes[0].legend()

    caption = "The knee has the best sum of objectives, each scaled to its range on the front."
    return Plot("The front", draw, caption, height_in=1.0 + 2.8 * rows)


def history_plot(result: FrontRecord) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.add_subplot()
        axes.plot(*zip(*result.outcome.history, strict=True), drawstyle="steps-post")
        axes.set(xlabel="evaluations", ylabel="hypervolume")

    corner = ", ".join(map(cell_text, result.outcome.reference))
    caption = f"Measured from ({corner}). A curve that is still rising calls for more generations."
    return Plot("Progress of the search", draw, caption, height_in=2.6)
