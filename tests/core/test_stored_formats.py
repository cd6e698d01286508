"""Files stored by version 1 of each format. Never regenerate them: every release must open them."""

import json
import shutil

import pytest
from pytest import approx

import blastoff
import vlcga
from blastoff.core.stored import VERSIONS
from tests.processes import ROOT

V1 = ROOT / "tests/samples/v1"


def stored(name):
    return json.loads((V1 / name).read_text())


def test_every_version_of_every_format_has_a_sample():
    documents = [json.loads(path.read_text()) for path in V1.parent.glob("v*/*.json")]
    wanted = {(kind, k + 1) for kind, newest in VERSIONS.items() for k in range(newest)}
    assert {(d["format"], d["format_version"]) for d in documents} == wanted


def test_the_study_gives_the_stored_result_with_all_its_keys():
    now, then = blastoff.solve(V1 / "study.toml").to_dict(), stored("result.json")
    assert now.keys() >= then.keys() and now["inputs"].items() >= then["inputs"].items()
    assert now["expected_cost_min"] == approx(then["expected_cost_min"], rel=1e-6)


def test_stored_results_export_as_they_did(tmp_path):
    again = blastoff.export(V1 / "result.json", epoch="2026-07-01", to=tmp_path / "a.json")
    assert again.to_dict()["satellites"] == [
        approx(s) for s in stored("constellation.json")["satellites"]
    ]
    tilted = blastoff.export(V1 / "saa-result.json", to=tmp_path / "b.json").to_frame()
    assert tilted["inclination_deg"][0] == approx(
        stored("saa-result.json")["design"]["inclination_deg"]
    )


@pytest.mark.parametrize("name", ["constellation.json", "elements.csv"])
def test_stored_constellations_respond(name):
    assert [orbit.elements[0] for orbit in blastoff.read_orbits(V1 / name)] == approx(
        [record["semi_major_axis_km"] for record in stored("constellation.json")["satellites"]]
    )
    response = blastoff.respond(V1 / name, days=1, workers=1)
    assert [len(plan.flyovers) for plan in response.satellites] == [2, 2]


def test_a_stored_saa_checkpoint_is_finished(tmp_path):
    path, then = shutil.copy(V1 / "saa-checkpoint.json", tmp_path), stored("saa-result.json")
    now = blastoff.saa(**then["inputs"], checkpoint=path, resume=True, workers=1).to_dict()
    assert now["replication_bounds_min"] == then["replication_bounds_min"]
    assert now["upper_bound"] == approx(then["upper_bound"])


def test_a_stored_search_checkpoint_goes_on(tmp_path):
    path = shutil.copy(V1 / "search-checkpoint.json", tmp_path)
    options = {"population": 8, "generations": 5, "exact": False, "workers": 1}
    vlcga.rain(**options, checkpoint=path, resume=True)
    with open(path) as stream:
        history = json.load(stream)["state"]["history"]
    assert len(history) == 6 and history[:4] == stored("search-checkpoint.json")["state"]["history"]
