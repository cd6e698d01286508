from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
import skyfield_data
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from skyfield.api import load, load_file, wgs84
from skyfield.sgp4lib import TEME, theta_GMST1982

from blastoff import InputError
from blastoff.astro.constants import EARTH_RADIUS_KM, J2, TAU
from blastoff.astro.elements import period_s, to_elements, to_mean_elements, to_state
from blastoff.astro.frames import (
    ecef_to_teme,
    geodetic,
    rotation_to_teme,
    site_ecef_km,
    teme_to_ecef,
)
from blastoff.astro.propagation.numerical import propagate
from blastoff.astro.propagation.patterns import repeat_semi_major_axis_km, walker_elements
from blastoff.astro.propagation.secular import (
    circular_rates_rad_s,
    drift,
    nodal_day_s,
    nodal_period_s,
    nodal_semi_major_axis_km,
)
from blastoff.astro.sun import sun_elevation_deg
from blastoff.astro.time import days_since_j2000, gmst_rad
from blastoff.astro.transfers.impulsive import double_hohmann, hohmann_km_s, hohmann_time_s, phasing
from tests.simulator import coast

WHEN = datetime(2024, 5, 9, 8, 48, 20, tzinfo=UTC)
angles = st.floats(0, TAU)
elements = st.builds(
    lambda perigee_km, e, *rest: np.array([perigee_km / (1 - e), e, *rest]),
    st.floats(6700, 9000),
    st.sampled_from([0, 1e-4, 0.01, 0.3, 0.74]),
    st.floats(0, np.pi),
    *[angles] * 3,
)


@given(st.floats(-15000, 20000))
def test_sidereal_time_matches_skyfield(days):
    assert np.sin(gmst_rad(days) - theta_GMST1982(2451545.0, days)[0]) == approx(0, abs=1e-9)


@given(st.floats(-90, 90), st.floats(-179, 179), st.floats(0, 40000))
def test_wgs84_matches_skyfield_and_inverts(lat, lon, height_km):
    place = site_ecef_km(lat, lon, height_km)
    assert place == approx(wgs84.latlon(lat, lon, 1000 * height_km).itrs_xyz.km, abs=1e-6)
    assert site_ecef_km(*geodetic(place)) == approx(place, abs=1e-5)


def test_j2000_axes_match_skyfield():
    theirs = TEME.rotation_at(load.timescale().from_datetime(WHEN))
    assert rotation_to_teme("EME2000", days_since_j2000(WHEN)) == approx(theirs, abs=1e-6)


def test_ground_velocity_is_the_rate_of_ground_position():
    times_s, start = np.array([-0.5, 0, 0.5]), to_state(np.array([7000, 0.01, 1, 2, 3, 4]))
    states, days = propagate(start, times_s, J2), days_since_j2000(WHEN, times_s)
    fixed = teme_to_ecef(states, days)
    assert fixed[1, 3:] == approx(fixed[2, :3] - fixed[0, :3], abs=1e-5)
    assert ecef_to_teme(fixed, days) == approx(states)


def test_the_sun_matches_jpl_de421():
    planets = load_file(Path(skyfield_data.__file__).parent / "data/de421.bsp")
    moments = [WHEN + timedelta(days=97.3 * k) for k in range(20)]
    seen = (planets["earth"] + wgs84.latlon(44.6, -110.5)).at(
        load.timescale().from_datetimes(moments)
    )
    theirs = seen.observe(planets["sun"]).apparent().altaz()[0].degrees
    ours = sun_elevation_deg(44.6, -110.5, [days_since_j2000(moment) for moment in moments])
    assert ours == approx(theirs, abs=0.02)
    planets.close()


def test_elements_match_vallado_example_2_5():
    state = np.array([6524.834, 6862.875, 6448.296, 4.901327, 5.533756, -1.976341])
    a, e, *turns = to_elements(state)
    assert (a, e) == approx((36127.343, 0.832853), rel=1e-6)
    assert np.degrees(turns[:3]) == approx([87.870, 227.898, 53.38], abs=0.006)


@given(elements)
def test_elements_and_states_invert(orbit):
    assert to_state(to_elements(to_state(orbit))) == approx(to_state(orbit), abs=1e-4)
    state = to_state(orbit, J2)
    assert to_state(to_mean_elements(state), J2) == approx(state, abs=1e-4)


