"""The second stage, compiled: how long after an alarm a fleet first delivers a picture.

An orbit is a row of altitude in km, and inclination, RAAN and argument of latitude in radians.
"""

import math
from typing import NamedTuple

import numpy as np

from blastoff.astro.constants import EARTH_RADIUS_KM, EARTH_RATE_RAD_S, J2
from blastoff.astro.propagation.secular import circular_rates_rad_s
from blastoff.astro.visibility.next_pass import (
    NO_LIMIT,
    Circle,
    Place,
    Reach,
    circle_of,
    footprint_cos,
    next_pass,
    place_of,
    sun_sine,
)
from blastoff.core.jit import formula, kernel, kernel_step

ALTITUDE, INCLINATION, RAAN, PHASE = range(4)
_MARGIN_RAD = math.radians(0.5)  # `respond` aims this far inside the cone
_USABLE_BUDGET = 0.95  # the rest is its room for errors in the burns and the drag
_DELAY_STEP_S = 240.0  # between the transfers that are tried; a band is some 1,400 s wide
_MOST_TRANSFERS = 8  # each way
_LONGEST_HALF_PASS_RAD = 1.0
_NEXT_S = 1.0  # past a pass that is of no use


class Rules(NamedTuple):
    """What makes a view and a contact count, and what a satellite may do to get one."""

    days: float  # time 0, after J2000
    half_angle_rad: float
    swath_km: float  # in place of the half-angle, unless it is 0
    range_km: float
    min_sun_sine: float
    max_sun_sine: float
    min_duration_s: float
    downlinks: bool
    min_contact_s: float
    budget_km_s: float
    lead_time_s: float
    floor_km: float
    deadline_s: float


@formula
def reach_of(orbit: Circle, rules: Rules, margin_rad: float) -> Reach:
    cone = rules.half_angle_rad
    if rules.swath_km:  # as in `cone.swath_half_angle_rad`, at the mean radius
        scale = 1 + orbit.oblateness * (4.5 * orbit.sin_inclination**2 - 3)
        ratio = orbit.semi_major_axis_km * scale / EARTH_RADIUS_KM
        central = rules.swath_km / (2 * EARTH_RADIUS_KM)
        if central < math.acos(1 / ratio):
            cone = math.atan2(math.sin(central), ratio - math.cos(central))
    cone = max(cone - margin_rad, 0.0)
    return Reach(math.cos(cone), math.sin(cone), rules.range_km)


@kernel_step
def next_view_s(
    orbit: Circle, site: Place, edge_cos: float, rules: Rules, from_s: float, until_s: float
) -> float:
    """The middle of the first pass that is long enough and rightly lit."""
    while True:
        middle_s, half_s = next_pass(orbit, site, edge_cos, from_s, until_s)
        if middle_s == math.inf:
            return middle_s
        if 2 * half_s >= rules.min_duration_s:
            if rules.min_sun_sine <= -1 and rules.max_sun_sine >= 1:
                return middle_s
            if rules.min_sun_sine <= sun_sine(site, rules.days, middle_s) <= rules.max_sun_sine:
                return middle_s
        from_s = middle_s + _NEXT_S


@formula
def _downlinked_s(
    orbit: Circle, stations: np.ndarray, contact_s: float, taken_s: float, until_s: float
) -> float:
    """When a picture has first had `contact_s` over one station; infinite if after `until_s`."""
    down_s, half_pass_s = math.inf, _LONGEST_HALF_PASS_RAD / orbit.latitude_rate
    for k in range(len(stations)):
        station = place_of(stations, k)
        edge_cos, from_s = footprint_cos(orbit, station, NO_LIMIT), taken_s - half_pass_s
        while True:
            last_s = min(down_s, until_s) + half_pass_s
            middle_s, half_s = next_pass(orbit, station, edge_cos, from_s, last_s)
            if middle_s == math.inf:
                break
            sent_s = max(middle_s - half_s, taken_s) + contact_s
            if sent_s <= middle_s + half_s:
                down_s = min(down_s, sent_s)
                break
            from_s = middle_s + _NEXT_S
    return down_s if down_s <= until_s else math.inf


