"""Averaged decay, against flights with real forces."""

from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from blastoff.astro.decay import Decay
from blastoff.astro.elements import to_mean_elements
from blastoff.astro.propagation.dynamics import DecayError, Dynamics, Firing
from blastoff.astro.propagation.orbit import KeplerOrbit
from tests.simulator import MU, RADIUS

# The air is densest near the equinoxes and thinnest in July. These dates cancel that.
DATES = [datetime(2026, month, 15, tzinfo=UTC) for month in (1, 4, 7, 10)]


def flight(altitude_km, inclination_deg, date, dynamics, burns=(), node=0.0):
    elements = np.array([RADIUS + altitude_km, 0, np.radians(inclination_deg), node, 0, 0])
    state = KeplerOrbit("S", date, elements, "j2").states(date)
    return dynamics.orbit("S", date, state, burns)


@pytest.mark.parametrize(
    ("altitude_km", "inclination_deg", "f107"), [(540, 88, 150), (400, 30, 90)]
)
def test_the_rate_is_that_of_a_flight(altitude_km, inclination_deg, f107):
    def height_km(date, node, ballistic):
        dynamics = Dynamics("full", ballistic, f107)
        orbit = flight(altitude_km, inclination_deg, date, dynamics, node=node)
        return to_mean_elements(orbit.states(date, 21_000.0))[0]

    nodes = np.radians([0, 135, 270, 45])
    lost_km = [
        height_km(*case, 0.0) - height_km(*case, 0.022) for case in zip(DATES, nodes, strict=True)
    ]
    decay = Decay(0.022, inclination_deg, f107)
    rate_km_day = np.mean(lost_km) * 86400 / 21_000
    assert decay.rate_km_day(altitude_km) == approx(rate_km_day, rel=0.06)
    a = RADIUS + altitude_km
    climb_m_s = 1000 * (np.sqrt(MU / (a - rate_km_day)) - np.sqrt(MU / a))
    assert decay.make_up_m_s_year(altitude_km) == approx(365.25 * climb_m_s, rel=0.06)


def test_the_lifetime_is_the_integral_of_the_rate():
    decay, altitudes_km = Decay(0.022, 97.7), np.linspace(100, 550, 5000)
    days = np.trapezoid(1 / decay.rate_km_day(altitudes_km), altitudes_km)
    assert decay.lifetime_years(np.array([550, 100])) == approx([days / 365.25, 0], rel=1e-3)


def test_the_disposal_burn_brings_a_flight_down_in_time():
    """A very light satellite, so that the flight is short."""
    decay, date, days = Decay(1.0, 88), datetime(2026, 5, 25, tzinfo=UTC), 4
    assert decay.lifetime_years(500) > 3 * days / 365.25
    burn = Firing(0.0, -decay.disposal_m_s(500, days / 365.25))
    orbit = flight(500, 88, date, Dynamics("full", 1.0), [burn])
    orbit.states(date, 0.7 * days * 86400)
    with pytest.raises(DecayError):
        orbit.states(date, 1.3 * days * 86400)


def test_disposal_runs_from_nothing_to_a_direct_entry():
    assert Decay(0.022, 88).disposal_m_s(400, 5) == 0
    high, low = RADIUS + 800, RADIUS + 100
    entry_m_s = 1000 * np.sqrt(MU / high) * (1 - np.sqrt(2 * low / (high + low)))
    assert Decay(0.0, 88).disposal_m_s(800, 5) == approx(entry_m_s)
    assert 0 < Decay(0.022, 88).disposal_m_s(800, 25) < Decay(0.022, 88).disposal_m_s(800, 5)
