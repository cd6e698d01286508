"""An exported constellation's own campaign, flown in the independent simulator."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from pytest import approx

import blastoff
from tests.processes import ROOT
from tests.simulator import j2_states, off_nadir_deg, site_km

SMALL = {"sample_size": 64, "replications": 2, "evaluation_size": 64, "workers": 1}
QUICK = {"gravity": "j2", "front_points": 0, "workers": 1}
EPOCH = datetime(2027, 6, 1, tzinfo=UTC)


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    design = blastoff.saa(half_angle=25, days=2, **SMALL)
    return design.export(tmp_path_factory.mktemp("designed") / "fleet.json", epoch=EPOCH)


def assert_promise_is_kept(response, half_angle, views_each, apart_h):
    """Every satellite sees the target at each chance in turn, the first after two days."""
    printed = response.to_dict()
    assert response.status == "complete"
    place = printed["target"]["lat_deg"], printed["target"]["lon_deg"]
    for satellite in printed["satellites"]:
        times_s = np.array([view["time_s"] for view in satellite["flyovers"]])[:views_each]
        assert len(times_s) == views_each
        assert 47.5 < times_s[0] / 3600 < 84.5
        assert np.diff(times_s) / 3600 == approx(apart_h, abs=1.3)
        for time_s, state in zip(times_s, j2_states(satellite, times_s), strict=True):
            target_km = site_km(*place, response.epoch_utc, time_s)
            assert off_nadir_deg(state[:3], target_km) < half_angle
            assert np.linalg.norm(state[:3] - target_km) < 800


@pytest.mark.parametrize(("lat", "hours"), [(44.6, 7), (-33.0, 100)])
def test_both_passes_are_flown_as_designed(fleet, lat, hours):
    at = EPOCH + timedelta(hours=hours)
    response = blastoff.respond(fleet, lat=lat, lon=20, at=at, **QUICK)
    assert_promise_is_kept(response, 25, 5, 12)


def test_one_pass_on_a_sun_synchronous_orbit(tmp_path):
    cone = {"half_angle": 20, "sun_synchronous": True}
    design = blastoff.solve(satellites=2, days=3, grid_step=60, workers=1, **cone)
    response = blastoff.respond(design.export(tmp_path / "fleet.json"), **QUICK)
    assert_promise_is_kept(response, 20, 4, 24)
    for plan in response.satellites:
        assert np.ptp([view.local_time_h for view in plan.flyovers]) < 0.4


def test_a_view_before_the_campaign_does_not_start_it(fleet):
    """Else the gaps would count from that view, and the plan would buy two more days of them."""
    for lon in range(0, 360, 15):
        early = blastoff.respond(fleet, lat=50, lon=lon, first_within_h=12, days=1, **QUICK)
        if early.coasting.first_view_h is not None:
            break
    assert early.coasting.first_view_h < 24
    response = blastoff.respond(fleet, lat=50, lon=lon, **QUICK)
    assert_promise_is_kept(response, 25, 5, 12)


def test_inputs_record_what_was_used_and_reproduce_it(fleet):
    first = blastoff.respond(fleet, **QUICK).to_dict()
    inputs = first["inputs"]
    assert (inputs["half_angle"], inputs["passes"]) == (25, "both")
    assert 6 < inputs["every_h"] < 7.5 and inputs["watch_h"][0] < inputs["first_within_h"]
    assert blastoff.respond(**inputs, workers=1).to_dict() == first


def test_flags_override_the_design(fleet):
    changed = {"swath_km": 900, "days": 1, "passes": "ascending", "transition_days": 1}
    response = blastoff.respond(fleet, **changed, satellite="BLASTOFF-1", **QUICK)
    assert (response.study.half_angle, response.study.swath_km) == (None, 900)
    assert len(response.satellites[0].flyovers) == 2 and 23.5 < response.first_view_h < 48.5

    own = blastoff.RespondStudy(constellation=fleet, every_h=30, daylight=True)
    assert (own.half_angle, own.days, own.watch_h, own.awaits_campaign) == (25, 7, (), False)
    plain = blastoff.RespondStudy(constellation=fleet, as_designed=False)
    assert (plain.names_a_sensor, plain.days, plain.passes) == (False, 7, "ascending")


def test_a_design_with_no_sensor_is_flown_overhead_for_its_own_days_and_passes(tmp_path):
    design = blastoff.saa(latitudes_deg=(44.6, 44.6), satellites=1, days=1, **SMALL)
    response = blastoff.respond(design.export(tmp_path / "fleet.json"), workers=1)
    assert (response.study.days, response.study.passes) == (1, "both")
    assert len(response.satellites[0].flyovers) == 3


def test_released_files_bring_no_campaign(tmp_path):
    samples = ROOT / "tests/samples/v1"
    blastoff.export(samples / "result.json", to=tmp_path / "fleet.json")
    for path in (samples / "constellation.json", tmp_path / "fleet.json"):
        study = blastoff.RespondStudy(constellation=path)
        assert (study.names_a_sensor, study.days, study.passes) == (False, 7, "ascending")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"campaign": {"passes": "twice", "days": 2}}, "passes = 'twice'"),
        ({"campaign": {"passes": "both"}}, "days = None"),
        ({"campaign": []}, "must both be objects"),
        ({"sensor": {"half_angle": 120}}, "half-angle = 120"),
        ({"sensor": {"half_angel": 30}}, "half-angle"),
    ],
)
def test_a_damaged_campaign_is_named(fleet, tmp_path, change, message):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads(fleet.read_text()) | change))
    with pytest.raises(blastoff.InputError, match=f"bad.json.*{message}"):
        blastoff.respond(tmp_path / "bad.json")


@pytest.mark.parametrize("watch_h", [(30,), (30, 20), (0, 24 * 91)])
def test_a_watch_needs_a_start_and_a_later_end(watch_h):
    with pytest.raises(blastoff.InputError, match="watch-h"):
        blastoff.RespondStudy(half_angle=30, watch_h=watch_h)


def test_the_page_gives_the_hours_that_were_watched(fleet, tmp_path):
    response = blastoff.respond(fleet, lat=44.6, lon=20, **QUICK)
    response.save(tmp_path)
    span = "h, from {:g} to {:g} h".format(*response.study.watch_h)
    assert span in (tmp_path / "report.html").read_text()
