"""The compiled pass against HiGHS on the Pyomo model, on random instances."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from blastoff.astro.visibility.access import Windows
from blastoff.stochastic.lp.highs import Solver
from blastoff.stochastic.lp.matrices import compile_model
from ground_stations.constraints import Constraints
from ground_stations.model import scenario_model
from ground_stations.recourse.accounts import accounts
from ground_stations.recourse.evaluation import FOR_ADDING, FOR_SWAPPING, Evaluator
from ground_stations.recourse.segments import RecourseData, cut_timelines, link_chains
from ground_stations.siting import information, neighbours
from ground_stations.siting.search import by_extensive_form, by_lshaped

STATIONS, HORIZON_S = 6, 100.0
NONE = np.zeros(STATIONS, bool)
NETWORKS = np.array(list(itertools.product([False, True], repeat=STATIONS)))


def windows(rows):
    satellite, site, start_s, end_s = np.array(rows, float).T
    return Windows(satellite.astype(int), site.astype(int), start_s, end_s, start_s, start_s)


def random_windows(rng, sites, edges):
    """Whole seconds, so that edges often coincide and prices often tie."""
    return windows(
        [
            (satellite, site, *pair)
            for satellite, site in itertools.product(range(2), range(sites))
            for pair in np.sort(rng.choice(101, edges, replace=False)).reshape(-1, 2)
        ]
    )


def random_recourse(seed, scenarios=3):
    rng = np.random.default_rng(seed)
    rates = rng.choice([0.5, 1, 1, 3] if seed % 2 else [1.0], STATIONS)
    passes = random_windows(rng, STATIONS, 6)
    passes = replace(passes, end_s=np.minimum(passes.end_s, passes.start_s + 9))
    chains = link_chains(random_windows(rng, scenarios, 6))
    terms = rng.choice([0.3, 1, 6]), rng.choice([0, 2, 10, 30, 1e4]), rng.choice([0, 0, 0.004, 0.1])
    weights = rng.dirichlet(np.ones(scenarios))
    return RecourseData(cut_timelines(passes, 2, rates, HORIZON_S), chains, weights, rates, *terms)


def by_highs(recourse, scenario, opened):
    model = scenario_model(
        Constraints(NONE, NONE, np.zeros(STATIONS), STATIONS), recourse, scenario
    )
    program = compile_model(model, list(model.open.values()))
    solver = Solver(replace(program, integer=np.zeros_like(program.integer)).minimising())
    solver.set_bounds(opened, opened)
    assert solver.solve() == "optimal"
    return -solver.objective


@pytest.mark.parametrize("seed", range(40))
def test_values_match_highs_and_cuts_are_tight_and_valid(seed):
    recourse, rng = random_recourse(seed), np.random.default_rng(seed)
    evaluator = Evaluator(recourse)
    everywhere = np.array([evaluator.values(network) for network in NETWORKS])
    for opened in (rng.integers(0, 2, STATIONS) * 1.0, rng.random(STATIONS) ** 2):
        values = evaluator.values(opened)
        assert values[0] == pytest.approx(by_highs(recourse, 0, opened), abs=1e-6)
        for fill in (FOR_ADDING, FOR_SWAPPING):
            constants, slopes = evaluator.cuts(opened, fill)
            assert constants + slopes @ opened == pytest.approx(values, abs=1e-7)
            assert (constants + NETWORKS @ slopes.T >= everywhere - 1e-7).all()


@pytest.mark.parametrize("seed", range(40))
def test_schedule_is_feasible_and_earns_the_value(seed):
    recourse = random_recourse(seed, scenarios=1)
    evaluator, network, earned = Evaluator(recourse), NETWORKS[seed + 10], 0.0
    for chain in range(2):
        history = evaluator.history(network, chain)
        level = np.append(0, np.cumsum(history.collected - history.sent))
        assert -1e-9 <= level.min() <= level.max() <= recourse.buffer + 1e-9
        assert (history.collected <= history.in_view * (1 - history.sending) + 1e-9).all()
        held = np.trapezoid(level, np.append(0, history.end_s))
        earned += history.sent.sum() - recourse.holding_per_s * held
    assert earned == pytest.approx(evaluator.expected(network), abs=1e-7)


def test_accounts_and_latency_of_a_case_worked_by_hand():
    """20 are in view, the first 12 fit, and 5 + 7 go down. Of 4 seen later, none has a pass."""
    rates = np.ones(1)
    lines = cut_timelines(windows([(0, 0, 20, 25), (0, 0, 40, 60), (0, 0, 70, 80)]), 1, rates, 100)
    chains = link_chains(windows([(0, 0, 0, 10), (0, 0, 90, 92)]))
    flows, _ = accounts(
        Evaluator(RecourseData(lines, chains, np.ones(1), rates, 2, 12)), np.ones(1)
    )
    assert np.ravel(flows[:5]).tolist() == [24, 12, 4, 8, 0]
    assert flows.waiting_s[0] == 5 * 22.5 + 7 * 50 - 12 * 5  # each step's data moves evenly


def random_constraints(seed):
    rng = np.random.default_rng(seed)
    existing, forbidden = (np.arange(STATIONS) == k * (seed % 3 == 0) - 1 for k in (1, 2))
    budget = 7.0 if seed % 4 == 1 else None
    return Constraints(
        existing, forbidden, rng.integers(1, 7, STATIONS) * 1.0, 1 + seed % 5 % 3, budget
    )


def allowed(constraints):
    return [
        network
        for network in NETWORKS
        if (network >= constraints.existing).all()
        and not (network & constraints.forbidden).any()
        and constraints.room(network) >= 0
        and constraints.cost(network) <= (constraints.budget or np.inf)
    ]


@pytest.mark.parametrize("seed", range(30))
def test_optimum_wait_and_see_and_ties_equal_brute_force(seed):
    recourse, constraints = random_recourse(seed, scenarios=5), random_constraints(seed)
    evaluator, networks = Evaluator(recourse), allowed(constraints)
    values = np.array([evaluator.values(network) for network in networks])
    means = values @ recourse.probabilities
    case = SimpleNamespace(recourse=recourse, targets=SimpleNamespace(lon_deg=np.arange(5)))
    solution = by_lshaped(case, constraints)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(means.max()))
    network = neighbours.simplest(evaluator, constraints, solution.x > 0.5)
    best = [
        n.tolist() for n, mean in zip(networks, means, strict=True) if mean > means.max() - 1e-8
    ]
    assert network.tolist() in best
    near = [n for n in best if sum(n) == network.sum() and (n != network).sum() == 2]
    assert sorted(tie.tolist() for tie in neighbours.ties(evaluator, constraints, network)) == near
    wait_and_see = values.max(axis=0) @ recourse.probabilities
    assert information.wait_and_see(evaluator, constraints, network) == pytest.approx(
        (wait_and_see, wait_and_see)
    )
    if seed < 4:
        case.targets = range(5)
        assert by_extensive_form(case, constraints).objective == pytest.approx(
            means.max(), abs=1e-6
        )


def test_local_search_finds_the_best_single_station():
    evaluator, constraints = (
        Evaluator(random_recourse(1)),
        Constraints(NONE, NONE, np.zeros(STATIONS), 1),
    )
    singles = sorted(np.eye(STATIONS, dtype=bool), key=evaluator.expected)
    assert evaluator.expected(singles[0]) < evaluator.expected(singles[-1])
    assert (
        neighbours.local_search(evaluator, constraints, singles[0]).tolist() == singles[-1].tolist()
    )


def test_wait_and_see_is_bracketed_when_work_runs_out(monkeypatch):
    evaluator, constraints = Evaluator(random_recourse(1, scenarios=5)), random_constraints(2)
    exact, _ = information.wait_and_see(evaluator, constraints, NONE)
    monkeypatch.setattr(information, "MOST_PASSES", 30)
    low, high = information.wait_and_see(evaluator, constraints, NONE)
    assert low < exact <= high
