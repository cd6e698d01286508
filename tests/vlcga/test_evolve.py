import itertools
import math
import os
import re
import signal
import time
from pathlib import Path
from typing import NamedTuple

import pytest
from pytest import approx

import vlcga
from blastoff import BlastoffError, BlastoffWarning, InputError

ITEMS = [(3, 4), (4, 5), (2, 3), (5, 8), (7, 9), (1, 1), (6, 7), (4, 7)]  # weight, worth


class Pick(NamedTuple):
    item: int


class Knapsack(vlcga.Problem):
    gene = Pick
    objectives = ("weight", "worth")
    maximize = ("worth",)

    def __init__(self, score=lambda weight, worth: (weight, worth), items=ITEMS, **members):
        self.score, self.items = score, items
        vars(self).update(members)

    def random_gene(self, rng):
        return Pick(rng.randrange(len(self.items)))

    def evaluate(self, plan):
        picked = [self.items[gene.item] for gene in set(plan)]
        return self.score(sum(w for w, _ in picked), sum(v for _, v in picked))


def every_total():
    subsets = (c for n in range(len(ITEMS) + 1) for c in itertools.combinations(ITEMS, n))
    return {(sum(w for w, _ in s), sum(v for _, v in s)) for s in subsets}


def points(result):
    return [plan.objectives for plan in result.front]


def evolve(problem, **options):
    return vlcga.evolve(problem, **{"population": 30, "generations": 40, "workers": 1} | options)


def test_it_finds_the_front_that_enumeration_finds():
    totals = every_total()
    beaten = {p for p in totals for q in totals if q != p and q[0] <= p[0] and q[1] >= p[1]}
    result = evolve(Knapsack())
    assert points(result) == sorted(totals - beaten)
    volumes = list(result.to_frame("history").hypervolume)
    assert volumes == sorted(volumes) and volumes[0] < volumes[-1]
    assert repr(result).startswith(f"<FrontResult complete: {len(totals - beaten)} plans in weight")


def test_one_objective_under_a_constraint():
    problem = Knapsack(lambda w, v: (v, w - 15), objectives=("worth",), constraints=("over",))
    assert points(evolve(problem)) == [(max(v for w, v in every_total() if w <= 15),)]


def test_many_objectives_make_a_report(tmp_path):
    problem = Knapsack(lambda w, v: (w, v, w % 3, v % 2), objectives=("<b>", "worth", "c", "d"))
    evolve(problem, generations=3, plan=0).save(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;" in page and "<b>" not in page


def test_unmet_constraints_give_the_nearest_plan():
    result = evolve(Knapsack(lambda w, v: (w, v, 50 - v), constraints=("short",)))
    assert (result.status, points(result)) == ("infeasible", [(32, 44)])
    assert result.to_dict()["violation"] == 6


@pytest.mark.parametrize("algorithm", ["vlcga", "thesis"])
def test_four_possible_plans(algorithm):
    result = evolve(Knapsack(items=ITEMS[:2]), algorithm=algorithm)
    assert points(result) == [(0, 0), (3, 4), (4, 5), (7, 9)]
    if algorithm == "vlcga":
        assert (result.evaluations, result.to_dict()["stopped_by"]) == (4, "exhausted")


def test_nan_ranks_last_and_survives_a_checkpoint(tmp_path):
    problem = Knapsack(lambda w, v: (w, math.nan if w > 5 else v))
    with pytest.warns(BlastoffWarning, match="NaN or infinity for"):
        evolve(problem, generations=2, checkpoint=tmp_path / "c")
        resumed = evolve(problem, generations=5, checkpoint=tmp_path / "c", resume=True)
        assert resumed.to_dict() == evolve(problem, generations=5).to_dict()
    assert points(resumed)[-1] == (5, 8)


def test_nothing_but_nan_is_an_error():
    with pytest.raises(BlastoffError, match="NaN or infinity for all"):
        evolve(Knapsack(lambda w, v: (math.nan, v)), generations=2)


def test_constant_objectives_are_named():
    with pytest.warns(BlastoffWarning, match="same weight and worth"):
        assert evolve(Knapsack(lambda w, v: (1, 2)), generations=3).front == (((1, 2), ()),)


def slowly(score):
    return lambda weight, worth: time.sleep(0.002) or score(weight, worth)


def test_a_fitness_that_raises_shows_its_plan():
    with pytest.raises(BlastoffError, match=r"plan \[Pick.*raised ZeroDivisionError") as caught:
        evolve(Knapsack(lambda w, v: (w, 1 / (w - 5))))
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    parent = os.getpid()
    with pytest.raises(BlastoffError, match=r"plan \[Pick.*raised ZeroDivisionError"):
        evolve(Knapsack(slowly(lambda w, v: (w, 1 / (os.getpid() == parent)))), workers=2)


@pytest.mark.parametrize("threads", [False, True])
def test_workers_do_not_change_the_result(threads):
    problem = Knapsack(slowly(lambda w, v: (w, v)), threads=threads)
    shared, alone = (evolve(problem, generations=3, workers=n).to_dict() for n in (3, 1))
    assert shared == alone


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"score": lambda w, v: (w,)}, "one number for each of: weight, worth"),
        ({"score": lambda w, v: None}, "returned None"),
        ({"score": lambda w, v: {w + 0.5, v}}, "one number for each of: weight, worth"),
        ({"maximize": ("value",)}, "'value', which is not an objective"),
        ({"maximize": "worth"}, "comma missing"),
        ({"gene": tuple}, "NamedTuple"),
        ({"random_gene": lambda rng: (1,)}, "not a Pick"),
    ],
)
def test_a_wrong_declaration_is_explained(members, message):
    with pytest.raises(InputError, match=message):
        evolve(Knapsack(**members))


