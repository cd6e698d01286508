"""`access` for orbits in the equator's plane, where a window's length has a closed form."""

import math

import pytest
from pytest import approx

from tests.simulator import FLATTENING, MU, RADIUS

EARTH_RATE_RAD_S = 7.2921159e-5
ELEMENTS = "name,epoch,gravity,altitude_km,e,inclination,raan,argp,mean_anomaly\n"


@pytest.fixture
def access(cli, tmp_path):
    """Sites are rows of latitude and height at 0 east, which no satellite sees at the start."""

    def windows(*flags, altitudes_km=(600,), sites=((0, 0),), eccentricity=0, days=0.05):
        orbit, places = tmp_path / "orbit.csv", tmp_path / "sites.csv"
        rows = (f"h{km},2020-01-01,two-body,{km},{eccentricity},0,0,0,0\n" for km in altitudes_km)
        orbit.write_text(ELEMENTS + "".join(rows))
        rows = (f"at {lat},{lat},0,{height_m}\n" for lat, height_m in sites)
        places.write_text("name,lat,lon,height_m\n" + "".join(rows))
        words = "--orbit", orbit, "--sites", places, "--days", days, "--min-elevation", 0
        return cli("ground-stations", "access", *words, *flags, "--json")["windows"]

    return windows


def crossing_s(reach_rad, altitude_km=600, lat_deg=0):
    """How long a site stays within an Earth-central angle of the satellite."""
    off_track = math.atan((1 - FLATTENING) ** 2 * math.tan(math.radians(lat_deg)))
    along_track = math.acos(math.cos(reach_rad) / math.cos(off_track))
    return 2 * along_track / (math.sqrt(MU / (RADIUS + altitude_km) ** 3) - EARTH_RATE_RAD_S)


def durations_s(windows, key="site"):
    by_key = {window[key]: window["duration_s"] for window in windows}
    assert len(by_key) == len(windows)
    return by_key


@pytest.mark.parametrize("swath_km", [20, 185, 2330])
def test_a_swath_is_as_wide_on_the_ground_from_every_altitude(access, swath_km):
    windows = access("--swath-km", swath_km, altitudes_km=(400, 1200))
    expected = {f"h{km}": crossing_s(swath_km / 2 / RADIUS, km) for km in (400, 1200)}
    assert durations_s(windows, "satellite") == approx(expected, abs=0.01)


def test_a_swath_reaches_half_its_width_to_either_side(access):
    """A degree of latitude is 110.57 km at the equator, so 200 km is 1.809 degrees."""
    windows = access("--swath-km", 400, sites=[(lat, 0) for lat in (-1.82, -1.8, 1, 1.8, 1.82)])
    expected = {f"at {lat}": crossing_s(200 / RADIUS, lat_deg=lat) for lat in (-1.8, 1, 1.8)}
    assert durations_s(windows) == approx(expected, abs=0.05)


def test_a_swath_wider_than_the_horizon_is_no_limit(access):
    (window,) = access("--swath-km", 9000)
    assert window["duration_s"] == approx(crossing_s(math.acos(RADIUS / (RADIUS + 600))), abs=0.01)


def test_on_an_ellipse_a_swath_is_the_cone_at_the_mean_radius(access):
    axis_km, e, edge_rad = RADIUS + 900, 0.05, 250 / RADIUS
    depth_km = axis_km * (1 + e**2 / 2) - RADIUS * math.cos(edge_rad)
    half_angle_deg = math.degrees(math.atan(RADIUS * math.sin(edge_rad) / depth_km))
    ten_periods = 10 * math.tau * math.sqrt(axis_km**3 / MU) / 86400
    orbit = {"altitudes_km": (900,), "eccentricity": e, "days": ten_periods}
    by_swath, by_cone = (
        [window["duration_s"] for window in access(*flags, **orbit)]
        for flags in (("--swath-km", 500), ("--half-angle", half_angle_deg))
    )
    assert len(by_swath) >= 9 and by_swath == approx(by_cone, rel=1e-3)


@pytest.mark.parametrize(("more_s", "kept"), [(-0.1, (0, 1)), (0.1, (0,))])
def test_only_windows_of_the_least_duration_are_kept_and_they_stay_whole(access, more_s, kept):
    lengths_s = {lat: crossing_s(200 / RADIUS, lat_deg=lat) for lat in (0, 1, 1.5)}
    flags = "--swath-km", 400, "--min-duration-s", lengths_s[1] + more_s
    windows = access(*flags, sites=[(lat, 0) for lat in lengths_s])
    assert durations_s(windows) == approx({f"at {lat}": lengths_s[lat] for lat in kept}, abs=0.02)


def test_a_least_duration_that_no_window_has_leaves_none(access):
    assert access("--min-duration-s", 3600) == []


def test_a_mountain_site_has_its_horizon_at_its_own_height(access):
    (window,) = access(sites=[(0, 4000)])
    reach_rad = math.acos((RADIUS + 4) / (RADIUS + 600))
    assert window["duration_s"] == approx(crossing_s(reach_rad), abs=0.01)
