import itertools
import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pytest import approx

from vlcga.core.algorithm import Individual
from vlcga.core.ranking import (
    best_first,
    best_front,
    cost_matrix,
    crowding,
    hypervolume,
    knee,
    pareto_ranks,
)

grids = st.integers(1, 4).flatmap(
    lambda width: st.lists(st.tuples(*[st.integers(0, 3)] * width), min_size=1, max_size=12)
)


@given(grids)
def test_ranks_follow_the_definition(rows):
    rank = pareto_ranks(np.array(rows, dtype=float))
    for row, own in zip(rows, rank, strict=True):
        above = [rank[k] for k, r in enumerate(rows) if r != row and np.less_equal(r, row).all()]
        assert own == max(above, default=-1) + 1


@given(grids)
def test_hypervolume_counts_dominated_cells(rows):
    costs = np.array(rows, dtype=float)
    cells = itertools.product(range(3), repeat=costs.shape[1])
    expected = sum((costs <= cell).all(axis=1).any() for cell in cells)
    assert hypervolume(costs, [3.0] * costs.shape[1]) == approx(expected)


def test_hypervolume_is_estimated_for_many_objectives():
    costs = np.array([[0.0] * 6 + [1.0], [1.0] + [0.0] * 6])
    assert hypervolume(costs, [2.0] * 7) == approx(64 + 64 - 32, rel=0.03)


def test_crowding_equals_pymoos_within_each_front():
    costs = np.random.default_rng(0).random((60, 3))
    rank = pareto_ranks(costs)
    ours = crowding(costs, rank)
    for level in range(3):
        assert ours[rank == level] / 3 == approx(calc_crowding_distance(costs[rank == level]))


def test_feasible_plans_come_first_and_then_the_least_violation():
    scores = [((math.inf,), math.inf), ((0.0,), 2.0), ((1.0,), 1.0), ((9.0,), 0.0)]
    members = [Individual((), None, *score) for score in scores]
    assert best_first(members) == members[::-1]


def test_a_thinned_front_keeps_its_ends_and_leaves_no_hole():
    xs = np.random.default_rng(0).random(400)
    kept = best_front([Individual((), None, (x, 1 - x)) for x in xs], 40)
    spread = np.sort([member.costs[0] for member in kept])
    assert (len(spread), spread[0], spread[-1]) == (40, xs.min(), xs.max())
    assert np.diff(spread).max() < 0.12


def test_a_thinned_surface_keeps_more_volume_than_crowding_would():
    costs = np.random.default_rng(0).dirichlet([1, 1, 1], 300) ** 2
    members = [Individual((), None, tuple(row)) for row in costs]
    kept, crowded = cost_matrix(best_front(members, 30)), cost_matrix(best_first(members)[:30])
    assert (kept.min(axis=0) == costs.min(axis=0)).all()
    assert hypervolume(kept, [1.1] * 3) > hypervolume(crowded, [1.1] * 3)


def test_the_knee_ignores_units():
    assert knee(np.array([[0, 1000], [1, 200], [5, 100], [10, 0.0]])) == 1


def test_crowding_on_one_front_is_that_of_the_same_front_among_others():
    rng = np.random.default_rng(0)
    for count, objectives in rng.integers(1, 7, size=(200, 2)):
        costs = rng.choice([0.0, 1.0, 2.5, 4.0, np.inf], (count + 1, objectives))
        among = crowding(costs, np.append(np.zeros(count, dtype=int), 1))
        assert crowding(costs[:-1]).tolist() == among[:-1].tolist()
