"""What the engine shows its users, and what it leaves alone in their process."""

import inspect
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from blastoff import stochastic
from blastoff.stochastic.benders.decomposition import decompose
from tests.processes import run

FUNCTIONS = "lshaped", "extensive", "saa", "value_of_information", "compile_model"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_explains_every_argument(name):
    function = getattr(stochastic, name)
    for key in inspect.signature(function).parameters:
        assert f"\n    {key}: " in inspect.getdoc(function)


def test_lshaped_has_the_keywords_and_defaults_of_its_loop():
    _, *keywords = inspect.signature(decompose).parameters.values()
    shown = inspect.signature(stochastic.lshaped).parameters
    assert [shown[keyword.name] for keyword in keywords] == keywords


class Newsvendor(stochastic.TwoStageProblem):
    """Stock costs 1, has no limit, and sells at 3 up to a demand of 10."""

    def __init__(self):
        model = pyo.ConcreteModel()
        model.stock = pyo.Var(within=pyo.NonNegativeReals)
        model.cost = pyo.Objective(expr=model.stock)
        self.first_stage = stochastic.compile_model(model, [model.stock])

    def evaluate(self, x):
        return stochastic.Cuts(-3 * np.minimum(x, 10), np.array([-3.0 * (x < 10)]))


@pytest.mark.parametrize("method", ["recession_cut", "asymptote"])
def test_a_problem_may_bound_a_ray_under_either_name(method):
    def sold_out(self, direction):
        return stochastic.Cuts(np.array([-30.0]), np.zeros((1, 1)))

    with pytest.raises(stochastic.UnboundedError, match="finite bounds"):
        stochastic.lshaped(Newsvendor())
    found = stochastic.lshaped(type("Bounded", (Newsvendor,), {method: sold_out})())
    assert (found.objective, found.first_stage["stock"]) == approx((-20, 10))


def test_pyomo_still_offers_scipy_after_a_solve():
    code = """
import blastoff
blastoff.solve(satellites=1, days=1, grid_step=180, workers=1)
from pyomo.common.dependencies import scipy
from pyomo.common.dependencies.scipy import integrate, spatial, stats
assert scipy.stats.norm.cdf(0) == stats.norm.cdf(0) == 0.5
assert integrate.trapezoid([0, 2]) == spatial.distance.euclidean([0], [1]) == 1
"""
    run(sys.executable, "-c", code)
