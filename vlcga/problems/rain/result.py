"""The rain catcher's front, beside the exact one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from blastoff.report.figures import COLOURS, GREY
from blastoff.report.page import Plot, Table
from blastoff.report.wording import counted, number
from vlcga.core.ranking import hypervolume
from vlcga.problems.rain.problem import START, RainCatcher
from vlcga.problems.rain.study import RainStudy
from vlcga.report.front import FrontResult
from vlcga.report.front_page import front_plot, which_plan

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RainResult(FrontResult):
    command: ClassVar[str] = "vlcga rain"
    title: ClassVar[str] = "Rain catcher"
    study: RainStudy
    problem: RainCatcher
    exact: np.ndarray | None  # rows of distance and drops

    @property
    def hypervolume_ratio(self) -> float | None:
        """The share of the exact front's hypervolume that the search reached."""
        if self.exact is None:
            return None
        best = hypervolume(self.exact * (1, -1), self.outcome.reference)
        return self.outcome.history[-1][1] / best

    def _payload(self) -> dict[str, Any]:
        return super()._payload() | {
            "exact_front": self.exact,
            "hypervolume_ratio": self.hypervolume_ratio,
            "drops": [{"time": t, "position": x} for t, x in self.problem.drops],
            "synthetic": self.study.drops is None,
        }

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        drops = pd.DataFrame(self.problem.drops, columns=["time", "position"])
        tables = super()._tables() | {"rainfall": drops.assign(synthetic=self.study.drops is None)}
        if self.exact is not None:
            tables["exact_front"] = pd.DataFrame(self.exact, columns=self.objectives)
        return tables

    def _verdict(self) -> str:
        distance, caught = self.front[self.chosen].objectives
        unmoved, drops = self.problem.evaluate(())[1], counted(len(self.problem.drops), "drop")
        return (
            f"{which_plan(self)} catches {caught:,.0f} of {drops} "
            f"by moving a distance of {number(distance)}. Standing still catches {unmoved:,.0f}."
        )

    def _facts(self) -> list[tuple[str, str]]:
        ratio = self.hypervolume_ratio
        share = [] if ratio is None else [("Hypervolume", f"{ratio:.2%} of the exact front's")]
        return super()._facts() + share

    def _front_plot(self) -> Plot:
        return front_plot(self, None if self.exact is None else ("Exact front", self.exact))

    def _sections(self) -> list[Table | Plot]:
        caption = "Bands are platforms, and dots are drops."
        return [
            Plot(f"Plan {self.chosen}", self._draw_plan, caption, name="plan"),
            *super()._sections(),
        ]

    def _notes(self) -> list[str]:
        notes = super()._notes()
        if self.study.drops is None:
            notes.append("The drops are synthetic. Give your own with --drops FILE.")
        if self.study.exact and self.exact is None:
            notes.append("The exact front is out of reach for this many drops and platforms.")
        return notes

    def _draw_plan(self, figure: "Figure") -> None:
        axes, problem = figure.add_subplot(), self.problem
        for platform in range(problem.platforms):
            moves = [move for move in self.front[self.chosen].genes if move.platform == platform]
            times = [problem.start_time, *(move.time for move in moves), problem.drops[-1][0]]
            at = np.array([START, *(move.position for move in moves)])
            colour = COLOURS[platform % len(COLOURS)]
            low, high = at - problem.reach, at + problem.reach
            axes.stairs(high, times, baseline=low, fill=True, color=colour, alpha=0.35)
        axes.plot(*zip(*problem.drops, strict=True), "o", color=GREY, ms=4)
        axes.set(xlabel="Time", ylabel="Position", ylim=(-0.03, 1.03))
