import json
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx
from skyfield.api import load

import blastoff
from tests.simulator import J2, coast

EPOCH = datetime(2025, 3, 1, 6, 30, tzinfo=UTC)
DAY_S = np.linspace(0, 86400, 97)


@pytest.fixture(scope="module")
def design():
    return blastoff.solve(satellites=3, days=1, grid_step=30)


@pytest.fixture(scope="module")
def orbits(design, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "fleet.json"
    return blastoff.read_orbits(design.export(path, epoch=EPOCH, inclination=98))


@pytest.mark.parametrize(("suffix", "within_km"), [("csv", 1e-5), ("oem", 1e-4), ("tle", 1.0)])
def test_every_export_reads_back_whole(design, orbits, tmp_path, suffix, within_km):
    path = design.export(tmp_path / f"fleet.{suffix}", epoch=EPOCH, inclination=98, days=1)
    for ours, read in zip(orbits, blastoff.read_orbits(path.rename(tmp_path / "x")), strict=True):
        assert read.name == ours.name
        apart = read.states(EPOCH, DAY_S[1:] - 17) - ours.states(EPOCH, DAY_S[1:] - 17)
        assert np.linalg.norm(apart[:, :3], axis=1).max() < within_km


def test_the_layout_follows_the_design(design, tmp_path):
    path = design.export(tmp_path / "fleet.json", gravity="two-body", raan_deg=30)
    records = json.loads(path.read_text())["satellites"]
    lags = np.array(design.design.lags_min) / design.design.period_min
    assert [r["raan_deg"] for r in records] == approx([30, 150, 270])
    assert [r["mean_anomaly_deg"] for r in records] == approx(-360 * lags % 360)
    assert records[0]["semi_major_axis_km"] == approx(
        6378.137 + design.design.altitude_km, abs=0.01
    )
    assert records[0]["inclination_deg"] == 87.85


def test_an_independent_parser_reads_the_oem_and_scipy_follows_it(design, tmp_path):
    from oem import OrbitEphemerisMessage

    design.export(tmp_path / "fleet.oem", epoch=EPOCH, days=0.25, step_s=600, frame="TEME")
    for k in (1, 2, 3):
        message = OrbitEphemerisMessage.open(tmp_path / f"fleet-{k}.oem")
        first, *_, last = (np.r_[state.position, state.velocity] for state in message.states)
        assert message.segments[0].metadata["OBJECT_NAME"] == f"BLASTOFF-{k}"
        assert coast(first, 0, 21600, J2) == approx(last, abs=1e-3)


def test_skyfield_finds_the_tle_as_near_the_oem_as_stated(design, cli, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(design.to_dict()))
    flags = "export", tmp_path / "result.json", "--epoch", EPOCH.isoformat(), "--json", "--to"
    stated_km = cli("blastoff", *flags, tmp_path / "f.tle")["tle_error_km"]
    cli("blastoff", *flags, tmp_path / "f.oem", "--days", 1, "--step-s", 300)
    errors_km = []
    for k, satellite in enumerate(load.tle_file(str(tmp_path / "f.tle")), 1):
        rows = [line.split() for line in (tmp_path / f"f-{k}.oem").open() if line[:2] == "20"]
        times = load.timescale().from_datetimes([datetime.fromisoformat(r[0] + "Z") for r in rows])
        in_file_km = np.array([row[1:4] for row in rows], dtype=float)
        errors_km.append(np.linalg.norm(satellite.at(times).position.km.T - in_file_km, axis=1))
    assert np.shape(errors_km) == (3, 289)
    assert np.max(errors_km) == approx(stated_km, abs=0.03)
    assert stated_km < 1


def test_bad_exports_are_refused_and_nothing_is_lost(design, cli, tmp_path):
    result, kept = tmp_path / "result.json", tmp_path / "kept.csv"
    result.write_text(json.dumps(design.to_dict()))
    kept.write_text("mine")

    def error(*words):
        return cli("blastoff", "export", *words, exit_code=2).stderr

    assert "--force" in error(result, "--to", kept) and kept.read_text() == "mine"
    assert "suffix must be" in error(result, "--to", tmp_path / "x.gpx")
    assert "the result itself" in error(result, "--to", result, "--force")
    assert "is not a result" in error(kept)
    (tmp_path / "cut.json").write_text(result.read_text()[:100])
    assert "not a whole blastoff-result" in error(tmp_path / "cut.json")
    assert "blastoff export" in cli("blastoff", "respond", result, exit_code=2).stderr
    cli("blastoff", "export", result, "--to", kept, "--force")
    assert len(blastoff.read_orbits(kept)) == 3


@pytest.mark.parametrize("suffix", [".csv", ".geojson"])
def test_a_result_is_read_from_a_pipe(design, tmp_path, suffix):
    reading, writing = os.pipe()

    def send():
        with open(writing, "w") as stream:
            json.dump(design.to_dict(), stream)

    with ThreadPoolExecutor() as threads, open(reading):
        threads.submit(send)
        (piped,) = blastoff.export(f"/dev/fd/{reading}", to=tmp_path / f"a{suffix}").files
    assert piped.read_text() == design.export(tmp_path / f"b{suffix}").read_text()
