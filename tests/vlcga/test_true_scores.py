"""What `evolve` reports is what the genes score, and it stops only when progress has."""

import math
import pickle
from typing import NamedTuple

import moocore
import numpy as np
import pytest
from pytest import approx
from sgp4.api import Satrec
from sgp4.exporter import export_tle

import vlcga
from blastoff import BlastoffWarning
from blastoff.formats.ephemeris.tle import sgp4_orbit
from vlcga.core import ranking

ITEMS = [(2, 3), (3, 5), (4, 6)]  # weight, worth
CAPACITY = 27
ISS = (
    "1 25544U 98067A   08264.51782528 -.00002182  00000-0 -11606-4 0  2927",
    "2 25544  51.6416 247.4627 0006703 130.5360 325.0288 15.72125391563537",
)


class Pick(NamedTuple):
    item: int


class Unbounded(vlcga.Problem):
    """An item may be packed any number of times."""

    gene, objectives, maximize = Pick, ("weight", "worth"), ("worth",)
    constraints = ("over",)

    def random_gene(self, rng):
        return Pick(rng.randrange(len(ITEMS)))

    def evaluate(self, plan):
        weight, worth = (sum(ITEMS[gene.item][k] for gene in plan) for k in (0, 1))
        return weight, worth, weight - CAPACITY


def evolve(problem, **options):
    return vlcga.evolve(problem, **{"population": 30, "generations": 40, "workers": 1} | options)


def assert_true_scores(result):
    for objectives, genes in result.front:
        assert result.problem.evaluate(genes)[: len(objectives)] == objectives


@pytest.mark.parametrize("algorithm", ["vlcga", "thesis"])
def test_repeats_that_count_are_kept(algorithm):
    best = [0] * (CAPACITY + 1)
    for room in range(CAPACITY + 1):
        best[room] = max([0, *(best[room - w] + v for w, v in ITEMS if w <= room)])
    result = evolve(Unbounded(), algorithm=algorithm)
    assert_true_scores(result)
    assert result.front[-1].objectives[1] == best[-1] == 45


def test_a_plan_of_many_copies_is_reached_in_few_generations():
    class Roomy(Unbounded):
        def evaluate(self, plan):
            weight, worth, _ = super().evaluate(plan)
            return weight, worth, weight - 600

    assert evolve(Roomy()).front[-1].objectives[1] > 0.9 * 1000  # 200 copies of the second item


def test_repeats_that_cannot_be_scored_are_dropped():
    class Spaced(Unbounded):
        def evaluate(self, plan):
            assert len(set(plan)) == len(plan)
            return super().evaluate(plan)

    assert evolve(Spaced()).front[-1].objectives == (9, 14)


def test_repeats_are_kept_if_the_trial_shows_nothing():
    class Flat(Unbounded):
        def evaluate(self, plan):
            return 0, 0, 0

    assert Flat().reduce((Pick(0),) * 2) == (Pick(0),) * 2


def test_a_reduce_that_changes_scores_is_not_believed():
    class Careless(Unbounded):
        def reduce(self, plan):
            return tuple(dict.fromkeys(plan))

    with pytest.warns(BlastoffWarning, match="Careless.reduce changed the scores"):
        assert_true_scores(evolve(Careless(), algorithm="thesis"))


class Step(NamedTuple):
    x: float


class Walk(vlcga.Problem):
    """`score` is given how far the steps go, each of at most 1."""

    gene, objectives = Step, ("cost",)

    def __init__(self, score, **members):
        self.score = score
        vars(self).update(members)

    def random_gene(self, rng):
        return Step(rng.random())

    def evaluate(self, plan):
        return self.score(sum(step.x for step in plan))


@pytest.mark.parametrize("reference", [None, (100.0,)])
def test_a_falling_violation_is_no_stall(reference):
    problem = Walk(lambda far: (far, 25 - far), constraints=("short",), reference=reference)
    result = evolve(problem, stall=5, generations=300)
    assert (result.status, result.outcome.stopped_by) == ("complete", "stall")
    assert result.front[0].objectives[0] == approx(25, abs=0.2)


def test_nor_is_it_when_doing_nothing_is_feasible():
    problem = Walk(lambda far: (-min(far, 30), far and 25 - far), constraints=("short",))
    assert evolve(problem, stall=5, generations=300).front[0].objectives == (-30,)


def test_a_violation_that_stays_is_a_stall():
    problem = Walk(lambda far: (far, max(5 - far, 1)), constraints=("short",))
    result = evolve(problem, stall=5, generations=300)
    assert (result.status, result.outcome.stopped_by) == ("infeasible", "stall")


