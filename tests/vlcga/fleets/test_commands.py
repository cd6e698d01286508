"""The three commands as a user runs them."""

import numpy as np
import pandas as pd
import pytest

import blastoff
import vlcga
from blastoff import InputError
from blastoff.core.bundled import bundled
from vlcga.core import loop
from vlcga.core.ranking import hypervolume
from vlcga.problems.rephase.problem import Shift

SMALL = {"rephase": {"days": 3}, "reconfigure": {"walker": "6/3/1", "days": 1}}
EVERY = [
    *(("rephase", name) for name in ("vlcga", "vsmode", "vsmode-r", "mode-c")),
    *(("reconfigure", name) for name in ("vlcga", "moea-ai", "moea-aos", "moea-0")),
]


def solve(command, **options):
    return getattr(vlcga, command)(**SMALL[command] | {"population": 12} | options)


@pytest.mark.parametrize(("command", "algorithm"), EVERY)
def test_plans_keep_each_satellites_fuel_limit(command, algorithm):
    budgets = [40, 0, 15, 40, 0, 5][: 5 if command == "rephase" else 6]
    result = solve(command, algorithm=algorithm, generations=25, dv_budget_m_s=budgets)
    burns = result.to_frame("all_burns")
    spent = burns.dv_m_s.abs().groupby([burns.plan, burns.satellite]).sum().groupby(level=1).max()
    limits = dict(zip(result.problem.fleet.names, budgets, strict=True))
    assert len(spent) and all(0 < dv <= limits[name] for name, dv in spent.items())
    assert result.front[0].objectives[0] > result.baseline[0]
    for plan in result.front:
        assert result.problem.evaluate(plan.genes)[: len(plan.objectives)] == plan.objectives


@pytest.mark.parametrize(("command", "algorithm"), [EVERY[1], EVERY[5]])
def test_a_stopped_search_resumes_to_the_same_front(command, algorithm, tmp_path, monkeypatch):
    options = {"algorithm": algorithm, "generations": 24, "significance": 0.5}
    options = {k: v for k, v in options.items() if command == "reconfigure" or k != "significance"}
    whole = solve(command, **options, workers=1)
    limit_met = loop._limit_met

    def late_in_generation_21(run, study, _elapsed_s, signalled):
        return limit_met(run, study, 1000 * (run.generation == 21), signalled)

    monkeypatch.setattr(loop, "_limit_met", late_in_generation_21)
    part = solve(command, **options, time_limit_s=999, checkpoint=tmp_path / "saved.json")
    rest = solve(command, **options, checkpoint=tmp_path / "saved.json", resume=True, workers=2)
    assert part.outcome.generations == 21 and rest.front == whole.front
    if command == "reconfigure":
        assert rest.principles == whole.principles != []


def test_the_default_nearly_reaches_the_front_of_a_full_grid():
    result = vlcga.rephase(satellite="Chen-1", days=3, population=60, generations=50)
    genes = [Shift(0, k / 2, n) for k in range(-360, 360) if k for n in range(4, 13)]
    scores = np.array([result.problem.evaluate((gene,)) for gene in genes])
    grid = scores[~scores[:, 3:].any(axis=1), :3] * [-1, 1, 1]
    found = np.array([plan.objectives for plan in result.front]) * [-1, 1, 1]
    corner = (-result.baseline[0], 600, 80_000)
    assert hypervolume(found, corner) == pytest.approx(hypervolume(grid, corner), rel=0.01)


def test_results_compare_by_chens_indicators():
    good, poor = solve("rephase", generations=30), solve("rephase", generations=0)
    assert good.indicators(poor)["convergence"] < poor.indicators(good)["convergence"]
    assert poor.indicators(good)["undominated"] < len(poor.front)
    with pytest.raises(InputError, match="same fleet"):
        good.indicators(solve("rephase", generations=0, days=2))


