"""VSMODE and its two baselines (Chen et al. 2015, section 3).

A member's tag is its variables, whether a sample of the distribution made it, and for VSMODE its
expression vector.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from vlcga.algorithms.slots import binomial_masks, dominates, generator, repeats_last, slot_problem
from vlcga.core.algorithm import Algorithm, Individual, Run
from vlcga.core.ranking import ranks
from vlcga.core.scoring import Scorer

SCALE = 0.6  # F
CROSSOVER_RATE = 0.4  # CR
ADAPT_FROM = 2  # P_A: the rate starts to grow after 1 / P_A of the generations
ELITE_SHARE = 0.1
THRESHOLD = 0.1  # MODE-C moves a vehicle whose first variable exceeds this share of its bound


class ModeC(Algorithm):
    """Multi-objective differential evolution, where a change under a threshold is no change.

    A trial that dominates its target takes its place at once, and so helps to make the next
    trials. Each is therefore scored as it is made, and the loop finds its windows cached.
    """

    name = "mode-c"

    def start(self, run: Run) -> list[Individual]:
        low, high = self._bounds(run)
        drawn = generator(run.rng).uniform(low, high, (run.size, len(low)))
        return [self._member(run, values) for values in drawn]

    def breed(self, run: Run) -> list[Individual]:
        rng, score = generator(run.rng), Scorer(run.problem, workers=1).score
        pool, (low, high) = np.array([m.tag[0] for m in run.population]), self._bounds(run)
        masks, samples = binomial_masks(pool.shape, CROSSOVER_RATE, rng), self._samples(pool, rng)
        expressions, trials = self._expressions(run, rng), []
        for k, target in enumerate(run.population):
            if k in samples:
                mutant = samples[k]
            else:
                base, plus, minus = _three_others(run, k)
                mutant = pool[base] + SCALE * (pool[plus] - pool[minus])
            values = _within(np.where(masks[k], mutant, pool[k]), pool[k], low, high)
            trials.append(trial := self._member(run, values, k in samples, expressions.get(k)))
            trial.costs, trial.violation = score(trial.plan)
            if dominates(trial, target):
                pool[k] = values
        return trials

    def survive(self, run: Run, children: list[Individual]) -> list[Individual]:
        """Of a trial and its target, one that is dominated is dropped."""
        kept = [] if run.population else children
        for target, trial in zip(run.population, children, strict=False):
            pairs = (target, trial), (trial, target)
            kept += [one for one, other in pairs if not dominates(other, one)]
        return repeats_last(kept)[: run.size]

    def _bounds(self, run: Run) -> tuple[np.ndarray, np.ndarray]:
        problem = slot_problem(run)
        return problem.low.ravel(), problem.high.ravel()

    def _samples(self, pool: np.ndarray, rng: np.random.Generator) -> dict[int, np.ndarray]:
        return {}

    def _expressions(self, run: Run, rng: np.random.Generator) -> dict[int, np.ndarray]:
        return {}

    def _member(
        self, run: Run, values: np.ndarray, sampled: bool = False, expressed: Any = None
    ) -> Individual:
        if expressed is None:
            plan, bits = self._decode(run, values), ()
        else:
            plan, bits = slot_problem(run).decode(values, expressed), tuple(expressed.tolist())
        return Individual(plan, (tuple(values.tolist()), sampled, bits))

    def _decode(self, run: Run, values: np.ndarray) -> tuple[Any, ...]:
        problem = slot_problem(run)
        change = np.abs(values.reshape(problem.low.shape)[:, 0])
        return problem.decode(values, change >= THRESHOLD * problem.high[:, 0])


class VsmodeR(ModeC):
    """The expression vector under MODE's own operators: each bit is a number that is rounded."""

    name = "vsmode-r"

    def _bounds(self, run: Run) -> tuple[np.ndarray, np.ndarray]:
        (low, high), count = super()._bounds(run), len(slot_problem(run).low)
        return np.append(low, np.zeros(count)), np.append(high, np.ones(count))

    def _decode(self, run: Run, values: np.ndarray) -> tuple[Any, ...]:
        problem = slot_problem(run)
        return problem.decode(values[: problem.low.size], values[problem.low.size :] >= 0.5)