@pytest.mark.parametrize(
    ("score", "members"),
    [
        (lambda far: (1e9 if far < 1 else max(25 - far, 0),), {}),
        (lambda far: (1e9 - far if far < 6 else max(25 - far, 0),), {}),
        (lambda far: (1e9 if far < 1 else max(25 - far, 0), far // 1), {"objectives": ("a", "b")}),
        (lambda far: (max(25 - far, 0),), {"reference": (5.0,)}),
    ],
    ids=["some penalised", "all penalised", "a penalty on the front", "a distant corner"],
)
def test_the_corner_hides_no_progress(score, members):
    result = evolve(Walk(score, **members), stall=10, generations=400)
    assert (result.outcome.stopped_by, result.front[0].objectives[0]) == ("stall", 0)


def test_a_resumed_search_stalls_where_an_unbroken_one_does(tmp_path):
    problem = Walk(lambda far: (1e9 if far < 1 else max(15 - far, 0),))
    evolve(problem, stall=5, generations=8, checkpoint=tmp_path / "c")
    resumed = evolve(problem, stall=5, generations=99, checkpoint=tmp_path / "c", resume=True)
    assert resumed.outcome == evolve(problem, stall=5, generations=99).outcome


def test_the_users_names_overwrite_no_column():
    class Clash(Unbounded):
        objectives, maximize = ("plan", "knee"), ("knee",)

        def describe(self, gene):
            return {"plan": f"item {gene.item}", "gene_plan": "taken"}

    result = evolve(Clash(), generations=3)
    genes, front = result.to_frame("genes"), result.to_frame()
    assert list(genes) == ["plan", "gene_gene_plan", "gene_plan"]
    assert list(genes.plan) == [n for n, plan in enumerate(result.front) for _ in plan.genes]
    assert list(front) == ["plan", "objective_plan", "objective_knee", "genes", "knee"]


@pytest.mark.parametrize(("count", "scale"), [(40, 1.0), (40, 1e12), (300, 1.0)])
def test_very_many_objectives(count, scale, tmp_path):
    def score(far):
        return tuple(scale * math.cos(far + k) for k in range(count))

    problem = Walk(score, objectives=tuple(f"f{k}" for k in range(count)))
    options = {"population": 6, "stall": 9, "checkpoint": tmp_path / "c"}
    evolve(problem, generations=1, **options)
    result = evolve(problem, generations=2, resume=True, **options)
    assert_true_scores(result)
    volume = result.to_dict()["hypervolume"]
    assert volume > 0 if scale == 1 else volume is None
    if scale > 1:
        result.save(tmp_path)


def test_the_fallbacks_for_many_objectives_agree_with_moocore():
    rng = np.random.default_rng(0)
    costs = rng.integers(0, 4, (60, 3)).astype(float)
    padded = np.hstack([costs, np.zeros((60, 297))])
    assert ranking.pareto_ranks(padded).tolist() == moocore.pareto_rank(costs).tolist()
    costs = rng.random((12, 4))
    padded = np.hstack([costs, np.zeros((12, 36))])
    exact = moocore.hypervolume(costs, ref=[1] * 4)
    assert ranking.hypervolume(padded, [1] * 40) == approx(exact, rel=0.05)


@pytest.mark.parametrize(
    "planner",
    [
        "rain",
        "recon",
        "rephase",
        "reconfigure",
        pytest.param("pearl", marks=pytest.mark.system),
        pytest.param("track", marks=pytest.mark.system),
    ],
)
def test_a_result_can_be_sent_between_processes(planner):
    options = {"exact": False} if planner == "rain" else {}
    result = getattr(vlcga, planner)(population=4, generations=1, workers=1, **options)
    expected = result.to_dict()
    sent = pickle.loads(pickle.dumps(result))  # noqa: S301
    assert sent.to_dict() == expected
    genes = result.front[-1].genes
    assert sent.problem.evaluate(genes) == result.problem.evaluate(genes)


def test_so_can_the_tles_that_a_result_holds():
    orbit = sgp4_orbit("ISS", 25544, Satrec.twoline2rv(*ISS), "here")
    sent = pickle.loads(pickle.dumps(orbit))  # noqa: S301
    assert export_tle(sent.satrec) == export_tle(orbit.satrec)
    assert sent.states(orbit.epoch, 1e6) == approx(orbit.states(orbit.epoch, 1e6), abs=1e-6)
