import itertools
import json
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import vlcga
from vlcga.problems.rain.exact import exact_front
from vlcga.problems.rain.problem import RainCatcher

BIN = Path(sys.executable).parent


def replay(genes, drops):
    at, distance, caught = [0.5] * 4, 0.0, 0
    events = [(g["time"], 0, g["platform"], g["position"]) for g in genes]
    for _, is_drop, platform, x in sorted(events + [(t, 1, 0, x) for t, x in drops]):
        if is_drop:
            caught += any(abs(centre - x) <= 0.05 for centre in at)
        else:
            distance, at[platform] = distance + abs(x - at[platform]), x
    return distance, caught


def front_on_a_lattice(drops, platforms):
    """Try every placing of every platform at every moment. Positions are in twentieths."""
    places = np.array(list(itertools.product(range(21), repeat=platforms)))
    steps = np.abs(places[:, None] - places).sum(axis=2)
    least = {0: np.abs(places - 10).sum(axis=1).astype(float)}
    for _, together in itertools.groupby(sorted(drops), key=lambda drop: drop[0]):
        catch = sum((np.abs(places - x) <= 2).any(axis=1) for _, x in together)
        after = {}
        for count, cost in least.items():
            moved = (cost[:, None] + steps).min(axis=0)
            for more in set(catch.tolist()):
                option = np.where(catch == more, moved, np.inf)
                after[count + more] = np.minimum(after.get(count + more, np.inf), option)
        least = after
    best = {count: cost.min() / 20 for count, cost in least.items()}
    return [(d, n) for n, d in sorted(best.items()) if all(best[m] > d for m in best if m > n)]


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 20)), min_size=1, max_size=7))
def test_the_exact_front_equals_brute_force(drops):
    problem = RainCatcher([(t, x / 20) for t, x in drops], platforms=2, width=0.2)
    assert exact_front(problem) == approx(np.array(front_on_a_lattice(drops, 2)))


def test_plans_from_a_file_score_as_they_claim(cli, tmp_path):
    rng = np.random.default_rng(1)
    drops = list(zip(rng.integers(0, 15, 20).tolist(), rng.random(20).tolist(), strict=True))
    file = tmp_path / "drops.csv"
    file.write_text("time,position\n" + "".join(f"{t},{x}\n" for t, x in drops))
    found = cli("vlcga", "rain", "--drops", file, "--generations", 40, "--json", "--out", tmp_path)
    assert (found["objectives"], found["synthetic"]) == (["distance", "drops"], False)
    for plan in found["front"]:
        assert replay(plan["genes"], drops) == approx(plan["objectives"])
    assert 0.98 < found["hypervolume_ratio"] <= 1 + 1e-6


def test_the_default_nears_the_exact_front_and_the_thesis_preset_does_not():
    ours, thesis = (
        vlcga.rain(drop_seed=1, evaluations=12_000, algorithm=name, workers=1).hypervolume_ratio
        for name in ("vlcga", "thesis")
    )
    assert ours > 0.99 > thesis


def test_rain_that_needs_no_move():
    result = vlcga.rain(width=1.0, drop_count=5, workers=1)
    assert (result.front, result.hypervolume_ratio) == ((((0, 5), ()),), 1)


def test_a_drop_off_the_line_is_refused(cli, tmp_path):
    (tmp_path / "d.csv").write_text("time,position\n1,0.5\n2,1.5\n")
    message = cli("vlcga", "rain", "--drops", tmp_path / "d.csv", exit_code=2).stderr
    assert "line 3" in message and "1.5" in message


def run(*words):
    return json.loads(subprocess.run(list(map(str, words)), capture_output=True, check=True).stdout)


@pytest.mark.parametrize("algorithm", ["vlcga", "thesis"])
def test_twenty_generations_equal_ten_and_ten_in_a_new_process(cli, tmp_path, algorithm):
    words = ["rain", "--no-exact", "--algorithm", algorithm, "--json", "--generations"]
    saving = ["--checkpoint", tmp_path / "c.json"]
    cli("vlcga", *words, 10, *saving, "--workers", 1)
    resumed = run(BIN / "vlcga", *words, 20, *saving, "--resume", "--workers", 2)
    assert resumed == cli("vlcga", *words, 20)


@pytest.mark.system
def test_mpi_ranks_do_not_change_the_result(cli):
    mpiexec = shutil.which("mpiexec", path=BIN) or pytest.skip("needs the mpi extra")
    words = ["rain", "--no-exact", "--generations", 10, "--json"]
    assert run(mpiexec, "-n", 2, BIN / "vlcga", *words) == cli("vlcga", *words)


@pytest.mark.system
def test_the_median_of_ten_seeds_is_within_one_percent_of_exact():
    runs = [vlcga.rain(evaluations=20_000, seed=seed, workers=1) for seed in range(10)]
    assert statistics.median(result.hypervolume_ratio for result in runs) >= 0.99


def test_a_version_1_checkpoint_still_resumes(tmp_path):
    path = shutil.copy(Path(__file__).with_name("rain_checkpoint_v1.json"), tmp_path)
    saved = json.loads(Path(path).read_text())["state"]["history"]
    options = {"exact": False, "population": 4, "drop_count": 6, "generations": 5, "workers": 1}
    history = vlcga.rain(checkpoint=path, resume=True, **options).outcome.history
    assert len(history) == 6 and list(map(list, history[:3])) == saved
