"""A sensor's band, against the closest approach of a track on a turning sphere."""

import numpy as np
import pytest
from pytest import approx

from blastoff.manoeuvre.bands import band_min
from blastoff.manoeuvre.campaign import Campaign
from blastoff.manoeuvre.station import radius_km
from tests.simulator import RADIUS, off_nadir_deg


def least_off_nadir_deg(campaign, lat_deg, inclination_deg, late_min):
    lat, i = np.radians([lat_deg, inclination_deg])
    at_b = np.arcsin(np.sin(lat) / np.sin(i))
    under_b = np.arctan2(np.cos(i) * np.sin(at_b), np.cos(at_b))
    times_min = late_min + np.linspace(-8, 8, 801)
    u = at_b + 2 * np.pi * 15 * (times_min - late_min) / campaign.day_min
    lon = under_b + 2 * np.pi * times_min / campaign.day_min
    orbit = np.column_stack([np.cos(u), np.sin(u) * np.cos(i), np.sin(u) * np.sin(i)])
    site = np.column_stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.full_like(lon, np.sin(lat))]
    )
    k = np.argmin(np.linalg.norm(orbit - site, axis=1))
    return off_nadir_deg(radius_km(15, inclination_deg) * orbit[k], RADIUS * site[k])


@pytest.mark.parametrize(
    ("lat_deg", "inclination_deg"), [(0, 87.85), (44, 87.85), (-68, 97.6), (30, 51.6), (50.5, 51.6)]
)
def test_the_cones_edge_is_met_on_the_bands_narrower_side(lat_deg, inclination_deg):
    campaign = Campaign(half_angle=30, inclination_deg=inclination_deg)
    width_min = band_min(campaign, lat_deg, inclination_deg)
    edges_deg = [
        least_off_nadir_deg(campaign, lat_deg, inclination_deg, side * width_min)
        for side in (-1, 1)
    ]
    assert 29.8 < max(edges_deg) < 30.01


def test_a_swath_is_the_cone_that_spans_it():
    central = np.arcsin(radius_km(15, 88) / RADIUS * np.sin(np.radians(30))) - np.radians(30)
    by_swath = band_min(Campaign(swath_km=2 * RADIUS * central), 40, 88)
    assert by_swath == approx(band_min(Campaign(half_angle=30), 40, 88))


def test_a_sun_synchronous_orbit_has_the_solar_day():
    """Fifteen revolutions a day are at 561 km and 97.6 degrees, as any table of such orbits has."""
    campaign = Campaign(half_angle=30, sun_synchronous=True)
    assert campaign.day_min == approx(1440, abs=0.001)
    assert campaign.fixed_inclination_deg == approx(97.64, abs=0.02)
    assert radius_km(15, campaign.fixed_inclination_deg) - RADIUS == approx(561, abs=0.5)