@kernel_step
def _delivered_s(
    orbit: Circle,
    site: Place,
    reach: Reach,
    stations: np.ndarray,
    rules: Rules,
    from_s: float,
    until_s: float,
) -> float:
    """A later view is never down sooner, so only the first is followed."""
    taken_s = next_view_s(orbit, site, footprint_cos(orbit, site, reach), rules, from_s, until_s)
    if taken_s == math.inf or not rules.downlinks:
        return taken_s
    return _downlinked_s(orbit, stations, rules.min_contact_s, taken_s, until_s)


@formula
def _transferred(orbit: Circle, inclination: float, rise_km: float, at_s: float) -> Circle:
    """After a Hohmann transfer, taken as a step in altitude half way between its burns."""
    a = orbit.semi_major_axis_km + rise_km
    raan_rate, rate = circular_rates_rad_s(a, inclination, J2)
    sweep_rate = EARTH_RATE_RAD_S - raan_rate
    raan = orbit.raan + (sweep_rate - orbit.sweep_rate) * at_s
    phase = orbit.arg_latitude + (orbit.latitude_rate - rate) * at_s
    cos, sin = orbit.cos_inclination, orbit.sin_inclination
    return Circle(a, orbit.oblateness, cos, sin, raan, sweep_rate, phase, rate)


@formula
def _phased_s(
    orbit: Circle,
    inclination: float,
    site: Place,
    reach: Reach,
    stations: np.ndarray,
    rules: Rules,
    alarm_s: float,
    until_s: float,
) -> float:
    """The earliest delivery over a fan of single transfers, up and down, at the lead time."""
    quarter_s, a = 0.5 * math.pi / orbit.latitude_rate, orbit.semi_major_axis_km
    middle_s = alarm_s + rules.lead_time_s + quarter_s
    if middle_s + quarter_s > until_s:
        return math.inf
    up_km = 2 * _USABLE_BUDGET * rules.budget_km_s / orbit.latitude_rate
    down_km = min(up_km, _USABLE_BUDGET * max(a - EARTH_RADIUS_KM - rules.floor_km, 0.0))
    best_s = math.inf
    for most_km in (up_km, -down_km):
        delay_s = 1.5 * abs(most_km) / a * max(alarm_s + rules.deadline_s - middle_s, 1.0)
        steps = min(math.ceil(delay_s / _DELAY_STEP_S), _MOST_TRANSFERS)
        for step in range(1, steps + 1):
            moved = _transferred(orbit, inclination, most_km * step / steps, middle_s)
            span_s = middle_s + quarter_s, min(best_s, until_s)
            found_s = _delivered_s(moved, site, reach, stations, rules, span_s[0], span_s[1])
            best_s = min(best_s, found_s)
    return best_s


@kernel
def shorten_waits(
    fleets: np.ndarray,
    sites: np.ndarray,
    alarms_s: np.ndarray,
    stations: np.ndarray,
    rules: Rules,
    enough_s: float,
    longest_s: float,
    waits_s: np.ndarray,
) -> None:
    """Lower `waits_s` (fleets, scenarios) to what each of `fleets` (fleets, orbits, 4) achieves.

    No wait over `longest_s` is looked for, and none is improved once it is `enough_s` or less.
    """
    for f in range(len(fleets)):
        for row in fleets[f]:
            orbit = circle_of(row[ALTITUDE], row[INCLINATION], row[RAAN], row[PHASE])
            reach, aim = reach_of(orbit, rules, 0.0), reach_of(orbit, rules, _MARGIN_RAD)
            for s in range(len(alarms_s)):
                wait_s = waits_s[f, s]
                if wait_s <= enough_s:
                    continue
                site, alarm_s = place_of(sites, s), alarms_s[s]
                until_s = alarm_s + min(wait_s, longest_s)
                done_s = _delivered_s(orbit, site, reach, stations, rules, alarm_s, until_s)
                if rules.budget_km_s and done_s - alarm_s > enough_s:
                    inclination, until_s = row[INCLINATION], min(done_s, until_s)
                    moved_s = _phased_s(
                        orbit, inclination, site, aim, stations, rules, alarm_s, until_s
                    )
                    done_s = min(done_s, moved_s)
                waits_s[f, s] = min(wait_s, done_s - alarm_s)
