"""The limit on pivots, which keeps a cycling simplex from running for ever."""

import numpy as np
from pytest import approx
from scipy import sparse
from scipy.optimize import linprog

from blastoff.stochastic.lp.highs import Solver
from blastoff.stochastic.lp.program import LinearProgram


def covering(seed, size=12):
    rng, names = np.random.default_rng(seed), list(map(str, range(size)))
    matrix, cost, ones = rng.random((size, size)), 1 + rng.random(size), np.ones(size)
    program = LinearProgram(
        names,
        cost,
        0 * ones,
        9 * ones,
        ones < 0,
        names,
        sparse.csr_array(matrix),
        ones,
        np.inf * ones,
    )
    return program, linprog(cost, -matrix, -ones, bounds=(0, 9)).fun


def test_a_solve_that_runs_out_of_pivots_is_finished_another_way():
    program, optimum = covering(0)
    solver = Solver(program)
    assert solver.highs.getOptionValue("simplex_iteration_limit")[1] < 20_000
    solver.set_option("simplex_iteration_limit", 1)
    assert solver.solve() == "optimal" and solver.objective == approx(optimum)


def test_the_limit_is_on_each_solve_and_not_on_their_sum():
    solver, pivots = Solver(covering(0)[0]), 0
    solver.set_option("simplex_iteration_limit", 30)
    for seed in range(1, 40):
        solver.set_cost(covering(seed)[0].cost)
        assert solver.solve() == "optimal" and solver.highs.getInfo().ipm_iteration_count <= 0
        pivots += solver.highs.getInfo().simplex_iteration_count
    assert pivots > 60