@given(elements)
def test_two_body_flight_is_keplers(orbit):
    times_s = np.array([86400.0, -5000, 0, 17])
    assert propagate(to_state(orbit), times_s, 0) == approx(
        to_state(drift(orbit, times_s, 0)), abs=1e-4
    )


@pytest.mark.parametrize("inclination", [0.5, 1.107, 1.533, 1.71])
def test_j2_flight_matches_scipy_and_keeps_to_its_mean_elements(inclination):
    orbit = np.array([6950, 0.002, inclination, 1, 2, 3])
    flown = propagate(to_state(orbit, J2), 86400.0, J2)
    assert flown == approx(coast(to_state(orbit, J2), 0, 86400, J2), abs=1e-3)
    assert np.linalg.norm((flown - to_state(drift(orbit, 86400, J2), J2))[:3]) < 3


def test_hohmann_matches_vallado_example_6_1():
    burns = hohmann_km_s(EARTH_RADIUS_KM + 191.34411, EARTH_RADIUS_KM + 35781.34857)
    assert burns == approx((2.457038, 1.478187), abs=2e-6)


@given(st.floats(-1, 1), st.integers(4, 12))
def test_phasing_ends_at_its_slot(lead, revolutions):
    burn, duration_s, _ = phasing(7200.0, lead, revolutions)
    start, slot = (np.array([7200, 0, 1, 0, 0, phase]) for phase in (0, lead))
    end = propagate(to_state(start), duration_s + 1, 0, [0, duration_s], [burn, -burn])
    assert end == approx(to_state(drift(slot, duration_s + 1, 0)), abs=1e-4)


@given(st.floats(6800, 7400), st.floats(6800, 7400), angles)
def test_a_double_hohmann_ends_at_its_slot(from_km, to_km, lead):
    via_km, cost = double_hohmann(from_km, to_km, lead, 86400.0, 1.0, 0.0, 6500.0)
    out_s, back_s = (hohmann_time_s(via_km, end_km, 1.0, 0.0) for end_km in (from_km, to_km))
    times_s = 0, out_s, 86400 - back_s, 86400
    burns = *hohmann_km_s(from_km, via_km), *hohmann_km_s(via_km, to_km)
    end = propagate(to_state(np.array([from_km, 0, 1, 0, 0, 0])), 86401.0, 0, times_s, burns)
    assert end == approx(to_state(drift(np.array([to_km, 0, 1, 0, 0, lead]), 86401, 0)), abs=1e-3)
    assert cost == approx(np.abs(burns).sum())


def test_a_sun_synchronous_orbit_turns_once_a_year():
    node_rate = circular_rates_rad_s(EARTH_RADIUS_KM + 705, np.radians(98.2), J2)[0]  # Aura
    assert TAU / node_rate / 86400 == approx(365.24, rel=0.003)


@pytest.mark.parametrize("inclination", np.radians([60, 87.85, 98]))
def test_a_repeat_orbit_retraces_its_ground_track(inclination):
    semi_major_axis_km = repeat_semi_major_axis_km(15, inclination, J2)
    times_s = np.array([0, nodal_day_s(semi_major_axis_km, inclination, J2)])
    states = propagate(
        to_state(np.array([semi_major_axis_km, 0, inclination, 0, 0, 1]), J2), times_s, J2
    )
    first, last = teme_to_ecef(states[:, :3], days_since_j2000(WHEN, times_s))
    assert np.linalg.norm(last - first) < 1
    assert nodal_semi_major_axis_km(
        nodal_period_s(semi_major_axis_km, inclination, J2), inclination, J2
    ) == approx(semi_major_axis_km)
    assert period_s(repeat_semi_major_axis_km(15, inclination, 0)) == approx(86164.09 / 15)


def test_walker_24_3_1_is_galileo():
    pattern = np.degrees(walker_elements(24, 3, 1, 29600.0, np.radians(56))[:, [3, 5]])
    assert pattern[[0, 1, 8, 16]] == approx(np.array([[0, 0], [0, 45], [120, 15], [240, 30]]))
    with pytest.raises(InputError, match="divide"):
        walker_elements(25, 3, 1, 29600.0, 1.0)
