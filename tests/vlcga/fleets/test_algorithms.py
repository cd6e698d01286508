"""The parts of VSMODE and MOEA-AI, against the papers' equations and on problems with an answer."""

import signal
from collections import Counter
from random import Random
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from blastoff import BlastoffWarning
from vlcga import SearchStudy
from vlcga.algorithms import indicators
from vlcga.algorithms.innovation import discover
from vlcga.algorithms.moea import Moea0, MoeaAi, MoeaAos
from vlcga.algorithms.principles import Principle, judge, with_signs
from vlcga.algorithms.pursuit import Pursuit
from vlcga.algorithms.slots import SlotProblem
from vlcga.algorithms.variation import CONVENTIONAL
from vlcga.algorithms.vsmode import ModeC, Vsmode, VsmodeR
from vlcga.core.algorithm import Individual, Run
from vlcga.core.loop import search


class Box(NamedTuple):
    vehicle: int
    x: float
    y: float


class Boxes(SlotProblem):
    """Each box is worth 1 at (3, 2) and less elsewhere, so the front is n boxes worth n."""

    gene, objectives, maximize = Box, ("worth", "boxes"), ("worth",)
    low, high = np.zeros((4, 3)), np.tile([4.0, 4.0, 1.0], (4, 1))

    def gene_of(self, vehicle, values):
        return Box(vehicle, *values[:2]) if values[2] > 0.3 else None

    def random_gene(self, rng):
        return Box(rng.randrange(4), rng.uniform(0, 4), rng.uniform(0, 4))

    def evaluate(self, plan):
        return sum(1 - ((x - 3) ** 2 + (y - 2) ** 2) / 4 for _, x, y in plan), len(plan)


@pytest.mark.parametrize(
    "algorithm", [Vsmode(100), VsmodeR(), ModeC(), Moea0(), MoeaAos(), MoeaAi(0.8)], ids=type
)
def test_each_algorithm_finds_a_known_front(algorithm):
    outcome = search(Boxes(), algorithm, SearchStudy(population=20, generations=100, workers=1))
    worth, boxes = np.array([plan.objectives for plan in outcome.front]).T
    assert boxes.tolist() == [4, 3, 2, 1, 0]
    assert worth == pytest.approx(boxes, rel=0.04)


def test_vsmode_starts_with_equal_subpopulations():
    members = Vsmode(10).start(Run(Boxes(), 20, Random(0)))
    assert Counter(sum(member.tag[2]) for member in members) == {1: 5, 2: 5, 3: 5, 4: 5}


def test_the_crossover_rate_is_equation_22():
    rates = [Vsmode(300).crossover_rate(generation) for generation in (1, 150, 225, 300)]
    assert rates == pytest.approx([0.4, 0.4, 0.8, 1.2])


def member(length, cost, sampled=False, trade=0):
    bits = tuple(k < length for k in range(4))
    return Individual((), ((1.0,) * 12, sampled, bits), (float(cost + trade), float(cost - trade)))


@pytest.mark.parametrize(("generation", "kept"), [(4, True), (5, False)])
def test_the_best_of_each_length_survive_in_the_first_half(generation, kept):
    worst, algorithm = member(4, 99), Vsmode(10)
    run = Run(Boxes(), 6, Random(0), generation, population=[member(1, k) for k in range(1, 7)])
    children = [worst, member(1, 0, sampled=True), *(member(1, 0, trade=k / 9) for k in (1, 2, 3))]
    assert (worst in algorithm.survive(run, children)) is kept
    assert algorithm.sampling_rate == 0.25


def test_crossover_seeks_the_lengths_that_the_front_lacks():
    population = [member(length, 0) for length in (1, 3, 4) * 4]
    trials = Vsmode(10).breed(Run(Boxes(), 12, Random(0), 9, population=population))
    assert {sum(trial.tag[2]) for trial in trials} == {2}


def test_indicators_on_a_worked_example():
    ours, theirs = np.array([[0.0, 4], [3, 3]]), np.array([[2.0, 2], [4, 0]])
    assert indicators.undominated_count(ours, [theirs]) == 1
    assert indicators.convergence(ours, [theirs]) == pytest.approx((2**0.5 + 10**0.5) / 4 / 3)
    assert indicators.length_spread([0, 1, 2, 3], 3) == 0
    assert indicators.length_spread([3] * 7, 3) == pytest.approx(100 / 3**0.5)


@given(st.lists(st.dictionaries(st.sampled_from("abcd"), st.floats(0, 1)), max_size=8))
def test_pursuit_keeps_its_chances_within_bounds(rounds):
    pursuit = Pursuit()
    pursuit.offer("abcd")
    for credits in rounds:
        pursuit.reward(credits)
        assert sum(pursuit.chances.values()) == pytest.approx(1)
        assert min(pursuit.chances.values()) >= 0.1 - 1e-12
    for _ in range(20):
        pursuit.reward({"a": 0, "b": 0.5, "c": 0.1, "d": 0})
    assert list(pursuit.chances.values()) == pytest.approx([0.1, 0.7, 0.1, 0.1])


