"""The access engine against one-second sampling of the definitions, and against Skyfield."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import WGS72, Satrec
from skyfield.api import EarthSatellite, load, wgs84

from blastoff.astro.frames import geodetic, site_ecef_km, teme_to_ecef, zenith_ecef
from blastoff.astro.propagation.orbit import KeplerOrbit, Sgp4Orbit
from blastoff.astro.sun import sun_elevation_deg
from blastoff.astro.time import days_since_j2000
from blastoff.astro.visibility.access import (
    Ground,
    Limits,
    find_windows,
    sample_times_s,
    windows_of_states,
)
from blastoff.core.errors import InputError

START = datetime(2020, 1, 1, tzinfo=UTC)
DAY = 86400


def element_set(per_day, eccentricity, inclination_deg, perigee_deg=0.0, bstar=1e-5):
    record = Satrec()
    angles = np.radians([perigee_deg, inclination_deg, 10.0])
    rate = per_day * 2 * np.pi / 1440
    record.sgp4init(WGS72, "i", 1, 25568.0, bstar, 0, 0, eccentricity, *angles, rate, 0.5)
    return Sgp4Orbit("test", START, record)


LOW = element_set(15.2, 0.001, 97.4)
ORBITS = {
    "low": LOW,
    "molniya": element_set(2.006, 0.72, 63.4, 270),
    "transfer": element_set(2.25, 0.73, 27, 180),
    "geostationary": element_set(1.00274, 0.0002, 0.05),
    "inclined geosynchronous": element_set(1.00274, 0.07, 43, 270),
}
SITES = np.array([(65.13, -147.47), (44.6, -110.5), (0, -60), (-33.9, 18.4), (90, 0), (21, 180)])


def fixed_km(orbit, times_s):
    return teme_to_ecef(orbit.states(START, times_s)[:, :3], days_since_j2000(START, times_s))


def elevation_deg(position_km, lat, lon):
    sight = position_km - site_ecef_km(lat, lon)
    sine = np.sum(sight * zenith_ecef(lat, lon), axis=-1) / np.linalg.norm(sight, axis=-1)
    return np.degrees(np.arcsin(sine))


def assert_same_seconds(found, site, in_view):
    """Every second sampled is inside a window exactly when it should be, save at an edge."""
    mine = found.take(found.site == site)
    times_s = np.arange(len(in_view))
    inside = np.searchsorted(mine.start_s, times_s, "right") > np.searchsorted(mine.end_s, times_s)
    edges_s = np.concatenate([mine.start_s, mine.end_s, [-9]])
    assert all(np.abs(edges_s - t).min() < 0.05 for t in np.flatnonzero(inside != in_view))


@pytest.mark.parametrize("name", ORBITS)
def test_no_pass_is_lost_against_sampling(name):
    position_km = fixed_km(ORBITS[name], np.arange(DAY + 1.0))
    elevations = [elevation_deg(position_km, *site) for site in SITES]
    for mask in (-2, 0, 10, 70):
        found = find_windows([ORBITS[name]], START, DAY, Ground.fixed(*SITES.T), Limits(mask))
        assert len(found) or mask == 70
        for site, sampled in enumerate(elevations):
            assert_same_seconds(found, site, sampled >= mask)
        for site, a, b, peak in zip(
            found.site, found.start_s, found.end_s, found.max_elevation_deg, strict=True
        ):
            highest = elevations[site][int(np.ceil(a)) : int(b) + 1].max(initial=mask)
            assert highest - 1e-3 <= peak <= highest + 0.2


@pytest.mark.parametrize("mask", [0, 10, 70])
@pytest.mark.parametrize("name", ["low", "molniya", "transfer", "inclined geosynchronous"])
def test_edges_are_within_a_second_of_skyfield(name, mask):
    """With UT1 = UTC in both. A distant satellite's slow edges are sensitive to that."""
    scale = load.timescale(delta_t=69.184)
    satellite = EarthSatellite.from_satrec(ORBITS[name].satrec, scale)
    lat, lon, _ = geodetic(fixed_km(ORBITS[name], np.array([30_000.0]))[0])
    found = find_windows([ORBITS[name]], START, DAY, Ground.fixed(lat + 1, lon, 1.5), Limits(mask))
    site = wgs84.latlon(lat + 1, lon, 1500)
    edges_s = np.sort([t for t in (*found.start_s, *found.end_s) if 0 < t < DAY])
    begin, end = scale.utc(2020, 1, 1), scale.utc(2020, 1, 2)
    times, kinds = satellite.find_events(site, begin, end, mask)
    assert len(found)
    assert all(np.abs(edges_s - t).min() < 1 for t in (times[kinds != 1] - begin) * DAY)
    # Skyfield's own search misses edges of long passes, so its elevations are the second check.
    before, after = (
        (satellite - site).at(scale.utc(2020, 1, 1, 0, 0, edges_s + shift)).altaz()[0].degrees
        for shift in (-1, 1)
    )
    assert np.all((before - mask) * (after - mask) < 0)


def test_grazing_pass_of_under_a_second_is_found():
    ground = Ground.fixed(44.6, -110.5)
    passes = find_windows([LOW], START, DAY, ground, Limits(0))
    for peak_s, peak_deg in zip(passes.peak_s, passes.max_elevation_deg, strict=True):
        grazing = find_windows([LOW], START, DAY, ground, Limits(peak_deg - 1e-6))
        (row,) = np.flatnonzero(np.abs(grazing.peak_s - peak_s) < 1)
        assert 0 < grazing.end_s[row] - grazing.start_s[row] < 1


