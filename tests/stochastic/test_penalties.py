"""Great penalties beside binaries, against an enumeration that uses no solver."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from mpisppy.utils.sputils import attach_root_node
from pytest import approx

from blastoff.stochastic import extensive, lshaped

NAMES = list("012345")


class Depots:
    """Open depots, then ship. Pay `shortage` for unmet demand, and `fine` for each under two."""

    def __init__(self, seed, count, shortage=9.0, fine=0.0):
        rng = np.random.default_rng(seed)
        self.room, self.rent = rng.integers(5, 30, count), rng.integers(10, 60, count)
        self.demands, self.fares = rng.uniform(10, 15 * count, 6), rng.uniform(1, 3, (6, count))
        self.depots, self.shortage, self.fine = range(count), shortage, fine

    def __call__(self, name):
        fares, m = self.fares[int(name)], pyo.ConcreteModel()
        m.open = pyo.Var(self.depots, within=pyo.Binary)
        m.ship = pyo.Var(self.depots, within=pyo.NonNegativeReals)
        m.short = pyo.Var(within=pyo.NonNegativeReals)
        m.room = pyo.Constraint(
            self.depots, rule=lambda m, i: m.ship[i] <= self.room[i] * m.open[i]
        )
        m.meet = pyo.Constraint(expr=sum(m.ship.values()) + m.short >= self.demands[int(name)])
        cost = sum(self.rent[i] * m.open[i] + fares[i] * m.ship[i] for i in self.depots)
        if self.fine:
            m.under = pyo.Var(within=pyo.NonNegativeReals)
            m.two = pyo.Constraint(expr=m.under + sum(m.open.values()) >= 2)
            cost += self.fine * m.under
        m.cost = pyo.Objective(expr=cost + self.shortage * m.short)
        attach_root_node(m, 0, [m.open])
        return m

    def answer(self, level):
        weights = np.clip(6 * (1 - level) - np.arange(6), 0, 1) / (6 * (1 - level))
        choices = itertools.product((0, 1), repeat=len(self.depots))
        return min(weights @ sorted(self._costs(np.array(x)), reverse=True) for x in choices)

    def _costs(self, opened):
        for left, fares in zip(self.demands, self.fares, strict=True):
            cost = self.rent @ opened + self.fine * max(2 - opened.sum(), 0)
            for i in np.argsort(fares):
                shipped = min(left, self.room[i] * opened[i])
                cost, left = cost + shipped * fares[i], left - shipped
            yield cost + self.shortage * left


@pytest.mark.parametrize("method", [lshaped, extensive])
@pytest.mark.parametrize(
    ("depots", "level"),
    [
        pytest.param(Depots(8, 4, fine=1e11), 0.0, id="a tree begun in the penalty's units"),
        pytest.param(Depots(4, 4, shortage=1e10), 0.0, id="cuts too steep for the master"),
        pytest.param(Depots(120, 3, fine=1e12), 0.0, id="a cut that the master cannot feel"),
        pytest.param(Depots(551, 3, fine=1e13), 0.0, id="such cuts at several points in turn"),
        pytest.param(Depots(0, 5, fine=1e11), 0.7, id="a penalty that the tail avoids"),
        pytest.param(Depots(25, 5, shortage=1e10), 0.7, id="a penalty that the tail pays"),
        pytest.param(Depots(1, 5, shortage=1e13), 0.7, id="a penalty taken for a ray"),
    ],
)
def test_a_great_penalty_hides_no_better_choice(method, depots, level):
    found = method(depots, NAMES, objective="cvar" if level else "mean", cvar_level=level)
    assert found.status == "optimal"
    assert found.objective == approx(depots.answer(level), rel=1e-6)
