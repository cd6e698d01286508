"""What the first release stored and published, against the figures that it gave."""

import shutil

import pytest
from pytest import approx

import vlcga
from blastoff import BlastoffWarning, InputError
from blastoff.core.bundled import bundled
from tests.processes import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::blastoff.BlastoffWarning")
FINER = 2e-5  # ReCon's tracks have since gained a term of a few metres
# Each checkpoint is of generation 2. The first release had this front at generation 5: its size,
# and the objectives of its second plan.
RUNS = {
    "rephase": ({"days": 2}, 200, 10, (2226.6856378965517, 217.34772821849546, 129985.21637669746)),
    "reconfigure": (
        {"walker": "6/3/1", "days": 1, "altitude_km": 380},
        200,
        9,
        (128096.34151983944, 11247.128336330123, 236.8357715034062, 30593.9114570557),
    ),
    "recon": (
        {"sites": 20, "days": 2, "responses": 2},
        250,
        16,
        (19.280805264449974, 0.026886299565760195),
    ),
}


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("command", RUNS)
def test_a_checkpoint_resumes_with_the_floor_that_it_ran_with(
    command, named, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    options, floor_km, plans, objectives = RUNS[command]
    path = "saved.json" if named else "blastoff-0a1b2c3d.checkpoint.json"
    shutil.copy(ROOT / f"tests/samples/v1/{command}-checkpoint.json", path)
    options = options | {"population": 6, "resume": True, "checkpoint": path if named else None}
    solve = getattr(vlcga, command)
    with pytest.warns(BlastoffWarning, match=f"floor of {floor_km}"):
        solve(**options, generations=3)
    result = solve(**options, generations=5)  # from the file as this release has written it back
    assert result.study.min_altitude_km == floor_km and len(result.front) == plans
    assert result.front[1].objectives == approx(objectives, rel=FINER)


@pytest.mark.parametrize(
    "change", [{"min_altitude_km": 350}, {"lead_time_min": 5}, {"night": True}]
)
def test_it_does_not_resume_under_other_rules(change, tmp_path):
    path = shutil.copy(ROOT / "tests/samples/v1/rephase-checkpoint.json", tmp_path)
    with pytest.raises(InputError, match="is the checkpoint of"):
        vlcga.rephase(days=2, population=6, checkpoint=path, resume=True, **change)


@pytest.mark.parametrize(
    ("name", "hypervolume", "knee"),
    [
        ("rephase-case1", 26879891095905.234, 4),
        ("rephase-case2", 816594020571.4371, 2),
        ("rephase-case3", 237368433081.634, 2),
        ("reconfigure-tsunami", 1.0389679050371352e16, 2),
        pytest.param("recon-global", 1922.3328416956106, 8, marks=pytest.mark.system),
        pytest.param("recon-regional", 1068.0931958438327, 5, marks=pytest.mark.system),
    ],
)
def test_the_papers_study_files_keep_their_results(name, hypervolume, knee):
    solve = getattr(vlcga, name.split("-")[0])
    result = solve(bundled(f"models/{name}.toml"), population=12, generations=3, workers=1)
    assert (result.outcome.history[-1][1], result.knee) == approx((hypervolume, knee), rel=FINER)
