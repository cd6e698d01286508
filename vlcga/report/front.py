"""The result that every planner gives: a front of plans, of which one is chosen."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from blastoff.core.errors import BlastoffWarning
from blastoff.report.page import Page, Plot, Table
from blastoff.report.result import Result
from blastoff.report.wording import counted, if_stopped, sentences
from vlcga.core.outcome import Outcome
from vlcga.core.problem import Problem
from vlcga.core.study import SearchStudy
from vlcga.report import front_page
from vlcga.report.records import FrontRecord

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FrontResult(FrontRecord, Result):
    """The plans that no other plan beats in every objective, numbered from 0.

    A planner's own result extends `_payload`, `_tables`, `_facts`, `_sections` and `_notes`,
    and replaces `_verdict`.
    """

    command: ClassVar[str] = "vlcga.evolve"
    title: ClassVar[str] = "Front of plans"
    study: SearchStudy

    @classmethod
    def of(cls, problem: Problem, study: SearchStudy, outcome: Outcome, **fields: Any) -> Self:
        if study.plan is not None and study.plan >= len(outcome.front):
            warnings.warn(
                f"there is no plan {study.plan}: the front has plans 0 to "
                f"{len(outcome.front) - 1}. Showing the knee.",
                BlastoffWarning,
                stacklevel=3,
            )
        return cls(problem=problem, study=study, outcome=outcome, status=outcome.status, **fields)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {self.status}: {counted(len(self.front), 'plan')} in "
            f"{', '.join(self.objectives)}; {self.evaluations:,} evaluations>"
        )

    def _genes(self, number: int) -> list[dict[str, Any]]:
        return [self.problem.describe(gene) for gene in self.front[number].genes]

    def _payload(self) -> dict[str, Any]:
        outcome = self.outcome
        return {
            "objectives": self.objectives,
            "maximize": self.problem.maximize,
            "front": [
                {"objectives": plan.objectives, "genes": self._genes(number)}
                for number, plan in enumerate(self.front)
            ],
            "knee": self.knee,
            "chosen": self.chosen,
            "violation": outcome.violation,
            "algorithm": outcome.algorithm,
            "evaluations": outcome.evaluations,
            "generations": outcome.generations,
            "stopped_by": outcome.stopped_by,
            "hypervolume": outcome.history[-1][1],
            "hypervolume_reference": outcome.reference,
            "history": [{"evaluations": n, "hypervolume": v} for n, v in outcome.history],
        }

    def _tables(self) -> "dict[str, pd.DataFrame]":
        import pandas as pd

        numbers = range(len(self.front))
        front = [(n, *p.objectives, len(p.genes), n == self.knee) for n, p in enumerate(self.front)]
        genes = [
            dict(zip(["plan", *_apart(gene, ["plan"], "gene")], [n, *gene.values()], strict=True))
            for n in numbers
            for gene in self._genes(n)
        ]
        objectives = _apart(self.objectives, ["plan", "genes", "knee"], "objective")
        history = [(number, *row) for number, row in enumerate(self.outcome.history)]
        return {
            "front": pd.DataFrame(front, columns=["plan", *objectives, "genes", "knee"]),
            "genes": pd.DataFrame(genes, columns=None if genes else ["plan"]),
            "history": pd.DataFrame(history, columns=["generation", "evaluations", "hypervolume"]),
        }

    def _verdict(self) -> str:
        """What the chosen plan does, and how that compares with doing nothing."""
        return front_page.verdict(self)

    def _answer(self) -> str:
        return sentences(if_stopped(self.status), front_page.unmet(self), self._verdict())

    def _facts(self) -> list[tuple[str, str]]:
        return front_page.facts(self)

    def _front_plot(self) -> Plot:
        return front_page.front_plot(self)

    def _sections(self) -> list[Table | Plot]:
        """What is shown of the chosen plan, between the front and the search's history."""
        return [front_page.gene_table(self.chosen, self._genes(self.chosen))]

    def _notes(self) -> list[str]:
        return front_page.notes(self)

    def _page(self) -> Page:
        front = [self._front_plot()] if len(self.objectives) > 1 else []
        sections = [*front, front_page.front_table(self), *self._sections()]
        history = front_page.history_plot(self)
        return Page(self.title, self._answer(), self._facts(), [*sections, history], self._notes())


def _apart(names: Collection[str], ours: Collection[str], prefix: str) -> list[str]:
    """The problem's names as columns, with a prefix on any that a column of ours has taken."""

    def free(name: str) -> str:
        return free(f"{prefix}_{name}") if name in ours or name in names else name

    return [free(name) if name in ours else name for name in names]
