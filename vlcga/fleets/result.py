"""A front of reconfigurations, with what the chosen plan does for each target."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from blastoff.astro.constants import J2
from blastoff.astro.elements import to_state
from blastoff.astro.propagation.arcs import BURN, TIME
from blastoff.core.errors import InputError
from blastoff.report.page import Plot, Table
from vlcga.algorithms import indicators
from vlcga.core.problem import Plan, signs
from vlcga.core.ranking import knee
from vlcga.fleets import page
from vlcga.fleets.metrics import Coverage
from vlcga.fleets.problem import FleetProblem
from vlcga.fleets.study import PlannerStudy
from vlcga.fleets.verification import propagate_plan
from vlcga.fleets.windows import COVERED_S
from vlcga.report.burns import Burn, BurnFrontResult

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FleetResult(BurnFrontResult):
    study: PlannerStudy
    problem: FleetProblem

    @property
    def baseline(self) -> tuple[float, ...]:
        """The objectives of the static fleet."""
        return self.problem.evaluate(())[: len(self.objectives)]

    @cached_property
    def knee(self) -> int:
        """The best balance among plans with half of the best gain: else, often, the empty plan."""
        costs = self._costs()
        gains = self.baseline[0] * signs(self.problem)[0] - costs[:, 0]
        return knee(costs[gains >= gains.max() / 2])  # the front is sorted by gain

    def indicators(self, *rivals: "FleetResult") -> dict[str, float]:
        """Chen et al.'s NNS, C_P and D_E, against other searches of the same problem."""
        if any((r.objectives, r.baseline) != (self.objectives, self.baseline) for r in rivals):
            raise InputError("fronts can be compared only for the same fleet, targets and metric.")
        costs, others = self._costs(), [rival._costs() for rival in rivals]
        lengths = [len(plan.genes) for plan in self.front]
        return {
            "undominated": indicators.undominated_count(costs, others),
            "convergence": indicators.convergence(costs, others),
            "length_spread": indicators.length_spread(lengths, len(self.problem.movable)),
        }

    @cached_property
    def _coverages(self) -> dict[str, Coverage]:
        planned = self.problem.coverage(self.front[self.chosen].genes)
        return {"static_": self.problem.coverage(()), "planned_": planned}

    @cached_property
    def _summaries(self) -> list[dict[str, Any]]:
        return [self._summary(self.problem.coverage(plan.genes)) for plan in self.front]

    @cached_property
    def _verified(self) -> dict[str, Any] | None:
        if not self.study.verify:
            return None
        coverage, miss_km = propagate_plan(self.problem, self.front[self.chosen].genes)
        return self._summary(coverage) | {"slot_miss_km": miss_km}

    def _costs(self) -> np.ndarray:
        return np.array([plan.objectives for plan in self.front]) * signs(self.problem)

    def _front_plot(self) -> Plot:
        plot = super()._front_plot()
        among = f"It is chosen among plans with half of the best gain in {self.objectives[0]}."
        return replace(plot, caption=f"{plot.caption} {among}")

    def _summary(self, coverage: Coverage) -> dict[str, Any]:
        """Every metric of a plan, whether it is an objective or not."""
        return coverage.summary()

    def _burns(self, plan: Plan) -> Iterator[Burn]:
        for gene in plan:
            name, arcs = self.problem.fleet.names[gene[0]], self.problem.transfer(gene).arcs
            for arc, purpose in zip(arcs[1:].tolist(), self.problem.purposes(gene), strict=True):
                if arc[BURN]:
                    yield Burn(arc[TIME], name, 1000 * arc[BURN], purpose)

    def _payload(self) -> dict[str, Any]:
        payload, fleet = super()._payload(), self.problem.fleet
        for plan, summary in zip(payload["front"], self._summaries, strict=True):
            plan["metrics"] = summary
        states = zip(fleet.names, to_state(fleet.elements, J2), strict=True)
        return payload | {
            "baseline": self.baseline,
            "baseline_metrics": self._summary(self._coverages["static_"]),
            "flown": self._verified,
            "satellites": [
                {"name": name, "position_km": state[:3], "velocity_km_s": state[3:]}
                for name, state in states
            ],
            "target_count": len(self.problem.scene.targets),
            "synthetic": self.problem.scene.targets.synthetic,
            "notes": self._notes(),
        }

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        tables, problem, scene = super()._tables(), self.problem, self.problem.scene
        others = pd.DataFrame(self._summaries).drop(columns=list(self.objectives), errors="ignore")
        windows = problem.windows(self.front[self.chosen].genes)
        return tables | {
            "front": tables["front"].join(others).assign(synthetic=scene.targets.synthetic),
            "targets": page.target_frame(scene, self._coverages),
            "windows": page.window_frame(scene, problem.fleet.names, windows),
        }

    def _facts(self) -> list[tuple[str, str]]:
        count = len(self.problem.fleet.names)
        moved = ("Satellites moved", f"{len(self.front[self.chosen].genes):,} of {count:,}")
        return [*super()._facts(), moved, *page.campaign(self.study, self.problem.scene, count)]

    def _sections(self) -> list[Table | Plot]:
        problem, label = self.problem, f"plan {self.chosen}"
        static, planned = self._coverages.values()
        columns = {"static fleet": self._summary(static), label: self._summary(planned)}
        columns |= {"flown numerically": self._verified} if self._verified else {}
        names = dict.fromkeys(name for column in columns.values() for name in column)
        rows = [(name, *(column.get(name) for column in columns.values())) for name in names]
        gain_s = planned.totals[COVERED_S] - static.totals[COVERED_S]
        windows = problem.windows(self.front[self.chosen].genes)
        return [
            Table(f"What {label} changes", ["", *columns], rows),
            page.target_map(problem.scene, f"Gain under {label}", "coverage (s)", gain_s, True),
            page.timeline(problem.scene, {"static fleet": problem.windows(()), label: windows}),
            *super()._sections(),
        ]

    def _notes(self) -> list[str]:
        notes = [*super()._notes(), *self.problem.fleet.notes, *self.problem.scene.targets.notes]
        if self.study.transit == "instant":
            notes.append(
                "Coverage is counted as if satellites were in their new slots from the start. "
                "--transit flown counts what they would see on the way."
            )
        if self.study.verify and self.problem.drifts.any():
            notes.append(
                "The search left out J2's short-period terms, as --earth sphere or the orbit file "
                "asks. The numerical flight has them, which changes coverage by about 1%."
            )
        if not any(plan.genes for plan in self.front):
            notes.append(
                "No manoeuvre found improves on the static fleet. Try more --days, a wider "
                "--half-angle or a larger --dv-budget-m-s."
            )
        return notes
