"""A result's `inputs` reproduce it, as keywords and as a study file."""

import json
import pkgutil

import pytest

import blastoff
import ground_stations
import vlcga
from tests.conftest import APPS
from tests.processes import ROOT
from tests.report.rules import check_presentation

SEARCH = {"population": 6, "generations": 2}
SITING = {"days": 0.5}
CALLS = [
    (blastoff.size, {"share": 0.4, "effort": 0.02, "evaluation_size": 256, "sample_size": 16}),
    (blastoff.solve, {"satellites": 2, "days": 1, "grid_step": 120}),
    (blastoff.saa, {"sample_size": 8, "replications": 2, "evaluation_size": 32, "days": 1}),
    (blastoff.export, {"result": ROOT / "tests/samples/v1/result.json", "force": True}),
    (blastoff.respond, {"days": 1}),
    (blastoff.compare, {"days": 1}),
    (blastoff.model, {"scenarios": 1, "option": "days=1"}),
    (ground_stations.access, {}),
    (ground_stations.solve, SITING),
    (ground_stations.score, SITING),
    (ground_stations.sweep, SITING | {"build": 1}),
    (vlcga.rain, {"population": 2, "evaluations": 1000, "drop_count": 12}),  # past 400 generations
    (vlcga.recon, SEARCH | {"sites": 10, "responses": 2, "days": 1.5}),
    (vlcga.coverage, {"days": 1}),
    (vlcga.rephase, SEARCH | {"days": 1}),
    (vlcga.reconfigure, SEARCH | {"days": 0.5}),
    (vlcga.pearl, SEARCH | {"max_satellites": 2, "grid_nodes": 2000}),
    (vlcga.track, SEARCH | {"hours": 1, "sweeps": 1}),
]


def files_checked_beforehand(call):
    app = pkgutil.resolve_name(APPS[call.__module__.split(".")[0].replace("_", "-")])
    return next(set(c.callback.files) for c in app.registered_commands if c.name == call.__name__)


def as_toml(inputs):
    return "".join(f"{k} = {json.dumps(v)}\n" for k, v in inputs.items() if v is not None)


@pytest.mark.parametrize(("call", "options"), CALLS, ids=[c.__module__ for c, _ in CALLS])
def test_inputs_reproduce_the_result(call, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = call(**options, workers=1)
    first = result.to_dict()
    check_presentation(result)  # here, since this test has a result of every command
    saved = {f"{name}.csv" for name in result._tables()} | result._files().keys()
    assert saved <= files_checked_beforehand(call)
    assert call(**first["inputs"], workers=1).to_dict() == first
    (tmp_path / "again.toml").write_text(as_toml(first["inputs"]))
    forced = {"force": True} if "force" in options else {}
    again = type(result.study).of("again.toml", workers=1, **forced)
    assert dict(again) == dict(result.study)


def test_a_satellite_that_chose_its_repeat_orbit_replays_in_it(tmp_path):
    (tmp_path / "high.csv").write_text(
        "name,epoch,altitude_km,e,inclination,raan,argp,mean_anomaly\nHIGH,2026-01-01,800,0,98.6,0,0,0\n"
    )
    first = blastoff.respond(tmp_path / "high.csv", days=1)
    assert first.satellites[0].revolutions == 14
    assert blastoff.respond(**first.to_dict()["inputs"]).to_dict() == first.to_dict()
    assert blastoff.respond(first.study, revolutions=15).satellites[0].revolutions == 15


def test_a_budget_of_evaluations_alone_lifts_the_limit_on_generations():
    assert vlcga.RainStudy().generations == 400
    assert vlcga.RainStudy.of(vlcga.RainStudy(), evaluations=5000).generations is None
    assert vlcga.RainStudy(evaluations=5000, generations=400).generations == 400
