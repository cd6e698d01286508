"""Case 1 of AstroReason-Bench, flown in SciPy's integrator and stepped every 2 seconds."""

import json

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from skyfield.api import load, wgs84

import blastoff
from tests.simulator import J2, motion
from tests.sizing.flying import QUICK

pytestmark = pytest.mark.system
TIMES_S = np.arange(0.0, 2 * 86400, 2.0)


def earth_fixed_km(orbit):
    start = orbit.states(orbit.epoch)
    flight = solve_ivp(motion, TIMES_S[[0, -1]], start, "DOP853", TIMES_S, args=(J2,), rtol=1e-9)
    angle = load.timescale().from_datetime(orbit.epoch).gmst * np.pi / 12 + 7.2921159e-5 * TIMES_S
    xy = (flight.y[0] + 1j * flight.y[1]) * np.exp(-1j * angle)
    return np.column_stack([xy.real, xy.imag, flight.y[2]])


def view_middles_s(track_km, target):
    sight = track_km - wgs84.latlon(target["latitude_deg"], target["longitude_deg"]).itrs_xyz.km
    range_km = np.linalg.norm(sight, axis=1)
    nadir_cos = (sight * track_km).sum(axis=1) / range_km / np.linalg.norm(track_km, axis=1)
    seen = (range_km < 1000) & (nadir_cos > np.cos(np.radians(25)))
    edges_s = 2.0 * np.flatnonzero(np.diff(np.r_[0, seen, 0])).reshape(-1, 2)
    return edges_s[edges_s[:, 1] - edges_s[:, 0] >= 30].mean(axis=1)


def test_eight_satellites_leave_no_gap_of_eight_hours(public_data, tmp_path):
    mission = json.loads((public_data / "revisit/case_0001_mission.json").read_text())
    rows = [f"{t['latitude_deg']},{t['longitude_deg']}\n" for t in mission["targets"]]
    (tmp_path / "targets.csv").write_text("lat,lon\n" + "".join(rows))
    case = {"start": mission["horizon_start"], "days": 2, "altitude_km": "500,850"}
    case |= {"half_angle": 25, "max_range": 1000, "min_duration_s": 30, "target_elevation": 20}
    result = blastoff.size(
        targets=tmp_path / "targets.csv", satellites=8, share=1, within_h=8, **case, **QUICK
    )
    result.save(tmp_path)
    tracks = [earth_fixed_km(o) for o in blastoff.read_orbits(tmp_path / "constellation.json")]
    longest_s = 0.0
    for target in mission["targets"]:
        times_s = np.concatenate([[0, 2 * 86400], *(view_middles_s(t, target) for t in tracks)])
        longest_s = max(longest_s, np.diff(np.sort(times_s)).max())
    assert longest_s == pytest.approx(3600 * result.longest_gap_h, abs=5) and longest_s <= 8 * 3600
