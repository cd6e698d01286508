"""EVPI, VSS and the gap, against scoring each choice and against geometry laid out by hand."""

import numpy as np
import pytest
from pytest import approx

import ground_stations

SIDEREAL_DEG = 100.12  # Greenwich's right ascension at the start of 2020
FAST = {"collect_rate": 6, "buffer": 2000, "days": 1, "workers": 1}


@pytest.mark.parametrize("track_deg", [-100, 10, 180])
@pytest.mark.parametrize(("east_deg", "stations"), [(0, ["Pole"]), (30, [])])
def test_the_mean_disaster_lies_midway_between_two(tmp_path, track_deg, east_deg, stations):
    """One northward pass along `track_deg`. A station pays only for a disaster near that track."""
    orbit, fires, sites = (tmp_path / f"{name}.csv" for name in ("orbit", "fires", "sites"))
    orbit.write_text(
        "name,epoch,altitude_km,e,inclination,raan,argp,mean_anomaly\n"
        f"A,2020-01-01,600,0,90,{track_deg + SIDEREAL_DEG},0,0\n"
    )
    west, east = ((track_deg + east_deg + side + 180) % 360 - 180 for side in (-50, 50))
    fires.write_text(f"lat,lon\n10,{west}\n40,{east}\n")
    sites.write_text("name,lat,lon\nPole,89,0\n")
    result = ground_stations.solve(
        orbit=orbit, targets=fires, candidates=sites, days=0.025, value_of_information=True
    )
    assert result.to_dict()["mean_value_stations"] == stations


def test_evpi_is_the_gain_from_choosing_the_station_after_the_disaster(tmp_path):
    fires, sites = tmp_path / "fires.csv", tmp_path / "sites.csv"
    fires.write_text("lat,lon,weight\n35,-110,3\n-30,150,1\n")
    sites.write_text("name,lat,lon\nUtah,40,-112\nSydney,-34,151\n")
    options = FAST | {"targets": fires, "candidates": sites, "buffer": 100}
    scores = (ground_stations.score(stations=name, **options) for name in ("Utah", "Sydney"))
    downloads = np.array([score.to_frame("scenarios").download for score in scores])
    chances = np.array([0.75, 0.25])
    evpi = downloads.max(axis=0) @ chances - (downloads @ chances).max()
    found = ground_stations.solve(build=1, value_of_information=True, **options).to_dict()
    assert evpi > 1
    assert (found["evpi"], found["evpi_upper_bound"]) == approx((evpi, evpi))


def test_a_stopped_search_reports_its_gap_as_a_share_of_the_bound():
    found = ground_stations.solve(time_limit_s=1e-9, **FAST).to_dict()
    assert found["objective"] < 0.999 * found["upper_bound"]
    assert found["gap"] == approx(1 - found["objective"] / found["upper_bound"])