def test_pass_under_way_is_cut_at_either_end_or_covers_everything():
    ground = Ground.fixed(44.6, -110.5)
    whole = find_windows([LOW], START, DAY, ground, Limits(0))
    rise, fall = round(whole.start_s[0]), whole.end_s[0]
    for begin, length, expected in (
        (rise + 20, 1500, (0, fall - rise - 20)),
        (rise - 100, 130, (whole.start_s[0] - rise + 100, 130)),
        (rise + 20, 30, (0, 30)),
    ):
        part = find_windows([LOW], START + timedelta(seconds=begin), length, ground, Limits(0))
        assert [*part.start_s, *part.end_s] == pytest.approx(expected, abs=0.01)


def test_geostationary_satellite_is_one_window():
    orbit = ORBITS["geostationary"]
    lon = geodetic(fixed_km(orbit, np.zeros(1))[0])[1]
    found = find_windows([orbit], START, 7 * DAY, Ground.fixed(30, [lon, lon + 180]), Limits(10))
    assert (found.site.tolist(), *found.start_s, *found.end_s) == ([0], 0, 7 * DAY)


@given(st.floats(0, 5000), st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 75))
def test_passes_do_not_change_when_the_start_moves(shift_s, lat, lon, mask):
    ground, shift = Ground.fixed(lat, lon), timedelta(seconds=shift_s)
    first = find_windows([LOW], START, DAY, ground, Limits(mask))
    second = find_windows([LOW], START - shift, DAY + shift_s, ground, Limits(mask))
    ends_s = second.end_s - shift_s
    assert ends_s[ends_s > 0] == pytest.approx(first.end_s, abs=0.05)


def test_decayed_elements_are_refused():
    falling = element_set(16.2, 0.001, 51.6, bstar=0.02)
    with pytest.raises(InputError, match="decayed"):
        find_windows([falling], START + timedelta(days=300), DAY, Ground.fixed(0, 0), Limits())


@pytest.mark.parametrize("name", ["low", "transfer"])
def test_range_cone_and_light_against_sampling(name):
    times_s = np.arange(2 * DAY + 1.0)
    position_km, total = fixed_km(ORBITS[name], times_s), np.zeros(5)
    for lat, lon in SITES[1:4]:
        sight = position_km - site_ecef_km(lat, lon)
        range_km = np.linalg.norm(sight, axis=1)
        cosine = (
            np.sum(sight * position_km, axis=1) / range_km / np.linalg.norm(position_km, axis=1)
        )
        cone_deg, up = np.degrees(np.arccos(cosine)), elevation_deg(position_km, lat, lon) >= 0
        sun_deg = sun_elevation_deg(lat, lon, days_since_j2000(START, times_s))
        reach, cone = np.median(range_km[up]), np.median(cone_deg[up])
        cases = [
            (Limits(max_range_km=reach), range_km <= reach),
            (Limits(half_angle_deg=cone), cone_deg <= cone),
            (Limits(min_sun_elevation_deg=5), sun_deg >= 5),
            (Limits(max_sun_elevation_deg=-6), sun_deg <= -6),
            (
                Limits(0, reach, cone + 3, -60),
                (range_km <= reach) & (cone_deg <= cone + 3) & (sun_deg >= -60),
            ),
        ]
        for k, (limits, allowed) in enumerate(cases):
            found = find_windows([ORBITS[name]], START, 2 * DAY, Ground.fixed(lat, lon), limits)
            assert_same_seconds(found, 0, up & allowed)
            total[k] += len(found)
    assert total.all()


def test_storm_is_followed_across_the_date_line_and_only_while_it_lasts():
    track = Ground.moving(np.array([3000.0, 80_000.0]), np.zeros(2), np.array([170.0, -172.0]))
    ground = Ground.join([Ground.fixed(0, 0), track])
    orbit = element_set(14, 0.001, 5)
    found = find_windows([orbit], START, DAY, ground, Limits(20))
    times_s = np.arange(DAY + 1.0)
    lon = np.interp(times_s, [3000, 80_000], [170, 188])
    seen = elevation_deg(fixed_km(orbit, times_s), 0 * lon, lon) >= 20
    assert np.count_nonzero(found.site == 1) > 8
    assert_same_seconds(found, 1, seen & (times_s >= 3000) & (times_s <= 80_000))


def test_arrays_workers_and_masks_by_site_give_the_same_windows():
    rng = np.random.default_rng(0)
    ground = Ground.fixed(rng.uniform(-90, 90, 300), rng.uniform(-180, 180, 300))
    orbit = KeplerOrbit("polar", START, np.array([6978.0, 0, 1.57, 0, 0, 0]), "two-body")
    limits = Limits(np.tile([5.0, 40.0], 150))
    alone = find_windows([orbit], START, DAY, ground, limits, workers=1)
    states = orbit.states(START, sample_times_s(DAY))[None]
    shared = windows_of_states(states, START, DAY, ground, limits, workers=3)
    assert np.array_equal(alone.site, shared.site)
    assert np.array_equal(alone.end_s, shared.end_s)
    high = find_windows([orbit], START, DAY, ground, replace(limits, min_elevation_deg=40))
    assert np.array_equal(alone.end_s[alone.site % 2 == 1], high.end_s[high.site % 2 == 1])
