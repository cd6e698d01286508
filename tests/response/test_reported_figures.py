"""The figures beside a plan, against flying it in SciPy and adding up its burns."""

import numpy as np
import pytest
from pytest import approx

import blastoff
from tests.simulator import FLATTENING, J2, RADIUS, coast, sub_point

ALARM = {"lat": 60, "lon": 20, "days": 1, "workers": 1}


@pytest.fixture(scope="module")
def response():
    return blastoff.respond(**ALARM)


def test_a_flyovers_altitude_is_above_the_ellipsoid(response):
    plan = response.satellites[0]
    flyover, state, now_s = plan.flyovers[0], [*plan.position_km, *plan.velocity_km_s], 0.0
    for burn in plan.burns:
        if burn.time_s < flyover.time_s:
            state, now_s = coast(state, now_s, burn.time_s, J2), burn.time_s
            state[3:] *= 1 + burn.dv_m_s / 1000 / np.linalg.norm(state[3:])
    position_km = coast(state, now_s, flyover.time_s, J2)[:3]
    lat, _ = sub_point(position_km, response.epoch_utc, flyover.time_s)
    normal_km = RADIUS / np.sqrt(1 - FLATTENING * (2 - FLATTENING) * np.sin(lat) ** 2)
    height_km = np.hypot(*position_km[:2]) / np.cos(lat) - normal_km
    assert flyover.altitude_km == approx(height_km, abs=0.05)


def test_a_comparison_charges_a_fleet_for_every_satellites_burns(response):
    comparison = blastoff.compare(**ALARM)
    assert "a built-in design of two satellites stands in" in comparison.notes[0]
    dv_m_s = {fleet.name: fleet.dv_m_s for fleet in comparison.fleets}
    burns = response.to_frame("burns")
    assert burns.satellite.nunique() == 2
    assert dv_m_s["One flyover a day"] == approx(burns.dv_m_s.abs().sum())
    assert dv_m_s["Same fleet, coasting"] == 0