def test_emergency_targets_weigh_more(tmp_path):
    (fire := tmp_path / "fire.csv").write_text("name,lat,lon,acres\n=1+1,40,-110,900\nb,0,0,1\n")
    (towns := tmp_path / "towns.csv").write_text("name,lat,lon\n<script>,50,10\n")
    options = {"targets": fire, "routine_targets": towns, "min_acres": 10, "emergency_weight": 3}
    result = solve("reconfigure", **options, generations=2, algorithm="moea-0")
    result.save(tmp_path / "out")
    targets = pd.read_csv(tmp_path / "out/targets.csv")
    assert targets.name.tolist() == ["'=1+1", "<script>"]
    assert targets.emergency.tolist() == [True, False] and not targets.synthetic.any()
    assert result.baseline[0] == pytest.approx(targets.static_coverage_s @ [3, 1])
    assert "<script>," not in (tmp_path / "out/report.html").read_text()


def test_the_stand_in_is_labelled_and_principles_are_printed(cli):
    words = "--walker 6/3/1 --days 1 --algorithm moea-ai --population 30 --generations 10"
    text = cli("vlcga", "reconfigure", *words.split(), "--significance", 0.5).stdout
    assert "synthetic" in text and "Design principles" in text and "_km|" in text


@pytest.mark.parametrize("command", ["rephase", "reconfigure"])
def test_an_exported_constellation_is_planned_for(cli, command):
    files = "--constellation", bundled("data/constellation.json")
    files += "--targets", bundled("data/chen_cities.csv")
    words = "--days 2 --half-angle 45 --population 10 --generations 3 --plan 0 --verify --json"
    result = cli("vlcga", command, *files, *words.split())
    assert result["burns"] and result["flown"]["slot_miss_km"] < 2
    assert result["flown"]["coverage_s"] == pytest.approx(
        result["front"][0]["metrics"]["coverage_s"], rel=0.005
    )


def test_a_tle_fleets_baseline_agrees_with_sgp4(public_data):
    options = {
        "constellation": public_data / "tle/planet_2024-08.txt",
        "targets": public_data / "earthquakes/usgs_feed.geojson",
        "satellite": "SKYSAT*",
        "days": 2,
        "half_angle": 45,
    }
    planned = vlcga.rephase(**options, population=4, generations=0)
    assert planned.baseline[0] == pytest.approx(vlcga.coverage(**options).coverage_s, rel=0.005)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rephase --min-revolutions 13", "above max-revolutions"),
        ("rephase --algorithm vsmode --population 3", "at least 4"),
        ("rephase --dv-budget-m-s 1,2", "2 values for 5 satellites"),
        ("rephase --dv-budget-m-s 0", "none can move"),
        ("coverage --min-acres 5", "Give --targets"),
        ("reconfigure --walker 30-6-1", "30/6/1"),
        ("reconfigure --walker 30/7/1", "no pattern"),
        ("reconfigure --walker 6/3/1 --constellation a.tle", "not both"),
        ("reconfigure --routine-targets a.csv", "--targets too"),
        ("reconfigure --walker 9000/90/1 --days 90 --half-angle 90", "4,000,000 windows"),
    ],
)
def test_bad_input_is_explained(cli, words, message):
    assert message in " ".join(cli("vlcga", *words.split(), exit_code=2).stderr.split())


@pytest.mark.system
@pytest.mark.filterwarnings("ignore::blastoff.BlastoffWarning")
def test_every_planner_takes_the_constellation_of_size(tmp_path):
    quick = {"effort": 0.02, "evaluation_size": 256, "sample_size": 16}
    blastoff.size(satellites=3, **quick, workers=1).save(tmp_path)
    fleet = {"constellation": tmp_path / "constellation.json", "days": 2, "half_angle": 45}
    for command in (vlcga.recon, vlcga.reconfigure, vlcga.rephase):
        result = command(**fleet, population=8, generations=2)
        assert len(result.front) > 1 and len(result.to_dict()["satellites"]) == 3
    flown = vlcga.coverage(**fleet | {"constellation": result.export(tmp_path / "a.opm", plan=0)})
    assert flown.coverage_s == pytest.approx(result.front[0].objectives[0], rel=0.002)
