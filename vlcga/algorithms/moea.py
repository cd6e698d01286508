"""MOEA-AI and its two baselines (Hu et al. 2021, algorithm 1).

A member's tag is its variables, scaled to lie from 0 to 1.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from vlcga.algorithms.innovation import discover
from vlcga.algorithms.principles import LEAST_ROWS, Principle, with_signs
from vlcga.algorithms.pursuit import Pursuit
from vlcga.algorithms.slots import dominates, generator, repeats_last, slot_problem
from vlcga.algorithms.variation import CONVENTIONAL, uniform_mutation
from vlcga.core.algorithm import Algorithm, Individual, Run
from vlcga.core.operators import tournament

MATING_POOL_RATE = 0.9  # other parents come from the archive
LEARN_EVERY = 10  # generations, from the first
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
        self._adopt([_restored(run, *saved) for saved in state["principles"]])

    def _learn(self, run: Run, credits: dict[str, float]) -> None:
        super()._learn(run, credits)
        if run.generation % LEARN_EVERY != 1:
            return
        rows = [row for member in run.archive if member.tag for row in _rows(run, member)]
        if len(rows) >= LEAST_ROWS:
            table = np.array(run.rng.sample(rows, min(len(rows), _MOST_ROWS)))
            needs = slot_problem(run).low.shape[1], self.least_significance
            found = discover(np.abs(table), *needs, run.rng)[:_MOST_PRINCIPLES]
            self._adopt([with_signs(principle, table, *needs) for principle in found])

    def _adopt(self, principles: list[Principle]) -> None:
        self.principles = {str(principle.powers): principle for principle in principles}
        self.pursuit.offer([*CONVENTIONAL, *self.principles])

    def _vary(
        self, run: Run, name: str, parents: list[list[Individual]], rng: np.random.Generator
    ) -> np.ndarray:
        """Repair every manoeuvre of a mutated child, given its parent's objectives."""
        if name in CONVENTIONAL:
            return super()._vary(run, name, parents, rng)
        problem, principle = slot_problem(run), self.principles[name]
        own = np.array([member.tag for member in parents[0]])
        units = uniform_mutation(own, own, own, rng).reshape(len(own), *problem.low.shape)
        span = np.maximum(problem.high - problem.low, 1e-12)
        columns = np.flatnonzero(principle.powers[: problem.low.shape[1]]).tolist()
        for child, parent in zip(units, parents[0], strict=True):
            values, column = problem.low + child * span, run.rng.choice(columns)
            for vehicle, *variables in problem.decode(values):
                row = [*variables, *values[vehicle, len(variables) :].tolist(), *parent.costs]
                size = principle.repaired([*map(abs, row)], column)
                if size is not None:
                    value = math.copysign(size, principle.signs[column] or row[column])
                    unit = (value - problem.low[vehicle, column]) / span[vehicle, column]
                    child[vehicle, column] = min(max(unit, 0), 1)
        return units.reshape(own.shape)


def _rows(run: Run, member: Individual) -> Iterator[tuple[float, ...]]:
    """For each manoeuvre: its gene's variables, the rest of its slot's, and the plan's costs."""
    values = _values(run, np.array(member.tag)).tolist()
    for vehicle, *variables in member.plan:
        yield *variables, *values[vehicle][len(variables) :], *member.costs


def _restored(run: Run, powers: list[float], *figures: Any) -> Principle:
    """Older checkpoints hold no signs, and powers only for the variables that a gene shows."""
    principle, count = Principle(tuple(powers), *figures), slot_problem(run).low.shape[1]
    shown = len(powers) - len(run.problem.objectives)
    powers = [*powers[:shown], *[0.0] * (count - shown), *powers[shown:]]
    return principle._replace(powers=tuple(powers), signs=tuple(principle.signs or [0] * count))


def _values(run: Run, units: np.ndarray) -> np.ndarray:
    problem = slot_problem(run)
    return problem.low + units.reshape(problem.low.shape) * (problem.high - problem.low)


def _member(run: Run, units: np.ndarray) -> Individual:
    return Individual(slot_problem(run).decode(_values(run, units)), tuple(units.tolist()))
