"""The tables and plots that every front's page shares."""

from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.report.figures import BLUE, GREEN, GREY, ORANGE, add_legend
from blastoff.report.page import Plot, Table
from blastoff.report.wording import counted, listed
from vlcga.report.quantities import keyed_table, quantity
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


def unmet(result: FrontRecord) -> str:
    """What must come before the answer if no plan is feasible."""
    names = listed([quantity(key).name for key in result.problem.constraints])
    text = f"No plan was found that meets the constraints on {names}, so this is only the nearest."
    return text * bool(result.outcome.violation)


def verdict(result: FrontRecord) -> str:
    """For a problem of which only the objectives are known."""

    def scores(number: int) -> str:
        pairs = zip(map(quantity, result.objectives), result.front[number].objectives, strict=True)
        return ", ".join(f"{measure.name} {measure.text(value, 5)}" for measure, value in pairs)

    if not result.front[result.chosen].genes:
        return f"{which_plan(result)} is to do nothing, which gives {scores(result.chosen)}."
    empty = [number for number, plan in enumerate(result.front) if not plan.genes]
    nothing = f" Doing nothing gives {scores(empty[0])}." if empty else ""
    return f"{which_plan(result)} gives {scores(result.chosen)}.{nothing}"


def which_plan(result: FrontRecord) -> str:
    """The subject of a sentence about the chosen plan."""
    if len(result.front) == 1:
        return "The best plan found"
    if result.chosen != result.knee or len(result.objectives) == 1:
        return f"Plan {result.chosen} of the {len(result.front):,} found"
    return f"Plan {result.chosen}, the best balance of the {len(result.front):,} found,"


def facts(result: FrontRecord) -> list[tuple[str, str]]:
    search, values = result.outcome, result.front[result.chosen].objectives
    scores = [
        (quantity(key)._replace(unit="").heading, quantity(key).text(value, 4))
        for key, value in zip(result.objectives, values, strict=True)
    ]
    knee = ", the knee" * (result.chosen == result.knee and len(result.front) > 1)
    effort = f"{counted(search.generations, 'generation')}, {search.evaluations:,} evaluations"
    return [
        ("Plans on the front", f"{len(result.front):,}; shown: plan {result.chosen}{knee}"),
        *scores,
        ("Search", f"{search.algorithm}, {effort}"),
    ]


def notes(result: FrontRecord) -> list[str]:
    found = [_ENDINGS[result.outcome.stopped_by]] if result.outcome.stopped_by in _ENDINGS else []
    if result.outcome.violation:
        found.append(
            "No plan met the constraints. Those shown come nearest, and miss by "
            f"{result.outcome.violation:.6g} in all."
        )
    return found


def front_table(result: FrontRecord) -> Table:
    """Plans spread along the front, with the knee and the chosen one among them."""
    count = len(result.front)
    marks = {result.chosen: "chosen", result.knee: "knee" if count > 1 else ""}
    shown = sorted({*np.linspace(0, count - 1, _MOST_ROWS).round().astype(int).tolist(), *marks})
    values = _shown_objectives(result).tolist()
    rows = [(n, *values[n], len(result.front[n].genes), marks.get(n, "")) for n in shown]
    headings = [quantity(key).heading for key in result.objectives]
    part = f" ({len(shown)} of {count} plans; front.csv has them all)" if len(shown) < count else ""
    return Table(f"Front{part}", ["Plan", *headings, "Genes", ""], rows)


def _shown_objectives(result: FrontRecord) -> np.ndarray:
    return np.array([plan.objectives for plan in result.front]) * _scales(result)


def _scales(result: FrontRecord) -> list[float]:
    return [quantity(key).scale for key in result.objectives]


def gene_table(number: int, genes: Sequence[dict[str, Any]], in_terminal: bool = True) -> Table:
    title = f"Genes of plan {number}"
    if not genes:
        return Table(title, ["This plan does nothing."], [], in_terminal)
    return keyed_table(title, genes, in_terminal=in_terminal)


def front_plot(result: FrontRecord, rival: tuple[str, np.ndarray] | None = None) -> Plot:
    """A panel for each pair of objectives. `rival` is a label and points to draw behind."""
    values, headings = _shown_objectives(result), [quantity(k).heading for k in result.objectives]
    pairs = list(combinations(range(values.shape[1]), 2))[:_MOST_PANELS]
    columns = min(len(pairs), 3)
    rows = -(-len(pairs) // columns)

    def draw(figure: "Figure") -> None:
        for panel, (x, y) in enumerate(pairs, start=1):
            axes = figure.add_subplot(rows, columns, panel)
            if rival:
                label, points = rival[0], rival[1] * _scales(result)
                axes.plot(*points.T[[x, y]], "s", color=GREY, mfc="none", ms=7, label=label)
            axes.plot(*values.T[[x, y]], "o", color=BLUE, ms=3.5, label="Plans found")
            label = f"Knee (plan {result.knee})"
            axes.plot(*values[result.knee, [x, y]], "*", color=ORANGE, ms=15, label=label)
            if result.chosen != result.knee:
                label = f"Plan {result.chosen}"
                axes.plot(*values[result.chosen, [x, y]], "D", color=GREEN, ms=8, label=label)
            axes.set(xlabel=headings[x], ylabel=headings[y])
        add_legend(figure)

    caption = "The knee has the best sum of objectives, each scaled to its range on the front."
    return Plot("The front", draw, caption, height_in=1.0 + 2.8 * rows, name="front")


def history_plot(result: FrontRecord) -> Plot:
    def draw(figure: "Figure") -> None:
        axes = figure.add_subplot()
        axes.plot(*zip(*result.outcome.history, strict=True), drawstyle="steps-post")
        axes.set(xlabel="Plans evaluated", ylabel="Hypervolume")

    caption = (
        "The hypervolume grows as the front improves. A curve that is still rising calls for more "
        "generations."
    )
    return Plot("Progress of the search", draw, caption, height_in=2.6, name="history")
