"""Two-stage programs with known answers, in mpi-sppy's convention."""

import numpy as np
import pyomo.environ as pyo
from mpisppy.utils import sputils
from scipy.optimize import Bounds, LinearConstraint, milp

YIELDS = {"below": 0.8, "average": 1.0, "above": 1.2}


def farmer(name, profit=False, constant=0.0, chances=None, integer_sales=False):
    """Birge and Louveaux, Introduction to Stochastic Programming, section 1.1."""
    model = farmer_with_yields([YIELDS[name]] * 3, profit, constant, integer_sales)
    model._mpisppy_probability = chances[name] if chances else "uniform"
    return model


def farmer_with_yields(factors, profit=False, constant=0.0, integer_sales=False):
    wheat, corn, beets = (f * tons for f, tons in zip(factors, (2.5, 3.0, 20.0), strict=True))
    m = pyo.ConcreteModel()
    m.acres = pyo.Var(["wheat", "corn", "beets"], within=pyo.NonNegativeReals)
    m.buy = pyo.Var(range(2), within=pyo.NonNegativeReals)
    m.sell = pyo.Var(
        range(4), within=pyo.NonNegativeIntegers if integer_sales else pyo.NonNegativeReals
    )
    m.land = pyo.Constraint(expr=sum(m.acres.values()) <= 500)
    m.wheat = pyo.Constraint(expr=wheat * m.acres["wheat"] + m.buy[0] - m.sell[0] >= 200)
    m.corn = pyo.Constraint(expr=corn * m.acres["corn"] + m.buy[1] - m.sell[1] >= 240)
    m.beets = pyo.Constraint(expr=m.sell[2] + m.sell[3] <= beets * m.acres["beets"])
    m.quota = pyo.Constraint(expr=m.sell[2] <= 6000)
    planting = 150 * m.acres["wheat"] + 230 * m.acres["corn"] + 260 * m.acres["beets"]
    sales = sum(price * m.sell[k] for k, price in enumerate((170, 150, 36, 10)))
    cost = constant + planting + 238 * m.buy[0] + 210 * m.buy[1] - sales
    sign = -1 if profit else 1
    m.goal = pyo.Objective(expr=sign * cost, sense=pyo.maximize if profit else pyo.minimize)
    sputils.attach_root_node(m, sign * planting, [m.acres])
    return m


def newsvendor(point, profit=False):
    """Two products bought at 1, and at 3 if short of a demand uniform on 0 to 1.

    For each the best order is 2/3, at an expected cost of 5/6.
    """
    m = pyo.ConcreteModel()
    m.order = pyo.Var(range(2), bounds=(0, 1))
    m.short = pyo.Var(range(2), within=pyo.NonNegativeReals)
    m.meet = pyo.Constraint(range(2), rule=lambda m, k: m.order[k] + m.short[k] >= point[k])
    cost = sum(m.order.values()) + 3 * sum(m.short.values())
    m.goal = pyo.Objective(expr=-cost if profit else cost, sense=-1 if profit else 1)
    sputils.attach_root_node(m, 0, [m.order])
    return m


