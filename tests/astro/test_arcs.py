"""The one evaluation of arcs and the one interpolator, against numerical propagation."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.interpolate import CubicHermiteSpline

from blastoff.astro.constants import DAY_S, EARTH_RATE_RAD_S, J2
from blastoff.astro.elements import to_mean_elements, to_state
from blastoff.astro.interpolation import hermite_spline, position_between, spline_at
from blastoff.astro.propagation.arcs import (
    ARC_COLUMNS,
    ARG_LATITUDE,
    BURN,
    TIME,
    TRACK_COLUMNS,
    TRACK_TIME,
    fill_track,
    first_arc,
)
from blastoff.astro.propagation.numerical import propagate
from blastoff.astro.transfers.hohmann_arcs import add_transfer_with_wait

SPAN_S = 3 * DAY_S


def orbit(e, inclination_deg):
    return np.array([7000.0, e, math.radians(inclination_deg), 1.0, 2.0, 3.0])


def track_lead_km(elements):
    """How far the track is ahead of the propagated orbit, over the last two revolutions."""
    track = np.empty((1400, TRACK_COLUMNS))
    count = fill_track(first_arc(elements)[None], elements[2], 0.0, SPAN_S, track)
    track = track[count - 58 : count]
    times_s = track[:, TRACK_TIME]
    xy = (track[:, 0] + 1j * track[:, 1]) * np.exp(1j * EARTH_RATE_RAD_S * times_s)
    states = propagate(to_state(elements, J2), times_s, J2)
    apart_km = np.column_stack([xy.real, xy.imag, track[:, 2]]) - states[:, :3]
    forward = states[:, 3:] / np.linalg.norm(states[:, 3:], axis=1, keepdims=True)
    return (apart_km * forward).sum(axis=1).mean()


@pytest.mark.parametrize("inclination_deg", [20, 98])
def test_eccentricity_adds_no_drift_along_the_track(inclination_deg):
    """At a circular orbit's rates it would add 3 km and 1.6 km."""
    circular_km, eccentric_km = (track_lead_km(orbit(e, inclination_deg)) for e in (0, 0.02))
    assert eccentric_km == approx(circular_km, abs=0.5)


def test_eccentricity_adds_no_drift_between_burns():
    def lead_km(elements):
        arcs = np.vstack([first_arc(elements), np.empty((4, ARC_COLUMNS))])
        add_transfer_with_wait(arcs, elements[2], 7005.0, 7000.0, SPAN_S)
        burns = arcs[1:, TIME], arcs[1:, BURN]
        end = to_mean_elements(propagate(to_state(elements, J2), arcs[-1, TIME], J2, *burns))
        return 7000 * math.remainder(arcs[-1, ARG_LATITUDE] - end[4] - end[5], math.tau)

    assert lead_km(orbit(0.02, 98)) == approx(lead_km(orbit(0, 98)), abs=0.6)


def test_both_readings_of_the_interpolator_are_scipys():
    times_s = 200.0 * np.arange(30)
    states = propagate(to_state(orbit(0.01, 60), J2), times_s, J2)
    theirs = CubicHermiteSpline(times_s, states[:, :3], states[:, 3:])
    spline = hermite_spline(states[:, :3], states[:, 3:], 200.0)
    for time_s in np.random.default_rng(0).uniform(0, times_s[-1], 20):
        position_km, velocity_km_s = spline_at(spline, 200.0, time_s)
        assert position_km == approx(theirs(time_s), abs=1e-8)
        assert velocity_km_s == approx(theirs(time_s, 1), abs=1e-10)
        k, share = divmod(time_s / 200, 1)
        assert position_between(states, int(k), 200.0, share) == approx(theirs(time_s), abs=1e-8)
        assert math.dist(position_km, propagate(states[0], time_s, J2)[:3]) < 0.05
