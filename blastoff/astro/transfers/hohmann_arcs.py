"""Hohmann transfers under J2, written as the last four rows of a satellite's arcs."""

import cmath
import math

import numpy as np

from blastoff.astro.constants import J2
from blastoff.astro.propagation.arcs import (
    ARG_LATITUDE,
    BURN,
    RAAN,
    SEMI_MAJOR_AXIS,
    TIME,
    arc_rates_rad_s,
    eccentricity,
    in_plane,
    oblateness,
    set_arc,
)
from blastoff.astro.propagation.secular import circular_rates_rad_s
from blastoff.astro.transfers.impulsive import burn_km_s, double_hohmann, hohmann_time_s
from blastoff.core.jit import formula, kernel

_SHORTEST_WAIT_S = 1e-3  # keeps the middle burns in order


@kernel
def add_transfer_to_slot(
    arcs: np.ndarray,
    inclination: float,
    start_s: float,
    duration_s: float,
    to_km: float,
    phase_rad: float,
    lowest_km: float,
) -> float:
    """Add the cheapest double Hohmann transfer to a slot, and give its delta-v in km/s.

    The slot had the argument of latitude `phase_rad` at time 0. The delta-v is infinite if no
    phasing orbit serves.
    """
    before = len(arcs) - 5
    _, _, rate = arc_rates_rad_s(arcs, before, inclination)
    satellite_rad = arcs[before, ARG_LATITUDE] + rate * (start_s - arcs[before, TIME])
    slot_rad = phase_rad + circular_rates_rad_s(to_km, inclination, J2)[1] * start_s
    from_km, lead_rad = arcs[before, SEMI_MAJOR_AXIS], slot_rad - satellite_rad
    via_km, cost = double_hohmann(from_km, to_km, lead_rad, duration_s, inclination, J2, lowest_km)
    if cost == math.inf:
        return math.inf
    return _add_burns(arcs, inclination, start_s, duration_s, via_km, to_km)


@kernel
def add_transfer_with_wait(
    arcs: np.ndarray, inclination: float, via_km: float, to_km: float, wait_s: float
) -> None:
    """From time 0, transfer to `via_km`, wait, and transfer again (Hu et al. 2021, equation 1)."""
    out_s = hohmann_time_s(arcs[len(arcs) - 5, SEMI_MAJOR_AXIS], via_km, inclination, J2)
    back_s = hohmann_time_s(via_km, to_km, inclination, J2)
    duration_s = out_s + max(wait_s, _SHORTEST_WAIT_S) + back_s
    _add_burns(arcs, inclination, 0.0, duration_s, via_km, to_km)


@kernel
def _add_burns(
    arcs: np.ndarray,
    inclination: float,
    start_s: float,
    duration_s: float,
    via_km: float,
    to_km: float,
) -> float:
    """Transfer to `via_km` and, ending on time, to `to_km`.

    Gives the delta-v in km/s, which is infinite if the two do not fit in `duration_s`.
    """
    row = len(arcs) - 4
    from_km = arcs[row - 1, SEMI_MAJOR_AXIS]
    out_s = hohmann_time_s(from_km, via_km, inclination, J2)
    back_s = hohmann_time_s(via_km, to_km, inclination, J2)
    if out_s + back_s >= duration_s:
        return math.inf
    out_km, back_km, end_s = (from_km + via_km) / 2, (via_km + to_km) / 2, start_s + duration_s
    times_s = (start_s, start_s + out_s, end_s - back_s, end_s)
    after_km = (out_km, via_km, back_km, to_km)
    cost = 0.0
    for k in range(4):
        _burn(arcs, row + k, times_s[k], after_km[k], out_km if k < 2 else back_km, inclination)
        cost += abs(arcs[row + k, BURN])
    return cost


@formula
def _burn(
    arcs: np.ndarray, row: int, time_s: float, to_km: float, ellipse_km: float, inclination: float
) -> None:
    """Fill `arcs[row]`: coast to `time_s`, and burn onto or off the transfer ellipse."""
    from_km, coast_s = arcs[row - 1, SEMI_MAJOR_AXIS], time_s - arcs[row - 1, TIME]
    raan_rate, perigee_rate, latitude_rate = arc_rates_rad_s(arcs, row - 1, inclination)
    latitude = arcs[row - 1, ARG_LATITUDE] + latitude_rate * coast_s
    e = eccentricity(arcs, row - 1) * cmath.exp(1j * perigee_rate * coast_s)
    sin2_inclination, mean = math.sin(inclination) ** 2, cmath.exp(1j * latitude)
    radius_km, outward = in_plane(from_km, sin2_inclination, mean, e, oblateness(from_km))
    e += outward * (to_km - from_km) / ellipse_km  # a forward burn draws the perigee to itself
    set_arc(arcs, row, time_s, to_km, arcs[row - 1, RAAN] + raan_rate * coast_s, latitude, e)
    arcs[row, BURN] = burn_km_s(from_km, to_km, sin2_inclination, radius_km, outward)
