from collections import Counter
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from vlcga.algorithms import structured_chromosomes as chromosomes
from vlcga.algorithms.structured import RandomSearch, StructuredGa, rank_filter
from vlcga.core.algorithm import Individual, Run
from vlcga.core.loop import search
from vlcga.core.study import SearchStudy
from vlcga.problems.track.problem import Booking, Tracking


class Order(NamedTuple):
    group: int
    slot: int
    units: int


class Shop(chromosomes.StructuredProblem):
    gene = Order
    objectives = ("want",)
    slots = (3, 0, 1, 5)
    prices = (0.02, 0.1, 0.3, 0.07)

    def random_gene(self, rng):
        return Order(0, rng.randrange(3), 1)

    def evaluate(self, plan):
        return [1 / sum((slot + 1) * units**0.5 for _, slot, units in plan)]


def every_plan(problem, units):
    passes = [(k, n) for k, count in enumerate(problem.slots) for n in range(count)]
    for counts in product(range(units + 1), repeat=len(passes)):
        if 0 < sum(counts) <= units:
            yield tuple(Booking(*at, n) for at, n in zip(passes, counts, strict=True) if n)


@given(st.integers())
def test_children_are_feasible_after_repair(seed):
    rng, shop = Random(seed), Shop()
    parents = [chromosomes.random_chromosome(shop, rng) for _ in range(2)]
    for _ in range(15):
        drafts = [chromosomes.draft_of(parent) for parent in parents]
        chromosomes.crossover(*drafts, rng)
        for draft in drafts:
            chromosomes.mutate(draft, shop, rng)
        parents = [chromosomes.repair(draft, shop, rng) for draft in drafts]
        for plan in (chromosomes.express(parent, shop) for parent in parents):
            assert len({gene[:2] for gene in plan}) == len(plan)
            assert all(slot < shop.slots[group] and units >= 1 for group, slot, units in plan)
            assert sum(shop.prices[group] * units for group, _, units in plan) <= 1 + 1e-8


@given(st.integers())
def test_crossover_moves_genes_within_their_class_and_loses_none(seed):
    def genes(drafts):
        leaves = [leaf for draft in drafts for group in draft for leaf in group]
        counts = Counter(len(group) for draft in drafts for group in draft)
        return counts, *map(Counter, zip(*leaves, strict=True))

    rng = Random(seed)
    drafts = [chromosomes.draft_of(chromosomes.random_chromosome(Shop(), rng)) for _ in range(2)]
    before = genes(drafts)
    chromosomes.crossover(*drafts, rng)
    assert genes(drafts) == before


def test_pooled_change_buys_one_more_for_the_nearest_share():
    chromosome = (((0, 0.051), (2, 0.059)), (), (), ())
    assert chromosomes.express(chromosome, Shop()) == ((0, 0, 2), (0, 2, 3))


def test_integer_steps_are_symmetric_with_the_asked_size():
    rng = Random(0)
    steps = np.array([chromosomes.integer_step(1.65, rng) for _ in range(20_000)])
    assert (steps.mean(), np.abs(steps).mean()) == approx((0, 1.65), abs=0.05)


def test_rank_filter_drops_what_is_a_thousand_times_worse():
    ranked = [Individual((), costs=(cost,)) for cost in (2e-5, 1e-2, 3e-2, 8e5)]
    assert rank_filter(ranked) == ranked[:2]


def test_the_best_tenth_survives_unchanged_as_in_the_paper():
    run = Run(Shop(), 30, Random(0))
    run.population = [Individual((k,), costs=(k + 1.0,)) for k in range(30)]
    children = [Individual((k,), costs=(100.0 + k,)) for k in range(27)]
    assert StructuredGa().survive(run, children) == run.population[:3] + children
    outcome = search(Shop(), StructuredGa(), SearchStudy(population=30, generations=4, workers=1))
    assert outcome.evaluations == 30 + 4 * 27


def test_finds_the_brute_force_optimum_of_a_tiny_network(tiny):
    plans = list(every_plan(tiny, 5))
    assert len(plans) == 125
    for seed in range(3):
        study = SearchStudy(population=8, generations=10, seed=seed, workers=1)
        assert search(tiny, StructuredGa(), study).front[0].genes == min(plans, key=tiny.trace_km2)


def test_finds_the_brute_force_front_of_a_tiny_network(tiny):
    problem = Tracking(tiny.study.of(tiny.study, front=True, cost=0.1, generations=60))
    least = {}
    for cost, trace, _ in map(problem.evaluate, every_plan(problem, 10)):
        least[cost] = min(trace, least.get(cost, trace))
    front = search(problem, StructuredGa(), problem.study).front
    assert dict(plan.objectives for plan in front) == least


def test_beats_random_search_at_equal_effort(paper):
    study = SearchStudy(population=30, generations=60, workers=1)
    ours, drawn = (search(paper, kind(), study).front[0] for kind in (StructuredGa, RandomSearch))
    assert ours.objectives[0] < 0.9 * drawn.objectives[0]
