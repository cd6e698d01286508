"""Reconfiguration's front, with the two kinds of target apart and what MOEA-AI has learned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from blastoff.report.page import Plot, Table
from vlcga.algorithms.principles import Principle
from vlcga.fleets.metrics import Coverage
from vlcga.fleets.result import FleetResult
from vlcga.fleets.windows import COVERED_S
from vlcga.problems.reconfigure.problem import Move, Reconfigure
from vlcga.problems.reconfigure.study import ReconfigureStudy
from vlcga.report.quantities import keyed_table

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ReconfigureResult(FleetResult):
    command: ClassVar[str] = "vlcga reconfigure"
    title: ClassVar[str] = "Emergency reconfiguration"
    study: ReconfigureStudy
    problem: Reconfigure
    _learned: Sequence[Principle]
    _record: Mapping[str, Sequence[int]]

    @property
    def principles(self) -> list[dict[str, Any]]:
        """The power laws that MOEA-AI last found to hold over the front's manoeuvres."""
        variables = *Move._fields[1:], "mode"
        keys = *variables, *self.objectives
        names = [f"|{key}|" if key.endswith("_km") else key for key in keys]
        return [
            {"formula": principle.formula(names)}
            | principle._asdict()
            | {"powers": {k: p for k, p in zip(keys, principle.powers, strict=True) if p}}
            | {"signs": {k: s for k, s in zip(variables, principle.signs, strict=True) if s}}
            for principle in self._learned
        ]

    def _operators(self) -> list[dict[str, Any]]:
        return [
            {"operator": name, "children": children, "dominated_their_parent": wins}
            for name, (children, wins) in self._record.items()
        ]

    def _summary(self, coverage: Coverage) -> dict[str, Any]:
        """Each kind's own coverage time, unweighted, as in Hu et al.'s Table 3."""
        covered_s, count = coverage.totals[COVERED_S], self.problem.emergency_count
        return coverage.summary() | {
            "emergency_coverage_s": float(covered_s[:count].sum()),
            "routine_coverage_s": float(covered_s[count:].sum()),
            "emergency_revisit_s": float(coverage.revisits_s[:count].mean()),
        }

    def _payload(self) -> dict[str, Any]:
        return super()._payload() | {"principles": self.principles, "operators": self._operators()}

    def _tables(self) -> "dict[str, pd.DataFrame]":
        tables = super()._tables()
        tables["targets"].insert(
            1, "emergency", tables["targets"].index < self.problem.emergency_count
        )
        return tables

    def _sections(self) -> list[Table | Plot]:
        sections = super()._sections()
        if principles := self.principles:
            rows = [
                (p["formula"], f"{p['significance']:.0%}", p["clusters"], f"{p['spread']:.1%}")
                for p in principles
            ]
            columns = ["Principle", "Significance", "Clusters", "Spread"]
            sections.append(Table("Design principles", columns, rows))
        if operators := self._operators():
            sections.append(keyed_table("Operators", operators))
        return sections

    def _notes(self) -> list[str]:
        notes = super()._notes()
        if self.study.algorithm == "moea-ai" and not self._learned:
            notes.append(
                "No design principle was significant. They are sought every tenth generation, so "
                "try more --generations or a lower --significance."
            )
        return notes
