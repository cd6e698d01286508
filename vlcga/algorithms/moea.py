"""MOEA-AI and its two baselines (Hu et al. 2021, algorithm 1).

A member's tag is its variables, scaled to lie from 0 to 1.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from vlcga.algorithms.innovation import discover
from vlcga.algorithms.principles import LEAST_ROWS, Principle
from vlcga.algorithms.pursuit import Pursuit
from vlcga.algorithms.slots import dominates, generator, repeats_last, slot_problem
from vlcga.algorithms.variation import CONVENTIONAL, uniform_mutation
from vlcga.core.algorithm import Algorithm, Individual, Run
from vlcga.core.operators import tournament

MATING_POOL_RATE = 0.9  # other parents come from the archive
LEARN_EVERY = 10  # generations
_MOST_PRINCIPLES = 4  # at a least chance of 0.1 each, more would leave pursuit nothing to give
_MOST_ROWS = 500
PRINCIPLES = "design principles"


class Moea0(Algorithm):
    """NSGA-II, with each child made by one of four operators at equal chances."""

    name = "moea-0"

    def __init__(self) -> None:
        self.pursuit = Pursuit()
        self.pursuit.offer(list(CONVENTIONAL))
        self.record: dict[str, list[int]] = {}  # children, and those that dominated their parent
        self._bred: list[tuple[str, Individual]] = []  # each child's operator and parent

    def start(self, run: Run) -> list[Individual]:
        """A slot's last variable is 0 for no manoeuvre. Members differ in how many they make."""
        rng = generator(run.rng)
        units = rng.random((run.size, *slot_problem(run).low.shape))
        units[..., -1] *= rng.random(units.shape[:2]) < rng.random((run.size, 1))
        return [_member(run, row.ravel()) for row in units]

    def breed(self, run: Run) -> list[Individual]:
        rng, chances = generator(run.rng), self.pursuit.chances
        archive = [member for member in run.archive if member.tag] or run.population
        children, self._bred = [], []

        def parent() -> Individual:
            if run.rng.random() < MATING_POOL_RATE:
                return tournament(run.population, run.rng)
            return run.rng.choice(archive)

        counts = rng.multinomial(run.size, list(chances.values())).tolist()
        for name, count in zip(chances, counts, strict=True):
            if count:
                parents = [[parent() for _ in range(count)] for _ in range(3)]
                children += [_member(run, row) for row in self._vary(run, name, parents, rng)]
                self._bred += [(name, own) for own in parents[0]]
        return children

    def survive(self, run: Run, children: list[Individual]) -> list[Individual]:
        wins: dict[str, list[bool]] = {}
        for (name, parent), child in zip(self._bred, children, strict=False):
            wins.setdefault(name, []).append(dominates(child, parent))
        for name, won in wins.items():
            counts = self.record.setdefault(name if name in CONVENTIONAL else PRINCIPLES, [0, 0])
            counts[:] = counts[0] + len(won), counts[1] + sum(won)
        self._learn(run, {name: sum(won) / len(won) for name, won in wins.items()})
        return repeats_last(run.population + children)[: run.size]

    def state(self) -> dict[str, Any]:
        return {"pursuit": asdict(self.pursuit), "record": self.record}

    def restore(self, run: Run, state: dict[str, Any]) -> None:
        self.pursuit, self.record = Pursuit(**state["pursuit"]), state["record"]

    def _vary(
        self, run: Run, name: str, parents: list[list[Individual]], rng: np.random.Generator
    ) -> np.ndarray:
        own, second, third = (np.array([member.tag for member in group]) for group in parents)
        return np.clip(CONVENTIONAL[name](own, second, third, rng), 0, 1)

    def _learn(self, run: Run, credits: dict[str, float]) -> None:
        """Take each operator's share of children that dominated their parent (equation 25)."""


class MoeaAos(Moea0):
    """The same operators, chosen by adaptive pursuit."""

    name = "moea-aos"

    def _learn(self, run: Run, credits: dict[str, float]) -> None:
        self.pursuit.reward(credits)


class MoeaAi(MoeaAos):
    """Adds a repair operator for each significant principle that the archive obeys."""

    name = "moea-ai"

    def __init__(self, least_significance: float) -> None:
        super().__init__()
        self.least_significance = least_significance
        self.principles: dict[str, Principle] = {}

    def state(self) -> dict[str, Any]:
        return super().state() | {"principles": list(self.principles.values())}

    def restore(self, run: Run, state: dict[str, Any]) -> None:
        super().restore(run, state)
        self._adopt([Principle(tuple(powers), *rest) for powers, *rest in state["principles"]])

    def _learn(self, run: Run, credits: dict[str, float]) -> None:
        super()._learn(run, credits)
        if run.generation == 0 or run.generation % LEARN_EVERY:
            return
        rows = [(gene, member) for member in run.archive for gene in member.plan]
        if len(rows) >= LEAST_ROWS:
            rows = run.rng.sample(rows, min(len(rows), _MOST_ROWS))
            table = np.abs([(*gene[1:], *member.costs) for gene, member in rows])
            variables = len(run.problem.gene._fields) - 1
            found = discover(table, variables, self.least_significance, run.rng)
            self._adopt(found[:_MOST_PRINCIPLES])

    def _adopt(self, principles: list[Principle]) -> None:
        self.principles = {str(principle.powers): principle for principle in principles}
        self.pursuit.offer([*CONVENTIONAL, *self.principles])

    def _vary(
        self, run: Run, name: str, parents: list[list[Individual]], rng: np.random.Generator
    ) -> np.ndarray:
        """Repair about half of a mutated child's manoeuvres, given its parent's objectives."""
        if name in CONVENTIONAL:
            return super()._vary(run, name, parents, rng)
        problem, principle = slot_problem(run), self.principles[name]
        own = np.array([member.tag for member in parents[0]])
        units = uniform_mutation(own, own, own, rng).reshape(len(own), *problem.low.shape)
        span = np.maximum(problem.high - problem.low, 1e-12)
        columns = np.flatnonzero(principle.powers[: len(problem.gene._fields) - 1]).tolist()
        for child, parent in zip(units, parents[0], strict=True):
            values = problem.low + child * span
            for vehicle, *variables in problem.decode(values, rng.random(len(child)) < 0.5):
                column = run.rng.choice(columns)
                size = principle.repaired([*map(abs, (*variables, *parent.costs))], column)
                if size is not None:
                    values[vehicle, column] = size if variables[column] > 0 else -size
            child[:] = np.clip((values - problem.low) / span, 0, 1)
        return units.reshape(own.shape)


def _member(run: Run, units: np.ndarray) -> Individual:
    problem = slot_problem(run)
    values = problem.low + units.reshape(problem.low.shape) * (problem.high - problem.low)
    return Individual(problem.decode(values), tuple(units.tolist()))
