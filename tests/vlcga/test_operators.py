from collections import Counter
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from vlcga.core import operators
from vlcga.core.problem import Problem
from vlcga.problems.rain.problem import Move, RainCatcher

PROBLEM = RainCatcher([(10.0, 0.2), (90.0, 0.8)], platforms=4, width=0.1)
moves = st.builds(Move, st.floats(0, 90), st.integers(0, 3), st.floats(0, 1))
plans = st.lists(moves, max_size=8).map(lambda genes: tuple(sorted(genes)))
seeds = st.integers(0, 1000)


@pytest.mark.parametrize("name", ["cut_and_splice", "common_cut", "swap_vehicles"])
@given(plans, plans, seeds)
def test_an_exchange_neither_makes_nor_loses_genes(name, one, other, seed):
    a, b = getattr(operators, name)(one, other, PROBLEM, Random(seed))
    assert Counter([*a, *b]) == Counter(one + other)


@given(plans, seeds)
def test_a_plan_crossed_with_itself_is_unchanged(plan, seed):
    for child in operators.aligned_crossover(plan, plan, PROBLEM, Random(seed)):
        assert tuple(sorted(child)) == plan


@pytest.mark.parametrize("name", ["swap_vehicles", "pool_vehicles"])
@given(plans, plans, seeds)
def test_each_vehicle_takes_all_its_genes_from_one_parent(name, one, other, seed):
    for child in getattr(operators, name)(one, other, PROBLEM, Random(seed)):
        for platform in range(4):
            own, *parents = ([g for g in p if g.platform == platform] for p in (child, one, other))
            assert own in parents


@given(moves, seeds)
def test_the_default_perturbation_stays_in_bounds(gene, seed):
    near = Problem.perturb(PROBLEM, gene, Random(seed))
    assert sum(a != b for a, b in zip(gene, near, strict=True)) <= 1
    assert 0 <= near.time <= 90 and near.platform in range(4) and 0 <= near.position <= 1


def test_the_thesis_redraws_at_one_rate_whatever_the_length():
    mutate, rng = operators.RedrawCopyDelete(redraw=0.3, copy=0, delete=0), Random(0)
    for length in (1, 20):
        plan = [Move(-1.0, 0, 0.0)] * length
        redrawn = sum(g.time >= 0 for _ in range(3000) for g in mutate(plan, PROBLEM, rng))
        assert redrawn / 3000 == approx(0.3, abs=0.03)
