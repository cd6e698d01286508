"""Plots of the bounds that the two-stage engine proves."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.report.figures import BLUE, ORANGE
from blastoff.report.page import Plot

if TYPE_CHECKING:
    from blastoff.stochastic.sample_average.problem import SaaSolution


def convergence_plot(history: Sequence[tuple[float, float]], label: str) -> Plot:
    def draw(figure: Any) -> None:
        lower, upper = np.where(np.isfinite(history), history, np.nan).T
        steps = np.arange(1, len(lower) + 1)
        left, right = figure.subplots(1, 2)
        left.plot(steps, upper, ".-", color=ORANGE, label="Upper bound")
        left.plot(steps, lower, ".-", color=BLUE, label="Lower bound")
        left.set(xlabel="Iteration", ylabel=label)
        if np.isfinite(last := lower[-1] + upper[-1]) and last:
            reach = max(abs(last) / 2, upper[-1] - lower[-1])  # early bounds can be far away
            low, high = left.get_ylim()
            left.set_ylim(max(low, last / 2 - reach), min(high, last / 2 + reach))
        left.legend()
        gap = (upper - lower) / np.maximum(1, np.abs(upper))
        right.semilogy(steps, np.maximum(gap, 1e-12), ".-")
        right.set(xlabel="Iteration", ylabel="Relative gap")
        for axes in (left, right):
            axes.xaxis.get_major_locator().set_params(integer=True)

    return Plot("Convergence", draw, "The optimum lies between the bounds at every iteration.", 3.2)


def replication_plot(solution: "SaaSolution", label: str, maximise: bool = False) -> Plot:
    def draw(figure: Any) -> None:
        axes = figure.subplots()
        intervals = (solution.lower_bound, solution.upper_bound)[:: -1 if maximise else 1]
        series = solution.replication_bounds, solution.candidate_objectives
        names = "Optimum of the replication's sample", "Its answer on the shared sample"
        for values, interval, name, colour in zip(
            series, intervals, names, (BLUE, ORANGE), strict=True
        ):
            axes.plot(np.arange(1, len(values) + 1), values, "o", color=colour, label=name, ms=4)
            if np.isfinite(interval).all():
                axes.axhspan(interval.ci_low, interval.ci_high, color=colour, alpha=0.15, lw=0)
                axes.axhline(interval.mean, color=colour, lw=1)
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.set(xlabel="Replication", ylabel=label)
        figure.legend(loc="outside upper center", ncols=2)

    caption = (
        "Blue band: confidence interval of the mean sample optimum. Orange band: that of the "
        "chosen answer, on scenarios that played no part in choosing it."
    )
    return Plot("Bounds by replication", draw, caption)