def test_operators_have_their_defining_properties():
    rng = np.random.default_rng(0)
    own, second, third = (np.tile(row, (4000, 1)) for row in rng.random((3, 10)))
    de, sbx, um, pcx = (operator(own, second, third, rng) for operator in CONVENTIONAL.values())
    assert np.allclose(de[de != own], ((second + third) / 2)[de != own])
    assert (sbx != own).mean() == pytest.approx(0.55, abs=0.02)
    assert np.ma.array(sbx, mask=sbx == own).mean(0).data == pytest.approx(
        (own + second)[0] / 2, abs=0.03
    )
    assert (um != own).sum(axis=1).mean() == pytest.approx(1.9, abs=0.1)
    assert pcx.mean(axis=0) == pytest.approx(own[0], abs=0.01) and (pcx != own).all()


def test_grid_clustering_on_a_worked_example():
    values = np.array([1.0] * 12 + [5.0] + [9.0, 11.0] * 6)[:, None]
    principle = judge(values, (1.0,), 5)  # divisions hold 12, 0, 1, 0 and 12; their share is 5
    assert principle[1:5] == pytest.approx((5.5, 24 / 25, 2, 0.1))


def test_genetic_programming_recovers_a_planted_law():
    rng = np.random.default_rng(0)
    table = rng.uniform(1, 10, (300, 5))
    table[:, 1] = 20 * (table[:, 3] / table[:, 0]) ** 0.5 * rng.normal(1, 0.01, 300)
    best = discover(table, 3, 0.8, Random(0))[0]
    assert best.powers == pytest.approx((0.5, 1, 0, -0.5, 0), abs=0.1)
    assert best.constant == pytest.approx(20, rel=0.2) and best.significance >= 0.8


def test_a_principle_repairs_children():
    algorithm, run = MoeaAi(0.8), Run(Boxes(), 400, Random(0))
    run.population = [Individual((), (0.9,) * 12, (1.0, 1.0))]
    saved = [[1.0, 0.5, 0.0, 0.0], 5.0, 1.0, 1, 0.0]  # as version 1 checkpoints may hold it
    algorithm.restore(run, algorithm.state() | {"principles": [saved]})
    children = algorithm.breed(run)
    obeying = sum(all(x * y**0.5 == pytest.approx(5) for _, x, y in c.plan) for c in children)
    assert 0.13 < obeying / len(children) < 0.25  # every gene of one child in five, within bounds
    (law,) = algorithm.principles.values()
    assert law.formula(["x", "y", "mode", "a", "b"]) == "x * y^0.5 = 5"


def test_a_repair_takes_the_sign_that_the_front_has():
    law = Principle((1.0, 0.0, 0.0, 0.0, 0.0), 3.0, 1.0, 1, 0.0)
    table = np.array([[3.0, 1, 1, 1, 1]] * 5 + [[3.0, -1, 1, 1, 1]] * 4 + [[-3.0, -1, 1, 1, 1]])
    law = with_signs(law, table, 3, 0.8)
    assert law.signs == (1, 0, 1)
    problem, algorithm = Boxes(), MoeaAi(0.8)
    problem.low = np.tile([-4.0, 0.0, 0.0], (4, 1))
    run = Run(problem, 100, Random(0), population=[Individual((), (0.1, 0.9, 0.9) * 4, (1.0, 1.0))])
    algorithm.restore(run, algorithm.state() | {"principles": [law]})
    assert {gene.x for child in algorithm.breed(run) for gene in child.plan} & {-3, 3} == {3}


def test_principles_speak_of_the_variables_that_no_gene_shows():
    problem, algorithm, rng = Boxes(), MoeaAi(0.8), np.random.default_rng(0)
    run = Run(problem, 30, Random(0), generation=1)
    for units in rng.normal([0.5, 0.5, 0.8], [0.1, 0.1, 0.002], (30, 4, 3)):
        costs = tuple(rng.uniform(1, 9, 2).tolist())
        run.archive.append(
            Individual(problem.decode(units * problem.high), units.ravel().tolist(), costs)
        )
    algorithm.survive(run, [])
    best = next(iter(algorithm.principles.values()))
    assert best.powers == pytest.approx((0, 0, 1, 0, 0), abs=0.02)
    assert best.constant == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize("make", [lambda: Vsmode(12), MoeaAos, lambda: MoeaAi(0.8)])
def test_a_generation_that_is_abandoned_leaves_no_trace(make, tmp_path):
    class Stopped(Boxes):
        calls = 0

        def evaluate(self, plan):
            self.calls += 1
            if self.calls == 150:
                signal.raise_signal(signal.SIGUSR1)
            return super().evaluate(plan)

    study = SearchStudy(population=20, generations=12, workers=1)
    saved, problem = study.of(study, checkpoint=tmp_path / "c.json"), Stopped()
    with pytest.warns(BlastoffWarning, match="stopped at generation"):
        search(problem, make(), saved)
    assert search(problem, make(), saved.of(saved, resume=True)) == search(problem, make(), study)
