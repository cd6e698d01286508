"""Textbook two-stage programs, for the tests and the benchmarks, in mpi-sppy's convention.

Each follows its published statement. The farmer's and LandS's fixed data are the published ones;
all other data are synthetic, and a scenario's are drawn from its number.
"""

import functools
import itertools

import numpy as np
import pyomo.environ as pyo
from mpisppy.utils.sputils import attach_root_node

from tests.stochastic.programs import farmer_with_yields

POSITIVE = pyo.NonNegativeReals


def names(count):
    return [f"scen{k}" for k in range(count)]


def draws(name):
    return np.random.default_rng([1, int(name[4:])])


def finished(model, first, first_cost, second_cost):
    model.cost = pyo.Objective(expr=first_cost + second_cost)
    attach_root_node(model, first_cost, [first])
    return model


def farmer(name):
    """Birge and Louveaux, Introduction to Stochastic Programming, 1.1, with continuous yields."""
    return farmer_with_yields(draws(name).uniform(0.8, 1.2, 3).tolist())


def capacity_expansion(name):
    """Louveaux and Smeers, Optimal Investments for Electricity Generation (LandS). No demand may
    go unmet, so it needs feasibility cuts."""
    demands = (draws(name).uniform(0.4, 1.6, 3) * (5, 3, 2)).tolist()
    building, running, hours = (10, 7, 16, 6), (4, 4.5, 3.2, 5.5), (10, 6, 1)
    plants, modes = range(4), range(3)
    m = pyo.ConcreteModel()
    m.capacity = pyo.Var(plants, within=POSITIVE)
    m.output = pyo.Var(plants, modes, within=POSITIVE)
    investment = sum(building[i] * m.capacity[i] for i in plants)
    m.budget = pyo.Constraint(expr=investment <= 140)
    m.limit = pyo.Constraint(
        plants, rule=lambda m, i: sum(m.output[i, j] for j in modes) <= m.capacity[i]
    )
    m.meet = pyo.Constraint(
        modes, rule=lambda m, j: sum(m.output[i, j] for i in plants) >= demands[j]
    )
    fuel = sum(running[i] * hours[j] * m.output[i, j] for i, j in m.output)
    return finished(m, m.capacity, investment, fuel)


@functools.cache
def _bills(parts, products):
    rng = np.random.default_rng(0)
    needs = rng.integers(1, 5, (products, parts)) * (rng.random((products, parts)) < 0.3)
    needs[np.arange(products), np.arange(products) % parts] += 1
    costs = rng.uniform(1, 5, parts)
    return needs.tolist(), costs.tolist(), (needs @ costs * rng.uniform(1.3, 2, products)).tolist()


def assembly(name, parts=20, products=15):
    """Shapiro, Dentcheva and Ruszczynski, Lectures on Stochastic Programming, 1.3: order parts,
    then assemble what is in demand and salvage the rest."""
    needs, costs, prices = _bills(parts, products)
    demands = draws(name).gamma(4, 25, products).tolist()
    m = pyo.ConcreteModel()
    m.order = pyo.Var(range(parts), within=POSITIVE)
    m.make = pyo.Var(range(products), bounds=lambda _, i: (0, demands[i]))
    m.left = pyo.Var(range(parts), within=POSITIVE)

    def balance(m, j):
        return m.left[j] == m.order[j] - sum(needs[i][j] * m.make[i] for i in m.make if needs[i][j])

    m.balance = pyo.Constraint(range(parts), rule=balance)
    sales = sum(prices[i] * m.make[i] for i in m.make) + sum(
        0.2 * costs[j] * m.left[j] for j in m.left
    )
    return finished(m, m.order, sum(costs[j] * m.order[j] for j in m.order), -sales)


