"""Where a schedule tells the stations to point, and how well it says the orbit is known."""

import pytest
from pytest import approx
from skyfield.api import load, wgs84
from skyfield.positionlib import Geocentric
from skyfield.sgp4lib import TEME
from skyfield.units import Distance, Velocity

import vlcga


@pytest.fixture(scope="module")
def result():
    return vlcga.track(hours=1.5, cost=0.1, generations=3, velocity_sigma_km_s=1e-4, workers=1)


def test_the_schedule_points_where_skyfield_sees_the_satellite(result):
    orbit, timescale = result.problem.orbit, load.timescale()
    stations = result.to_frame("stations").set_index("name")
    assert max(row["azimuth_deg"] for row in result.schedule) > 180
    for row in result.schedule:
        when = timescale.from_datetime(row["time_utc"])
        state = orbit.states((row["time_utc"] - orbit.start).total_seconds())
        vectors = Distance(km=state[:3]), Velocity(km_per_s=state[3:])
        satellite = Geocentric.from_time_and_frame_vectors(when, TEME, *vectors)
        satellite.center = 399
        site = wgs84.latlon(stations.lat_deg[row["station"]], stations.lon_deg[row["station"]])
        elevation, azimuth, distance = (satellite - site.at(when)).frame_latlon(site)
        expected = azimuth.degrees, elevation.degrees, distance.km
        assert (row["azimuth_deg"], row["elevation_deg"], row["range_km"]) == approx(
            expected, abs=0.05
        )


def test_the_sigmas_are_the_roots_of_the_linear_covariances_trace(result):
    (plan,) = result.to_dict()["front"]
    variance = plan["position_sigma_km"] ** 2 + plan["velocity_sigma_km_s"] ** 2
    assert variance == approx(plan["filter_trace_km2"])
    assert variance == approx(plan["linear_trace_km2"], rel=0.05)