def test_limits():
    budget = vlcga.evolve(Knapsack(), population=4, evaluations=1000, workers=1)
    assert 996 < budget.evaluations <= 1000  # more than the default of 200 generations
    assert evolve(Knapsack(), generations=999, stall=5).to_dict()["stopped_by"] == "stall"
    assert evolve(Knapsack(), time_limit_s=1e-9).status == "time limit"
    with pytest.warns(BlastoffWarning, match="no plan 99"):
        assert (result := evolve(Knapsack(), generations=1, plan=99)).chosen == result.knee


def test_seeds_enter_the_first_population():
    everything = [Pick(k) for k in range(len(ITEMS))]
    assert points(evolve(Knapsack(seeds=lambda: [everything]), generations=0))[-1] == (32, 44)


def test_a_signal_saves_and_resuming_loses_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    calls = itertools.count()

    def score(weight, worth):
        if next(calls) == 100:
            signal.raise_signal(signal.SIGTERM)
        return weight, worth

    with pytest.warns(BlastoffWarning, match="stopped at generation 2"):
        assert evolve(Knapsack(score), generations=8).status == "interrupted"
    resumed = evolve(Knapsack(), generations=8, resume=True)
    assert resumed.to_dict() == evolve(Knapsack(), generations=8).to_dict()
    with pytest.raises(InputError, match="now scores differently"):
        evolve(Knapsack(lambda w, v: (w, 2 * v)), resume=True)


def test_the_manuals_example_runs():
    page = (Path(__file__).parents[2] / "docs/genetic-planner.md").read_text()
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    in_order = math.sqrt(5) + math.sqrt(10) + math.sqrt(17) + math.sqrt(10)
    assert names["result"].front[-1].objectives == approx((in_order, 4))
    drone, own = names["Drone"](), names["LocalSearch"]
    found = vlcga.evolve(drone, algorithm=own(), generations=20)
    assert found.front[-1].objectives == approx((in_order, 4))
    with pytest.raises(InputError, match=r"Pass an instance: LocalSearch\(\)"):
        vlcga.evolve(drone, algorithm=own)
    del own.name
    with pytest.raises(InputError, match="LocalSearch has no name"):
        vlcga.evolve(drone, algorithm=own())
