"""Transfers between circular orbits in one plane. Burns are signed along the velocity."""

import math
from typing import Any

import numpy as np

from blastoff.astro.constants import MU_KM3_S2, TAU
from blastoff.astro.elements import period_s, semi_major_axis_km
from blastoff.astro.propagation.arcs import oblateness
from blastoff.astro.propagation.secular import circular_rates_rad_s
from blastoff.core.jit import formula


@formula
def speed_km_s(radius_km: Any, semi_major_axis_km: Any) -> Any:
    """Vis-viva."""
    return np.sqrt(MU_KM3_S2 * (2 / radius_km - 1 / semi_major_axis_km))


@formula
def _energy_km2_s2(semi_major_axis_km: float, sin2_inclination: float) -> float:
    bulge = oblateness(semi_major_axis_km) * (2 - 3 * sin2_inclination)
    return -MU_KM3_S2 / (2 * semi_major_axis_km) * (1 + bulge)


@formula
def burn_km_s(
    from_km: float, to_km: float, sin2_inclination: float, radius_km: float, outward: complex
) -> float:
    """The burn between two mean semi-major axes under J2, at the place that `in_plane` gives.

    It gives the energy of the new mean orbit, so that the satellite does not drift from its slot
    afterwards, as it would after a two-body burn.
    """
    bulge = oblateness(radius_km) * (3 * sin2_inclination * outward.imag**2 - 1)
    depth = MU_KM3_S2 / radius_km * (1 - bulge)
    before_km_s = math.sqrt(2 * (_energy_km2_s2(from_km, sin2_inclination) + depth))
    return math.sqrt(2 * (_energy_km2_s2(to_km, sin2_inclination) + depth)) - before_km_s


@formula
def hohmann_km_s(from_km: Any, to_km: Any) -> tuple[Any, Any]:
    """The two burns between circular orbits of these radii."""
    between_km = (from_km + to_km) / 2
    return (
        speed_km_s(from_km, between_km) - speed_km_s(from_km, from_km),
        speed_km_s(to_km, to_km) - speed_km_s(to_km, between_km),
    )


@formula
def hohmann_time_s(from_km: Any, to_km: Any, inclination_rad: Any, j2: float) -> Any:
    """The time between those burns: half a turn of the argument of latitude."""
    return np.pi / circular_rates_rad_s((from_km + to_km) / 2, inclination_rad, j2)[1]


@formula
def phasing(radius_km: Any, lead_rad: Any, revolutions: Any) -> tuple[Any, Any, Any]:
    """Move `lead_rad` ahead in the same orbit by whole turns of an ellipse.

    Returns the first burn (the second is its opposite), the time between the burns, and the
    radius of the ellipse's other apsis, which the caller must keep above the atmosphere.
    """
    duration_s = period_s(radius_km) * (revolutions - lead_rad / TAU)
    ellipse_km = semi_major_axis_km(duration_s / revolutions)
    burn_km_s = speed_km_s(radius_km, ellipse_km) - speed_km_s(radius_km, radius_km)
    return burn_km_s, duration_s, 2 * ellipse_km - radius_km


@formula
def _angle_swept_rad(
    from_km: float,
    via_km: float,
    to_km: float,
    duration_s: float,
    inclination_rad: float,
    j2: float,
) -> float:
    """Two half ellipses, and a coast at `via_km` for the rest of `duration_s`."""
    moving_s = hohmann_time_s(from_km, via_km, inclination_rad, j2)
    moving_s += hohmann_time_s(via_km, to_km, inclination_rad, j2)
    return TAU + circular_rates_rad_s(via_km, inclination_rad, j2)[1] * (duration_s - moving_s)


@formula
def double_hohmann(
    from_km: float,
    to_km: float,
    lead_rad: float,
    duration_s: float,
    inclination_rad: float,
    j2: float,
    lowest_km: float,
) -> tuple[float, float]:
    """Reach a slot at radius `to_km`, now `lead_rad` ahead, in exactly `duration_s`.

    The satellite transfers to a phasing orbit, coasts, and transfers again. Returns the radius
    of the cheapest phasing orbit no lower than `lowest_km` and the delta-v of all four burns in
    km/s; or NaN and infinity if the time is too short.
    """
    slot_rad = lead_rad + circular_rates_rad_s(to_km, inclination_rad, j2)[1] * duration_s
    # Cost is least between the end radii and grows outward, so only the two branches on either
    # side of their midpoint can win.
    middle_km = (from_km + to_km) / 2
    middle_rad = _angle_swept_rad(from_km, middle_km, to_km, duration_s, inclination_rad, j2)
    fewer_rad = middle_rad - (middle_rad - slot_rad) % TAU
    best_km, best_km_s = math.nan, math.inf
    for wanted_rad in (fewer_rad, fewer_rad + TAU):
        if wanted_rad < TAU:
            continue
        via_km, swept_rad = middle_km, middle_rad
        for _ in range(40):  # the angle goes nearly as the radius to the power -3/2
            via_km *= (swept_rad / wanted_rad) ** (2 / 3)
            swept_rad = _angle_swept_rad(from_km, via_km, to_km, duration_s, inclination_rad, j2)
            if abs(swept_rad - wanted_rad) < 1e-10:
                break
        first, second = hohmann_km_s(from_km, via_km)
        third, fourth = hohmann_km_s(via_km, to_km)
        cost_km_s = abs(first + second) + abs(third + fourth)
        if abs(swept_rad - wanted_rad) < 1e-6 and via_km >= lowest_km and cost_km_s < best_km_s:
            best_km, best_km_s = via_km, cost_km_s
    return best_km, best_km_s