def transport(name, depots=8, shops=15):
    """Dantzig, Linear Programming under Uncertainty: stock the depots, then ship to the shops."""
    places = np.random.default_rng(0).random((depots + shops, 2))
    fares = (10 * np.linalg.norm(places[:depots, None] - places[depots:], axis=2)).tolist()
    demands = draws(name).lognormal(3, 0.5, shops).tolist()
    m = pyo.ConcreteModel()
    m.stock = pyo.Var(range(depots), within=POSITIVE)
    m.ship = pyo.Var(range(depots), range(shops), within=POSITIVE)
    m.short = pyo.Var(range(shops), within=POSITIVE)
    m.supply = pyo.Constraint(
        range(depots), rule=lambda m, i: sum(m.ship[i, j] for j in m.short) <= m.stock[i]
    )
    m.meet = pyo.Constraint(
        range(shops),
        rule=lambda m, j: sum(m.ship[i, j] for i in m.stock) + m.short[j] == demands[j],
    )
    shipping = sum(fares[i][j] * m.ship[i, j] for i, j in m.ship) + 25 * sum(m.short.values())
    return finished(m, m.stock, 5 * sum(m.stock.values()), shipping)


def product_mix(name, products=4, shops=2):
    """King, Stochastic Programming Problems: Examples from the Literature. Choose a mix of
    furniture, then buy the labour that its random hours need."""
    fixed, rng = np.random.default_rng(0), draws(name)
    typical = fixed.uniform(1, 10, (shops, products))
    profits = (typical.sum(axis=0) * fixed.uniform(1.8, 2.2, products)).tolist()
    hours = (typical * rng.uniform(0.7, 1.3, typical.shape)).tolist()
    available = rng.normal(5000, 100, shops).tolist()
    m = pyo.ConcreteModel()
    m.make = pyo.Var(range(products), within=POSITIVE)
    m.hire = pyo.Var(range(shops), within=POSITIVE)
    m.labour = pyo.Constraint(
        range(shops),
        rule=lambda m, i: sum(hours[i][j] * m.make[j] for j in m.make) - m.hire[i] <= available[i],
    )
    wages = sum(5 * (1 + i % 2) * m.hire[i] for i in m.hire)
    return finished(m, m.make, -sum(profits[j] * m.make[j] for j in m.make), wages)


@functools.cache
def _arcs(nodes):
    rng = np.random.default_rng(0)
    pairs = itertools.permutations(range(nodes), 2)
    arcs = [(i, j) for i, j in pairs if (j - i) % nodes in (1, nodes - 1) or rng.random() < 0.25]
    return arcs, rng.uniform(200, 600, len(arcs)).tolist(), rng.uniform(2, 10, len(arcs))


def network_design(name, nodes=10, whole=True):
    """Crainic, Fu, Gendreau, Rei and Wallace, Progressive Hedging-Based Metaheuristics for
    Stochastic Network Design, with one commodity. Fares and capacities are random too."""
    (arcs, charges, typical), rng = _arcs(nodes), draws(name)
    fares = (typical * rng.uniform(0.7, 1.3, len(arcs))).tolist()
    capacities = rng.uniform(40, 60, len(arcs)).tolist()
    demands = rng.uniform(2, 14, nodes - 1).tolist()
    m = pyo.ConcreteModel()
    m.build = pyo.Var(range(len(arcs)), within=pyo.Binary if whole else pyo.UnitInterval)
    m.flow = pyo.Var(range(len(arcs)), within=POSITIVE)
    m.limit = pyo.Constraint(
        range(len(arcs)), rule=lambda m, a: m.flow[a] <= capacities[a] * m.build[a]
    )

    def balance(m, node):
        arriving = sum(m.flow[a] for a, arc in enumerate(arcs) if arc[1] == node)
        leaving = sum(m.flow[a] for a, arc in enumerate(arcs) if arc[0] == node)
        return arriving - leaving == demands[node - 1]

    m.balance = pyo.Constraint(range(1, nodes), rule=balance)
    building = sum(charges[a] * m.build[a] for a in m.build)
    return finished(m, m.build, building, sum(fares[a] * m.flow[a] for a in m.flow))