class Vsmode(ModeC):
    """`generations` is the length of the run, which sets the schedule of its operators."""

    name = "vsmode"

    def __init__(self, generations: int) -> None:
        self.generations = max(generations, 1)
        self.sampling_rate = 0.5  # the paper's delta

    def start(self, run: Run) -> list[Individual]:
        """Equal subpopulations of each effective length (3.1.2)."""
        self.sampling_rate, rng = 0.5, generator(run.rng)
        (low, high), count = self._bounds(run), len(slot_problem(run).low)
        lengths = [1 + k * count // run.size for k in range(run.size)]
        return [
            self._member(run, rng.uniform(low, high), False, rng.permutation(count) < length)
            for length in lengths
        ]

    def survive(self, run: Run, children: list[Individual]) -> list[Individual]:
        """NSGA-II's choice, but in the first half the best of each length are safe (3.1.5)."""
        ranked = repeats_last(run.population + children)
        elite = _elite(ranked, run.size) if 2 * run.generation < self.generations else set()
        kept = {*sorted(ranked, key=lambda member: member not in elite)[: run.size]}
        population = [member for member in ranked if member in kept]
        if run.generation:
            self.sampling_rate = float(np.mean([m.tag[1] for m in _first_front(population)]))
        return population

    def crossover_rate(self, generation: int) -> float:
        """Equation 22."""
        return CROSSOVER_RATE * max(2 * ADAPT_FROM * generation / self.generations - 1, 1.0)

    def state(self) -> dict[str, Any]:
        return {"sampling_rate": self.sampling_rate}

    def restore(self, run: Run, state: dict[str, Any]) -> None:
        self.sampling_rate = state["sampling_rate"]

    def _samples(self, pool: np.ndarray, rng: np.random.Generator) -> dict[int, np.ndarray]:
        """Mutants from a normal distribution fitted to each variable (equations 18 to 20)."""
        which = np.flatnonzero(rng.random(len(pool)) < self.sampling_rate)
        drawn = rng.normal(pool.mean(axis=0), pool.std(axis=0), (len(which), pool.shape[1]))
        return dict(zip(which.tolist(), drawn, strict=True))

    def _expressions(self, run: Run, rng: np.random.Generator) -> dict[int, np.ndarray]:
        """Equation 21: take a length that the front lacks, or else switch more slots on."""
        bits = np.array([member.tag[2] for member in run.population], dtype=bool)
        rate, count = self.crossover_rate(run.generation + 1), bits.shape[1]
        present = {sum(member.tag[2]) for member in _first_front(run.population)}
        bits |= rng.random(bits.shape) <= rate
        if missing := sorted(set(range(1, count + 1)) - present):
            for k in np.flatnonzero(rng.random(len(bits)) <= rate):
                bits[k] = rng.permutation(count) < run.rng.choice(missing)
        return dict(enumerate(bits))


def _within(
    values: np.ndarray, parent: np.ndarray, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """A value past a bound is put halfway between its parent's and that bound."""
    bounded = np.minimum(np.maximum(values, low), high)
    return np.where(bounded == values, values, (bounded + parent) / 2)


def _three_others(run: Run, target: int) -> list[int]:
    return [k + (k >= target) for k in run.rng.sample(range(len(run.population) - 1), 3)]


def _first_front(members: list[Individual]) -> list[Individual]:
    rank = ranks(members)
    return [members[k] for k in np.flatnonzero(rank == rank.min())]


def _elite(ranked: list[Individual], size: int) -> set[Individual]:
    """The best tenth of each effective length. A large fleet's elite is held to half of all."""
    by_length = defaultdict(list)
    for member in ranked:
        by_length[sum(member.tag[2])].append(member)
    best = {m for group in by_length.values() for m in group[: math.ceil(ELITE_SHARE * len(group))]}
    return {*[member for member in ranked if member in best][: size // 2]}