class RandomProgram:
    """Small integer data, with free variables and hard rows, so that every outcome occurs."""

    def __init__(self, seed, size=4):
        rng = np.random.default_rng(seed)
        self.n, self.k, rows, count = rng.integers(1, size + 1, size=4)
        self.names = [f"s{s}" for s in range(count)]
        self.binary = rng.random(self.n) < rng.choice([0, 0, 0.6, 1])
        width = self.n + self.k
        self.lower = rng.choice([0, 0, -3, -np.inf], width)
        self.upper = rng.choice([4, 9, np.inf], width)
        self.lower[: self.n][self.binary], self.upper[: self.n][self.binary] = 0, 1
        self.sign = rng.choice([1, -1])
        self.chances = rng.dirichlet(np.ones(count))
        self.costs = rng.integers(-2, 6, width) + rng.integers(-1, 2, (count, width))
        self.constants = rng.integers(-50, 50, count)
        shared = rng.integers(-3, 4, (rows, width))
        self.matrices = shared + rng.integers(-1, 2, (count, rows, width)) * (shared != 0)
        self.floors = rng.integers(-8, 4, (count, rows)).astype(float)
        self.ceilings = self.floors + rng.choice([0, 6, np.inf, np.inf], rows)
        self.units, self.row_units, self.money = np.ones(width), np.ones((count, rows)), 1.0

    def rescale(self, seed):
        """Write the same program with each row, column and the objective in units of its own,
        from 1e-8 to 1e8. The optimum is then `money` times `answer()`."""
        rng = np.random.default_rng([seed, 1])
        self.units = 10 ** rng.uniform(-8, 8, len(self.units))
        self.units[: self.n][self.binary] = 1
        by_scenario = len(self.names) if seed % 4 == 0 else 1
        self.row_units *= 10 ** rng.uniform(-8, 8, (by_scenario, self.row_units.shape[1]))
        self.money = 10 ** rng.uniform(-8, 8)
        return self

    def __call__(self, name):
        s, m = self.names.index(name), pyo.ConcreteModel()
        m.x, m.y = pyo.Var(range(self.n)), pyo.Var(range(self.k))
        both = [*m.x.values(), *m.y.values()]
        for j, v in enumerate(both):
            v.domain = pyo.Binary if j < self.n and self.binary[j] else pyo.Reals
            v.bounds = self.lower[j] * self.units[j], self.upper[j] * self.units[j]

        def dot(row):
            return sum(float(a) * v for a, v in zip(row / self.units, both, strict=True))

        m.rows = pyo.ConstraintList()
        for r, unit in enumerate(self.row_units[s]):
            row = dot(unit * self.matrices[s, r])
            m.rows.add((unit * self.floors[s, r], row, unit * self.ceilings[s, r]))
        total = dot(self.money * self.costs[s]) + float(self.money * self.constants[s])
        m.goal = pyo.Objective(expr=int(self.sign) * total, sense=int(self.sign))
        sputils.attach_root_node(m, 0, [m.x])
        m._mpisppy_probability = self.chances[s]
        return m

    def answer(self):
        """The optimum, "infeasible" or "unbounded", from an extensive form built here."""
        n, k, count = self.n, self.k, len(self.names)
        matrix = np.zeros((count, self.floors.shape[1], n + k * count))
        cost = np.zeros(n + k * count)
        for s in range(count):
            columns = np.r_[:n, n + k * s : n + k * (s + 1)]
            matrix[s][:, columns] = self.matrices[s]
            cost[columns] += self.chances[s] * self.costs[s]
        lower, upper = (np.r_[b[:n], np.tile(b[n:], count)] for b in (self.lower, self.upper))
        rest = {
            "constraints": LinearConstraint(
                np.concatenate(matrix), self.floors.ravel(), self.ceilings.ravel()
            ),
            "bounds": Bounds(lower, upper),
            "options": {"mip_rel_gap": 0, "presolve": False},
        }
        whole = np.r_[self.binary, np.zeros(k * count)]
        if not milp(0 * cost, integrality=whole, **rest).success:
            return "infeasible"
        if not milp(cost, **rest).success:
            return "unbounded"
        best = milp(cost, integrality=whole, **rest).fun
        return self.sign * (best + self.chances @ self.constants)


DEMANDS = ["10", "20", "30", "40"]


def stock(demand, price=1.0, domain=pyo.NonNegativeReals):
    """Order at 1, and pay 3 if short. Over `DEMANDS` the best order is 30, at a cost of 37.5."""
    m = pyo.ConcreteModel()
    m.order = pyo.Var(within=domain)
    m.short = pyo.Var(within=pyo.NonNegativeReals)
    m.meet = pyo.Constraint(expr=m.order + m.short >= float(demand))
    m.cost = pyo.Objective(expr=price * (m.order + 3 * m.short))
    sputils.attach_root_node(m, 0, [m.order])
    return m