def server_location(name, servers=10, clients=30, whole_recourse=False):
    """Ntaimo and Sen, The Million-Variable "March" for Stochastic Combinatorial Optimization.
    The assignment of clients is relaxed unless `whole_recourse`."""
    fixed = np.random.default_rng(0)
    charges = fixed.integers(40, 81, servers).tolist()
    loads = fixed.integers(0, 26, (clients, servers)).tolist()
    capacity = 1.5 * np.max(loads, axis=1).sum() / servers
    present = (draws(name).random(clients) < 0.5).tolist()
    everyone, sites = range(clients), range(servers)
    m = pyo.ConcreteModel()
    m.open = pyo.Var(sites, within=pyo.Binary)
    m.serve = pyo.Var(everyone, sites, within=pyo.Binary if whole_recourse else pyo.UnitInterval)
    m.overflow = pyo.Var(sites, within=POSITIVE)

    def load(m, j):
        return (
            sum(loads[i][j] * m.serve[i, j] for i in everyone) - m.overflow[j]
            <= capacity * m.open[j]
        )

    m.room = pyo.Constraint(sites, rule=load)
    m.assign = pyo.Constraint(
        everyone, rule=lambda m, i: sum(m.serve[i, j] for j in sites) == int(present[i])
    )
    revenue = sum(loads[i][j] * m.serve[i, j] for i, j in m.serve)
    opening = sum(charges[j] * m.open[j] for j in sites)
    return finished(m, m.open, opening, 1000 * sum(m.overflow.values()) - revenue)


@functools.cache
def _routes(nodes):
    """A ring with chords, and each pair's routes of up to three links."""
    links = [(i, (i + step) % nodes) for step in (1, 3) for i in range(nodes)]
    number = {frozenset(link): k for k, link in enumerate(links)}
    routes = []
    for pair, (a, b) in enumerate(itertools.combinations(range(nodes), 2)):
        others = [node for node in range(nodes) if node not in (a, b)]
        for via in itertools.chain(*(itertools.permutations(others, n) for n in range(3))):
            path = [number.get(frozenset(hop)) for hop in itertools.pairwise((a, *via, b))]
            if None not in path:
                routes.append((pair, path))
    return len(links), routes


def telecom(name, nodes=8):
    """Sen, Doverspike and Cosares, Network Planning with Random Demand (SSN): share out a budget
    of capacity among links, so as to lose the fewest calls."""
    (links, routes), pairs = _routes(nodes), nodes * (nodes - 1) // 2
    demands = (
        draws(name).gamma(2, 1, pairs) * np.random.default_rng(0).uniform(1, 9, pairs)
    ).tolist()
    m = pyo.ConcreteModel()
    m.capacity = pyo.Var(range(links), within=POSITIVE)
    m.flow = pyo.Var(range(len(routes)), within=POSITIVE)
    m.lost = pyo.Var(range(pairs), within=POSITIVE)
    m.budget = pyo.Constraint(expr=sum(m.capacity.values()) <= 16 * pairs)

    def carry(m, link):
        return (
            sum(m.flow[r] for r, (_, path) in enumerate(routes) if link in path) <= m.capacity[link]
        )

    def serve(m, pair):
        return (
            sum(m.flow[r] for r, (own, _) in enumerate(routes) if own == pair) + m.lost[pair]
            == demands[pair]
        )

    m.carry = pyo.Constraint(range(links), rule=carry)
    m.serve = pyo.Constraint(range(pairs), rule=serve)
    return finished(m, m.capacity, 0, sum(m.lost.values()))


FAMILIES = {
    "Farmer": farmer,
    "Capacity expansion": capacity_expansion,
    "Product mix": product_mix,
    "Assembly": assembly,
    "Transport": transport,
    "Telecom network": telecom,
    "Network design": network_design,
    "Server location": server_location,
}
