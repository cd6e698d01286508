"""A checkpoint loses no front, and goes on only as the search that wrote it would have."""

import enum
import functools
import hashlib
import json
import math
import signal
from datetime import datetime
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pytest

import vlcga
from blastoff import BlastoffWarning, InputError
from blastoff.runtime.checkpoint import Checkpoint
from vlcga import Nsga2, operators


class Step(NamedTuple):
    x: float
    extra: Any = 0


class Walk(vlcga.Problem):
    gene, objectives = Step, ("miss", "effort")

    def __init__(self, number=float, extra=0, on_score=lambda: None):
        self.number, self.extra, self.on_score = number, extra, on_score

    def random_gene(self, rng):
        return Step(self.number(rng.random()), self.extra)

    def perturb(self, gene, rng):
        return gene._replace(x=gene.x * (0.9 + 0.2 * rng.random()))

    def evaluate(self, plan):
        self.on_score()
        return abs(5 - sum(step.x for step in plan)), sum(step.x * step.x for step in plan)


def evolve(problem=None, generations=6, **options):
    options = {"population": 8, "workers": 1} | options
    return vlcga.evolve(problem or Walk(), generations=generations, **options)


@pytest.mark.parametrize("place", ["file/c.json", "folder", "x" * 250, "/proc/c.json"])
def test_an_unwritable_checkpoint_is_refused_before_the_search(tmp_path, place):
    (tmp_path / "file").touch()
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="cannot write the checkpoint"):
        evolve(Walk(on_score=pytest.fail), checkpoint=tmp_path / place)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "folder"]


def test_a_checkpoint_that_fails_later_loses_no_front(tmp_path):
    blocked = Walk(on_score=(tmp_path / "run").touch)
    with pytest.warns(BlastoffWarning, match="checkpoint was not saved"):
        result = evolve(blocked, checkpoint=tmp_path / "run" / "c.json")
    assert result.outcome == evolve().outcome


def test_a_stop_that_cannot_be_saved_gives_its_front(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = Walk(extra=frozenset())

    class Stopped(Nsga2):
        def breed(self, run):
            signal.raise_signal(signal.SIGTERM)
            return super().breed(run)

    with pytest.warns(BlastoffWarning) as caught:
        assert evolve(problem, algorithm=Stopped()).status == "interrupted"
    said = " ".join(str(warning.message) for warning in caught)
    assert "not saved" in said and "--resume" not in said
    with pytest.raises(InputError, match="a checkpoint cannot hold a Step"):
        evolve(problem, checkpoint=tmp_path / "c")


def sometimes(genes, problem, rng, chance=0.5):
    return operators.small_steps(genes, problem, rng) if rng.random() < chance else genes


def closed_over(chance):
    return lambda genes, problem, rng: sometimes(genes, problem, rng, chance)


class Rated(Nsga2):
    def __init__(self, rate):
        super().__init__()
        self._rate = rate


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (Nsga2(), Nsga2(crossover=operators.cut_and_splice)),
        (Nsga2(), Nsga2(crossover_rate=0.9)),
        (Nsga2(), Nsga2(selection=operators.tournament_pairs)),
        [Nsga2(mutation=operators.RedrawCopyDelete(copy=c)) for c in (0.1, 0.2)],
        [Nsga2(mutation=functools.partial(sometimes, chance=c)) for c in (0.1, 0.2)],
        [Nsga2(mutation=closed_over(c)) for c in (0.1, 0.2)],
        (Nsga2(mutation=lambda g, p, r: g[1:]), Nsga2(mutation=lambda g, p, r: g[:-1])),
        (Rated(0.1), Rated(0.2)),
    ],
)
def test_other_operators_are_refused(tmp_path, first, second):
    path = tmp_path / "c"
    evolve(generations=2, algorithm=first, checkpoint=path)
    with pytest.raises(InputError, match="made with other operators"):
        evolve(algorithm=second, checkpoint=path, resume=True)
    resumed = evolve(algorithm=first, checkpoint=path, resume=True)
    assert resumed.outcome == evolve(algorithm=first).outcome


def test_the_problems_own_operators_count_too(tmp_path):
    evolve(generations=2, checkpoint=tmp_path / "c")
    changed = Walk()
    changed.perturb = lambda gene, rng: gene
    with pytest.raises(InputError, match="its perturb is perturb, not <lambda>"):
        evolve(changed, checkpoint=tmp_path / "c", resume=True)


def test_an_argument_that_the_search_adapts_is_no_setting(tmp_path):
    class Cooling(Nsga2):
        def breed(self, run):
            self.crossover_rate = 1 / (2 + run.generation)
            return super().breed(run)

    algorithm = Cooling()
    evolve(generations=2, algorithm=algorithm, checkpoint=tmp_path / "c")
    resumed = evolve(algorithm=algorithm, checkpoint=tmp_path / "c", resume=True)
    assert resumed.outcome == evolve(algorithm=Cooling()).outcome


class Mode(enum.Enum):
    FAST = (1, "f")


class Place(NamedTuple):
    lat: np.float32
    name: str


@pytest.mark.parametrize(
    "extra",
    [
        np.int8(3),
        np.bool_(True),
        np.float16(0.1),
        math.inf,
        Mode.FAST,
        Fraction(1, 3),
        datetime(2026, 1, 1),
        Place(np.float32(0.1), "a"),
    ],
    ids=lambda extra: type(extra).__name__,
)
def test_genes_resume_with_their_types(tmp_path, extra):
    problem = Walk(np.float32, extra)
    evolve(problem, generations=3, checkpoint=tmp_path / "c")
    resumed = evolve(problem, checkpoint=tmp_path / "c", resume=True)
    assert repr(resumed.outcome) == repr(evolve(problem).outcome)


def test_float32_genes_resume_from_a_checkpoint_without_types(tmp_path):
    problem, path = Walk(np.float32), tmp_path / "c"
    evolve(problem, generations=3, checkpoint=path)
    document = json.loads(path.read_text())
    for key in ("types", "settings", "gains", "least_violation"):
        del document["state"][key]
    digest = hashlib.sha256(json.dumps(document["state"], sort_keys=True).encode()).hexdigest()
    path.write_text(json.dumps(document | {"sha256": digest}))
    resumed = evolve(problem, checkpoint=path, resume=True)
    assert repr(resumed.outcome) == repr(evolve(problem).outcome)


def test_an_unnamed_checkpoint_is_found_after_its_study_gains_a_key(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed in (1, 2):
        Checkpoint(None, {"seed": seed}, resume=False).save({"done": seed}, stopping=True)
    assert Checkpoint(None, {"seed": 2, "new": 0}, resume=True).load() == {"done": 2}
    with pytest.warns(BlastoffWarning, match="starting afresh"):
        assert Checkpoint(None, {"seed": 3, "new": 0}, resume=True).load() is None
