"""Small synthetic fleets, and the independent check of a response's views."""

from datetime import datetime

import numpy as np
from pytest import approx

from tests import simulator

AT = "2026-07-04T06:00:00Z"


def fleet_file(folder, *rows):
    """Each row is altitude, inclination, node and phase, and perhaps eccentricity."""
    lines = ["name,epoch,altitude_km,inclination,raan,mean_anomaly,e,argp"]
    lines += [f"S{k},{AT},{','.join(map(str, [*row, 0.001][:5]))},0" for k, row in enumerate(rows)]
    (folder / "fleet.csv").write_text("\n".join(lines) + "\n")
    return folder / "fleet.csv"


def longest_gap_h(times_s, days):
    return np.diff([0, *sorted(times_s), 86400 * days]).max() / 3600


def assert_views_hold(printed, place_of=None):
    """Fly every satellite in SciPy, and look at each view that it claims."""
    inputs, epoch = printed["inputs"], datetime.fromisoformat(printed["epoch_utc"])
    places = {
        target["name"]: (target["lat_deg"], target["lon_deg"]) for target in printed["targets"]
    }
    for satellite in (s for s in printed["satellites"] if s["flyovers"]):
        states = simulator.j2_states(satellite, [view["time_s"] for view in satellite["flyovers"]])
        for view, state in zip(satellite["flyovers"], states, strict=True):
            place = place_of(view["time_s"]) if place_of else places[view["target"]]
            site_km = simulator.site_km(*place, epoch, view["time_s"])
            angle_deg = simulator.off_nadir_deg(state[:3], site_km)
            assert angle_deg == approx(view["off_nadir_deg"], abs=0.02)
            assert angle_deg <= inputs["half_angle"] and np.linalg.norm(state[:3] - site_km) < 1500
            sun_deg = simulator.sun_elevation_deg(*place, datetime.fromisoformat(view["time_utc"]))
            assert sun_deg == approx(view["sun_elevation_deg"], abs=0.03)
            assert not inputs["daylight"] or sun_deg > inputs["sun_elevation"] - 0.03
            assert not inputs["night"] or sun_deg < inputs["sun_elevation"] + 0.03
    for target in printed["targets"]:
        views = [
            v for s in printed["satellites"] for v in s["flyovers"] if v["target"] == target["name"]
        ]
        gap_h = longest_gap_h([view["time_s"] for view in views], target["end_h"] / 24)
        assert target["longest_gap_h"] == approx(gap_h)
        assert printed["status"] != "complete" or gap_h <= (inputs["every_h"] or np.inf)
